"""What a result's `objective` and its `cost` are, under each model."""

from hubarc import formatting
from hubarc.choices import NOMINAL_MODELS, Model
from hubarc.formatting import exactly, percent
from hubarc.solving.result import Result

# These minimise an amount of money that is not their reported cost.
RISK_MODELS: tuple[Model, ...] = ("worst-case", "cvar", "interval", "fuzzy")


def is_on_mean(result: Result) -> bool:
    """Tell whether the base case's objective is apart from its expected cost."""
    is_apart = abs(result.objective - result.cost) > 1e-9 * result.cost
    return result.model == "base-case" and is_apart


def objective_name(*results: Result) -> str:
    """Return what these results of one model minimise, as it reads inside a sentence."""
    if any(map(is_on_mean, results)):
        return formatting.ON_MEAN.lower()
    return formatting.OBJECTIVE_NAMES[results[0].model].lower()


def cost_name(model: Model) -> str:
    """Return the heading of a result's `cost`."""
    if model == "deterministic":
        return "Total cost"
    return "Cost on the usual flows" if model in NOMINAL_MODELS else "Expected cost"


def scope(result: Result) -> str:
    """Say which futures the objective of one of the `RISK_MODELS` is for."""
    if result.tail is not None:
        return f"over the dearest {percent(result.tail)} of the scenarios, by probability"
    if result.budget is not None:
        flows = "flow rises to its" if result.budget == 1 else "flows rise to their"
        return f"if at most {exactly(result.budget)} {flows} high"
    if result.credibility is not None:
        return f"with credibility {exactly(result.credibility)}"
    dearest = max(result.scenarios, key=lambda row: row.cost)
    return f"in the dearest scenario, {dearest.name}"

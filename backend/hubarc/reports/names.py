"""A result keeps the paper's name for the mean scenario's strategy. People see a plainer one."""

from dataclasses import replace
from typing import Any

from hubarc.formatting import MEAN_SCENARIO
from hubarc.studies.results import Comparison


def plainly_named(result: Any) -> Any:
    """Return any kind of result as it is shown. To a planner, the base case is today's network."""
    if not isinstance(result, Comparison):
        return result
    at = result.networks.index(result.strategy("base-case"))
    strategies = list(result.strategies)
    strategies[at] = replace(strategies[at], name=MEAN_SCENARIO)
    held, advice = result.held_out, result.recommendation
    if held is not None:
        trials = [replace(t, name=MEAN_SCENARIO) if t.strategy == at else t for t in held.trials]
        held = replace(held, trials=trials)
    if advice is not None and advice.strategy == at:
        advice = replace(advice, name=MEAN_SCENARIO)
    return replace(result, strategies=strategies, held_out=held, recommendation=advice)

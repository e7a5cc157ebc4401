"""Both ends of each scenario's regret, which scenario is the worst, and what was measured."""

from collections.abc import Callable

from hubarc.formatting import counted, listed, span
from hubarc.problem import Instance
from hubarc.solving.result import Result, ScenarioResult

# A share has no ends where the optimum is nothing, and no upper end where it might be.
Ends = tuple[float | None, float | None]


def measured_over(instance: Instance) -> str:
    """Say over which scenarios regrets are measured, and how to test a sample's on others."""
    assert instance.scenarios is not None
    names, recipe = instance.scenarios.names, instance.scenarios.recipe
    return (
        f"Regrets are measured over {counted(len(names), 'scenario')} only: {listed(names, 5)}. "
        "In other futures they may be higher."
        + " Compare strategies to test that."
        * (recipe is not None)
    )


def regret_ends(row: ScenarioResult, relative: bool = False) -> Ends:
    """Return both ends of a scenario's regret, in money or as a share of its optimum."""
    if not relative or row.regret_high is None:
        return row.regret, row.regret_high
    return row.relative_regret, share_of_optimum(row.regret_high, row.cost)


def share_of_optimum(regret: float, cost: float) -> float | None:
    """Return a regret as a share of the optimum that it implies, unless that is nothing."""
    return regret / (cost - regret) if cost > regret else None


def both_ends(ends: Ends, show: Callable[[float | None], str]) -> str:
    """Return a regret as text."""
    low, high = ends
    return f"≥ {show(low)}" if low is not None and high is None else span(low, high, show)


def ranked(result: Result) -> list[ScenarioResult]:
    """Return the scenarios by falling upper end of their regret, in the run's own measure."""
    return sorted(
        result.scenarios, key=lambda row: -(regret_ends(row, result.relative_regret)[1] or 0)
    )


def worst_scenario(result: Result) -> ScenarioResult | None:
    """Return the scenario whose regret reaches highest, if all have one and any is above 0."""
    if any(row.regret is None for row in result.scenarios):
        return None
    return next((row for row in ranked(result) if row.regret_high), None)


def worst_marks(result: Result) -> list[str]:
    """Return "worst", "may be worst" or nothing for each scenario. Ranges may leave it open."""
    if any(row.regret is None for row in result.scenarios):
        return [""] * len(result.scenarios)
    ends = [regret_ends(row, result.relative_regret) for row in result.scenarios]
    lows, highs = ([each[side] or 0 for each in ends] for side in (0, 1))
    marks = []
    for at, (low, high) in enumerate(zip(lows, highs, strict=True)):
        is_sure = low > 0 and low >= max(highs[:at] + highs[at + 1 :], default=0)
        is_possible = high > 0 and high >= max(lows)
        marks.append("worst" if is_sure else "may be worst" if is_possible else "")
    return marks

"""Says beside a cost that no real rate is behind it."""

from hubarc.jobs.request import RunRequest
from hubarc.problem.fleet_settings import EXAMPLE_MARK


def rate_caveat(asked: RunRequest) -> str:
    """Return the words for a run whose rates are not the planner's own, or else nothing."""
    names = [each.name for each in asked.vehicles]
    if asked.kind == "trucks":
        names = [each["name"] for each in (asked.study or {}).get("vehicles") or ()]
    if any(name.endswith(EXAMPLE_MARK) for name in names):
        return "With example vehicles, not real rates"
    is_default = asked.kind != "trucks" and not names and dict(asked)["unit_cost"] == 1
    return "At the default rate of 1, which may not be real money" * is_default

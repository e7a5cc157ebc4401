"""The five steps from a planner's data to the case, and how far an instance has come on them."""

from dataclasses import dataclass

from hubarc.store import records
from hubarc.store.database import Database
from hubarc.store.records import Window
from hubarc.store.tables import RunRow
from hubarc.store.today import todays_run

# The kinds of run that belong to a step. An instance's own pages are named by their addresses.
STEP_OF_KIND = {
    "evaluate": "/today",
    "solve": "",
    "compare": "",
    "roadmap": "",
    "trucks": "/trucks",
}
_RUNS_SEARCHED = 10


@dataclass(frozen=True)
class Step:
    """`tab` is what the step's own page adds to the instance's address."""

    tab: str
    label: str
    address: str
    is_done: bool


def steps(database: Database, instance_id: str, shown: RunRow | None = None) -> list[Step]:
    """Return the path. It goes on from the run that is `shown`, or from the newest network."""
    home, today = f"/instances/{instance_id}", todays_run(database, instance_id)
    found, plan = (newest(database, instance_id, kind) for kind in ("solve", "trucks"))
    own = shown if shown and shown.summary and not shown.is_today else None
    network = own if own and own.kind != "trucks" else found
    source = f"?from={network.id}" if network else ""
    case = f"/runs/{own.id}#case" if own and own.baseline else f"{home}/case"
    return [
        Step("/places", "Data", f"{home}/places", True),
        Step(
            "/today",
            "Today's network",
            f"/runs/{today.id}" if today else f"{home}/today",
            bool(today),
        ),
        Step("", "A better network", home, bool(found)),
        Step("/trucks", "Trucks", f"{home}/trucks{source}", bool(plan)),
        Step("/case", "The case", case, False),
    ]


def newest(database: Database, instance_id: str, kind: str) -> RunRow | None:
    """Return the newest run of a kind that has an answer, other than today's network."""
    window = Window(limit=_RUNS_SEARCHED)
    rows = records.listing(database, RunRow, window, instance_id=instance_id, kind=kind).rows
    return next((row for row in rows if row.summary is not None and not row.is_today), None)

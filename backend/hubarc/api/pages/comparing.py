"""Two networks from one instance's runs, side by side."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from fastapi import APIRouter, Query, Response

from hubarc.api.deps import LoadedRun, load_run
from hubarc.api.pages.workspace import Workspace, WorkspaceDep, latest_runs, single_networks
from hubarc.formatting import listed
from hubarc.reports.answer import Answer
from hubarc.reports.kinds.network import DifferenceView
from hubarc.reports.wording import node_name
from hubarc.store.tables import RunRow
from hubarc.studies.baseline import priced_like
from hubarc.studies.difference import difference
from hubarc.studies.results import Difference

router = APIRouter()

# A run's id, and after a dot which of a study's networks.
Key = Annotated[str | None, Query(pattern=r"^[0-9a-f]+(\.[0-9]{1,4})?$")]

_STUDIES = ("compare", "why-not", "sweep")
_MOST_OF_EACH_STUDY = 5


@dataclass(frozen=True)
class Pick:
    """A run's network. Without a `position` it is the one that the run is about."""

    run: LoadedRun
    position: int | None = None

    @cached_property
    def answer(self) -> Answer:
        """The network, with its parameters and costs."""
        return self.run.record.answer(self.position)

    @property
    def key(self) -> str:
        """What names it in an address."""
        return self.run.row.id + ("" if self.position is None else f".{self.position}")

    @property
    def name(self) -> str:
        """The run's name, or the name that its study gives this network."""
        return self.answer.name if self.run.row.summary is None else self.run.row.name


@dataclass(frozen=True)
class Pair:
    """The network to change from, and the one to change to."""

    before: Pick
    after: Pick

    @cached_property
    def difference(self) -> Difference:
        """What changes, and what that saves. Against a run's baseline, it is the case's saving."""
        baseline = self.after.run.baseline
        if baseline is not None and baseline.run_id == self.before.key:
            return difference(priced_like(self.after.answer, baseline), self.after.answer)
        return difference(self.before.answer, self.after.answer)

    @property
    def view(self) -> DifferenceView:
        """The difference's table."""
        return DifferenceView(self.after.run.instance, self.after.run.parameters, self.difference)

    @property
    def shares_regrets(self) -> bool:
        """Whether both are whole runs that measured regrets in the same scenarios."""
        picks = (self.before, self.after)
        return len({pick.run.row.scenario_set_id for pick in picks}) == 1 and all(
            pick.position is None
            and any(row.regret is not None for row in pick.answer.result.scenarios)
            for pick in picks
        )


def usual_comparison(run: LoadedRun, against: str | None) -> Pair | None:
    """Pair a run with the one named, or else today's network with the newest that was found."""
    others = [
        row for row in single_networks(run.database, run.row.instance_id) if row.id != run.row.id
    ]
    is_shown = run.baseline is not None and against == run.baseline.run_id
    if against and not is_shown and any(row.id == against for row in others):
        return Pair(Pick(load_run(run.database, against)), Pick(run))
    found = next((row for row in others if row.kind == "solve"), None)
    if found and run.row.is_today and run.baseline is None:
        return Pair(Pick(run), Pick(load_run(run.database, found.id)))
    return None


@router.get("/instances/{instance_id}/compare")
def comparison_page(space: WorkspaceDep, before: Key = None, after: Key = None) -> Response:
    """Compare two networks. One that is not named is taken from the newest runs."""
    choices = _choices(space)
    spare = (key for key in list(choices) if key not in (before, after))
    keys = [before or next(spare, None), after or next(spare, None)]
    picks = [_pick(space, key) for key in keys if key]
    for pick in picks:
        choices.setdefault(pick.key, pick.name)
    pair = Pair(*picks) if len(picks) == 2 else None
    return space.page("instances/compare.html", pair=pair, choices=choices)


def _pick(space: Workspace, key: str) -> Pick:
    run_id, _, position = key.partition(".")
    return Pick(space.run(run_id), int(position) if position else None)


def _choices(space: Workspace) -> dict[str, str]:
    """Return the words for each network on offer, by its key."""
    database, instance_id = space.database, space.record.id
    choices = {row.id: _with_hubs(row, space) for row in single_networks(database, instance_id)}
    for kind in _STUDIES:
        for row in latest_runs(database, instance_id, kind, _MOST_OF_EACH_STUDY):
            run = load_run(database, row.id)
            if run.stored.result is None:
                continue
            for position, held in enumerate(run.record.view.networks()):
                if not isinstance(held.found, str):
                    choices[Pick(run, position).key] = f"{held.name} · from {row.name}"
    return choices


def _with_hubs(row: RunRow, space: Workspace) -> str:
    hubs = [node_name(hub, space.instance) for hub in (row.summary or {})["hubs"]]
    return f"{row.name} · {listed(hubs, 4)}"

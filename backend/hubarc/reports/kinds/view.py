"""What a kind of result declares, for the pages, the command and the exports alike."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from hubarc.formatting import listed
from hubarc.problem import Conditions, Instance, Parameters
from hubarc.reports.figures.theme import Figure
from hubarc.reports.formats.features import Feature
from hubarc.reports.regrets import measured_over
from hubarc.reports.tables.table import Cell, Column, Table
from hubarc.solving.result import Result
from hubarc.studies.options import GivenNetwork, NamedNetwork
from hubarc.studies.results import Strategy, StressedNetwork

Outcome = TypeVar("Outcome")
# A summary's item, its value and a note.
Row = tuple[str, Cell, str]


@dataclass(frozen=True)
class Held:
    """A run's network: its result, or hubs and arcs to be priced, or the reason for having none.

    With `conditions`, it is priced under those on the nominal flows, and not in the scenarios.
    """

    name: str
    parameters: Parameters
    found: Result | Strategy | StressedNetwork | GivenNetwork | str
    conditions: Conditions | None = None


@dataclass(frozen=True)
class Drawing:
    """A chart's heading, and what draws it from a result and its instance, if it `suits` that."""

    title: str
    draw: Callable[[Any, Instance], Figure]
    suits: Callable[[Any], bool] = lambda _: True


@dataclass(frozen=True, eq=False)
class View(Generic[Outcome]):
    """A result of the type that a subclass `shows`. Its sentences are `wording.verdict`'s.

    `page` is its template in `runs/`, and `charts` are served as `/runs/{id}/figures/{name}`.
    Exports have the `main` network's tables unasked if it `is_about_a_network`.
    Whatever is `not_modelled` is said beside the answer.
    """

    instance: Instance
    parameters: Parameters
    result: Outcome

    shows: ClassVar[type]
    page: ClassVar[str]
    charts: ClassVar[Mapping[str, Drawing]] = {}
    is_about_a_network: ClassVar[bool] = False
    not_modelled: ClassVar[tuple[str, ...]] = ()

    def networks(self) -> list[Held]:
        """Return its networks, in the order that `strategy` counts them."""
        return []

    def main(self) -> int:
        """Return the position of the network that is shown unless another is asked for."""
        return 0

    def recommended(self) -> int | None:
        """Return the position of the network that its case is made for, if it has one."""
        return None

    def grounds(self, position: int) -> list[str]:
        """Say in plain words what one of its networks was tested on, and what it was not."""
        return []

    def contrasts(self) -> list[tuple[int, int]]:
        """Return the pairs of networks whose differences it is about."""
        return []

    def maps(self) -> list[int]:
        """Return the networks that its report draws unasked, if it is not about one."""
        return []

    def to_stress(self, name: str, study: Any) -> list[NamedNetwork]:
        """Return what a run of this name and these options offers to a stress test."""
        return []

    def tables(self) -> dict[str, Table]:
        """Return its own tables for export by name, the main one first."""
        return {}

    def route_rows(self) -> int:
        """Return how many rows of its own tables follow from routes, which can be millions."""
        return 0

    def shown(self) -> dict[str, list[Column]]:
        """Return its tables for people. The command prints them all, and its page places them."""
        return {}

    def map(self, scenario: str | None) -> Figure | None:
        """Return its own map, if it has one in place of a network's."""
        return None

    def features(self) -> list[Feature] | None:
        """Return its own places and lines for GeoJSON, if it has them in place of a network's."""
        return None

    def figures(self) -> list[Row]:
        """Return its own figures for the summary. One without a value is left out."""
        return []

    def asked(self, study: Mapping[str, Any]) -> list[Row]:
        """Return the options of its run in a planner's words, to stand beside the settings."""
        return []

    def unread(self) -> tuple[str, ...]:
        """Return the settings that this result had no use for, beyond those of its kind."""
        return ()

    def notes(self) -> list[str]:
        """Return its networks' cautions once each. One that is not true of all names those."""
        results = [(n.name, n.found) for n in self.networks() if isinstance(n.found, Result)]
        names: dict[str, list[str]] = {}
        for name, result in results:
            for note in result.notes:
                names.setdefault(note, []).append(name)
        return [
            note if len(own) == len(results) else f"{note} ({listed(own, 4)})"
            for note, own in names.items()
        ]

    def regret_basis(self) -> str:
        """Say over which scenarios its regrets are measured, if it has any."""
        results = (each.found for each in self.networks() if isinstance(each.found, Result))
        has_any = any(row.regret is not None for each in results for row in each.scenarios)
        return measured_over(self.instance) if has_any else ""

    def closing(self) -> str:
        """Return the command's last line, if any."""
        return ""

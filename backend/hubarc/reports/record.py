"""A finished run: what went in and what came out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from hubarc.choices import Method
from hubarc.errors import InputError
from hubarc.problem import Instance, Network, Parameters, ScenarioSet
from hubarc.problem.fleet_settings import Fleet
from hubarc.reports.answer import Answer
from hubarc.reports.factors import Working
from hubarc.reports.kinds import view_of
from hubarc.reports.kinds.view import View
from hubarc.reports.names import plainly_named
from hubarc.solvers.control import Progress
from hubarc.solvers.options import MethodOptions
from hubarc.solving.reporting import describe
from hubarc.solving.result import Result
from hubarc.studies.options import NamedNetwork
from hubarc.studies.payback import OneOff
from hubarc.studies.today import pricing_model
from hubarc.studies.work import Work


@dataclass(frozen=True, eq=False)
class Record:
    """What charts and exports are made from. `study` holds the options of the run's `kind`.

    It has a `fleet` if vehicles set its factors. Its savings are against the `baseline`, and
    their payback is of the `one_off` costs.
    """

    instance: Instance
    parameters: Parameters
    result: Any
    kind: str = "solve"
    method: Method = "auto"
    seed: int = 0
    time_limit: float | None = None
    options: MethodOptions = field(default_factory=MethodOptions)
    study: Mapping[str, Any] = field(default_factory=dict)
    history: Sequence[Progress] = ()
    name: str = ""
    scenario_regrets: bool | None = None
    fleet: Fleet | None = None
    baseline: NamedNetwork | None = None
    one_off: OneOff = field(default_factory=OneOff)

    @classmethod
    def of(cls, kind: str, work: Work[Any], fleet: Fleet | None = None) -> "Record":
        """Do the work, and keep it with each change of its objective or bound."""
        history: list[Progress] = []
        control = work.control

        def remember(progress: Progress) -> None:
            latest = (history[-1].objective, history[-1].bound) if history else (None, None)
            if (progress.objective, progress.bound) != latest:
                history.append(replace(progress, plan=None))
            if control.on_progress is not None:
                control.on_progress(progress)

        result = replace(work, control=replace(control, on_progress=remember)).run()
        steering = (work.method, control.seed, control.time_limit, control.options)
        asked = (work.study.model_dump(mode="json"), history, "", work.scenario_regrets)
        return cls(work.instance, work.parameters, result, kind, *steering, *asked, fleet)

    @cached_property
    def view(self) -> View[Any]:
        """What its kind of result has to show."""
        return view_of(self.instance, self.parameters, plainly_named(self.result))

    @cached_property
    def working(self) -> Working | None:
        """How vehicles set its factors, if they did."""
        swept = [self.study.get("over", "")]
        return Working.of(self.instance, self.parameters, self.fleet, swept) if self.fleet else None

    @property
    def title(self) -> str:
        """The run's name, or else the instance's."""
        return self.name or self.instance.name or "Hub network"

    @property
    def network_names(self) -> list[str]:
        """A name for each network that the run holds, in the order that `answer` counts them."""
        return [each.name for each in self.view.networks()]

    def answer(self, position: int | None = None) -> Answer:
        """Return one of the run's networks. By default it is the one that the run is about."""
        instance, networks = self.instance, self.view.networks()
        position = self.view.main() if position is None else position
        if not 0 <= position < len(networks):
            holds = f"networks 0 to {len(networks) - 1}" if networks else "no network"
            raise InputError(f"There is no network {position} to show: this run holds {holds}.")
        held = networks[position]
        parameters, found = held.parameters, held.found
        if isinstance(found, str):
            raise InputError(found)
        if not isinstance(found, Result):
            if held.conditions is not None:
                alone = ScenarioSet.of(
                    [instance.nominal_flows], [held.name], [1], [held.conditions]
                )
                instance = instance.with_scenarios(alone)
            parameters = parameters.for_model(pricing_model(instance))
            plan = (Network.from_ids(instance, found.hubs, found.arcs, found.allocation),)
            found = describe(instance, parameters, plan, None)
        return Answer(instance, parameters, found, held.name)

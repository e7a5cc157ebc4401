"""A whole run: the choice of hubs, their plan, today's, and the scenarios'."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from hubarc.choices import Compiled, foremost
from hubarc.errors import InputError, NoNetworkError
from hubarc.problem import Network, Rules
from hubarc.problem.cautions import cautions
from hubarc.problem.fleet import fleet_cautions
from hubarc.problem.loads import LoadProblem
from hubarc.problem.settings import changed
from hubarc.solvers import loads
from hubarc.solvers.control import Control
from hubarc.solving.fingerprints import fingerprint
from hubarc.solving.sharing import Value, share
from hubarc.studies.records import Range
from hubarc.studies.trucks import describing
from hubarc.studies.trucks.asking import Asked
from hubarc.studies.trucks.choosing import Trial, try_hubs
from hubarc.studies.trucks.options import TrucksOptions
from hubarc.studies.trucks.results import Choice, LoadPlan, ScenarioPlan, Today, Tried, Trucks
from hubarc.studies.work import Work

# With no time limit: for one plan, and as much again to choose hubs and for scenarios.
DEFAULT_SECONDS = 30.0

_MOST_SCENARIO_ROUTES = 500_000
# Scenarios with no more pairs than this get their first plans even when the time is up.
_MOST_LATE_PAIRS = 50_000
_REPORT_SECONDS_A_PAIR = 1.2e-5


class TrucksWork(Work[TrucksOptions]):
    """A load plan. Its parts are the hubs that are tried, and the scenarios' plans."""

    title = "Load plan"
    options = TrucksOptions
    result = Trucks
    form = "/trucks"
    unread = (
        "alpha", "arcs", "max_arcs", "model", "collection", "distribution", "unit_cost",
        "self_flows", "direct", "route_arcs", "arc_cost", "arc_distance_cost", "method",
        "tail", "budget", "credibility",
    )  # fmt: skip
    has_one_size = False

    @cached_property
    def asked(self) -> Asked:
        """The inputs of every plan of the run."""
        return Asked(self.instance, self.parameters, self.study)

    def methods(self) -> tuple[Compiled, ...]:
        return ("loads",) if self.study.hubs else (self.method, "loads")

    def check(self) -> None:
        asked, study = self.asked, self.study
        asked.refuse_unused(["method"] * (self.method != "auto") + [*changed(self.control.options)])
        if study.today is not None:
            asked.network(study.today)
        if study.hubs:
            asked.possible(asked.problem(asked.network(study)))
            return
        candidates = Rules.of(self.instance, asked.design).candidates
        if asked.problem(Network.of(candidates[:1])).promise and len(candidates) <= 200:
            everywhere = asked.problem(Network.of(candidates))
            asked.possible(replace(everywhere, overflow_cost=0.0))
        loose = replace(asked.design, promise=None, late_cost=None, capacity_counts="none")
        is_auto = self.method == "auto"
        Work.check(replace(self, parameters=loose if is_auto else asked.design))

    def cautions(self) -> list[str]:
        found = cautions(self.instance, self.parameters, choosing=not self.study.hubs)
        found += fleet_cautions(self.instance, self.asked.fleet)
        speeds = [each.speed for each in self.asked.fleet.vehicles]
        if self.instance.hours is not None and any(speeds):
            found.append("The instance has its own travel hours, so no vehicle's speed is used.")
        elif self.instance.hours is None and self.parameters.speed and all(speeds):
            found.append("Every vehicle has its own speed, so the one given is not used.")
        return found

    def run(self) -> Trucks:
        self.check()
        control, study, notes = self._timed(), self.study, self.cautions()
        trials = [] if study.hubs else self._trials(control)
        ranked = sorted(trials, key=lambda trial: trial.cost)
        network = ranked[0].network if trials else self.asked.network(study)
        designed = next((each.network for each in trials if each.source == "design"), None)
        rival = designed if designed != network else None

        # The plans that are to be compared get the same time.
        count = 1 + (rival is not None) + (study.today is not None)
        seconds = control.remaining() / count / (2 if self._plans_scenarios else 1)
        plan = self._planned(self.asked.problem(network), _within(control, seconds))
        design: LoadPlan | None = plan
        if rival is not None:
            part = _beside(control, seconds, "The design model's hubs")
            design, _ = _tried(lambda: self._planned(self.asked.problem(rival), part))
            if design is not None and design.objective < plan.objective:
                network, plan = rival, design
                control.report(loads.PLANNING, plan.objective, plan.bound)
            elif design is not None and design.stopped == "cancelled":
                # A plan that was cut short would overstate what the choice saves.
                design = None
        today = self._today(network, plan, _beside(control, seconds, "Today's hubs"))
        scenarios = self._scenarios(network, control, plan)
        if any(each.plan and each.plan.lanes and not each.plan.routes for each in scenarios):
            notes.append("The scenarios have too many routes to list, so only their lanes are.")

        plans = [plan, *([today.plan] if today else []), *(each.plan for each in scenarios)]
        costs = [each.probability * each.plan.objective for each in scenarios if each.plan]
        reasons = [each.stopped for each in plans if each]
        reasons.append("cancelled" if trials and control.cancelled() else None)
        return Trucks(
            **vars(replace(plan, stopped=foremost(reasons))),
            seconds=self.control.elapsed(),
            proven=not trials and all(each and each.status == "optimal" for each in plans),
            periods=study.periods,
            vehicles=list(self.asked.fleet.vehicles),
            scenarios=scenarios,
            expected_cost=math.fsum(costs) if costs and len(costs) == len(scenarios) else None,
            lane_spreads=describing.lane_spreads(scenarios),
            fleet_spreads=describing.fleet_spreads(scenarios),
            today=today,
            choice=self._choice(trials, plan, design) if trials else None,
            notes=notes,
        )

    def assist(self) -> None:
        control = self._timed()
        if self.study.hubs:
            self._scenarios(self.asked.network(self.study), control, None)
        else:
            trials = self._trials(control)
            self._scenarios(min(trials, key=lambda trial: trial.cost).network, control, None)

    @property
    def _plans_scenarios(self) -> bool:
        return self.study.scenarios and self.instance.scenarios is not None

    @property
    def _seconds(self) -> float:
        usual = DEFAULT_SECONDS * (1 + (not self.study.hubs) + self._plans_scenarios)
        return usual if self.control.time_limit is None else self.control.time_limit

    def _timed(self) -> Control:
        return replace(self.control, time_limit=self._seconds)

    def _trials(self, control: Control) -> list[Trial]:
        portion = 0.4 if self._plans_scenarios else 0.5
        part = control.part(portion, on_progress=control.on_progress)
        return try_hubs(self.asked, self.method, part, portion * self._seconds)

    def _planned(self, problem: LoadProblem, control: Control, routes: bool = True) -> LoadPlan:
        left = control.remaining() - _REPORT_SECONDS_A_PAIR * np.count_nonzero(problem.flows)
        found = loads.plan(self.asked.possible(problem), _within(control, max(0.0, left)))
        return describing.describe(self.instance, self.asked.allowed(problem, found), routes)

    def _today(self, network: Network, plan: LoadPlan, control: Control) -> Today | None:
        if self.study.today is None:
            return None
        own = self.asked.network(self.study.today)
        if own == network:
            return Today(plan.hubs, plan, 0.0, Range(0.0, 0.0))
        found, refusal = _tried(lambda: self._planned(self.asked.problem(own), control))
        if found is not None and found.stopped == "cancelled":
            # A plan that was cut short would overstate the saving.
            found, refusal = None, "The run was cancelled before both sides had had the same time."
        if found is None:
            return Today([self.instance.ids[hub] for hub in own.hubs], None, None, None, refusal)
        ends = Range(found.bound, found.objective).minus(Range(plan.bound, plan.objective))
        saving = found.objective - plan.objective
        is_exact = found.status == plan.status == "optimal"
        return Today(found.hubs, found, saving, Range(saving, saving) if is_exact else ends)

    def _scenarios(
        self, network: Network, control: Control, nominal: LoadPlan | None
    ) -> list[ScenarioPlan]:
        """Plan each scenario. Without the `nominal` plan, that is to help another worker."""
        scenarios = self.instance.scenarios
        if scenarios is None or not self.study.scenarios:
            return []
        problem = self.asked.problem(network)
        pairs = int(np.count_nonzero(scenarios.flows))
        routes = pairs <= _MOST_SCENARIO_ROUTES
        digest = fingerprint(
            "trucks", problem, self.instance.ids, control.seed, self._seconds, routes
        )

        def compute(position: int, part: Control) -> tuple[Value, bool]:
            if pairs > _MOST_LATE_PAIRS and control.should_stop():
                return {"plan": None, "refusal": "The work ended before this one's turn."}, False
            flows, own = scenarios.flows[position], scenarios.conditions[position]
            is_nominal = own.is_usual and np.array_equal(flows, self.instance.nominal_flows)
            plan, refusal = nominal, None
            if plan is None or not is_nominal:
                plan, refusal = _tried(
                    lambda: self._planned(self.asked.problem_in(network, flows, own), part, routes)
                )
            is_final = plan is not None and not part.cancelled()
            return {"plan": plan and plan.to_dict(), "refusal": refusal}, is_final

        keys = [
            fingerprint(digest, *each)
            for each in zip(scenarios.flows, scenarios.conditions, strict=True)
        ]
        values = share(keys, compute, control, "Planning the scenarios", assisting=nominal is None)
        return [
            ScenarioPlan(
                name, chance, each["plan"] and LoadPlan.from_dict(each["plan"]), each["refusal"]
            )
            for name, chance, each in zip(
                scenarios.names, scenarios.shares.tolist(), values, strict=False
            )
        ]

    def _choice(self, trials: list[Trial], plan: LoadPlan, design: LoadPlan | None) -> Choice:
        def named(trial: Trial) -> list[str]:
            return [self.instance.ids[hub] for hub in trial.network.hubs]

        tried = [
            Tried(named(each), each.source, each.cost if each.cost < math.inf else None)
            for each in sorted(trials, key=lambda trial: trial.cost)
        ]
        if trials[0].source != "design":
            return Choice([], None, None, tried)
        if design is None:
            return Choice(named(trials[0]), None, None, tried)
        return Choice(design.hubs, design.objective, design.objective - plan.objective, tried)


def _within(control: Control, seconds: float) -> Control:
    """Return the same control, with only so many seconds left."""
    return replace(control, time_limit=control.elapsed() + min(seconds, control.remaining()))


def _beside(control: Control, seconds: float, label: str) -> Control:
    """Return a control for another plan, whose figures are not to be read as the run's."""
    return _within(control.part(on_progress=lambda _: control.report(label)), seconds)


def _tried(planning: Callable[[], LoadPlan]) -> tuple[LoadPlan | None, str | None]:
    try:
        return planning(), None
    except (InputError, NoNetworkError) as error:
        return None, str(error)

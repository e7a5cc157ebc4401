"""A path from today's hubs to the best: the best network within one, two, three… changes."""

import math
from dataclasses import dataclass, field, replace

from pydantic import Field

from hubarc.choices import Stopped, foremost
from hubarc.formatting import counted
from hubarc.limits import MAX_NODES
from hubarc.notebook import Presentable
from hubarc.solving import methods, run
from hubarc.solving.result import Record, Result
from hubarc.studies import steps
from hubarc.studies.baseline import TODAY, priced_like
from hubarc.studies.difference import Side, difference
from hubarc.studies.options import NamedNetwork
from hubarc.studies.reach import Reach
from hubarc.studies.recipes import Name
from hubarc.studies.results import Difference
from hubarc.studies.work import Work

_BEST_SHARE = 0.3


class RoadmapOptions(NamedNetwork):
    """Find the best network within each number of changes of this one's hubs."""

    name: Name = TODAY
    most_changes: int = Field(default=5, ge=0, le=MAX_NODES)
    """Stop after this many. The best network of all is always the last step."""


@dataclass(frozen=True)
class Step:
    """The best network within so many `changes`, and its `difference` from today's.

    Where there is none, the `reason` says why.
    """

    changes: int
    result: Result | None = None
    difference: Difference | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Roadmap(Record, Presentable):
    """Today's network, and the `steps` from no change of hub to the best network.

    A change opens, closes or moves one hub. Arcs and allocations are free to change at every step.
    Each step is the best in its own right, so it may undo a change of the one before.
    """

    today: Result
    steps: list[Step]
    proven: bool
    seconds: float
    stopped: Stopped | None = None
    notes: list[str] = field(default_factory=list)


class RoadmapWork(Work[RoadmapOptions]):
    """The steps from a given network. Its parts are the regret model's scenario optima."""

    title = "A path from today"
    options = RoadmapOptions
    result = Roadmap

    def check(self) -> None:
        super().check()
        self.study.choices(self.instance)

    def assist(self) -> None:
        if self.parameters.model == "regret":
            run.assist(self.instance, self.parameters, self.method, self.control)

    def run(self) -> Roadmap:
        self.check()
        instance, parameters, control = self.instance, self.parameters, self.control
        part = steps.step(control, _BEST_SHARE, "The best network", 0, 0)
        best = run.solve_instance(instance, parameters, self.method, part, scenario_regrets=False)
        today = priced_like(Side(instance, parameters, best), self.study)
        optima = steps.optima_in(best, instance) if parameters.model == "regret" else None
        whole = steps.found_in(best, instance, parameters)
        hubs = frozenset(map(instance.index, self.study.hubs))
        assert best.method is not None
        reach = Reach(instance, parameters, best.method, hubs, whole, optima)

        counts = range(min(reach.changes(whole.plan), self.study.most_changes + 1))
        ends = {}
        for count in counts:
            share, label = 1 / (len(counts) - count), f"Within {counted(count, 'change')}"
            ends[count] = reach.search(count, steps.step(control, share, label, count, len(counts)))
        last = reach.cheapest(len(instance))
        assert last is not None
        ends = {count: end for count, end in ends.items() if count < reach.changes(last)}
        ends[reach.changes(last)] = best.bound or 0.0, best.stopped

        found = []
        for count, (bound, stopped) in ends.items():
            if (plan := reach.cheapest(count)) is None:
                found.append(Step(count, reason=_why_none(bound)))
                continue
            has_bound = methods.abilities(best.method).proves
            own = replace(whole, plan=plan, bound=bound if has_bound else None, stopped=stopped)
            result = own.result(instance, optima)
            found.append(Step(count, result, difference(today, Side(instance, parameters, result))))
        results = [step.result for step in found if step.result]
        is_settled = all(step.result or ends[step.changes][0] == math.inf for step in found)
        return Roadmap(
            today=today.result,
            steps=found,
            proven=is_settled and all(result.status == "optimal" for result in results),
            seconds=control.elapsed(),
            stopped=foremost([steps.why_stopped(control, results), *(s for _, s in ends.values())]),
            notes=self.cautions(),
        )


def _why_none(bound: float) -> str:
    if bound == math.inf:
        return "No network this close to today's meets the settings."
    return "No network that meets the settings was found. There may still be one."

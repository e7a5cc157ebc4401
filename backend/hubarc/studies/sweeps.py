"""Solves once for each value of one numeric setting."""

from collections import Counter
from contextlib import suppress
from typing import cast

from hubarc.choices import Method
from hubarc.errors import CapacityError, InfeasibleError, InputError, NoNetworkError, PromiseError
from hubarc.formatting import listed
from hubarc.problem import Instance, Parameters
from hubarc.problem.cautions import cautions
from hubarc.problem.checks import check_number
from hubarc.problem.parameters import SETTINGS
from hubarc.solvers.control import Control
from hubarc.solving import run
from hubarc.solving.fingerprints import fingerprint
from hubarc.solving.result import Result
from hubarc.solving.sharing import Value, share
from hubarc.studies import steps
from hubarc.studies.options import SweepOptions
from hubarc.studies.results import ArcCount, HubCount, Sweep, SweepPoint
from hubarc.studies.work import Work, check_regrets

PHASE = "Solving the sweep's points"

_NOT_REACHED = {
    "cancelled": "The sweep was cancelled before it had solved this point.",
    "time_limit": "The time ran out before the sweep had solved this point.",
}


class SweepWork(Work[SweepOptions]):
    """A sweep. Its parts are its points."""

    title = "Sweep"
    options = SweepOptions
    result = Sweep
    form = "/sweep"
    has_one_size = False

    def check(self) -> None:
        """Refuse values that make no sense, and a sweep in which no point can be solved."""
        over, swept = self.study.over, SETTINGS[self.study.over]
        for value in self.study.values:
            if swept.kind == "number":
                check_number(value, f"A value of {over} in the sweep", swept.low, swept.high)
            elif value != int(value) or value < 0:
                raise InputError(f"The sweep asks for {value:g} {over}. Give whole numbers.")
        reasons: dict[str, float] = {}
        for value in _values(self.study):
            try:
                at_point = self.parameters.at(over, value)
                run.check(self.instance, at_point, self.method, self.control.options)
                if self.study.regrets:
                    check_regrets(self.instance, at_point)
            except InputError as error:
                reasons.setdefault(str(error), value)
            else:
                return
        raise InputError(_refusal(reasons))

    def cautions(self) -> list[str]:
        """Return each point's cautions once. One that holds only at some points names them."""
        found: dict[str, list[str]] = {}
        count = 0
        for value in _values(self.study):
            with suppress(InputError):
                for caution in cautions(self.instance, self.parameters.at(self.study.over, value)):
                    found.setdefault(caution, []).append(f"{value:g}")
                count += 1
        swept = SETTINGS[self.study.over].phrase
        return [
            caution if len(values) == count else f"With {swept} at {listed(values)}: {caution}"
            for caution, values in found.items()
        ]

    def run(self) -> Sweep:
        self.check()
        outcomes = _solve_points(self)
        keys = set[str]().union(*outcomes)
        if "unkept" in keys and not keys & {"result", "stopped"}:
            reasons = (each["reason"] for each in outcomes)
            kind = (
                CapacityError if all(each.get("overflows") for each in outcomes) else PromiseError
            )
            raise kind(_refusal(dict(zip(reasons, _values(self.study), strict=True))))
        return _gathered(self, outcomes)

    def assist(self) -> None:
        _solve_points(self, assisting=True)

    def salvage(self) -> Sweep | None:
        found = _gathered(self, _solve_points(self, at_least_one=False))
        return found if found.hub_counts else None


def sweep(
    instance: Instance,
    parameters: Parameters,
    options: SweepOptions,
    method: Method = "auto",
    control: Control | None = None,
) -> Sweep:
    """Solve every point. One that is impossible, or is not reached, carries its reason."""
    return SweepWork(instance, parameters, method, control or Control(), options).run()


def stand_in(over: str) -> float | None:
    """Return a value for the swept setting that suits any others. Each point replaces it."""
    swept = SETTINGS[over]
    return swept.low if swept.is_required else cast(float | None, swept.default)


def _refusal(reasons: dict[str, float]) -> str:
    """Word the reasons, each with a value that it holds at, why no point can be solved."""
    first, *others = reasons
    if not others:
        return first
    ends = " ".join(f"At {reasons[reason]:g}: {reason}" for reason in (first, others[-1]))
    return f"No point of the sweep can be solved. {ends}"


def _gathered(work: SweepWork, outcomes: list[Value]) -> Sweep:
    parameters, options, control = work.parameters, work.study, work.control
    points = [_point(*each) for each in zip(_values(options), outcomes, strict=True)]
    results = [point.result for point in points if point.result is not None]
    hubs = Counter(hub for result in results for hub in result.hubs)
    arcs = Counter(each.arc for result in results for each in result.arc_volumes)
    cut_short = next((each["stopped"] for each in outcomes if each.get("stopped")), None)
    is_whole = not any("stopped" in each for each in outcomes)
    return Sweep(
        over=options.over,
        points=points,
        hub_counts=[HubCount(hub, n, n / len(results)) for hub, n in hubs.most_common()],
        arc_counts=[ArcCount(arc, n, n / len(results)) for arc, n in arcs.most_common()],
        relative_regret=parameters.model == "regret" and parameters.relative_regret,
        proven=is_whole and {result.status for result in results} == {"optimal"},
        seconds=control.elapsed(),
        stopped=cut_short or steps.why_stopped(control, results),
    )


def _solve_points(
    work: SweepWork, *, at_least_one: bool = True, assisting: bool = False
) -> list[Value]:
    """Once stopped, only take points from the ledger, unless `at_least_one` is yet to be tried."""
    instance, parameters, options = work.instance, work.parameters, work.study
    method, control = work.method, work.control
    values = _values(options)
    tried: list[int] = []

    def compute(position: int, part: Control) -> tuple[Value, bool]:
        try:
            at_point = parameters.at(options.over, values[position])
            # Even a stopped solve takes a moment, which many points would add up past the limit.
            if (tried or not at_least_one) and (stopped := control.stop_reason()):
                return {"reason": _NOT_REACHED[stopped], "stopped": stopped}, False
            result = run.solve_instance(
                instance, at_point, method, part, scenario_regrets=options.regrets
            )
        except InfeasibleError as error:
            overflows = isinstance(error, CapacityError)
            return {"reason": str(error), "unkept": True, "overflows": overflows}, True
        except InputError as error:
            return {"reason": str(error)}, False
        except NoNetworkError as error:
            tried.append(position)
            return {"reason": str(error), "stopped": error.stopped}, False
        tried.append(position)
        return {"result": result.to_dict()}, _is_final(result, part, options.regrets)

    keys = [""] * len(values)
    if control.ledger is not None:
        unswept = {**vars(parameters), options.over: None}
        asked = (unswept, method, control.seed, control.options, options.regrets)
        common = fingerprint("sweep", instance, *asked)
        keys = [fingerprint(common, options.over, value) for value in values]
    return share(keys, compute, control, PHASE, assisting=assisting)


def _is_final(result: Result, control: Control, regrets: bool) -> bool:
    """Tell whether more time would change nothing, so that later sweeps may reuse the result."""
    if any(row.proven is False for row in result.scenarios):
        return False
    # A heuristic that ends with most of its time to spare was not hurried by the clock.
    is_unhurried = not control.cancelled() and control.remaining() > control.elapsed()
    lacks_regrets = regrets and any(row.proven is None for row in result.scenarios)
    return (result.status == "optimal" and not lacks_regrets) or is_unhurried


def _values(options: SweepOptions) -> list[float]:
    return sorted(set(options.values))


def _point(value: float, outcome: Value) -> SweepPoint:
    if "result" not in outcome:
        return SweepPoint(value, reason=outcome["reason"])
    result = Result.from_dict(outcome["result"])
    return SweepPoint(value, result, steps.worst_regret(result))

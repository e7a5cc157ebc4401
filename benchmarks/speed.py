"""Times the solver against B, the plain path MIP's time to prove ap25. Prints Markdown.

python -m benchmarks.speed [targets] [routes] [allocation] [capacity] [risk] [trucks] [first]
                           [others] [limits] [--yardstick SECONDS]

Each case runs in a new process with the compiled code cached. A missed target makes it exit 1.
"""

import argparse
import json
import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from fractions import Fraction

import hubarc
from benchmarks import risk as uncertainty
from benchmarks import routes as wider
from benchmarks import trucks as load_plans
from benchmarks.allocation import published
from benchmarks.instances import load
from hubarc.problem import Parameters, Problem
from hubarc.solving.compiling import warm_up
from tests.support.shared import shared


@dataclass(frozen=True)
class Case:
    """`wanted` is due within `budget` times B: a proof, a small gap, a bound or a network.

    `settings` names the function of `benchmarks.routes` or `.risk` that gives the further ones.
    """

    name: str
    model: str = "deterministic"
    hubs: int | None = 10
    arcs: int | None = 5
    alpha: float = 0.2
    scenarios: int | None = None
    budget: str = "6"
    wanted: str = "proof"
    gigabytes: float | None = None
    regional: bool = False
    settings: str = ""

    @property
    def title(self):
        kind = "regional" if self.regional else "generated"
        drawn = f", {self.scenarios} {kind} scenarios" if self.scenarios else ""
        return f"{self.name} {self.model}{drawn}{self.settings and ', '}{self.settings}"


# On a million pairs the paper's noise averages out, and one network is best in every scenario.
LARGE = Case("clustered1000/50", "regret", scenarios=10, regional=True, gigabytes=4)
TARGETS = [
    Case("ap25", budget="1/300"),
    Case("ap25", "regret", budget="1/30"),
    Case("ap25", "stochastic", budget="1/10"),
    Case("ap100", budget="1/10"),
    Case("ap200", budget="1"),
    Case("ap100", "regret", budget="1"),
    Case("ap50", "stochastic", budget="1"),
    Case("ap100", hubs=20, arcs=10, budget="6"),
    Case("ap200", "regret", scenarios=5, budget="10"),
    Case("ap50", "regret", scenarios=100, budget="3"),
    Case("USA423", budget="6", wanted="gap under 1%", gigabytes=2),
    replace(LARGE, budget="1", wanted="network"),
    replace(LARGE, budget="15", wanted="bound"),
    Case("clustered1000", budget="2", wanted="network", gigabytes=4),
]
FREE = {"hubs": None, "arcs": None}
PLANNER = {**FREE, "model": "regret", "scenarios": 5, "settings": "planner"}
ROUTES = [
    case
    for data in ("clustered", "ap")
    for case in (
        Case(f"{data}100", **FREE, settings="costs", budget="1/2"),
        Case(f"{data}100", "regret", **FREE, scenarios=5, settings="costs", budget="3"),
        Case(f"{data}100", arcs=8, settings="promise", budget="1"),
        Case(f"{data}40", arcs=9, settings="chains", budget="3"),
        Case(f"{data}200", arcs=9, settings="chains", budget="10", wanted="gap under 2%"),
        Case(f"{data}40", **PLANNER, budget="1"),
        Case(f"{data}200", **PLANNER, budget="5", wanted="gap under 2%"),
    )
]
SINGLE = {"arcs": None, "alpha": 0.6, "settings": "single"}
ALLOCATION = [
    Case("ap100", "regret", arcs=None, scenarios=5, settings="postal", alpha=0.75, budget="5"),
    Case("ap100", "regret", scenarios=5, **SINGLE, budget="5"),
    Case("ap100", "regret", scenarios=5, regional=True, **SINGLE, budget="5"),
    Case("ap100", "stochastic", scenarios=5, regional=True, **SINGLE, budget="5"),
    Case("Turkey", **SINGLE, budget="1/2"),
]
CAPACITY = [
    case
    for settings in ("capacity", "tight_capacity")
    for case in (
        Case("ap50", settings=settings, budget="1"),
        Case("ap100", settings=settings, budget="5", wanted="gap under 0.5%"),
    )
]
RISK = [
    Case("ap100", "cvar", scenarios=50, settings="tail", budget="1"),
    Case("ap100", "cvar", scenarios=50, regional=True, settings="tail", budget="1"),
    Case("ap100", "cvar", scenarios=50, regional=True, settings="tail_and_prices", budget="1"),
    Case("ap100", "interval", settings="surges", budget="1"),
    Case("ap50", "expected", settings="outages", budget="3"),
]
FIRST = [
    Case("ap100"),
    Case("ap200"),
    Case("ap200", "regret", scenarios=5),
    Case("Turkey"),
    Case("clustered200"),
]
OTHERS = [
    Case(name, hubs=hubs, arcs=arcs, alpha=alpha)
    for name in ("CAB25", "Turkey", "clustered200")
    for hubs, arcs, alpha in ((10, 5, 0.2), (10, 5, 0.8), (8, 12, 0.2), (8, 12, 0.5), (8, 12, 0.8))
] + [
    Case(name, model, scenarios=5)
    for name in ("Turkey", "clustered100")
    for model in ("regret", "stochastic")
]
LIMITS = [
    (Case("ap100", hubs=20, arcs=10), ("exact", "search", "mip", "cpsat", "ga")),
    (Case("ap200", "regret", scenarios=5), ("exact", "search", "mip", "cpsat", "ga")),
    (Case("USA423"), ("exact", "search", "ga")),
    (LARGE, ("exact", "search", "ga")),
    (Case("clustered1000", "stochastic", scenarios=50), ("exact", "search", "ga")),
]


def _solve(case, time_limit, settings):
    instance, seen = load(case.name, case.scenarios, case.regional), []
    asked = case.hubs, case.arcs, case.alpha
    further = (vars(wider) | vars(uncertainty))[case.settings](instance) if case.settings else {}
    instance = further.pop("instance", instance)
    result = hubarc.solve(
        instance,
        *asked,
        model=case.model,
        time_limit=time_limit,
        on_progress=seen.append,
        **settings,
        **further,
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    # Networks are compared on their expected cost, which every model's networks have.
    problem = Problem.of(instance, Parameters(*asked, case.model, **further))
    plans = {progress.plan: progress.seconds for progress in reversed(seen) if progress.plan}
    good = [
        seconds
        for plan, seconds in plans.items()
        if problem.probabilities @ problem.costs(plan) <= 1.01 * result.cost
    ]
    return result, peak, min(good, default=result.seconds)


def measure(case, time_limit=None, **settings):
    """Return the result, the peak memory in GB, and when a network within 1% of it appeared."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_solve, case, time_limit, settings).result()


def against_known(case, result):
    """Return None where no answer is known, or else whether the result matches it."""
    for known in json.loads(shared("cases/expected.json").read_text()):
        key = known["case"], known["model"], known["hubs"], known["arcs"], known["alpha"], None
        if not case.settings and key == (
            case.name,
            case.model,
            case.hubs,
            case.arcs,
            case.alpha,
            case.scenarios,
        ):
            return abs(result.objective - known["objective"]) <= 1e-7 * result.cost
    return None


def outcome(result):
    if result.status == "optimal":
        return "proven"
    if result.gap is None:
        return "a network"
    share = (result.objective - result.bound) / result.cost
    return f"bound {result.bound:,.0f}, {share:.2%} of the cost away"


def due(budget):
    return f"B/{budget.denominator}" if budget < 1 else f"{budget} B".removeprefix("1 ")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def targets(yardstick, cases=TARGETS):
    header(
        "case",
        "p, q",
        "target",
        "seconds",
        "share of target",
        "outcome",
        "peak GB",
        "objective",
        "met",
    )
    for case in cases:
        budget = Fraction(case.budget)
        allowed = float(budget) * yardstick
        # A proof may overrun, to show by how much. The rest must stop in time by themselves.
        result, peak, _ = measure(
            case, 3 * allowed + 5 if case.wanted == "proof" else 0.95 * allowed
        )
        reached = {
            "proof": result.status == "optimal",
            "gap under 0.5%": result.gap is not None and result.gap < 0.005,
            "gap under 1%": result.gap is not None and result.gap < 0.01,
            "gap under 2%": result.objective - (result.bound or 0) <= 0.02 * result.cost,
            "bound": result.bound is not None and result.bound > 0,
            "network": bool(result.hubs),
        }[case.wanted]
        known = against_known(case, result)
        met = reached and result.seconds <= allowed and known is not False
        met = met and peak < (case.gigabytes or float("inf"))
        memory = f", under {case.gigabytes} GB" if case.gigabytes else ""
        checked = {None: "", True: " ✓", False: " WRONG"}[known]
        row(
            case.title,
            f"{case.hubs}, {'all' if case.arcs is None else case.arcs}"
            if case.hubs
            else f"free: {len(result.hubs)}, {len(result.arcs)}",
            f"{case.wanted} in {due(budget)}{memory}",
            f"{result.seconds:.3g}",
            f"{result.seconds / allowed:.0%}",
            outcome(result),
            f"{peak:.2f}",
            f"{result.objective:,.1f}{checked}",
            "yes" if met else "NO",
        )
        yield met


def routes(yardstick):
    return targets(yardstick, ROUTES)


def _solve_published(case, time_limit):
    instance, settings = case.load()
    result = hubarc.solve(instance, time_limit=time_limit, **settings)
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def allocation(yardstick):
    print("\nThe published seconds are CPLEX's, on another machine.")
    header(
        "case", "target", "seconds", "published seconds", "outcome", "peak GB", "objective", "met"
    )
    for case in published():
        budget = Fraction(case.budget or 10)
        allowed = float(budget) * yardstick
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            result, peak = pool.submit(_solve_published, case, 3 * allowed + 5).result()
        # Published values are rounded to the cent. One that is not proven may be beaten.
        above = result.objective - case.objective
        matches = above <= 0.011 and (above >= -0.011 or not case.proven)
        met = result.status == "optimal" and matches and result.seconds <= allowed and peak < 8
        row(
            case.title,
            f"proof in {due(budget)}" if case.budget else "proof",
            f"{result.seconds:.3g}",
            case.seconds,
            outcome(result),
            f"{peak:.2f}",
            f"{result.objective:,.2f} {'✓' if matches else 'WRONG'}",
            "yes" if met else "NO",
        )
        yield met
    yield from targets(yardstick, ALLOCATION)


def capacity(yardstick):
    return targets(yardstick, CAPACITY)


def risk(yardstick):
    return targets(yardstick, RISK)


def first(yardstick):
    header("case", "seconds to a network within 1%", "share of B/20", "met")
    for case in FIRST:
        result, _, seconds = measure(case)
        met = result.status == "optimal" and seconds <= yardstick / 20
        row(case.title, f"{seconds:.3f}", f"{20 * seconds / yardstick:.0%}", "yes" if met else "NO")
        yield met


def others(yardstick):
    header("case", "p, q", "α", "seconds", "times B", "outcome")
    for case in OTHERS:
        result, _, _ = measure(case, 6 * yardstick)
        ratio = f"{result.seconds / yardstick:.2g}"
        row(
            case.title,
            f"{case.hubs}, {case.arcs}",
            case.alpha,
            f"{result.seconds:.3g}",
            ratio,
            outcome(result),
        )
        yield result.status == "optimal"


def limits(_, limit=2.0):
    header("case", f"seconds taken with a limit of {limit:g}", "met")
    for case, methods in LIMITS:
        taken = {method: measure(case, limit, method=method)[0].seconds for method in methods}
        met = max(taken.values()) <= limit + 1
        listed = ", ".join(f"{method} {seconds:.2f}" for method, seconds in taken.items())
        row(case.title, listed, "yes" if met else "NO")
        yield met


def trucks(yardstick):
    header(*load_plans.HEADINGS, "met")
    for cells, met in load_plans.rows(yardstick):
        row(*cells, "yes" if met else "NO")
        yield met


def main():
    every = targets, routes, allocation, capacity, risk, trucks, first, others, limits
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of: {', '.join(parts)}")
    parser.add_argument("--yardstick", type=float, help="take B as given, instead of measuring it")
    arguments = parser.parse_args()
    warm_up(lambda message: print(message, file=sys.stderr), ("exact", "ga"))
    for family in "single", "capacity":
        warm_up(lambda message: print(message, file=sys.stderr), family=family)
    yardstick = arguments.yardstick
    if yardstick is None:
        plain = hubarc.MethodOptions(warm_start=False, reduce=False)
        result = measure(Case("ap25"), method="mip", options=plain)[0]
        if result.status != "optimal" or not against_known(Case("ap25"), result):
            sys.exit(f"The plain MIP did not prove ap25: {result}")
        yardstick = result.seconds
    print(f"B = {yardstick:.1f} s")
    met = [each for name in arguments.parts or parts for each in parts[name](yardstick)]
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()

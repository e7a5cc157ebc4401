"""Times the load planner against the plain MIP on HiGHS. `benchmarks.speed trucks` runs it.

The plain MIP keeps flow apart by origin, with whole vehicles on each lane. It gets the planner's
time here. The targets are against what it reached in 300 s, which the shared cases record.
"""

import json
import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor
from itertools import permutations

import highspy
import numpy as np

from hubarc.solvers.control import Control
from hubarc.solving.compiling import warm_up
from tests.support.load_plans import Case, check_plan
from tests.support.shared import shared
from tests.support.trucks import work_for

SECONDS = 30
# What a search that reroutes one pair at a time reached on the 60 places.
SIMPLE_SEARCH = 14_386_623
VEHICLES = [
    {"name": "Trailer", "capacity": 33, "distance_cost": 1.3, "trip_cost": 60},
    {"name": "Rigid", "capacity": 12, "distance_cost": 0.8, "trip_cost": 40},
]


def made(size, hub_count, seed=0):
    """Return towns like the shared cases': three trailers a period each, and hubs by p-median."""
    random = np.random.default_rng([size, seed])
    centres = random.uniform(0, 1000, (max(3, size // 12), 2))
    points = centres[random.integers(len(centres), size=size)] + random.normal(0, 90, (size, 2))
    people, periods = random.lognormal(0, 1, size), 250
    flows = np.outer(people, people) * random.uniform(0.5, 1.5, (size, size))
    np.fill_diagonal(flows, 0)
    flows *= 100 * size * periods / flows.sum()
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    hubs, reach = [], np.full(size, np.inf)
    for _ in range(hub_count):
        hubs.append(int((np.minimum(reach, distances) @ people).argmin()))
        reach = np.minimum(reach, distances[hubs[-1]])
    nodes = [{"id": str(i), "x": x, "y": y} for i, (x, y) in enumerate(points.tolist())]
    settings = {"periods": periods, "handling_cost": 4, "vehicles": VEHICLES}
    return Case(
        {"nodes": nodes, "flows": flows.tolist()}, settings | {"hubs": list(map(str, hubs))}
    )


def planned(case, seconds):
    """Return the checked plan's figures, when the first plan came, and the peak memory in GB."""
    warm_up(wanted=["loads"])
    seen = []
    plan = work_for(case, Control(seconds, on_progress=seen.append)).run().to_dict()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    check_plan(case, plan)
    # Running everything direct is a plan too, but not one that counts as the first.
    direct = plan["all_direct"]["cost"]
    first = next(each.seconds for each in seen if each.objective and each.objective < direct)
    figures = {key: plan[key] for key in ("status", "objective", "gap", "seconds")}
    return figures | {"first": first, "peak": peak}


def plain(case, seconds):
    """Return the plain MIP's cost and bound."""
    highs, places = highspy.Highs(), list(case.nodes)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", float(seconds))
    highs.setOptionValue("mip_rel_gap", 1e-7)
    loads = {lane: [] for lane in permutations(places, 2)}
    for origin in places:
        starts = dict.fromkeys([origin, *case.hubs])
        rides = {
            (start, end): highs.addVariable(obj=0 if start == origin else case.handling([start]))
            for start in starts
            for end in places
            if end not in (origin, start)
        }
        for lane, ride in rides.items():
            loads[lane].append(ride)
        for place in places:
            if place != origin:
                arriving = highs.qsum(rides[start, place] for start in starts if start != place)
                leaving = highs.qsum(rides[place, end] for end in places if (place, end) in rides)
                highs.addConstr(arriving - leaving == case.flows.get((origin, place), 0))
    for lane, rides in loads.items():
        room = highs.qsum(
            each["capacity"] * highs.addIntegral(obj=case.trip(lane, name))
            for name, each in case.vehicles.items()
        )
        highs.addConstr(highs.qsum(rides) <= room)
    highs.run()
    info = highs.getInfo()
    ends = info.objective_function_value, info.mip_dual_bound
    return [each * case.periods + case.setup for each in ends]


def _apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def rows(yardstick):
    """Yield each case's cells, and whether it meets its target."""
    for known in json.loads(shared("cases/trucks.json").read_text()):
        case, size = Case(known["instance"], known["settings"]), len(known["instance"]["nodes"])
        found, (cost, bound) = _apart(planned, case, SECONDS), _apart(plain, case, SECONDS)
        target = min(known["best"], 0.97 * SIMPLE_SEARCH)
        met = found["objective"] <= target * (1 + 1e-6) and found["seconds"] <= SECONDS + 0.5
        rival = f"{cost:,.0f}, gap {1 - bound / cost:.1%}"
        yield _cells(case, size, f"at most {target:,.0f} in {SECONDS} s", found, rival), met
    case = made(200, 10)
    found = _apart(planned, case, 10 * yardstick)
    target = "a plan in B, under 4 GB, and a gap of 10% in 10 B"
    met = found["first"] <= yardstick and found["peak"] < 4 and found["gap"] <= 0.1
    yield _cells(case, 200, target, found, "not run"), met


HEADINGS = (
    "places, hubs", "target", "cost", "gap", "first plan, s", "seconds", "peak GB",
    f"plain MIP in {SECONDS} s",
)  # fmt: skip


def _cells(case, size, target, found, rival):
    gap = "proven" if found["status"] == "optimal" else f"{found['gap']:.1%}"
    times = (f"{found[key]:.3g}" for key in ("first", "seconds", "peak"))
    return f"{size}, {len(case.hubs)}", target, f"{found['objective']:,.0f}", gap, *times, rival

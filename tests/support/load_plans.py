"""Checks a load plan from its JSON alone, and finds the optimum. It shares no code with hubarc.

A case is an instance document with `distances`, and the run's settings, as plain values.
"""

import math
from collections import Counter
from itertools import pairwise, permutations, product

import numpy as np
from ortools.linear_solver import pywraplp
from pytest import approx

OPTIONS = ("hubs", "allocation", "vehicles", "periods", "round_trips", "no_direct", "whole_routes")


class Case:
    def __init__(self, document, settings):
        self.document, self.settings, self.get = document, settings, settings.get
        self.nodes = {node["id"]: node for node in document["nodes"]}
        self.periods, self.hubs = self.get("periods", 1), settings["hubs"]
        self.vehicles = {each["name"]: each for each in settings["vehicles"]}
        self.flows = {
            (a, b): flow / self.periods
            for (a, b), flow in self.by_pair("flows").items()
            if flow and a != b
        }
        self.distances = self.by_pair("distances") or {
            (a["id"], b["id"]): math.dist((a["x"], a["y"]), (b["x"], b["y"]))
            for a, b in product(document["nodes"], repeat=2)
        }
        self.table_of_hours = self.by_pair("hours")
        self.setup = sum(
            self.nodes[h].get("setup_cost", 0) + self.get("hub_cost", 0) for h in self.hubs
        )
        self.promise = self.get("promise", math.inf) * (1 + 1e-11)

    def by_pair(self, key):
        values = (value for row in self.document.get(key, ()) for value in row)
        return dict(zip(product(self.nodes, repeat=2), values, strict=False))

    def trip(self, lane, name):
        vehicle = self.vehicles[name]
        return vehicle["trip_cost"] + vehicle["distance_cost"] * self.distances[lane]

    def hours(self, lane, name):
        if self.table_of_hours:
            return self.table_of_hours[lane]
        return self.distances[lane] / (self.vehicles[name].get("speed") or self.get("speed", 1))

    def handling(self, via):
        return sum(self.nodes[h].get("handling_cost", self.get("handling_cost", 0)) for h in via)

    def capacity(self, hub):
        return self.nodes[hub].get("capacity", self.get("hub_capacity", math.inf)) / self.periods

    def counted(self, via):
        return {"handled": via, "collected": via[:1], "none": ()}[
            self.get("capacity_counts", "handled")
        ]

    def allows(self, path):
        origin, *via, end = path
        if len(set(path)) < len(path) or not set(via) <= set(self.hubs):
            return False
        if not via and not self.get("no_direct"):
            return True
        if own := self.get("allocation"):
            return own.get(origin, origin) in path[:2] and own.get(end, end) in path[-2:]
        return bool(set(path) & set(self.hubs))

    def paths(self, pair):
        vias = (
            via for count in range(len(self.hubs) + 1) for via in permutations(self.hubs, count)
        )
        return [path for via in vias if self.allows(path := (pair[0], *via, pair[1]))]


def check_plan(case, plan):
    """Assert that every flow is carried, nothing is overloaded, and the figures add up."""
    lanes = {(lane["from"], lane["to"]): lane for lane in plan["lanes"]}
    assert len(lanes) == len(plan["lanes"])
    carried, loads, counted, routes = Counter(), Counter(), Counter(), Counter()
    handling = late_flow = 0
    for route in plan["routes"]:
        path, flow = (route["origin"], *route["via"], route["destination"]), route["flow"]
        assert flow > 0 and case.allows(path), route
        carried[path[0], path[-1]] += flow
        routes[path[0], path[-1]] += 1
        loads.update(dict.fromkeys(pairwise(path), flow))
        counted.update(dict.fromkeys(case.counted(route["via"]), flow))
        handling += flow * case.handling(route["via"])
        hours = sum(
            max(case.hours(leg, v) for v in lanes[leg]["vehicles"]) for leg in pairwise(path)
        )
        is_late = hours + case.get("hub_hours", 0) * len(route["via"]) > case.promise
        assert route["late"] == is_late
        late_flow += flow * is_late
    assert dict(carried) == approx(case.flows, rel=1e-9, abs=0)
    assert not case.get("whole_routes") or set(routes.values()) <= {1}
    assert not late_flow or "late_cost" in case.settings
    overflow = sum(max(0, load - case.capacity(hub)) for hub, load in counted.items())
    assert overflow <= 1e-8 * counted.total() or "overflow_cost" in case.settings

    vehicles = driven = 0
    for ends, lane in lanes.items():
        counts = lane["vehicles"]
        assert counts and all(isinstance(count, int) and count > 0 for count in counts.values())
        room = sum(case.vehicles[name]["capacity"] * count for name, count in counts.items())
        assert loads[ends] <= room * (1 + 1e-8)
        assert (lane["load"], lane["fill"]) == approx((loads[ends], loads[ends] / room))
        assert not case.get("round_trips") or lanes[ends[::-1]]["vehicles"] == counts
        assert not case.get("no_direct") or set(ends) & set(case.hubs)
        vehicles += sum(case.trip(ends, name) * count for name, count in counts.items())
        driven += case.distances[ends] * sum(counts.values())
    fines = late_flow * case.get("late_cost", 0) + overflow * case.get("overflow_cost", 0)
    assert plan["objective"] == approx(case.periods * (vehicles + handling + fines) + case.setup)
    assert plan["objective"] == approx(sum(plan["breakdown"].values()))
    assert plan["totals"]["vehicle_distance"] == approx(driven)
    assert plan["totals"]["late_flow"] == approx(late_flow)
    assert 0 <= plan["bound"] <= plan["objective"]
    assert plan["status"] == "feasible" or plan["bound"] == approx(plan["objective"], rel=2e-6)


def enumerated(case):
    """Return the least cost over every choice of whole routes. There must be no promise."""
    least = math.inf
    for paths in product(*map(case.paths, case.flows)):
        loads, counted, cost = Counter(), Counter(), 0
        for path, flow in zip(paths, case.flows.values(), strict=True):
            loads.update(dict.fromkeys(pairwise(path), flow))
            counted.update(dict.fromkeys(case.counted(path[1:-1]), flow))
            cost += flow * case.handling(path[1:-1])
        if overflow := sum(max(0, load - case.capacity(hub)) for hub, load in counted.items()):
            cost += overflow * case.get("overflow_cost", math.inf)
        if case.get("round_trips"):
            links = {tuple(sorted(lane)) for lane in loads}
            needs = {(lane, lane[::-1]): max(loads[lane], loads[lane[::-1]]) for lane in links}
        else:
            needs = {(lane,): load for lane, load in loads.items()}
        least = min(least, cost + sum(_cheapest(case, *each) for each in needs.items()))
    return least * case.periods + case.setup


def _cheapest(case, lanes, need):
    sizes = [each["capacity"] for each in case.vehicles.values()]
    costs = [sum(case.trip(lane, name) for lane in lanes) for name in case.vehicles]
    mixes = product(*(range(math.ceil(need / size) + 1) for size in sizes))
    return min(_dot(mix, costs) for mix in mixes if _dot(mix, sizes) >= need * (1 - 1e-9))


def _dot(counts, values):
    return sum(count * value for count, value in zip(counts, values, strict=True))


def optimum(case):
    """Return the least cost by a plain program over every route, on SCIP. Infinity is no plan."""
    solver, total = pywraplp.Solver.CreateSolver("SCIP"), sum(case.flows.values())
    lanes, costs = list(permutations(case.nodes, 2)), []
    counts, times = {}, {lane: solver.NumVar(0, math.inf, "") for lane in lanes}
    for lane, (name, vehicle) in product(lanes, case.vehicles.items()):
        most, runs = math.ceil(total / vehicle["capacity"]), solver.BoolVar("")
        counts[lane, name] = solver.IntVar(0, most, "")
        solver.Add(counts[lane, name] <= most * runs)
        solver.Add(times[lane] >= case.hours(lane, name) * runs)
        costs.append(case.trip(lane, name) * counts[lane, name])
    loads, counted = Counter(), Counter()
    for pair, flow in case.flows.items():
        shares = []
        for path, is_late in product(case.paths(pair), {False, "late_cost" in case.settings}):
            shares.append(share := solver.Var(0, 1, bool(case.get("whole_routes")), ""))
            costs.append(
                flow * (case.handling(path[1:-1]) + is_late * case.get("late_cost", 0)) * share
            )
            for leg in pairwise(path):
                loads[leg] += flow * share
                solver.Add(share <= sum(counts[leg, name] for name in case.vehicles))
            for hub in case.counted(path[1:-1]):
                counted[hub] += flow * share
            if "promise" in case.settings and not is_late:
                used, waits = solver.BoolVar(""), case.get("hub_hours", 0) * (len(path) - 2)
                slowest = waits + sum(
                    max(case.hours(leg, v) for v in case.vehicles) for leg in pairwise(path)
                )
                solver.Add(share <= used)
                solver.Add(
                    sum(times[leg] for leg in pairwise(path)) + waits
                    <= case.promise + slowest * (1 - used)
                )
        solver.Add(solver.Sum(shares) == 1)
    for lane in lanes:
        solver.Add(
            loads[lane] <= sum(v["capacity"] * counts[lane, n] for n, v in case.vehicles.items())
        )
        for name in case.vehicles if case.get("round_trips") else ():
            solver.Add(counts[lane, name] == counts[lane[::-1], name])
    for hub, load in counted.items():
        above = solver.NumVar(0, math.inf if "overflow_cost" in case.settings else 0, "")
        solver.Add(load - above <= min(total, case.capacity(hub)))
        costs.append(case.get("overflow_cost", 0) * above)
    solver.Minimize(solver.Sum(costs))
    exact = pywraplp.MPSolverParameters()
    exact.SetDoubleParam(exact.RELATIVE_MIP_GAP, 0)
    status = solver.Solve(exact)
    assert status in (solver.OPTIMAL, solver.INFEASIBLE)
    if status == solver.INFEASIBLE:
        return math.inf
    return solver.Objective().Value() * case.periods + case.setup


def random_case(seed, size=4, pairs=7, **fixed):
    """Return a case with a random mixture of the settings. A `fixed` None leaves one out."""
    random = np.random.default_rng(seed)

    def sometimes(chance=0.35):
        return bool(random.random() < chance)

    points, ids = random.uniform(0, 100, (size, 2)), [f"n{i}" for i in range(size)]
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    if sometimes():
        distances *= random.uniform(0.4, 1.6, distances.shape)
    periods, flows = int(random.choice([1, 5])), np.eye(size)
    chosen = random.permutation(np.flatnonzero(1 - flows))[:pairs]
    flows.flat[chosen] = (periods * random.lognormal(1, 1, len(chosen))).round(2) + 0.01
    nodes = [{"id": each, "setup_cost": float(random.integers(20))} for each in ids]
    hubs = sorted(random.choice(ids, random.integers(1, 4), replace=False).tolist())
    vehicles = [
        {"name": "Large", "capacity": 12, "distance_cost": 1.3, "trip_cost": 20},
        {"name": "Small", "capacity": 5, "distance_cost": 0.8, "trip_cost": 10},
    ][: random.integers(1, 3)]
    settings = {"hubs": hubs, "vehicles": vehicles, "periods": periods, "hub_cost": 3}
    settings |= {flag: sometimes() for flag in ("round_trips", "no_direct", "whole_routes")}
    settings["handling_cost"] = float(random.choice([0, 0.5, 3]))
    document = {"nodes": nodes, "flows": flows.tolist(), "distances": distances.tolist()}
    if sometimes():
        nodes[ids.index(hubs[0])]["handling_cost"] = 1.0
    if sometimes(0.3):
        settings["allocation"] = {
            each: str(random.choice(hubs)) for each in ids if each not in hubs
        }
    if sometimes(0.5):
        settings |= {
            "speed": 50,
            "hub_hours": 0.2,
            "promise": distances.max() / 50 * random.uniform(0.8, 1.6),
        }
        vehicles[-1] |= {"speed": 80} if sometimes(0.7) else {}
        settings |= {"late_cost": 8} if sometimes(0.5) else {}
        if sometimes(0.2):
            document["hours"] = (
                distances / 50 * random.uniform(0.5, 1.3, distances.shape)
            ).tolist()
    if sometimes(0.5):
        settings["hub_capacity"] = float(flows.sum() * random.uniform(0.03, 0.4))
        settings["capacity_counts"] = str(
            random.choice(["handled", "collected", "none"], p=[0.5, 0.4, 0.1])
        )
        settings |= {"overflow_cost": 4} if sometimes(0.4) else {}
    return Case(document, {k: v for k, v in (settings | fixed).items() if v is not None})

"""The published instances of single allocation, and the time that each may take."""

import csv
from dataclasses import dataclass

import numpy as np

from hubarc.problem import Instance, Node
from tests.support.shared import shared


@dataclass(frozen=True)
class Published:
    """A row of the published table. Its `seconds` are CPLEX's, on another machine."""

    file: str
    setup_costs: str
    capacities: str
    hubs: int | None
    objective: float
    proven: bool
    seconds: str

    @property
    def title(self):
        files = [self.file, self.setup_costs, self.capacities]
        names = [each.partition("/")[2] for each in files if "/" in each]
        return ", ".join([self.file, *names[1:], *[f"p = {self.hubs}"] * bool(self.hubs)])

    @property
    def budget(self):
        """The target in B, or None where there is none."""
        if self.file.startswith("set-i"):
            return "5" if "250" in self.file else "30"
        budget = {"ap/100.3": "1/2", "ap/200.3": "3"}.get(self.file)
        return "10" if budget and self.capacities else budget

    def load(self):
        """Return the instance and the settings, by the conventions of the published values."""
        numbers = _numbers(self.file)
        size = int(numbers[0])
        points, flows, rest = np.split(numbers[1:], [2 * size, 2 * size + size**2])
        setup_costs = rest[4:] if len(rest) > 4 else np.zeros(size)
        if "/" in self.setup_costs:
            setup_costs = _numbers(self.setup_costs)
        capacities = _numbers(self.capacities).tolist() if self.capacities else [None] * size
        facts = zip(points.reshape(size, 2).tolist(), setup_costs.tolist(), capacities, strict=True)
        nodes = [
            Node(str(number), x=x, y=y, setup_cost=setup_cost, capacity=capacity)
            for number, ((x, y), setup_cost, capacity) in enumerate(facts, 1)
        ]
        settings = dict(
            zip(("collection", "alpha", "distribution"), rest[1:4].tolist(), strict=True)
        )
        settings |= {"unit_cost": 0.005 if self.file.startswith("set-i") else 0.001}
        settings |= {"allocation": "single", "hubs": self.hubs, "self_flows": True}
        if self.capacities:
            settings["capacity_counts"] = "collected"
        return Instance(nodes, flows.reshape(size, size)), settings


def published():
    """Return the table's rows."""
    with shared("data/single-allocation-published.csv").open() as file:
        return [
            Published(
                *(row[name] for name in ("file", "setup_costs", "capacities")),
                int(row["hubs"]) if row["hubs"] else None,
                float(row["objective"]),
                row["proven"] == "yes",
                row["published_seconds"],
            )
            for row in csv.DictReader(file)
        ]


def _numbers(name):
    return np.array(shared(f"data/{name}").read_text().split(), dtype=float)

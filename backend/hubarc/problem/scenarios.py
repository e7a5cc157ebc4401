"""Scenario sets, and the generator of Gharavipour, Sajadieh and Ziari (2024)."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hubarc.errors import InputError
from hubarc.limits import MAX_FACTOR, MAX_FLOW_CELLS, MAX_SCENARIOS
from hubarc.problem.arrays import Floats, check_matrix, read_only
from hubarc.problem.checks import check_count, check_number

PROBABILITY_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Conditions:
    """What a scenario changes beside its flows.

    `transport_factor` multiplies the unit cost, and `setup_factor` what hubs and arcs cost.
    `distances` replace the instance's for routes. No route passes the node ids in `outages`.
    """

    transport_factor: float = 1.0
    setup_factor: float = 1.0
    distances: Floats | None = None
    outages: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if isinstance(self.outages, str):
            raise InputError(f"The outages are the text {self.outages!r}. Give a list of node ids.")
        object.__setattr__(self, "outages", tuple(dict.fromkeys(self.outages)))
        if self.distances is not None:
            object.__setattr__(self, "distances", read_only(self.distances))

    def __hash__(self) -> int:
        return hash((self.transport_factor, self.setup_factor, frozenset(self.outages)))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Conditions)
            and self.transport_factor == other.transport_factor
            and self.setup_factor == other.setup_factor
            and set(self.outages) == set(other.outages)
            and np.array_equal(np.asarray(self.distances), np.asarray(other.distances))
        )

    @property
    def is_usual(self) -> bool:
        """Whether nothing is changed."""
        return self == USUAL

    def check(self, scenario: str, ids: Sequence[str]) -> None:
        """Refuse a factor or a distance that is out of range."""
        for name in ("transport_factor", "setup_factor"):
            place = f"The {name} of scenario {scenario!r}"
            check_number(getattr(self, name), place, high=MAX_FACTOR)
        if self.distances is not None:
            check_matrix(self.distances, f"The distance matrix of scenario {scenario!r}", ids)


USUAL = Conditions()


@dataclass(frozen=True, eq=False)
class ScenarioSet:
    """Named flow matrices, `flows[scenario, origin, destination]`, and their probabilities.

    Each scenario has its `conditions`, by default the usual ones. They and the flows are checked
    when the set joins an `Instance`, which can name their cells. The `recipe`, in JSON values, says
    how a set was sampled.
    """

    names: tuple[str, ...]
    flows: Floats
    probabilities: Floats
    conditions: tuple[Conditions, ...] = ()
    recipe: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "flows", read_only(self.flows))
        object.__setattr__(self, "probabilities", read_only(self.probabilities))
        count = len(self.names)
        if self.flows.ndim != 3 or len(self.flows) != count or len(self.probabilities) != count:
            raise InputError(f"Give one flow matrix and one probability for each of {count} names.")
        # Usual conditions suit any number of scenarios, as after a `replace` of the flows.
        own = tuple(self.conditions) if self.has_conditions else (USUAL,) * count
        object.__setattr__(self, "conditions", own)
        if len(self.conditions) != count:
            raise InputError(f"Give conditions for each of the {count} scenarios, or for none.")
        check_size(count, self.flows.shape[1])
        for name, times in Counter(self.names).items():
            if times > 1:
                raise InputError(f"{times} scenarios are named {name!r}. Give each its own name.")
        for name, probability in zip(self.names, self.probabilities, strict=True):
            check_number(float(probability), f"The probability of scenario {name!r}", high=1)
        total = self.probabilities.sum()
        if abs(total - 1) > PROBABILITY_TOLERANCE * (1 + 1e-6):
            raise InputError(
                f"The scenario probabilities add up to {total:.9g}, not 1. "
                "Correct them, or leave them all out to make the scenarios equally likely."
            )

    @classmethod
    def of(
        cls,
        flows: Floats | Sequence[Floats],
        names: Sequence[str] | None = None,
        probabilities: Sequence[float] | Floats | None = None,
        conditions: Sequence[Conditions] | None = None,
        recipe: Mapping[str, Any] | None = None,
    ) -> "ScenarioSet":
        """Build a set. By default it is named S1, S2, … and its scenarios are equally likely."""
        count = len(flows)
        check_size(count, 1)
        if names is None:
            names = [f"S{number + 1}" for number in range(count)]
        if probabilities is None:
            probabilities = np.full(count, 1 / count)
        given = read_only(flows), read_only(probabilities), tuple(conditions or ())
        return cls(tuple(names), *given, recipe)

    def __len__(self) -> int:
        return len(self.names)

    @property
    def shares(self) -> Floats:
        """The probabilities, scaled to add up to 1 where they were rounded."""
        return read_only(self.probabilities / self.probabilities.sum())

    def mean(self) -> Floats:
        """Return the probability-weighted mean flow matrix."""
        return read_only(np.einsum("s,sod->od", self.shares, self.flows))

    @property
    def has_conditions(self) -> bool:
        """Whether some scenario changes more than the flows."""
        return not all(each.is_usual for each in self.conditions)

    def mean_conditions(self, distances: Floats) -> Conditions:
        """Return the mean factors and distances, given the usual distances, with no outages."""

        def mean(values: list[Any]) -> Any:
            is_constant = all(np.array_equal(value, values[0]) for value in values)
            return values[0] if is_constant else sum(map(np.multiply, self.shares, values))

        own = mean([distances if c.distances is None else c.distances for c in self.conditions])
        return Conditions(
            float(mean([each.transport_factor for each in self.conditions])),
            float(mean([each.setup_factor for each in self.conditions])),
            None if own is distances else own,
        )


def check_size(count: int, node_count: int) -> None:
    """Refuse a scenario set that would pass the limits. Call it before allocating one."""
    check_count(count, "The number of scenarios", 1, MAX_SCENARIOS)
    cells = count * node_count**2
    if cells > MAX_FLOW_CELLS:
        raise InputError(
            f"{count} scenarios of {node_count:,} nodes make {cells:,} flow cells, and the limit "
            f"is {MAX_FLOW_CELLS:,}. Use at most {MAX_FLOW_CELLS // node_count**2} scenarios."
        )


def generate_scenarios(nominal: Floats, count: int = 5, seed: int = 0) -> ScenarioSet:
    """Scale each flow by U(0.01, 5) with probability 2/3, and otherwise by U(5, 10)."""
    check_size(count, len(nominal))
    check_seed(seed)
    random = np.random.default_rng(seed)
    flows = np.empty((count, *nominal.shape))
    for matrix in flows:
        is_low = random.random(nominal.shape) < 2 / 3
        factors = random.uniform(np.where(is_low, 0.01, 5.0), np.where(is_low, 5.0, 10.0))
        np.multiply(nominal, factors, out=matrix)
    return ScenarioSet.of(flows, recipe={"recipe": "paper", "count": int(count), "seed": int(seed)})


def check_seed(seed: object) -> None:
    """Refuse a seed that some generator or solver could not take."""
    check_count(seed, "The seed", 0, 2**31 - 1)

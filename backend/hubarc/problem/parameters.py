"""What the planner asks for."""

from dataclasses import dataclass

from hubarc.choices import MODELS, Model
from hubarc.errors import InputError
from hubarc.formatting import counted
from hubarc.limits import MAX_NODES
from hubarc.problem.arrays import check_count, check_number


@dataclass(frozen=True)
class Parameters:
    """At most `hubs` hubs and exactly `arcs` arcs, whose distances count `alpha` times.

    `open` and `closed` force hubs, and `open_arcs` and `closed_arcs` force arcs, all by node id.
    `relative_regret` measures each regret as a share of that scenario's own optimum.
    """

    hubs: int
    arcs: int
    alpha: float
    model: Model = "deterministic"
    collection: float = 1.0
    distribution: float = 1.0
    unit_cost: float = 1.0
    self_flows: bool = False
    open: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()
    open_arcs: tuple[tuple[str, str], ...] = ()
    closed_arcs: tuple[tuple[str, str], ...] = ()
    relative_regret: bool = False

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise InputError(f"There is no model {self.model!r}. Use one of: {', '.join(MODELS)}.")
        check_count(self.hubs, "The number of hubs", 1, MAX_NODES)
        check_count(self.arcs, "The number of arcs", 0, arc_capacity(MAX_NODES))
        check_number(self.alpha, "The discount factor alpha", high=1)
        check_number(self.collection, "The collection factor")
        check_number(self.distribution, "The distribution factor")
        check_number(self.unit_cost, "The unit cost")
        if self.arcs > arc_capacity(self.hubs):
            arcs_do = counted(self.arcs, "arc does", "arcs do")
            hubs_carry = counted(self.hubs, "hub, which carries", "hubs, which carry")
            raise InputError(
                f"{arcs_do} not fit between {hubs_carry} at most {arc_capacity(self.hubs)}. "
                f"Ask for fewer arcs, or allow at least {hubs_needed(self.arcs)} hubs."
            )
        for key in ("open", "closed"):
            object.__setattr__(self, key, _ids(getattr(self, key), key))
        for key in ("open_arcs", "closed_arcs"):
            arcs = tuple(_ids(arc, key) for arc in getattr(self, key))
            if any(len(arc) != 2 for arc in arcs):
                raise InputError(f"Each entry of {key} must be a pair of node ids.")
            object.__setattr__(self, key, arcs)


def _ids(values: tuple[str, ...], key: str) -> tuple[str, ...]:
    if isinstance(values, str):
        raise InputError(f"{key} holds the text {values!r} where a list of node ids belongs.")
    return tuple(map(str, values))


def arc_capacity(hub_count: int) -> int:
    """Return how many arcs fit between that many hubs."""
    return hub_count * (hub_count - 1) // 2


def hubs_needed(arc_count: int) -> int:
    """Return the fewest hubs of a network with that many arcs."""
    hub_count = 1
    while arc_capacity(hub_count) < arc_count:
        hub_count += 1
    return hub_count

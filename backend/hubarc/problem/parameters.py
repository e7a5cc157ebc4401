"""What the planner asks for. Each setting is declared here, and nowhere else."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from hubarc.choices import Model
from hubarc.errors import InputError
from hubarc.formatting import counted, listed
from hubarc.limits import MAX_ARCS, MAX_NODES
from hubarc.problem.settings import changed, check_settings, setting, settings_of

NETWORK, SCENARIOS, TRANSPORT, WHAT_IF = "The network", "Scenarios", "Transport costs", "What if"
FIXED, ROUTES, PROMISE = "Costs of hubs and trunk lines", "Routes", "Delivery promise"
LIMITS = "Allocation and capacity"

# The settings that mean nothing where all hubs are joined at no cost.
OF_ARCS = (
    "arcs", "max_arcs", "arc_cost", "arc_distance_cost", "route_arcs", "open_arcs", "closed_arcs",
)  # fmt: skip

# The setting that a model needs, and that no other takes.
OF_MODELS: dict[Model, str] = {"cvar": "tail", "interval": "budget", "fuzzy": "credibility"}

_cost = partial(setting, prices=True)


@dataclass(frozen=True)
class Parameters:
    """The model, the rules that a network must obey, and what it costs. Nodes are given by id."""

    hubs: int | None = setting(
        "Hubs", "At most this many are opened.", NETWORK, default=None, low=1, high=MAX_NODES,
        title="Most hubs", phrase="the number of hubs", reads="At most {}", unset="No limit",
    )  # fmt: skip
    arcs: int | None = setting(
        "Trunk lines", "Exactly this many, each between two hubs.", NETWORK, default=None,
        high=MAX_ARCS, title="Number of arcs", phrase="the number of arcs", reads="Exactly {}",
        unset="Any",
    )  # fmt: skip
    alpha: float = _cost(
        "Discount factor", "0.3 makes trunk lines 70% cheaper.", NETWORK, high=1,
        title="Discount factor α", phrase="the discount factor alpha",
    )  # fmt: skip
    model: Model = setting("Model", "What to aim for.", SCENARIOS, default="deterministic")
    collection: float = _cost(
        "Collection factor", "Multiplies the rate from an origin to its hub.", TRANSPORT,
        default=1.0,
    )  # fmt: skip
    distribution: float = _cost(
        "Distribution factor", "Multiplies the rate from a hub to the destination.", TRANSPORT,
        default=1.0,
    )  # fmt: skip
    unit_cost: float = _cost(
        "Rate", "The usual rate: money for one unit of flow over one unit of distance.",
        TRANSPORT, default=1.0, unit="money", title="Unit cost", phrase="the unit cost",
    )  # fmt: skip
    self_flows: bool = _cost(
        "Count flows from a place to itself", "They then travel to a hub and back.", TRANSPORT,
        default=False, title="Self-flows counted", phrase="the self-flows counted",
    )  # fmt: skip
    open: tuple[str, ...] = setting(
        "Hubs forced", "Force a hub here.", WHAT_IF, default=(), title="Hubs forced open"
    )
    closed: tuple[str, ...] = setting(
        "Hubs ruled out", "Allow no hub here.", WHAT_IF, default=(), title="Hubs forced closed"
    )
    open_arcs: tuple[tuple[str, str], ...] = setting(
        "Trunk lines forced", "Force this trunk line in, and so both its hubs.", WHAT_IF,
        default=(), title="Arcs forced in",
    )  # fmt: skip
    closed_arcs: tuple[tuple[str, str], ...] = setting(
        "Trunk lines ruled out", "Allow no such trunk line.", WHAT_IF,
        default=(), title="Arcs forced out",
    )  # fmt: skip
    relative_regret: bool = setting(
        "Relative regret", "Count regret in percent of each scenario's optimum, and not in money.",
        SCENARIOS, default=False,
    )  # fmt: skip
    hub_cost: float = _cost(
        "Hub cost", "For each hub, on top of any set-up cost of its own.", FIXED,
        default=0.0, unit="money",
    )  # fmt: skip
    handling_cost: float = _cost(
        "Handling cost", "For each unit at each hub that it passes. A place's own replaces it.",
        FIXED, default=0.0, unit="money",
    )  # fmt: skip
    arc_cost: float = _cost(
        "Trunk line cost", "For each trunk line, whatever it carries.", FIXED,
        default=0.0, unit="money", title="Arc cost", phrase="the arc cost",
    )  # fmt: skip
    arc_distance_cost: float = _cost(
        "Trunk line cost by distance", "For each unit of its length, whatever it carries.", FIXED,
        default=0.0, unit="money per distance", title="Arc cost by distance",
        phrase="the arc cost by distance",
    )  # fmt: skip
    max_arcs: int | None = setting(
        "Most trunk lines", "At most this many, in place of an exact number.", NETWORK,
        default=None, high=MAX_ARCS, phrase="the limit on arcs", unset="No limit",
        instead_of="arcs",
    )  # fmt: skip
    direct: float | None = _cost(
        "Direct factor", "Lets freight pass no hub, at this multiple of the usual rate.", ROUTES,
        default=None, unset="Not allowed",
    )  # fmt: skip
    route_arcs: int = _cost(
        "Trunk lines in a row", "The most that freight rides on one route.", ROUTES,
        default=1, low=1, high=MAX_NODES, phrase="the limit on arcs in a route",
        reads="At most {}",
    )  # fmt: skip
    promise: float | None = _cost(
        "Promise", "A route of more hours than this is late.", PROMISE,
        default=None, unit="hours", unset="None",
    )  # fmt: skip
    speed: float | None = _cost(
        "Speed", "Distance in an hour. Travel hours in your data replace it.", PROMISE,
        default=None, low=1e-9, unit="distance per hour", unset="None",
    )  # fmt: skip
    hub_hours: float = _cost(
        "Hours at a hub", "The wait at each hub of a route.", PROMISE,
        default=0.0, unit="hours", phrase="the time at a hub", needs=("promise", "speed"),
    )  # fmt: skip
    late_cost: float | None = _cost(
        "Late cost", "For each unit on a late route. Without it, no route may be late.", PROMISE,
        default=None, unit="money", unset="Late is barred", needs=("promise",),
    )  # fmt: skip
    allocation: Literal["multiple", "single"] = _cost(
        "Allocation", "Under single, each place sends and receives through one hub.", LIMITS,
        default="multiple", choice_labels=("Any hub for each shipment", "One hub for each place"),
    )  # fmt: skip
    ties: tuple[tuple[str, str], ...] = setting(
        "Places tied to hubs", "Under single allocation, give this place this hub.", WHAT_IF,
        default=(), kind="ties",
    )  # fmt: skip
    hub_capacity: float | None = _cost(
        "Hub capacity", "The most flow for a hub. A place's own capacity replaces it.", LIMITS,
        default=None, unit="flow", unset="No limit",
    )  # fmt: skip
    capacity_counts: Literal["handled", "collected", "none"] = _cost(
        "Capacity counts", "Freight counts at every hub that handles it, only at the hub that "
        "collects it, or nowhere.", LIMITS, default="handled", phrase="the way to count capacity",
        choice_labels=("At every hub of a route", "At the first hub only", "Set capacities aside"),
        needs=("hub_capacity",),
    )  # fmt: skip
    overflow_cost: float | None = _cost(
        "Overflow cost", "For each unit above a hub's capacity. Without it, no hub may overflow.",
        LIMITS, default=None, unit="money", unset="Overflow is barred", needs=("hub_capacity",),
    )  # fmt: skip
    tail: float | None = setting(
        "Tail", "For cvar: the share of the probability that counts as bad years, such as 0.2.",
        SCENARIOS, default=None, low=1e-9, high=1, unset="None",
    )  # fmt: skip
    budget: float | None = setting(
        "Budget", "For interval: how many flows may be at their high at once.", SCENARIOS,
        default=None, title="Flows high at once", unset="None",
    )  # fmt: skip
    credibility: float | None = setting(
        "Credibility", "For fuzzy: 0.5 plans for the likely flows, and 1 for the high ones.",
        SCENARIOS, default=None, high=1, unset="None",
    )  # fmt: skip

    def __post_init__(self) -> None:
        check_settings(self)
        if self.allocation == "single" and (given := [n for n in changed(self) if n in OF_ARCS]):
            raise InputError(
                "Under single allocation all hubs are joined at no cost, so it cannot be combined "
                f"with {listed(given)}. Drop {'that' if len(given) == 1 else 'those'}, or use "
                "multiple allocation."
            )
        if self.ties and self.allocation != "single":
            raise InputError(
                "The setting ties gives a place one hub, which needs single allocation. "
                "Set allocation to single, or drop the ties."
            )
        if self.arcs is not None and self.max_arcs is not None:
            raise InputError(
                "Both arcs and max_arcs are given. Ask for an exact number of arcs, or for a limit."
            )
        if self.arcs and self.hubs and self.arcs > arc_capacity(self.hubs):
            arcs_do = counted(self.arcs, "arc does", "arcs do")
            hubs_carry = counted(self.hubs, "hub, which carries", "hubs, which carry")
            raise InputError(
                f"{arcs_do} not fit between {hubs_carry} at most {arc_capacity(self.hubs)}. "
                f"Ask for fewer arcs, or allow at least {hubs_needed(self.arcs)} hubs."
            )

    @classmethod
    def of_costs(cls, given: object) -> "Parameters":
        """Take from any object's attributes the settings that price a network, and no others."""
        return cls(**{name: getattr(given, name) for name in COSTS})

    def check_model(self) -> None:
        """Refuse a model without its own setting, and one with another's."""
        for model, name in OF_MODELS.items():
            if getattr(self, name) is None and model == self.model:
                meaning = SETTINGS[name].help.partition(": ")[2]
                raise InputError(f"The {model} model needs the setting {name}: {meaning}")
            if getattr(self, name) is not None and model != self.model:
                raise InputError(
                    f"The setting {name} belongs to the {model} model, and the model is "
                    f"{self.model}. Choose {model}, or drop {name}."
                )

    def for_model(self, model: Model) -> "Parameters":
        """Return the parameters with another model, and without the other models' settings."""
        others: dict[str, Any] = {name: None for own, name in OF_MODELS.items() if own != model}
        return replace(self, model=model, **others)

    @property
    def prices_arcs(self) -> bool:
        """Whether an arc costs anything to run."""
        return self.arc_cost > 0 or self.arc_distance_cost > 0

    def at(self, name: str, value: float) -> "Parameters":
        """Return the parameters at one point of a sweep."""
        change: dict[str, Any] = {name: int(value) if SETTINGS[name].kind == "count" else value}
        return replace(self, **change)


SETTINGS = settings_of(Parameters)
COSTS = {name: each for name, each in SETTINGS.items() if each.prices}
if TYPE_CHECKING:
    Swept = str
else:
    Swept = Literal[tuple(name for name, each in SETTINGS.items() if each.is_numeric)]


def arc_capacity(hub_count: int) -> int:
    """Return how many arcs fit between that many hubs."""
    return hub_count * (hub_count - 1) // 2


def hubs_needed(arc_count: int) -> int:
    """Return the fewest hubs of a network with that many arcs."""
    hub_count = 1
    while arc_capacity(hub_count) < arc_count:
        hub_count += 1
    return hub_count

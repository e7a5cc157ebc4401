"""How hard to work on a node, and with what step sizes.

The numbers were fitted to the time to a proof over AP, Turkey and generated instances, in all
models and with α from 0.2 to 0.8. They affect only that time, never a bound's validity.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hubarc.solvers.exact.steps import Rates

STEPS_PER_ROUND = 30


class Paces(NamedTuple):
    """Step sizes, each for a stride of 1, and how many steps pass before idle arcs get one."""

    price: float = 0.9
    toll: float = 0.42
    draw: float = 0.5
    level: float = 0.0
    toll_crowding: float = 0.13
    idle: float = 1.0


@dataclass(frozen=True)
class Schedule:
    """The root's multipliers have far to go and take long strides. A child's are nearly right.

    A node gets another round while its gain over the last `span` rounds would close the gap within
    `patience` more, or while the relaxation's estimate promises most of the gap. `margins` are
    those of `chains.selection`, and each hub has at least `arcs_per_hub` arcs worked on. Whatever
    the estimate says, `most_idle` rounds without a gain end the work.
    """

    stride: float
    hub_pace: float
    arc_pace: float
    span: int
    patience: float
    most_rounds: int
    paces: Paces = field(default_factory=Paces)
    margins: tuple[float, float, float, float] = (0.4, 0.2, 0.125, 0.04)
    arcs_per_hub: int = 1
    most_idle: int = 200

    def rates(self, degree: float, damping: float, regret: float) -> Rates:
        """Return the step sizes, for networks of this mean degree and a regret of about this size.

        Primal steps are inverse to dual ones, as the method's stability requires.
        """
        stride, paces = self.stride * (1 + degree) ** 0.25, self.paces
        return Rates(
            price=paces.price * stride,
            toll=paces.toll * stride,
            draw=paces.draw / stride,
            hub=damping * self.hub_pace / stride,
            arc=damping * self.arc_pace / stride / (1 + degree) ** 0.5,
            share=damping * 0.007 / (regret or 1.0),
            price_crowding=0.65,
            toll_crowding=paces.toll_crowding,
            level=paces.level * stride,
            level_crowding=0.4,
            idle=paces.idle,
        )

    def has_stalled(self, bounds: list[float], estimate: float, cutoff: float) -> bool:
        """Tell whether to branch, from the best bound after each round so far."""
        if len(bounds) <= self.span:
            return False
        if len(bounds) > self.most_idle and bounds[-1] == bounds[-1 - self.most_idle]:
            return True
        gap = cutoff - bounds[-1]
        is_rising = (bounds[-1] - bounds[-1 - self.span]) / self.span * self.patience >= gap
        has_headroom = estimate - bounds[-1] > 0.6 * gap
        return len(bounds) >= self.most_rounds or not (is_rising or has_headroom)


ROOT = Schedule(stride=0.1, hub_pace=0.7, arc_pace=0.3, span=3, patience=9, most_rounds=200)
CHILD = Schedule(stride=0.04, hub_pace=1.0, arc_pace=0.6, span=1, patience=3.5, most_rounds=6)
# An arc with a price of its own need not outbid the others, and settles faster.
PRICED_ROOT, PRICED_CHILD = replace(ROOT, arc_pace=0.9), replace(CHILD, arc_pace=1.2)
_CHAINED = Paces(price=0.55, draw=0.35, level=1.0, toll_crowding=0.2, idle=5.0)
CHAIN_ROOT = Schedule(0.35, 0.7, 1.2, 3, 9, 200, _CHAINED, (0.4, 0.1, 0.125, 0.04), 10)
PRICED_CHAIN_ROOT = replace(CHAIN_ROOT, stride=0.2, hub_pace=1.0, arc_pace=2.5)
CHAIN_CHILD = Schedule(
    0.1, 1.0, 1.5, 1, 3.5, 6, _CHAINED._replace(draw=0.28), (0.08, 0.04, 0.08, 0.015), 2
)
# No y limits the routes between joined hubs, so many more of them move at once.
_JOINED = Paces(draw=0.25, level=0.5, toll_crowding=0.55)
JOINED_ROOT = Schedule(0.3, 1.0, 0.0, 3, 9, 200, _JOINED, most_idle=6)
JOINED_CHILD = Schedule(0.12, 1.5, 0.0, 1, 3.5, 6, _JOINED, (0.2, 0.1, 0.125, 0.04))
WORKING_ROOT = replace(JOINED_ROOT, stride=0.2, margins=(0.2, 0.1, 0.125, 0.04))
WORKING_CHILD = replace(JOINED_CHILD, margins=(0.1, 0.1, 0.125, 0.04))

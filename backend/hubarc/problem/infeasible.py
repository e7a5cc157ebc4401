"""Says that no network keeps the hard limits, or that none was found."""

from dataclasses import dataclass

from hubarc.choices import Stopped
from hubarc.errors import CapacityError, InfeasibleError, NoNetworkError, PromiseError
from hubarc.formatting import listed
from hubarc.problem.futures import Futures
from hubarc.problem.instance import Instance
from hubarc.problem.network import Plan
from hubarc.problem.outages import stranding
from hubarc.problem.pricing import Pricer
from hubarc.problem.promise import broken_promise
from hubarc.problem.rules import Rules
from hubarc.problem.shortage import overflowing

_CAUSES = {
    "cancelled": ("The work was stopped", "Run it again"),
    "time_limit": ("The time limit ended the work", "Allow more time"),
    "memory": ("The proof did not fit in memory, and the search ended", "Allow fewer candidates"),
}


@dataclass(frozen=True)
class Breach:
    """Which of the hard limits are broken. It is true if any is."""

    late: bool = False
    overflow: bool = False
    stranded: bool = False

    @classmethod
    def of(
        cls, pricer: Pricer, late_flow: float, overflow: float, stranded: float = 0.0
    ) -> "Breach":
        """Tell what these flows break."""
        return cls(
            pricer.bars_late and late_flow > 0, pricer.bars_overflow and overflow > 0, stranded > 0
        )

    def __bool__(self) -> bool:
        return self.late or self.overflow or self.stranded

    @property
    def demands(self) -> str:
        """What is broken: the promise, the capacities, the service in an outage, or several."""
        named = ["the promise"] * self.late + ["the capacities"] * self.overflow
        return listed(named + ["the service in an outage"] * self.stranded)

    @property
    def flow(self) -> str:
        """What the flow at fault does."""
        faults = ["is late"] * self.late + ["overflows"] * self.overflow
        return " or ".join(faults + ["is stranded"] * self.stranded)


def demands(*pricers: Pricer) -> str:
    """Name all that a network must keep under these pricers."""
    has_outages = any(pricer.out for pricer in pricers)
    return Breach(pricers[0].bars_late, pricers[0].bars_overflow, has_outages).demands


def unkept(instance: Instance, rules: Rules, futures: Futures, plan: Plan) -> InfeasibleError:
    """Return the refusal of demands that no allowed network keeps. `plan` is the closest."""
    names = listed([instance.nodes[hub].mention for hub in plan[0].hubs], 5)
    hubs = f"{'a hub' if len(plan[0].hubs) == 1 else 'hubs'} at {names}"
    if stranded := stranding(instance, futures, plan, hubs):
        return stranded
    pricer = futures.pricers[0]
    overflow = overflowing(instance, rules, futures, plan) if pricer.bars_overflow else ""
    if pricer.bars_late and (error := broken_promise(instance, futures, plan, hubs)):
        # A longer promise alone is then no cure.
        return (
            PromiseError(f"{error} That network also lacks room. {overflow}") if overflow else error
        )
    kept = Breach(pricer.bars_late, pricer.bars_overflow).demands
    return CapacityError(
        f"No allowed network keeps {'both ' * pricer.bars_late}{kept}. The closest one "
        f"found has {hubs}. {overflow}"
    )


def none_found(futures: Futures, stopped: Stopped | None) -> NoNetworkError:
    """Return the error of a search that ended with no network in time, and with no proof."""
    pricer = futures.pricers[0]
    cause, cure = _CAUSES.get(stopped or "", ("The search ended", "Use the exact method"))
    prices = ["a late_cost so that late routes are allowed"] * pricer.bars_late
    prices += ["an overflow_cost so that hubs may overflow"] * pricer.bars_overflow
    error = NoNetworkError(
        f"{cause} before a network was found that keeps {demands(*futures.pricers)}. There may "
        f"still be one. {cure}{f', or give {listed(prices)}' * bool(prices)}."
    )
    error.stopped = stopped
    return error

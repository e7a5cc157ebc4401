"""Takes each hub of a given network out of action in turn, on the nominal flows."""

from dataclasses import dataclass, field

from hubarc.choices import Compiled, Stopped
from hubarc.errors import InputError
from hubarc.notebook import Presentable
from hubarc.problem import Conditions, Instance, Network, Pricer, Traffic
from hubarc.problem.cautions import cautions
from hubarc.solving.reporting import named_arcs
from hubarc.solving.result import HubVolume, IdArc, Record
from hubarc.studies.options import NamedNetwork
from hubarc.studies.recipes import Name
from hubarc.studies.work import Work

PHASE = "Losing each hub in turn"
# Sums that differ by less than this share of the whole differ by rounding.
_ROUNDING = 1e-12


class OutagesOptions(NamedNetwork):
    """Lose each hub of a network in turn. Of several sets of arcs, it keeps the best."""

    name: Name = "This network"


@dataclass(frozen=True)
class Shift:
    """What a remaining hub handles, and how much more that is than usual."""

    hub: str
    volume: float
    change: float


@dataclass(frozen=True)
class HubLoss:
    """The network while one hub is out. The hub usually handles `volume`, and is still paid for.

    `extra_cost` is `cost` less the usual one. It can be negative, because stranded flow costs
    nothing, and neither does breaking a hard limit. `shifts` has the other hubs, the one that gains
    most first, and `direct_change` is how much more flow passes no hub.
    """

    hub: str
    volume: float
    cost: float
    extra_cost: float
    late_flow: float
    overflow: float
    stranded_flow: float
    shifts: list[Shift]
    direct_change: float


@dataclass(frozen=True)
class Outages(Record, Presentable):
    """A network's usual figures, and its `losses`, which are fewer than its hubs if it was stopped.

    The worst loss is first: by stranded flow, then by flow that breaks a hard limit, then by cost.
    """

    hubs: list[str]
    arcs: list[IdArc]
    cost: float
    flow: float
    late_flow: float
    overflow: float
    hub_volumes: list[HubVolume]
    losses: list[HubLoss]
    bars_late: bool
    bars_overflow: bool
    seconds: float
    stopped: Stopped | None = None
    notes: list[str] = field(default_factory=list)


class OutagesWork(Work[OutagesOptions]):
    """The loss of each hub. It only prices, and so solves nothing."""

    title = "Losing each hub"
    options = OutagesOptions
    result = Outages
    form = "/today"
    unread = (
        *("model", "tail", "budget", "credibility", "hubs", "arcs", "max_arcs", "method"),
        "scenarios",
    )
    is_shared = has_one_size = False

    def methods(self) -> tuple[Compiled, ...]:
        return ()

    def check(self) -> None:
        study = self.study
        if study.allocation or study.other_allocations or self.parameters.allocation == "single":
            raise InputError(
                "Under single allocation a place has no other hub to turn to, so outages cannot be "
                "combined with it. To see what the same hubs would do if places could use any of "
                "them, use multiple allocation, and give arcs in place of the allocation."
            )
        Pricer.of(self.instance, self.parameters)
        study.choices(self.instance)

    def cautions(self) -> list[str]:
        return cautions(self.instance, self.parameters, choosing=False)

    def run(self) -> Outages:
        self.check()
        instance, control, notes = self.instance, self.control, self.cautions()
        pricer, flows = Pricer.of(instance, self.parameters), instance.nominal_flows
        choices = sorted(self.study.choices(instance))
        traffics = (pricer.traffic(network, flows) for network in choices)
        usual = _Figures.of(min(traffics, key=lambda each: (each.violation, each.cost)))
        if choices[1:]:
            notes.append(
                f"Of its {len(choices):,} sets of arcs, the network keeps the one that is best on "
                "the nominal flows, whichever hub is lost."
            )
        network, ranked, stopped = usual.network, [], None
        for done, hub in enumerate(network.hubs):
            if done and (stopped := control.stop_reason()):
                break
            control.report(PHASE, done=done, total=len(network.hubs))
            without = pricer.under(Conditions(outages=(instance.ids[hub],)), instance)
            traffic = without.traffic(network, flows)
            loss = _loss(instance, hub, usual, _Figures.of(traffic))
            ranked.append(((loss.stranded_flow, traffic.violation, loss.extra_cost), loss))
        return Outages(
            hubs=[instance.ids[hub] for hub in network.hubs],
            arcs=named_arcs(instance, network.arcs),
            cost=usual.cost,
            flow=usual.flow,
            late_flow=usual.late_flow,
            overflow=usual.overflow,
            hub_volumes=[HubVolume(instance.ids[hub], each) for hub, each in usual.volumes.items()],
            losses=[loss for _, loss in sorted(ranked, key=lambda each: each[0], reverse=True)],
            bars_late=pricer.bars_late,
            bars_overflow=pricer.bars_overflow,
            seconds=control.elapsed(),
            stopped=stopped,
            notes=notes,
        )


@dataclass(frozen=True)
class _Figures:
    """What is kept of a network's traffic, whose routes are large."""

    network: Network
    cost: float
    flow: float
    late_flow: float
    overflow: float
    stranded_flow: float
    direct_flow: float
    volumes: dict[int, float]

    @classmethod
    def of(cls, traffic: Traffic) -> "_Figures":
        direct = sum(float(flows.sum(where=routes.first < 0)) for routes, flows in traffic.parts)
        limits = traffic.late_flow, traffic.overflow, traffic.stranded_flow
        flow = float(traffic.flows.sum())
        return cls(traffic.network, traffic.cost, flow, *limits, direct, traffic.volumes().hubs)


def _loss(instance: Instance, lost: int, usual: _Figures, now: _Figures) -> HubLoss:
    shifts = [
        Shift(instance.ids[hub], now.volumes[hub], _change(before, now.volumes[hub], usual.flow))
        for hub, before in usual.volumes.items()
        if hub != lost
    ]
    return HubLoss(
        hub=instance.ids[lost],
        volume=usual.volumes[lost],
        cost=now.cost,
        extra_cost=_change(usual.cost, now.cost, usual.cost),
        late_flow=now.late_flow,
        overflow=now.overflow,
        stranded_flow=now.stranded_flow,
        shifts=sorted(shifts, key=lambda each: -each.change),
        direct_change=_change(usual.direct_flow, now.direct_flow, usual.flow),
    )


def _change(before: float, after: float, whole: float) -> float:
    return after - before if abs(after - before) > _ROUNDING * whole else 0.0

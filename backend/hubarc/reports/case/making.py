"""Sets a run's network, or its load plan, against today's. Every figure of a case is made here."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from hubarc import formatting
from hubarc.errors import InputError
from hubarc.problem import Instance, Parameters, Vehicle
from hubarc.problem.fleet_settings import EXAMPLE_MARK
from hubarc.reports.answer import Answer
from hubarc.reports.case.standing import Future, Standing, of_load_plan, of_network
from hubarc.reports.record import Record
from hubarc.studies.baseline import priced_like
from hubarc.studies.payback import Payback
from hubarc.studies.trucks.results import Trucks

# The same costs, added in another order, differ by less than this share.
_NOISE = 1e-12
_DIGITS_OF_COST, _DIGITS_OF_SAVING = 5, 3


@dataclass(frozen=True, eq=False)
class Case:
    """The network at a `position` of a record, or with None its load plan."""

    record: Record
    position: int | None

    @cached_property
    def answer(self) -> Answer | None:
        """The network that is proposed, unless a load plan is."""
        return None if self.position is None else self.record.answer(self.position)

    @cached_property
    def before(self) -> Answer | None:
        """The baseline, priced on the same terms as the `answer`."""
        if self.answer is None or (baseline := self.record.baseline) is None:
            return None
        side = priced_like(self.answer, baseline)
        return Answer(side.instance, side.parameters, side.result, baseline.name)

    @property
    def instance(self) -> Instance:
        """The places and flows that both sides are priced on."""
        return (self.answer or self.record).instance

    @property
    def parameters(self) -> Parameters:
        """The settings that both sides are priced with."""
        return (self.answer or self.record).parameters

    @property
    def vehicles(self) -> tuple[Vehicle, ...]:
        """The types that the figures rest on, if any."""
        if self.answer is None:
            return tuple(self.record.result.vehicles)
        return self.record.fleet.vehicles if self.record.fleet else ()

    @property
    def examples(self) -> list[str]:
        """The vehicles whose figures are not the planner's own."""
        return [each.name for each in self.vehicles if each.name.endswith(EXAMPLE_MARK)]

    @cached_property
    def new(self) -> Standing:
        """What is proposed."""
        if self.answer is None:
            plan = self.record.result
            return of_load_plan("This plan", plan, plan.periods, not self.examples)
        return self._measured(replace(self.answer, name="This network"))

    @cached_property
    def today(self) -> Standing | None:
        """What it is set against, if anything."""
        if self.answer is not None:
            return self._measured(self.before) if self.before else None
        result, baseline = self.record.result, self.record.baseline
        if not (result.today and result.today.plan):
            return None
        name = "Today's hubs"
        if baseline and set(baseline.hubs) == set(result.today.hubs):
            name = baseline.name
        return of_load_plan(name, result.today.plan, result.periods, not self.examples)

    @property
    def is_expected(self) -> bool:
        """Whether the figures are means over the scenarios, and not on the usual flows."""
        return self.answer is not None and not self.answer.is_nominal

    @property
    def span_days(self) -> float | None:
        """The days that every amount is for, if that is known."""
        return self.record.one_off.span(self.instance.span_days)

    @property
    def saving(self) -> float | None:
        """Today's cost less the new."""
        return None if self.today is None else less(self.today.cost, self.new.cost)

    @property
    def opened(self) -> list[str]:
        """The hubs that today's network lacks."""
        return _only_in(self.new, self.today) if self.today else []

    @property
    def closed(self) -> list[str]:
        """The hubs that only today's network has."""
        return _only_in(self.today, self.new) if self.today else []

    @property
    def steps(self) -> dict[str, float]:
        """What each part of the cost rises by. They lead from today's cost to the new."""
        old = self.today.parts if self.today else {}
        rises = {part: less(self.new.parts[part], cost) for part, cost in old.items()}
        return {part: rise for part, rise in rises.items() if rise}

    @property
    def futures(self) -> list[tuple[Future | None, Future]]:
        """Each scenario's outcome today, where that is known, and its new one."""
        if self.today is None or not self.today.scenarios:
            return [(None, each) for each in self.new.scenarios]
        return list(zip(self.today.scenarios, self.new.scenarios, strict=True))

    @property
    def payback(self) -> Payback | None:
        """The one-off costs against the saving, if they were given."""
        if self.saving is None or not (costs := self.record.one_off).is_given:
            return None
        return Payback.of(costs, len(self.opened), len(self.closed), self.saving, self.span_days)

    @cached_property
    def rounding(self) -> float:
        """What amounts are shown to the nearest of: one for all, so that they can be added up."""
        sizes = (self.new.cost, _DIGITS_OF_COST), (abs(self.saving or 0), _DIGITS_OF_SAVING)
        powers = [math.floor(math.log10(size)) + 1 - digits for size, digits in sizes if size]
        return float(10.0 ** max(0, min(powers, default=0)))

    def money(self, value: float | None, signed: bool = False) -> str:
        """Return an amount as people read it. One that would round to little keeps two digits."""
        if value is not None and self.rounding > 1:
            is_small = abs(value) < 10 * self.rounding
            value = (
                float(f"{value:.2g}") if is_small else value - math.remainder(value, self.rounding)
            )
        return formatting.money(value, self.instance.units, signed=signed)

    def _measured(self, answer: Answer) -> Standing:
        working = self.record.working
        has_co2 = not self.examples and all(each.co2 is not None for each in self.vehicles)
        return of_network(answer, working.factors if working else None, has_co2)


def case_of(record: Record, strategy: int | None = None) -> Case | None:
    """Return the case for one of a run's networks, by default the one that it recommends, if any.

    One-off costs that no saving could pay back are refused.
    """
    position = record.view.recommended() if strategy is None else strategy
    has_one = position is not None or isinstance(record.result, Trucks)
    case = Case(record, position) if has_one else None
    record.one_off.span(record.instance.span_days)
    if record.one_off.is_given and not (case and case.today):
        cure = "Give today's network too" if case else "Choose one of its networks with strategy"
        raise InputError(
            "The costs of opening and closing a hub are set against a saving, and this run has "
            f"none. {cure}, or leave those costs out."
        )
    return case


def less(first: float, second: float) -> float:
    """Return a difference, which is 0 where it is only rounding."""
    return 0.0 if math.isclose(first, second, rel_tol=_NOISE) else first - second


def _only_in(one: Standing, other: Standing) -> list[str]:
    theirs = {each.hub for each in other.hubs}
    return [each.hub for each in one.hubs if each.hub not in theirs]

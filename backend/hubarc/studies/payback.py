"""What a change of hubs costs once, and how long its saving takes to pay that back."""

from dataclasses import dataclass

from pydantic import Field

from hubarc.errors import InputError
from hubarc.formatting import number
from hubarc.studies.records import Options

MOST_COST = 1e15
MOST_DAYS = 36_600
_DAYS_A_MONTH = 365 / 12


class OneOff(Options):
    """Costs that are paid once. They bear on the payback, and not on the choice of network."""

    opening_cost: float | None = Field(default=None, ge=0, le=MOST_COST)
    """For each hub that is opened."""
    closing_cost: float | None = Field(default=None, ge=0, le=MOST_COST)
    """For each hub that is closed."""
    span_days: float | None = Field(default=None, ge=1e-3, le=MOST_DAYS)
    """How many days the flows cover, where the data does not say."""

    @property
    def is_given(self) -> bool:
        """Whether a payback is asked for."""
        return self.opening_cost is not None or self.closing_cost is not None

    def span(self, known: float | None) -> float | None:
        """Return the days that the flows cover, and refuse a second opinion on them."""
        if known is not None and self.span_days not in (None, known):
            raise InputError(
                f"The data says that its flows cover {number(known)} days, and span_days is "
                f"{number(self.span_days)}. Leave span_days out."
            )
        return known or self.span_days


@dataclass(frozen=True)
class Payback:
    """What all the openings and all the closings cost, with no interest.

    `months` is None if nothing is saved, or if the flows' period is unknown.
    """

    opening: float
    closing: float
    total: float
    months: float | None

    @classmethod
    def of(
        cls, costs: OneOff, opened: int, closed: int, saving: float, span_days: float | None
    ) -> "Payback":
        """Set the costs of opening and closing so many hubs against the saving in one span."""
        opening, closing = opened * (costs.opening_cost or 0), closed * (costs.closing_cost or 0)
        total, months = opening + closing, None
        if saving > 0 and span_days is not None:
            months = total / saving * span_days / _DAYS_A_MONTH
        return cls(opening, closing, total, months)

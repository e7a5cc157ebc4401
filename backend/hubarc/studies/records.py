"""What the studies' options and results share: strict parsing, and ranges."""

import math
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from hubarc.errors import InputError
from hubarc.solvers.solution import ROUNDING, allowance, blur
from hubarc.solving.result import adapter


class Options(BaseModel):
    """A user's request. An unknown key is refused, because it is usually a misspelt one."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )


@dataclass(frozen=True)
class Range:
    """Both ends of a quantity. They are equal when it is known exactly."""

    low: float
    high: float

    @property
    def is_exact(self) -> bool:
        """Whether the ends meet."""
        return self.low == self.high

    def minus(self, other: "Range") -> "Range":
        """Return every value that the difference could take."""
        return Range(self.low - other.high, self.high - other.low)

    def settled(self, value: float, total: float) -> "Range":
        """Return just `value`, a difference of such totals, if the ends are close enough for it."""
        if (doubt := blur(total, value)) or self.high - self.low > allowance(total, value):
            return Range(self.low - doubt, self.high + doubt)
        noise = ROUNDING * total
        if abs(value) > noise:
            return Range(value, value)
        # The same costs, added in another order, differ by a few of float64's steps.
        is_tie = abs(value) <= 8 * math.ulp(total)
        return Range(0.0, 0.0) if is_tie else Range(value - noise, value + noise)

    def at_least(self, floor: float) -> "Range":
        """Narrow the range by what is known from elsewhere."""
        return Range(max(floor, self.low), max(floor, self.high))


def parse(shape: Any, values: object, subject: str) -> Any:
    """Check a user's values against a shape, and name the first fault in an `InputError`."""
    try:
        return adapter(shape).validate_python(values)
    except ValidationError as error:
        fault = error.errors()[0]
        if isinstance(own := fault.get("ctx", {}).get("error"), InputError):
            raise own from None
        place = ".".join(map(str, fault["loc"]))
        where = f"{subject}, at {place!r}" if place else subject
        raise InputError(f"{where}: {fault['msg'].rstrip('.')}.") from None

"""How a setting is declared: as a field of a dataclass, made by `setting`.

The checks, the API's schema, the command's flags, the forms, "what was asked", the manual's
reference and the keys of stored optima all follow from the declaration. It needs no NumPy.
"""

from collections.abc import Mapping
from dataclasses import MISSING, Field, dataclass, field, fields, replace
from functools import cache
from typing import Any, Literal, get_args, get_origin

from hubarc.errors import InputError
from hubarc.limits import MAX_VALUE
from hubarc.problem.checks import check_count, check_number

Kind = Literal["count", "number", "flag", "choice", "places", "arcs", "ties"]

_KINDS: dict[Any, Kind] = {
    int: "count",
    float: "number",
    bool: "flag",
    tuple[str, ...]: "places",
    tuple[tuple[str, str], ...]: "arcs",
}


@dataclass(frozen=True)
class Setting:
    """`label` names it on a page, `title` in a table and `phrase` in a sentence.

    It is shown under the heading `group`. One that `prices` changes what a given network costs.
    `reads` words a value, as in "At most {}", and `unset` says what None means. It matters only
    if one of the settings that it `needs` is given, and the one that it is `instead_of` is not.
    From `name` on, everything comes from the field, but for a `kind` that its type does not tell.
    """

    label: str
    help: str
    group: str
    title: str = ""
    phrase: str = ""
    reads: str = "{}"
    unset: str = ""
    unit: Literal["", "money", "money per distance", "hours", "distance per hour", "flow"] = ""
    needs: tuple[str, ...] = ()
    instead_of: str = ""
    low: float = 0
    high: float = MAX_VALUE
    prices: bool = False
    choice_labels: tuple[str, ...] = ()
    name: str = ""
    type: Any = None
    kind: Kind = None  # type: ignore[assignment]
    default: Any = None

    @property
    def is_required(self) -> bool:
        """Whether it has no default."""
        return self.default is MISSING

    @property
    def is_numeric(self) -> bool:
        """Whether a sweep can run over it."""
        return self.kind in ("count", "number")

    @property
    def holds_pairs(self) -> bool:
        """Whether it lists pairs of node ids: the ends of arcs, or places and their hubs."""
        return self.kind in ("arcs", "ties")

    @property
    def choices(self) -> tuple[str, ...]:
        """The values that a choice can take."""
        return get_args(self.type)

    @property
    def flag(self) -> str:
        """Its name in the command, where a list is given one item at a time."""
        return "--" + self.name.replace("_", "-").removesuffix("s" * self.holds_pairs)

    def checked(self, value: Any) -> Any:
        """Return a user's value in its own type, or refuse it."""
        subject = self.phrase[0].upper() + self.phrase[1:]
        if value is None and self.default is None:
            return None
        if value is None and self.is_required:
            raise InputError(f"{subject} is missing. Give {self.name}.")
        if self.kind == "count":
            check_count(value, subject, int(self.low), int(self.high))
            return int(value)
        if self.kind == "number":
            check_number(value, subject, self.low, self.high)
            return float(value)
        if self.kind == "choice" and value not in self.choices:
            raise InputError(
                f"There is no {self.phrase.removeprefix('the ')} {value!r}. "
                f"Use one of: {', '.join(self.choices)}."
            )
        if self.holds_pairs:
            is_by_place = self.kind == "ties" and isinstance(value, Mapping)
            value = tuple(map(self._ids, value.items() if is_by_place else value))
            if any(len(arc) != 2 for arc in value):
                raise InputError(f"Each entry of {self.name} must be a pair of node ids.")
        return self._ids(value) if self.kind == "places" else value

    def _ids(self, values: Any) -> tuple[str, ...]:
        if isinstance(values, str):
            raise InputError(
                f"{self.name} holds the text {values!r} where a list of node ids belongs."
            )
        return tuple(map(str, values))


def setting(label: str, help: str, group: str, *, default: Any = MISSING, **more: Any) -> Any:
    """Declare a field as a setting. The other keywords are those of `Setting`."""
    words: dict[str, Any] = {"title": label, "phrase": f"the {label.lower()}"}
    declared = Setting(label, help, group, default=default, **words | more)
    # A required field may then follow optional ones. `checked` refuses it if it is left out.
    return field(default=None if default is MISSING else default, metadata={Setting: declared})


def settings_of(owner: type) -> dict[str, Setting]:
    """Return a dataclass's settings by name."""
    return {each.name: _completed(each) for each in fields(owner) if Setting in each.metadata}


def check_settings(values: Any) -> None:
    """Check each setting of a frozen dataclass, and give it its own type."""
    for name, declared in settings_of(type(values)).items():
        object.__setattr__(values, name, declared.checked(getattr(values, name)))


def changed(values: Any) -> dict[str, Any]:
    """Return the settings that are not at their defaults."""
    declared = settings_of(type(values)).values()
    return {s.name: value for s in declared if (value := getattr(values, s.name)) != s.default}


@cache
def _completed(declared: Field[Any]) -> Setting:
    hint: Any = declared.type
    given: Setting = declared.metadata[Setting]
    own = get_args(hint)[0] if given.default is None else hint
    kind = given.kind or ("choice" if get_origin(own) is Literal else _KINDS[own])
    return replace(given, name=declared.name, type=hint, kind=kind)

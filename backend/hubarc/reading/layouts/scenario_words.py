"""The usual names of a scenario's conditions, and of low, likely and high flows."""

from typing import Literal

from hubarc.reading.layouts.vocabulary import SCENARIOS, bag, interpret, is_generic, subject, words
from hubarc.reading.options import ColumnField

End = Literal["low", "likely", "high"]


_FACTORS = bag("factor factors multiplier faktor facteur coefficient fattore carpan")
CHANGES = bag("change increase rise uplift surcharge delta anderung aufschlag hausse aumento")
_TRANSPORT = bag(
    "transport transportation freight haulage shipping trucking fuel transportkosten transporte "
    "trasporto fracht"
)
_SETUP = bag("setup set fixed fix hub hubs opening fixkosten")
_BESIDE = bag("cost costs price prices rate rates up x in of de di percent pct unit kosten cout")
_OUTAGES = bag(
    "outage outages closed closure closures down unavailable lost failed disrupted out ausfall "
    "ausfalle geschlossen fermes pannes"
)
_BESIDE_OUTAGES = bag(
    "hub hubs site sites depot depots place places node nodes id ids of action service at"
)
_TABLES = bag("table sheet file matrix list own from in of for od")
_ENDS: dict[End, frozenset[str]] = {
    "low": bag("low lower lowest lo min minimum niedrig bas bajo basso laag"),
    "likely": bag(
        "likely base baseline mid middle medium nominal expected central typical mean mittel "
        "wahrscheinlich probable"
    ),
    "high": bag("high higher highest hi upper max maximum hoch haut alto hoog"),
}
_BESIDE_ENDS = bag("most estimate forecast case bound value") | SCENARIOS


def condition_called(heading: str) -> ColumnField | None:
    """Recognise `Transport factor`, `Hub cost change`, `Outages`, `Distances` and `Flows`."""
    spaced = heading[:200].casefold().replace("faktor", " faktor")
    found = {
        name for name in words(heading if "faktor" not in spaced else spaced) if name.isalpha()
    }
    kinds: dict[ColumnField, frozenset[str]] = {
        "transport_factor": _TRANSPORT,
        "setup_factor": _SETUP,
    }
    for field, names in kinds.items():
        is_scaled = found & (_FACTORS | CHANGES) or "+" in heading
        if is_scaled and found & names and found <= names | _FACTORS | CHANGES | _BESIDE:
            return field
    # Down is a county.
    is_vague = found <= {"out", "down", "lost"}
    if found & _OUTAGES and found <= _OUTAGES | _BESIDE_OUTAGES and not is_vague:
        return "outages"
    if found - _TABLES in ({"distances"}, {"entfernungen"}) or found == {"distance", "table"}:
        return "distance"
    return "volume" if found - _TABLES == {"flows"} or found == {"based", "on"} else None


def speaks_of_conditions(heading: str) -> bool:
    """Whether a column that is not used could have been meant as a condition or as growth."""
    kinds = _FACTORS | CHANGES | _TRANSPORT | _SETUP | _OUTAGES | {"growth", "cost", "costs"}
    return bool(kinds.intersection(words(heading)))


def names_scenarios(title: str) -> bool:
    """Recognise a sheet called `Scenarios`, but not `Scenario 2`."""
    found = set(words(title))
    names = SCENARIOS | {"szenarien", "escenarios", "futures"}
    return bool(found & names) and found <= names | _TABLES | {"our", "my", "conditions"}


def scenario_key(name: str) -> tuple[str, ...]:
    """Return what `Winter`, `flows_winter` and `Winter distances (km)` have in common."""
    kept = (word for word in words(name) if word not in _TABLES | SCENARIOS)
    return tuple(word for word in kept if subject(word) != "distances" and not is_generic(word))


def is_usual(label: str) -> bool:
    """Recognise the word for the instance's own flows or distances, where a scenario's could be."""
    return words(label) in (["nominal"], ["usual"], ["normal"], ["default"], ["all"])


def end_called(name: str) -> End | None:
    """Say which of low, likely and high a scenario's name speaks of."""
    found = [end for end, names in _ENDS.items() if names.intersection(words(name))]
    return found[0] if len(found) == 1 else "likely" if is_generic(name) and name else None


def end_headed(heading: str) -> End | None:
    """Do as `end_called` for a column, which may be `Max pallets` but not `Max speed`."""
    if (end := end_called(heading)) is None:
        return None
    rest = (name for name in words(heading) if name.isalpha())
    meanings = (interpret(name) for name in rest if name not in _ENDS[end] | _BESIDE_ENDS)
    return end if all(each and each.field == "volume" for each in meanings) else None

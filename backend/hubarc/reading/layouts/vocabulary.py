"""The usual names of columns, sheets and files, in English and the larger European languages."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, cast

from hubarc.reading.identities import Part
from hubarc.reading.options import ColumnField
from hubarc.reading.tables.units import UNITS

Side = Literal["origin", "destination"]


def bag(text: str) -> frozenset[str]:
    """Return the words of a text."""
    return frozenset(text.split())


# Earlier groups are surer. Where two columns could hold a field, the surer name is taken.
_SIDES: dict[Side, tuple[frozenset[str], ...]] = {
    "origin": (
        bag("origin origins orig org from von origine origen origem herkunft quelle desde"),
        bag("source src start sender shipper pickup pu departure dep depart entry home residence"),
        bag("exporter supplier versender absender abgang van fra kaynak cikis partenza"),
        bag("nereden fran skad откуда collection pol versand"),
    ),
    "destination": (
        bag("destination destinations dest dst to nach ziel destino destinazione arrivo hasta"),
        bag("target sink end receiver recipient consignee delivery dropoff arrival arr exit work"),
        bag("workplace importer customer empfanger empfang arrivee vers naar do til varis"),
        bag("hedef nereye till dokad куда pod"),
    ),
}
_WHOLE_HEADINGS: dict[str, ColumnField] = {
    **dict.fromkeys(("o", "i", "de"), "origin"),
    **dict.fromkeys(("d", "j"), "destination"),
    **dict.fromkeys(("p", "pr"), "probability"),
    "n": "volume",
}
_AXES = {
    "lat": bag("lat latitude breite breitengrad latitud latitudine enlem breedtegraad широта"),
    "lon": bag(
        "lon lng long longitude lange laenge langengrad longitud longitudine boylam lengtegraad "
        "долгота"
    ),
    "x": bag("x easting xcoord rechtswert"),
    "y": bag("y northing ycoord hochwert"),
}
IDS = bag("id code key iata icao faa locode zip zipcode postcode plz fips geoid iso nr no number")
NAMES = bag("name label nom nombre nome naam bezeichnung title")
_PLACES = bag(
    "node location loc place city town site station airport zone depot terminal port facility "
    "stop ort stadt standort ville ciudad citta sehir il canton county municipality"
)
_REGIONS = bag("region state province country area district bundesland land")
_PARTS: dict[Part, frozenset[str]] = {
    "postcode": bag("zip zipcode postcode postal postalcode plz postleitzahl cp cap pincode"),
    "country": bag("country ctry cntry nation land pays pais paese ulke"),
    "state": bag("state st province prov bundesland provincia estado"),
    "city": bag("city town stadt ort ville ciudad cidade citta sehir plaats municipality"),
}
_BESIDE_PARTS = NAMES | bag("code id iso abr abbr abbrev nm ship shipping address o d of or")
_MAIN_VOLUMES = bag("volume volumes vol flow flows demand volumen flux flujo menge nachfrage")
_VOLUMES = bag(
    "count counts quantity qty amount trips passengers pax shipments loads units weight tons "
    "ton tonne tonnes tonnage kg lbs pallets parcels packages orders freight cargo mail traffic "
    "teu containers flights commuters migrants riders ridership magnitude anzahl gewicht paletten "
    "sendungen quantite cantidad quantita aantal miktar akis quantidade antal ilosc объем"
)
_DISTANCES = bag(
    "distance distances dist km kilometres kilometers miles mileage length distanz entfernung "
    "entfernungen distancia distancias distanza distanze afstand mesafe"
)
_COSTS = bag("cost costs fcost kosten fixkosten cout coste costo maliyet capex rent investment")
_SETUP = bag("setup set fixed fix opening open hub")
_RUNNING = bag("per unit variable handling transport shipping freight")
_OTHER_MEASURES = _COSTS | bag(
    "price prices rate rates tariff tariffs fare fares revenue time times duration minutes hours "
    "capacity speed toll tolls"
)
_HANDLING = bag("handling umschlag umschlagkosten transshipment transhipment sorting manutention")
_CAPACITIES = bag("capacity capacities kapazitat capacite capacidad capacita capaciteit kapasite")
_TRAVEL = bag("travel transit drive driving road trip journey fahrzeit laufzeit reisezeit")
_TIMES = bag("time times duration durations")
_DERIVED = bag("normalized normalised share shares percent pct ratio")
SCENARIOS = bag("scenario scenarios szenario escenario senaryo")
_PERIODS = bag(
    "period year month quarter season week case periode jahr monat annee mois ano anno mes saison"
)
_CALENDAR = {
    "year": bag("year yr jahr annee ano anno"),
    "month": bag("month monat mois mes mese"),
    "day": bag("day dayof tag jour dia giorno"),
}
_RECORD_KEEPING = bag(
    "valid effective expiry expires expiration contract updated modified changed reviewed report "
    "export exported extract extracted printed since until"
)
_SOURCES = bag("plant warehouse whse dc depot factory facility mill werk lager")
_POINTS = bag("coordinates coordinate coords coord gps position geo geometry koordinaten")
_MEASURED = bag(
    "aircraft vehicles trucks trailers trains seats departures persons people cartons boxes pieces "
    "stops gross net actual chargeable billed billable volumetric"
)
_DATES = bag("date dt day datetime timestamp datum fecha etd eta")
_PROBABILITIES = bag(
    "probability probabilities prob likelihood chance wahrscheinlichkeit probabilite probabilidad "
    "probabilita olasilik"
)
_CANDIDATES = bag("candidate candidates eligible kandidat candidat candidato kandidaat aday")
_CHARGES = bag("fee fees rate charge price hub eur usd gbp chf pallet parcel piece t")
_NOT_A_HUBS = bag("used free spare utilisation utilization vehicle truck storage parking")
_MAY = bag("is can may potential possible allowed")
_KINDS = bag("mode type class category rank index status")
OUTLOOKS = bag(
    "low base high mid medium baseline nominal best worst optimistic pessimistic peak expected"
)
_TOTAL = re.compile(
    r"((grand|row|column|col|overall) ?)?(sub ?)?(totals?|totale|totaal|totaux|sum|summe|suma|somme"
    r"|gesamt|gesamtergebnis|insgesamt|toplam|razem|итого|всего|all)"
    r"( (general|from|to|in|out|\w+flows?|\w+bound))?"
)
_TOTAL_HINT = re.compile("tota|sum|somme|gesamt|toplam|razem|итого|всего|all", re.IGNORECASE)
_QUALIFIERS = IDS | NAMES | _PLACES | frozenset().union(*_AXES.values())
_JOINED = _QUALIFIERS | {"state", "country"}
_USUAL = (
    _QUALIFIERS
    | _OTHER_MEASURES
    | _DISTANCES
    | _DATES
    | _REGIONS
    | _SETUP
    | bag("total travel transit lead transport shipping freight group band min eur usd")
)
_PREFIXES = re.compile(
    r"(origin|orig|from|source|src|start|destination|dest|dst|to|end|ziel|intpt|o|d)(.+)"
)
_COMPOUNDS = re.compile(r"(abgang|absender|versand|start|empfang|empfanger|ziel)s?(ort|land|plz)")


@dataclass(frozen=True)
class Meaning:
    """What a heading names. `field` is None for a known thing that the reader has no use for."""

    field: ColumnField | None
    rank: int = 0


def words(text: str) -> list[str]:
    """Split `originLat`, `DEST_ID` or `Länge (km)` into plain lower-case words and numbers."""
    return list(_words(text[:200]))


# The search for headings asks about the same cells many times.
@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    plain = unicodedata.normalize("NFKD", text.replace("ı", "i"))
    plain = "".join(each for each in plain if not unicodedata.combining(each))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", plain).casefold()
    found = []
    for word in re.findall(r"[^\W\d_]+|\d+", spaced):
        joined = _PREFIXES.fullmatch(word)
        is_joined = joined and joined[2] in _JOINED and (joined[1][1:] or joined[2][2:])
        if not is_joined and (joined := re.fullmatch(r"(orig|dest)(st|cty|loc|term|reg)", word)):
            is_joined = True
        if not is_joined and (joined := _COMPOUNDS.fullmatch(word)):
            is_joined = True
        found += list(joined.groups()) if joined and is_joined else [word]
    return tuple(found)


def side_of(names: list[str]) -> tuple[Side, int] | None:
    """Return the end of a trip that the words name most surely, and how surely."""
    for rank in range(4):
        for name in names:
            for side, groups in _SIDES.items():
                if name in groups[rank]:
                    return side, rank
    return None


def interpret(heading: str) -> Meaning | None:
    """Return what a column's heading names, or None if it is not a usual name."""
    return _interpret(heading[:200])


@lru_cache(maxsize=4096)
def _interpret(heading: str) -> Meaning | None:
    names = words(heading)
    found = set(names)
    if not names or len(names) > 7:
        return None
    if len(names) == 1 and names[0] in _WHOLE_HEADINGS:
        return Meaning(_WHOLE_HEADINGS[names[0]], 9)
    side = side_of(names)
    for name in names if side is None and len(names) == 2 else ():
        if (short := _WHOLE_HEADINGS.get(name)) in _SIDES and (name == names[0] or name in "od"):
            side = short, 2
    for axis, spellings in _AXES.items():
        if found & spellings and not (axis == "lon" and found & (NAMES | _DISTANCES)):
            end = side[0] if side else {"1": "origin", "2": "destination"}.get(names[-1])
            if not found & _CANDIDATES and "n" not in found - {names[-1]}:
                return Meaning(cast(ColumnField, f"{end}_{axis}" if end else axis), len(names))
    return _measure(found) or _label(names, side)


def _measure(found: set[str]) -> Meaning | None:
    if found & _PROBABILITIES or found == {"scenario", "weight"}:
        return Meaning("probability")
    if found & _HANDLING and found <= _HANDLING | _COSTS | _RUNNING | _VOLUMES | _CHARGES:
        is_quantity = found & _VOLUMES and not found & (_COSTS | _CHARGES - {"hub"} | {"per"})
        if not is_quantity and found != {"handling", "unit"}:
            return Meaning("handling_cost")
    if found & _COSTS:
        is_running = found & _RUNNING and not found & _SETUP
        return Meaning(None) if is_running else Meaning("setup_cost", 0 if found & _SETUP else 1)
    if "freight" in found and found & {"charge", "charges", "spend"} and "weight" not in found:
        return Meaning(None)
    if found & _CAPACITIES and not found & (_KINDS | _DERIVED | _NOT_A_HUBS):
        return Meaning("capacity", len(found))
    if found & _CANDIDATES or ("hub" in found and found & _MAY):
        return Meaning("candidate")
    if found == {"flow", "rate"}:
        return Meaning("volume")
    if found <= _KINDS or (found & _KINDS and not found & (_MAIN_VOLUMES | _VOLUMES | SCENARIOS)):
        return Meaning(None)
    if found & (_OTHER_MEASURES | _DERIVED | _DATES) and not found & (_MAIN_VOLUMES | _VOLUMES):
        return Meaning(None)
    if found & _DISTANCES:
        is_product = found & (_VOLUMES | {"group", "band"})
        return Meaning(None) if is_product else Meaning("distance", "distance" not in found)
    if found & (_MAIN_VOLUMES | _VOLUMES):
        if found & (_OTHER_MEASURES | _DERIVED | {"id", "code", "type", "class", "date"}):
            return Meaning(None)
        return Meaning("volume", 0 if found & _MAIN_VOLUMES else 1)
    if found == {"setup"}:
        return Meaning("setup_cost", 1)
    return None


def _label(names: list[str], side: tuple[Side, int] | None) -> Meaning | None:
    found = set(names)
    if found & (SCENARIOS | _PERIODS):
        # "Scenario 2" and "Year 2030" head one scenario's volumes, not a column of names.
        names_one = found - SCENARIOS - _PERIODS - IDS - NAMES - {"fiscal", "calendar", "planning"}
        return None if names_one else Meaning("scenario", 0 if found & SCENARIOS else 1)
    if side is not None:
        detail = 0 if len(names) == 1 else 1 if found & IDS else 2 if found & _QUALIFIERS else 3
        return Meaning(side[0], 4 * side[1] + detail)
    if found & IDS and not found & _REGIONS and "of" not in found:
        return Meaning("id", 0 if names == ["id"] else 1 if found & {"id", "code", "iata"} else 2)
    if found & NAMES and not found & _REGIONS:
        return Meaning("name", len(names) > 1)
    if found & _PLACES and len(names) <= 2:
        return Meaning("name", 2)
    if found & _REGIONS:
        return Meaning("region", "region" not in found)
    return None


def address_part(heading: str) -> Part | None:
    """Recognise `Origin city`, `State/Province` and `Ship-to postal code`, but not `City size`."""
    found = {name for name in words(heading) if not side_of([name]) and not name.isdigit()}
    for part, names in _PARTS.items():
        if found & names and found <= names | _BESIDE_PARTS | {"region"}:
            return part
    return None


def first_axis(heading: str) -> str | None:
    """Return the coordinate that a heading such as `lon/lat` or `GPS` names first."""
    for name in words(re.sub("(?i)(lat|lng|long?)(?=lat|lon|lng)", r"\1 ", heading)):
        if name in _POINTS or name == "xy":
            axis = "x" if name == "xy" else "lat"
            return first_axis(heading.casefold().partition(name)[2]) or axis
        for axis, spellings in _AXES.items():
            if name in spellings:
                return axis
    return None


def time_unit(title: str) -> str | None:
    """Return the unit of `Hours` or `Travel time (min)`, but of no `Opening hours`."""
    found = {name for name in words(title) if not name.isdigit()}
    units = {UNITS[name].name for name in found if name in UNITS and UNITS[name].measure == "time"}
    rest = {name for name in found if name not in UNITS} - _TIMES - {"in", "matrix", "od"}
    is_plain = not rest and (found & _TIMES or found & {"hours", "minutes", "hrs", "mins"})
    return units.pop() if len(units) == 1 and (is_plain or found & _TRAVEL) else None


def date_rank(heading: str) -> int | None:
    """Rank a heading that names a date: the day of shipping is best, and that of delivery worst."""
    found = set(words(heading))
    if not (found & _DATES or any(name.endswith(("date", "datum")) for name in found)):
        return None
    kinds = ("ship shipped shipping shipment pickup dispatch departure etd load loading", "order")
    ranks = [2 * rank for rank, names in enumerate(kinds) if found & bag(names)]
    return (
        ranks[0] if ranks else 1 if found <= _DATES - {"eta"} else 4 if side_of(list(found)) else 3
    )


def names_a_source(heading: str) -> bool:
    """Recognise `Plant` or `Warehouse code`, which is the origin where a list names no other."""
    found = set(words(heading))
    return bool(found & _SOURCES) and found <= _SOURCES | IDS | NAMES | {"ship", "shipping"}


def is_record_keeping(heading: str) -> bool:
    """Recognise a date such as `Valid from` or `Last updated`, on which nothing was shipped."""
    return bool(set(words(heading)) & _RECORD_KEEPING)


def calendar_part(heading: str) -> str | None:
    """Recognise a column of just the `year`, the `month` or the `day`."""
    names = [name for name in words(heading) if name not in ("ship", "order", "of")]
    return next((part for part, each in _CALENDAR.items() if names and names[0] in each), None)


def names_locations(title: str) -> bool:
    """Recognise a file or a sheet called `sites`, `nodes` or `coordinates`."""
    return any({name, name.removesuffix("s")} & (_PLACES | _POINTS) for name in words(title))


def fact_called(title: str) -> ColumnField:
    """Say what a bare number for each place is, by its file's name: AP has `Fcost` and `Cap`."""
    found = set(words(title))
    if found & (_CAPACITIES | {"cap"}) and not found & _COSTS:
        return "capacity"
    return "handling_cost" if found & _HANDLING else "setup_cost"


def names_a_measure(word: str) -> bool:
    """Recognise what a column counts, such as `aircraft`, or how, such as `net`."""
    return bool({word, f"{word}s"} & (_VOLUMES | _MEASURED))


def names_a_scenario(heading: str) -> bool:
    """Recognise 2030, Q1, S2, Scenario B, Jan, 2024-01 and High."""
    found = set(words(heading))
    months = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|\w*ber)?"
    return bool(
        found & (SCENARIOS | _PERIODS | OUTLOOKS)
        or re.search(rf"(?<!\d)(19|20)\d\d(?!\d)|^[sqpmwy]? ?\d+$|^{months}\b", heading.casefold())
    )


def names_a_total(label: str) -> bool:
    """Recognise Total, Grand total, Summe and the like."""
    return label == "Σ" or bool(
        _TOTAL_HINT.search(label) and _TOTAL.fullmatch(" ".join(words(label)))
    )


def subject(title: str) -> Literal["flows", "distances", "other"] | None:
    """Say what a file's name, a sheet's name or a title says that a matrix holds."""
    found = set(words(title))
    joined = "".join(words(title))
    if found & _DISTANCES or re.search("distan[cz]|entfernung|distmat", joined):
        return None if found & _MAIN_VOLUMES else "distances"
    if found & (_MAIN_VOLUMES | _VOLUMES | SCENARIOS) or re.search("flow|demand", joined):
        return "flows"
    return "other" if found & _OTHER_MEASURES else None


def is_derived(title: str) -> bool:
    """Recognise the name of a table of shares, which is no scenario of its own."""
    return bool(set(words(title)) & _DERIVED)


def measures(title: str) -> frozenset[str]:
    """Return the units, such as pallets or tonnes, that a title names."""
    return frozenset(words(title)) & _VOLUMES


def is_generic(title: str) -> bool:
    """Recognise a name such as `Flows` or `nominal demand`, which is no scenario's."""
    return set(words(title)) <= _MAIN_VOLUMES | {"nominal", "od", "matrix", "list"}


def is_plain(heading: str) -> bool:
    """Whether a heading with a usual word in it is surely that, and not a scenario's name."""
    names = words(heading)
    of_one_end = side_of(names[:1]) is not None and side_of(names[:1]) == side_of(names)
    has_unit = "(" in heading or "[" in heading or set(names) & (IDS | {"per", "unit"})
    return bool(len(names) == 1 or of_one_end or has_unit or set(names) <= _USUAL)


def is_caption(text: str) -> bool:
    """Recognise `Origin` or `Place of work`, but not `Source: census` or `Flows to depots`."""
    names = words(text)
    kinds = _QUALIFIERS | _REGIONS | {"of", "cities", "countries", "ship"}
    others = [name for name in names if not side_of([name])]
    return len(others) < len(names) and all({n, n.removesuffix("s")} & kinds for n in others)

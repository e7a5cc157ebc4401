"""Reads a table of vehicle types: a name, a capacity and costs in each row."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from hubarc.errors import InputError
from hubarc.problem import Instance, Vehicle
from hubarc.problem.arrays import Floats, Ints
from hubarc.problem.vehicles import MAX_VEHICLES
from hubarc.reading.layouts.headers import SEARCHED_ROWS, Header
from hubarc.reading.layouts.vocabulary import bag, names_a_total, words
from hubarc.reading.options import ColumnField
from hubarc.reading.report import listed, quoted
from hubarc.reading.tables.numbers import read_numbers
from hubarc.reading.tables.spelling import Kind
from hubarc.reading.tables.table import Table
from hubarc.reading.tables.units import UNITS, Measure, Unit

_FIELDS: tuple[ColumnField, ...] = (
    "name", "capacity", "distance_cost", "trip_cost", "co2", "speed",
)  # fmt: skip
_VEHICLES = bag(
    "vehicle vehicles truck trucks lorry lorries fleet equipment fahrzeug fahrzeuge fahrzeugtyp "
    "fuhrpark lkw vehicule vehicules flotte vehiculo vehiculos veicolo veicoli camion camions "
    "voertuig voertuigen"
)
_NAMES = bag("name type types id class model label typ nom nombre nome naam bezeichnung tipo")
_CAPACITIES = bag(
    "capacity payload holds load kapazitat nutzlast capacite capacidad capacita capaciteit"
)
_COSTS = bag("cost costs rate rates price charge fee kosten fixkosten cout coste costo eur usd gbp")
_DISTANCES = bag("distance variable mileage kilometre kilometer")
_TRIPS = bag("trip departure dispatch journey run fahrt tour trajet viaje viaggio rit")
_FIXED = bag("fixed fix fixkosten fixe fijo fisso")
_SPANS = bag("year yearly annual month monthly week weekly day daily hour hourly jahr monat tag")
_SPEEDS = bag("speed kmh kph mph geschwindigkeit vitesse velocidad velocita snelheid")
_WIDEST = 60


@dataclass(frozen=True)
class VehicleTable:
    """A table that holds vehicles, and the columns that its headings offer for each field."""

    header: Header
    offers: dict[ColumnField, list[int]]

    def read(self, instance: Instance) -> tuple[Vehicle, ...]:
        """Return the types, in the instance's units where both name theirs."""
        header, table = self.header, self.header.table
        flow, length = units_of(instance)
        columns = {key: at for key in _FIELDS if (at := self._column(key, flow)) is not None}
        if "capacity" not in columns:
            raise header.lacks("capacity", "No column says what a vehicle holds.")
        if not columns.keys() & {"distance_cost", "trip_cost"}:
            raise header.lacks("distance_cost", "No column gives a cost by distance or by trip.")
        header.check_lengths(rows := header.body())
        names = [f"Vehicle {number}" for number in range(1, len(rows) + 1)]
        if "name" in columns:
            labels = table.grid.spelled(table.grid.codes[rows, columns["name"]])
            kept = [not names_a_total(label) for label in labels]
            rows = rows[kept]
            names = [a or b for a, b, keep in zip(labels, names, kept, strict=True) if keep]
        numbers = {
            key: self._numbers(key, at, rows, flow, length)
            for key, at in columns.items()
            if key != "name"
        }
        found: dict[str, Vehicle] = {}
        for at, (row, name) in enumerate(zip(rows.tolist(), names, strict=True)):
            given = {key: each[at].item() for key, each in numbers.items() if each[at] >= 0}
            try:
                vehicle = Vehicle(name, given.pop("capacity", np.nan), **given)
            except InputError as error:
                raise table.error(str(error), row) from None
            if found.setdefault(name, vehicle) != vehicle:
                message = f"Another vehicle is named {quoted(name)}. Give each type its own name."
                raise table.error(message, row, columns["name"])
        self._mention_unused(columns)
        return self._as_types(list(found.values()))

    def _column(self, key: ColumnField, flow: Unit | None) -> int | None:
        header, offers = self.header, self.offers.get(key, [])
        if key == "capacity" and flow is not None:
            fitting = [at for at in offers if _family(header.texts[at]) == flow.family]
            offers = fitting or offers
        if (chosen := header.chosen(key)) is not None:
            offers = chosen[:1]
        if offers[1:] and key != "name":
            raise header.undecided(key, offers)
        header.record(key, *offers[:1])
        return offers[0] if offers else None

    def _numbers(
        self, key: ColumnField, column: int, rows: Ints, flow: Unit | None, length: Unit | None
    ) -> Floats:
        table, heading = self.header.table, self.header.texts[column]
        measures: list[Measure] = ["flow"] if key == "capacity" else []
        values = read_numbers(table, rows, np.array([column]), measures=measures)[:, 0]
        if key in ("distance_cost", "trip_cost") and not np.isnan(values).all():
            is_dash = table.grid.cell_kinds[rows, column] == Kind.DASH
            lacking = (np.isnan(values) & ~is_dash)[:, None]
            table.refuse_cells(
                rows, np.array([column]), lacking, "is no cost. Give a number, or 0."
            )
        if key == "capacity":
            unit = UNITS.get(table.entry.units.get("flow", "")) or unit_in(heading, "flow")
            return values * self._conversion(column, unit, flow)
        if key == "trip_cost":
            return values
        factor = self._conversion(column, unit_in(heading, "distance"), length)
        if key == "speed":
            return values * factor
        if re.search(r"(/|\bper\b)\s*100", heading):
            factor *= 100
        mass = unit_in(heading, "flow") if key == "co2" else None
        return values / factor * (mass.size if mass and mass.family == "weight" else 1)

    def _conversion(self, column: int, given: Unit | None, wanted: Unit | None) -> float:
        table, heading = self.header.table, quoted(self.header.headings[column])
        if given is None or wanted is None or given.name == wanted.name:
            return 1.0
        if given.family != wanted.family:
            raise table.error(
                f"This is in {given.name}, and the flows are in {wanted.name}. "
                f"Give what each vehicle holds in {wanted.name}.",
                column=column,
                remedy=table.remedy("role", "ignore"),
            )
        table.notice("converted", f"{heading} is converted from {given.name} to {wanted.name}.")
        return given.size / wanted.size

    def _mention_unused(self, columns: dict[ColumnField, int]) -> None:
        header = self.header
        unused = [at for at, text in enumerate(header.texts) if text and at not in columns.values()]
        if numeric := [header.headings[at] for at in unused if header.is_numeric(at)]:
            is_cost = any(_COSTS.intersection(words(each)) for each in numeric)
            header.table.notice(
                "unused-columns",
                f"Not used: {listed(numeric)}. A vehicle has one capacity, a cost by distance and "
                "a cost by trip, and any number of each type may run.",
                level="warning" if is_cost else "note",
            )

    def _as_types(self, vehicles: list[Vehicle]) -> tuple[Vehicle, ...]:
        """A register of single vehicles has a type for each set of figures."""
        table = self.header.table
        if len(vehicles) > MAX_VEHICLES:
            firsts: dict[Vehicle, Vehicle] = {}
            for each in vehicles:
                firsts.setdefault(replace(each, name="any"), each)
            count, vehicles = len(vehicles), list(firsts.values())
            cause = f"These {count:,} vehicles are of {len(vehicles):,} types"
            if len(vehicles) <= MAX_VEHICLES:
                table.notice("vehicle-types", f"{cause}, each named after its first.")
                return tuple(vehicles)
            cause += f", and the limit is {MAX_VEHICLES}."
            if table.options.role or table.only_sheet:
                raise table.error(f"{cause} List each type once.")
            table.entry.role = "ignore"
            table.notice("vehicle-types", f"{cause} So they are left out.", level="warning")
            return ()
        return tuple(vehicles)


def find_vehicles(table: Table) -> VehicleTable | None:
    """Recognise vehicles by the role given, or by headings that no table of places has."""
    role = table.options.role
    if role not in (None, "vehicles") or table.whole is not None or table.options.layout:
        return None
    found = _by_headings(table)
    if found is None and table.grid.height <= _WIDEST and not table.entry.on_its_side:
        upright, table.grid = table.grid, table.grid.turned()
        table.entry.on_its_side = (found := _by_headings(table)) is not None
        table.grid = table.grid if found else upright
    if found is None and (role or (table.only_sheet and _names_vehicles(table.title))):
        # Reading it then says which column is lacking.
        found = max(_candidates(table), key=lambda each: len(each.offers), default=None)
        found = found if role or (found and _is_bare(found)) else None
    if found is not None:
        table.entry.role = "vehicles"
        found.header.describe(_FIELDS)
        for key in _FIELDS:
            found.header.chosen(key)
    return found


def _by_headings(table: Table) -> VehicleTable | None:
    is_named = table.options.role or _names_vehicles(table.title)
    for found in _candidates(table):
        header, offers = found.header, found.offers
        costs = [header.texts[at] for key in _FIELDS[2:4] for at in offers.get(key, ())]
        if "capacity" not in offers or not costs or not _is_bare(found):
            continue
        # A table of hubs has a capacity and a fixed cost too.
        is_telling = "distance_cost" in offers or any(_TRIPS & {*words(each)} for each in costs)
        is_telling &= not any("variable" in words(each) for each in costs)
        if is_named or is_telling or any(_names_vehicles(text) for text in header.texts):
            return found
    return None


def _candidates(table: Table) -> list[VehicleTable]:
    grid, wanted, found = table.grid, table.options.header_row, []
    for row in range(min(grid.height, SEARCHED_ROWS) if grid.width <= _WIDEST else 0):
        if wanted is None or grid.row_numbers[row] == wanted:
            texts = grid.spelled(grid.codes[row])
            offers: dict[ColumnField, list[int]] = {}
            for column, text in enumerate(texts):
                if any(map(str.isalpha, text)) and (key := _field_of(text[:200])):
                    offers.setdefault(key, []).append(column)
            if not offers and not table.options.role:
                continue
            for key, names in table.options.columns.items():
                if named := [at for at, text in enumerate(texts) if text in names]:
                    offers[key] = named
            if "name" in offers:
                offers["name"].sort(key=lambda at: "id" in words(texts[at]))
            found.append(VehicleTable(Header(table, row, row + 1, texts), offers))
    return found


def _is_bare(found: VehicleTable) -> bool:
    """Whether it has neither trips nor positions."""
    header = found.header
    is_placed = header.matching("lat") or header.matching("x")
    return bool(found.offers) and header.subject != "pairs" and not is_placed


@lru_cache(maxsize=1024)
def _field_of(heading: str) -> ColumnField | None:
    names = words(heading)
    found, is_rate = set(names), "/" in heading or "per" in names or "pro" in names
    flow, length = unit_in(heading, "flow"), unit_in(heading, "distance")
    if not names or len(names) > 8:
        return None
    if "co2" in "".join(names) or found & {"emission", "emissions", "carbon"}:
        return None if found & (_COSTS | {"tkm"}) else "co2"
    if found & _SPEEDS or (length and found & {"h", "hour"} and not found & _COSTS):
        return "speed"
    if found & _COSTS or (is_rate and not flow and found <= _TRIPS | UNITS.keys() | {"per"}):
        if found & _SPANS or (flow and flow.name != "trips" and not found & _VEHICLES):
            return None
        if length or found & _DISTANCES:
            return "distance_cost"
        return "trip_cost" if found & (_TRIPS | _FIXED) else None
    if found & _CAPACITIES and not found & {"factor", "time", "loading"}:
        return "capacity"
    if flow and not is_rate and flow.name not in ("trucks", "trips"):
        return "capacity" if found <= UNITS.keys() | {"max", "maximum", "spaces", "3"} else None
    return "name" if found <= _VEHICLES | _NAMES else None


def _names_vehicles(title: str) -> bool:
    found = {name for name in words(title) if not name.isdigit()}
    return bool(found & _VEHICLES) and found <= _VEHICLES | _NAMES | _COSTS | {"our", "my", "list"}


def unit_in(heading: str, measure: Measure) -> Unit | None:
    """Return the unit of this measure that a heading names."""
    spelled = re.sub(r"(?i)\bmph\b", "miles", re.sub(r"(?i)\bk(mh|ph)\b", "km", heading))
    spelled = re.sub(r"(?i)\b(kilomet)(re|er)\b", "km", re.sub(r"\bm[3³]", "cbm", spelled))
    units = (UNITS.get(name) for name in words(spelled))
    return next((unit for unit in units if unit and unit.measure == measure), None)


def _family(heading: str) -> str | None:
    return unit.family if (unit := unit_in(heading, "flow")) else None


def units_of(instance: Instance) -> tuple[Unit | None, Unit | None]:
    """Return the units of flow and of distance, where they are known."""
    units = instance.true_units
    is_measured = instance.coordinates == "geographic" and instance.distances is None
    length = units.distance or (instance.straight_lines.unit if is_measured else "")
    return UNITS.get(units.flow.casefold()), UNITS.get(length.casefold())

"""What a planner can tell the reader. Whatever is left out is worked out from the files."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from hubarc.errors import InputError, did_you_mean
from hubarc.limits import MAX_NODES

Role = Literal[
    "flows",
    "nominal",
    "locations",
    "distances",
    "hours",
    "setup-costs",
    "handling-costs",
    "capacities",
    "probabilities",
    "scenarios",
    "vehicles",
    "ignore",
]
Layout = Literal["list", "matrix", "unlabelled-matrix"]
DecimalMark = Literal["point", "comma"]
Orientation = Literal["origins", "destinations"]
Delimiter = Literal["comma", "semicolon", "tab", "pipe", "space"]
DateOrder = Literal["day-first", "month-first", "year-first"]
Period = Literal["day", "week", "month", "quarter", "year"]
ColumnField = Literal[
    "origin",
    "destination",
    "volume",
    "unit",
    "distance",
    "hours",
    "date",
    "scenario",
    "probability",
    "origin_lat",
    "origin_lon",
    "origin_x",
    "origin_y",
    "destination_lat",
    "destination_lon",
    "destination_x",
    "destination_y",
    "origin_city",
    "origin_state",
    "origin_postcode",
    "origin_country",
    "destination_city",
    "destination_state",
    "destination_postcode",
    "destination_country",
    "id",
    "name",
    "city",
    "state",
    "postcode",
    "country",
    "lat",
    "lon",
    "x",
    "y",
    "setup_cost",
    "handling_cost",
    "capacity",
    "candidate",
    "region",
    "distance_cost",
    "trip_cost",
    "co2",
    "speed",
    "transport_factor",
    "setup_factor",
    "outages",
]
MOST_PERCENT = 100_000


def _as_list(value: object) -> object:
    if isinstance(value, str):
        return [value] if value else []
    return value


Names = Annotated[list[str], BeforeValidator(_as_list)]
Word = Annotated[str, Field(max_length=200, pattern=r"^[^\x00-\x1f]*$")]

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]


class TableOptions(BaseModel):
    """How to read one table: a text file, or one sheet of a workbook."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    role: Role | None = Field(default=None, description="What the table holds.")
    layout: Layout | None = Field(default=None, description="How flows or distances are laid out.")
    columns: dict[ColumnField, Names] = Field(
        default_factory=dict,
        description="The column, by heading or letter, that holds each field. None: `[]`. "
        "Several `volume` columns are one scenario each.",
    )
    decimal: DecimalMark | None = Field(
        default=None, description="The decimal mark of numbers in text."
    )
    rows: Orientation | None = Field(default=None, description="What a matrix's rows are.")
    encoding: Word | None = Field(
        default=None, description="A text file's encoding, such as cp1250."
    )
    delimiter: Delimiter | None = Field(
        default=None, description="What separates a text file's cells."
    )
    header_row: int | None = Field(
        default=None,
        ge=0,
        le=2**31,
        description="The row that holds a list's headings; 0 for none.",
    )
    totals: Literal["skip", "keep"] | None = Field(
        default=None, description="Whether rows and columns named like totals are totals or places."
    )
    triangle: Literal["keep", "mirror"] | None = Field(
        default=None,
        description="`mirror` copies flows that fill one triangle to the other direction.",
    )
    missing_flows: Literal["refuse", "zero"] | None = Field(
        default=None, description="What to do with flows written as NA, NaN or NULL."
    )
    count_rows: bool | None = Field(
        default=None,
        description="Count each row of a list as one unit, in place of a volume column.",
    )
    bad_rows: Literal["refuse", "skip"] | None = Field(
        default=None, description="What to do with the rows of a list that cannot be read."
    )
    date_order: DateOrder | None = Field(
        default=None, description="How to read a date such as 03/01/2025."
    )
    time_unit: Literal["hours", "minutes", "seconds", "days"] | None = Field(
        default=None, description="The unit of travel times whose cells name none."
    )


class ReadOptions(TableOptions):
    """Options for one reading. Those of `TableOptions` here apply to every table."""

    tables: dict[str, TableOptions] = Field(
        default_factory=dict,
        description="Options for single tables, by `file`, `file:sheet` or the sheet's name.",
    )
    flows: Names = Field(
        default_factory=list,
        description="The tables that hold flows. Others that look like flows are ignored.",
    )
    probabilities: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(
        default_factory=dict, description="Each scenario's probability, by name."
    )
    flow_range: bool | None = Field(
        default=None,
        description="Read three columns or tables as low, likely and high flows, not as scenarios.",
    )
    percent_below: float | None = Field(
        default=None, ge=0, le=100, description="Make low flows this far below the nominal ones."
    )
    percent_above: float | None = Field(
        default=None, ge=0, le=MOST_PERCENT, description="Make high flows this far above them."
    )
    scenarios_by: Period | None = Field(
        default=None, description="Make a scenario of each such period of a dated list."
    )
    incomplete_periods: Literal["keep", "drop"] | None = Field(
        default=None, description="What to do with a first or last period that lacks some days."
    )
    span: Period | Annotated[float, Field(ge=0.001, le=100_000)] | None = Field(
        default=None, description="The period, or the number of days, that the flows cover."
    )
    zones: int | None = Field(
        default=None, ge=1, le=MAX_NODES, description="Merge nearby places into this many zones."
    )
    unplaced: Literal["refuse", "drop", "centre"] | None = Field(
        default=None,
        description="What to do with places that have flows but no coordinates: leave them and "
        "their flows out, or put them at the centre of the places that they trade with.",
    )
    missing_distances: Literal["refuse", "paths", "coordinates"] | None = Field(
        default=None,
        description="Fill gaps in the distances by shortest paths, or from the coordinates.",
    )
    look_up: Literal["never", "gaps"] | None = Field(
        default=None,
        description="Places are looked up by name where the files give no coordinates at all. "
        "`gaps` also looks up those that lack them beside others, or beside distances.",
    )
    country: Annotated[list[Word], BeforeValidator(_as_list)] = Field(
        default_factory=list,
        description="The countries, by name or code, of places that name no state or country.",
    )
    places_are: Literal["towns", "airports", "postcodes", "states", "countries"] | None = Field(
        default=None, description="What the places' names or codes stand for."
    )
    positions: dict[str, tuple[Latitude, Longitude]] = Field(
        default_factory=dict,
        description="Corrections: a latitude and a longitude by a place's id. They win over all.",
    )
    coordinates: Literal["degrees", "swapped", "west", "south", "plane"] | None = Field(
        default=None,
        description="What the files' coordinates are, whatever their headings say. `swapped` "
        "is degrees with the latitude under `lon` or `x`. `west` and `south` are degrees whose "
        "longitudes or latitudes have lost their minus sign.",
    )
    same_spot: Literal["merge", "keep"] | None = Field(
        default=None, description="Whether places with the same coordinates are one place."
    )
    roads: Literal["router", "straight"] | None = Field(
        default=None,
        description="Where the distances come from if the files give none. By default it is the "
        "router, where the operator has set one and no `road_factor` is given.",
    )
    road_factor: float | None = Field(
        default=None,
        ge=1,
        le=10,
        description="How much longer roads are than straight lines, such as 1.25. With `roads` "
        "set to `router`, it serves the pairs that have no road.",
    )
    name: Word | None = Field(default=None, description="The instance's name.")
    units: dict[Literal["flow", "distance", "currency"], Word] = Field(
        default_factory=dict,
        description="Words that label numbers, such as pallets, km and €. Distances from a table's "
        "latitudes and longitudes are measured in the unit of distance.",
    )


def parse_options(given: Mapping[str, Any] | str) -> ReadOptions:
    """Check options, given as a mapping or as JSON text."""
    try:
        if isinstance(given, str):
            return ReadOptions.model_validate_json(given.strip() or "{}")
        return ReadOptions.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        path = [str(part) for part in fault["loc"] if part != "[key]"]
        if fault["type"] == "extra_forbidden":
            hint = did_you_mean(path[-1], ReadOptions.model_fields)
            raise InputError(f"There is no reading option {'.'.join(path)!r}.{hint}") from None
        subject = f"option {'.'.join(path)!r} is" if path else "options are"
        raise InputError(f"The reading {subject} not valid. {fault['msg']}.") from None

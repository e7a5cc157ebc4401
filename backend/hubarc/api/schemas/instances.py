"""Instances and scenario sets."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    SkipValidation,
    StrictBool,
    model_serializer,
    model_validator,
)

from hubarc.api.schemas.documents import ScenarioDocument
from hubarc.jobs.request import Count, Name
from hubarc.problem import Node, Units, Vehicle
from hubarc.problem.instance import Coordinates
from hubarc.reading.options import MOST_PERCENT
from hubarc.store.database import Database
from hubarc.store.instances import run_counts, scenario_sets_of
from hubarc.store.tables import InstanceRow
from hubarc.studies.records import Options


class Generator(Options):
    """The paper's generator: each flow times U(0.01, 5), or one time in three U(5, 10)."""

    count: Count = 5
    seed: Count = 0


class ScenarioSetCreate(BaseModel):
    """Either `scenarios`, as in an instance document, or `generate`."""

    model_config = ConfigDict(extra="forbid")

    name: Name | None = None
    scenarios: SkipValidation[list[ScenarioDocument] | None] = None
    scenario_recipe: dict[str, Any] | None = Field(None, description="As in the document.")
    generate: Generator | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.scenarios is None) == (self.generate is None):
            raise ValueError("Give either 'scenarios' or 'generate'")
        if self.generate is not None and self.scenario_recipe is not None:
            raise ValueError("'scenario_recipe' belongs to 'scenarios'. Leave it out")
        return self


class ScenarioLabel(BaseModel):
    """A scenario without its matrices. Conditions that are the usual ones are left out."""

    name: str
    probability: float
    transport_factor: float = 1.0
    setup_factor: float = 1.0
    outages: list[str] = []
    own_distances: bool = False

    # With a return type, OpenAPI would show that in place of the fields.
    @model_serializer(mode="wrap")
    def _as_stored(self, write: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        return {key: value for key, value in write(self).items() if key in self.model_fields_set}


class ScenarioSetPublic(BaseModel):
    """A stored scenario set, without its flows."""

    model_config = ConfigDict(from_attributes=True)

    id: str
    instance_id: str
    name: str
    created_at: datetime
    origin: dict[str, Any] = Field(description="How it was made: a `kind`, and its settings.")
    scenarios: list[ScenarioLabel]


class FlowRange(BaseModel):
    """The totals of the low and the high flows."""

    low: float | None = None
    high: float | None = None


class FlowRangeCreate(Options):
    """Low and high flows as percentages of the nominal ones. An end left out stays as it is."""

    name: Name | None = None
    """Of the new instance."""
    percent_below: float | None = Field(None, ge=0, le=100, examples=[20])
    percent_above: float | None = Field(None, ge=0, le=MOST_PERCENT, examples=[30])
    today: StrictBool = True
    """Queue the newest run of a given network again, on the new instance."""


class InstancePublic(BaseModel):
    """A stored instance, without its nodes and matrices."""

    id: str
    name: str
    created_at: datetime
    node_count: int
    candidate_count: int
    coordinates: Coordinates
    units: Units
    span_days: float | None = Field(description="How many days the flows cover, if that is known.")
    warnings: list[str] = Field(description="Doubts about the data, which bear on every result.")
    vehicles: list[Vehicle] = Field(description="They serve any run that gives none of its own.")
    flows_given: bool = Field(description="If not, the nominal flows are the scenarios' mean.")
    flow_range: FlowRange | None = Field(None, description="Null without low or high flows.")
    scenario_sets: list[ScenarioSetPublic] = Field(description="Oldest first.")
    run_count: int


class InstanceDetail(InstancePublic):
    """A stored instance with its nodes."""

    nodes: list[Node]


def public_instances(database: Database, rows: Sequence[InstanceRow]) -> list[InstancePublic]:
    """Describe stored instances, with their scenario sets."""
    ids = [row.id for row in rows]
    sets, runs = scenario_sets_of(database, ids), run_counts(database, ids)
    made = {"warnings", "vehicles", "scenario_sets", "run_count"}
    stored = InstancePublic.model_fields.keys() - made
    return [
        InstancePublic(
            **{key: getattr(row, key) for key in stored},
            warnings=row.warnings or [],
            vehicles=[Vehicle(**each) for each in row.vehicles or ()],
            scenario_sets=list(map(ScenarioSetPublic.model_validate, sets[row.id])),
            run_count=runs[row.id],
        )
        for row in rows
    ]


def public_instance(database: Database, row: InstanceRow) -> InstancePublic:
    """Describe one stored instance."""
    return public_instances(database, [row])[0]

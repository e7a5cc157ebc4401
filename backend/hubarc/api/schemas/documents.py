"""The instance document, for OpenAPI. `problem.document` checks it, with better messages."""

from typing import Any

from pydantic import BaseModel, Field

from hubarc.problem import Node, StraightLines, Units, Vehicle

Matrix = list[list[float]]


class ScenarioDocument(BaseModel):
    """Flows, and any unusual conditions. Give a probability for every scenario, or for none."""

    name: str | None = None
    probability: float | None = None
    flows: Matrix = Field(examples=[[[0, 12], [7, 0]]])
    transport_factor: float | None = Field(None, description="Multiplies `unit_cost`.")
    setup_factor: float | None = Field(None, description="Multiplies what hubs and arcs cost.")
    distances: Matrix | None = Field(None, description="Its own, in place of the instance's.")
    outages: list[str] | None = Field(None, description="Ids of hubs that no route may pass.")


class InstanceDocument(BaseModel):
    """Places, and at least one of `flows` and `scenarios`. `distances` wins over coordinates."""

    name: str | None = None
    nodes: list[Node] = Field(examples=[[{"id": "A", "x": 0, "y": 0}, {"id": "B", "x": 3, "y": 4}]])
    distances: Matrix | None = None
    flows: Matrix | None = Field(None, examples=[[[0, 10], [5, 0]]])
    flows_low: Matrix | None = Field(None, description="The least that each flow could be.")
    flows_high: Matrix | None = Field(None, description="The most that each flow could be.")
    scenarios: list[ScenarioDocument] | None = None
    scenario_recipe: dict[str, Any] | None = Field(None, description="How they were made.")
    units: Units | None = None
    straight_lines: StraightLines | None = None
    hours: Matrix | None = Field(None, description="Travel times between the nodes.")
    span_days: float | None = Field(None, description="How many days the flows cover.")
    warnings: list[str] | None = Field(None, description="Doubts to show beside every result.")
    vehicles: list[Vehicle] | None = Field(None, description="For runs that give none.")

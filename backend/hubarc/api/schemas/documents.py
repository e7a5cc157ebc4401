"""The instance document, for OpenAPI. `problem.document` checks it, with better messages."""

from pydantic import BaseModel, Field

from hubarc.problem import Node, StraightLines, Units, Vehicle

Matrix = list[list[float]]


class ScenarioDocument(BaseModel):
    """A flow matrix. Give a probability for every scenario, or for none."""

    name: str | None = None
    probability: float | None = None
    flows: Matrix = Field(examples=[[[0, 12], [7, 0]]])


class InstanceDocument(BaseModel):
    """Places, and at least one of `flows` and `scenarios`. `distances` wins over coordinates."""

    name: str | None = None
    nodes: list[Node] = Field(examples=[[{"id": "A", "x": 0, "y": 0}, {"id": "B", "x": 3, "y": 4}]])
    distances: Matrix | None = None
    flows: Matrix | None = Field(None, examples=[[[0, 10], [5, 0]]])
    scenarios: list[ScenarioDocument] | None = None
    units: Units | None = None
    straight_lines: StraightLines | None = None
    hours: Matrix | None = Field(None, description="Travel times between the nodes.")
    span_days: float | None = Field(None, description="How many days the flows cover.")
    warnings: list[str] | None = Field(None, description="Doubts to show beside every result.")
    vehicles: list[Vehicle] | None = Field(None, description="For runs that give none.")

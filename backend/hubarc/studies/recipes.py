"""Scenarios in a planner's terms. Percentages are written as 20, not 0.2."""

from typing import Annotated, Literal

from pydantic import Field

from hubarc.limits import MAX_FACTOR, MAX_SCENARIOS
from hubarc.studies.records import Options

Name = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00]*[^\s\x00][^\x00]*$")]
Growth = Annotated[float, Field(ge=-100, le=100_000)]
Percent = Annotated[float, Field(ge=0, le=100)]
Probability = Annotated[float, Field(ge=0, le=1)]
Factor = Annotated[float, Field(ge=0, le=MAX_FACTOR)]
# A million bad cells would otherwise make a million errors.
Matrix = Annotated[list[Annotated[list[float], Field(fail_fast=True)]], Field(fail_fast=True)]


class Area(Options):
    """Some places: those of the `regions`, and the `cities`, by id or name."""

    regions: list[str] = Field(default_factory=list)
    cities: list[str] = Field(default_factory=list)


class Detour(Options):
    """Longer ways, in both directions, between the places of two areas. Other pairs keep theirs."""

    start: Area
    end: Area | None = None
    """By default, everywhere outside `start`."""
    percent: Annotated[float, Field(gt=-100, le=100_000)] | None = None
    """How much longer they are."""
    closed: bool = False
    """In place of `percent`: each such pair goes the shortest way round, by other places."""


class Disruption(Options):
    """What a scenario changes beside its flows. What is left out stays as it is."""

    transport_factor: Factor | None = None
    """Multiplies the cost of moving freight."""
    setup_factor: Factor | None = None
    """Multiplies what hubs and arcs cost."""
    outages: list[str] | None = None
    """The hubs that no route may pass, by id or name."""
    detours: list[Detour] = Field(default_factory=list, max_length=100)
    """They give the scenario distances of its own."""


class GrowthScenario(Disruption):
    """One future. A flow grows by the mean of its two ends' growth, on top of `overall`."""

    name: Name
    probability: Probability | None = None
    """Leave every probability out to make the scenarios equally likely."""
    overall: Growth = 0
    """The growth of every flow, in percent. It may be negative."""
    regions: dict[str, Growth] = Field(default_factory=dict)
    """Growth in percent, by the nodes' `region`."""
    cities: dict[str, Growth] = Field(default_factory=dict)
    """Growth in percent, by node id. It replaces that of the node's region."""


class GrowthRecipe(Options):
    """Named futures in which the nominal flows grow or shrink."""

    recipe: Literal["growth"] = "growth"
    scenarios: list[GrowthScenario] = Field(min_length=1, max_length=MAX_SCENARIOS)


class PercentRecipe(Options):
    """Flows drawn uniformly within a percentage. The three kinds of swing multiply."""

    recipe: Literal["percent"] = "percent"
    percent: Percent = 20
    """How far each flow swings, on its own."""
    city_percent: Percent = 0
    """How far each city swings. A flow takes the mean of its two ends' swings."""
    overall_percent: Percent = 0
    """How far all flows swing together."""
    around: Literal["nominal", "scenarios"] = "nominal"
    """With `scenarios`, each draw starts from a scenario picked by its probability."""


class BetweenRecipe(Options):
    """Each flow drawn uniformly between two matrices, given in full or by a scenario's name."""

    recipe: Literal["between"] = "between"
    low: str | Matrix
    high: str | Matrix


class PaperRecipe(Options):
    """Each nominal flow times U(0.01, 5) with probability 2/3, and otherwise times U(5, 10)."""

    recipe: Literal["paper"] = "paper"


class EditedScenario(Disruption):
    """A scenario to keep."""

    source: str
    """Its present name."""
    name: Name | None = None
    """Its new name, if it changes."""
    probability: Probability | None = None
    """Leave every probability out to keep the present ones in proportion."""
    usual_distances: bool = False
    """Go back to the instance's distances, before any `detours`."""


class EditRecipe(Options):
    """The present scenarios renamed, reweighted, reordered, thinned out or disrupted."""

    recipe: Literal["edit"] = "edit"
    scenarios: list[EditedScenario] = Field(min_length=1, max_length=MAX_SCENARIOS)


Sampling = Annotated[PercentRecipe | BetweenRecipe | PaperRecipe, Field(discriminator="recipe")]
Recipe = Annotated[
    GrowthRecipe | PercentRecipe | BetweenRecipe | PaperRecipe | EditRecipe,
    Field(discriminator="recipe"),
]

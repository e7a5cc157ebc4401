"""Questions that are quick enough to answer without a queued run."""

from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import APIRouter, Query

from hubarc.api.deps import DatabaseDep, RunDep
from hubarc.api.large import JsonRoute
from hubarc.api.routes.exports import Strategy
from hubarc.api.schemas.instances import ScenarioSetPublic
from hubarc.errors import InputError
from hubarc.formatting import counted
from hubarc.jobs.request import Count, Name, with_settings
from hubarc.problem.parameters import COSTS, Parameters
from hubarc.reports.wording import verdict
from hubarc.solving.result import Result
from hubarc.store.instances import add_scenario_set, load_instance
from hubarc.studies.builders import build_scenarios, describe_recipe
from hubarc.studies.difference import difference
from hubarc.studies.options import GivenNetwork, NamedNetwork
from hubarc.studies.outage_scenarios import OutageRisk
from hubarc.studies.outages import Outages
from hubarc.studies.recipes import Recipe
from hubarc.studies.records import Options
from hubarc.studies.results import CityRoutes, Difference
from hubarc.studies.routes import city_routes
from hubarc.studies.today import price

router = APIRouter(tags=["analysis"], route_class=JsonRoute)


class ScenarioSetBuild(Options):
    """A recipe for a new scenario set."""

    name: Name | None = None
    recipe: Recipe
    count: Count = 5
    """How many scenarios to draw, for a recipe that draws."""
    seed: Count = 0
    scenario_set_id: str | None = None
    """The set that the recipe edits, names scenarios of, or draws around."""


class OutageSet(OutageRisk):
    """Scenarios to design against the loss of a run's hubs."""

    name: Name | None = None


@with_settings({name: each for name, each in COSTS.items() if name != "allocation"})
class Pricing(GivenNetwork):
    """A network, and the cost factors to price it with."""

    allocation: Literal["multiple", "single"] | dict[str, str] | None = "multiple"  # type: ignore[assignment]
    """The setting, or places' hubs, which make it single. A place left out gets its best hub."""
    scenario_set_id: str | None = None
    """With a set, the cost is the expected one. Without, it is on the nominal flows."""


@dataclass(frozen=True, kw_only=True)
class DifferencePublic(Difference):
    """A difference, and the sentences that state it."""

    verdict: list[str]


@router.post("/instances/{instance_id}/scenario-sets/build", status_code=201)
def build_scenario_set(
    instance_id: str, given: ScenarioSetBuild, database: DatabaseDep
) -> ScenarioSetPublic:
    """Store a new set made by growth, by sampling, or by renaming and reweighting another."""
    instance = load_instance(database, instance_id, given.scenario_set_id)
    scenarios = build_scenarios(instance, given.recipe, given.count, given.seed)
    settings = given.model_dump(mode="json", exclude={"name": True, "recipe": {"low", "high"}})
    origin = {"kind": given.recipe.recipe, **settings, "count": len(scenarios)}
    name = given.name or describe_recipe(given.recipe, len(scenarios))
    row = add_scenario_set(database, instance_id, scenarios, name, origin)
    return ScenarioSetPublic.model_validate(row)


@router.post("/runs/{run_id}/scenario-sets", status_code=201)
def build_outage_set(run: RunDep, given: OutageSet | None = None) -> ScenarioSetPublic:
    """Store a set of the usual scenario, and of one for the loss of each of a run's hubs."""
    if not isinstance(run.result, Outages | Result):
        raise InputError(
            f"The run {run.row.name!r} is not about one network. Use one of the kind 'outages', "
            "'solve' or 'evaluate'."
        )
    given = given or OutageSet()
    recipe = given.recipe(run.instance, run.result.hubs)
    name = given.name or counted(len(recipe.scenarios) - 1, "outage")
    build = ScenarioSetBuild(name=name, recipe=recipe)
    return build_scenario_set(run.row.instance_id, build, run.database)


@router.post("/instances/{instance_id}/price")
def price_network(instance_id: str, given: Pricing, database: DatabaseDep) -> Result:
    """Price any network, and store nothing. For its regrets, queue a run of kind `evaluate`."""
    instance = load_instance(database, instance_id, given.scenario_set_id)
    own = given.allocation if isinstance(given.allocation, dict) else None
    kind = "single" if own is not None else given.allocation or "multiple"
    network = NamedNetwork(name="Given", hubs=given.hubs, arcs=given.arcs, allocation=own)
    costs = Parameters.of_costs(given.model_copy(update={"allocation": kind}))
    return price(instance, costs, network)


@router.get("/runs/{run_id}/difference")
def compare_runs(
    run: RunDep,
    before: Annotated[str, Query(description="The run to change from, such as today's network.")],
    strategy: Strategy = None,
    before_strategy: Strategy = None,
) -> DifferencePublic:
    """Tell what changes and what is saved in going from another run's network to this one's."""
    earlier = run.beside(before).record.answer(before_strategy)
    found = difference(earlier, run.record.answer(strategy))
    return DifferencePublic(**vars(found), verdict=verdict(found, run.instance))


@router.get("/runs/{run_id}/routes")
def read_city_routes(
    run: RunDep,
    node: Annotated[str, Query(description="The city's id.")],
    scenario: Annotated[str | None, Query(description="A scenario's name.")] = None,
    strategy: Strategy = None,
) -> CityRoutes:
    """List the routes into and out of one city under a run's network."""
    side = run.record.answer(strategy)
    return city_routes(side.instance, side.parameters, side.result, node, scenario)

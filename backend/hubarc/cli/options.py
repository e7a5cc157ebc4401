"""The options that commands share. Take a class as a parameter of a `@grouped` command."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from hubarc.choices import GaPreset, Method, Model
from hubarc.cli.ids import arc_ends
from hubarc.cli.terminal import notice
from hubarc.errors import InputError

if TYPE_CHECKING:
    from hubarc.problem import Instance, Parameters
    from hubarc.solvers.control import Control, MethodOptions

NETWORK = "The network"


def option(panel: str, text: str, *names: str, **settings: Any) -> Any:
    """Describe an option under a heading of the help."""
    return Option(*names, help=text, rich_help_panel=panel, **settings)


Json = Annotated[bool, option("Output", "Print only the result, as JSON.", "--json")]
Alpha = Annotated[
    float,
    option(NETWORK, "What distance on an arc costs, from 0 to 1. 0.2 is 80% off.", metavar="A"),
]
Regrets = Annotated[bool, option("Scenarios", "Solve each scenario alone too, to report regrets.")]
Seed = Annotated[int, option("Solving", "The same seed repeats a run.", metavar="N")]


@dataclass(frozen=True, kw_only=True)
class CostFlags:
    """The cost factors other than alpha."""

    collection: Annotated[
        float, option("Costs", "The factor on distance to the first hub.", metavar="X")
    ] = 1.0
    distribution: Annotated[
        float, option("Costs", "The factor on distance from the last hub.", metavar="X")
    ] = 1.0
    unit_cost: Annotated[
        float, option("Costs", "Money for a unit of flow over a unit of distance.", metavar="C")
    ] = 1.0
    self_flows: Annotated[
        bool, option("Costs", "Route flows from a node to itself too.", "--self-flows")
    ] = False

    def factors(self) -> dict[str, Any]:
        """Return the factors as arguments of `Parameters`."""
        return {field.name: getattr(self, field.name) for field in fields(CostFlags)}


@dataclass(frozen=True, kw_only=True)
class SettingFlags(CostFlags):
    """Everything about the problem but the numbers of hubs and arcs, and alpha."""

    model: Annotated[
        Model | None,
        option(
            "Scenarios",
            "deterministic (the default), base-case, regret or stochastic.",
            metavar="MODEL",
        ),
    ] = None
    relative_regret: Annotated[
        bool,
        option("Scenarios", "Minimise regret as a share of each optimum.", "--relative-regret"),
    ] = False
    generate_scenarios: Annotated[
        int | None,
        option("Scenarios", "Use N scenarios from the paper's generator.", metavar="N"),
    ] = None
    scenario_seed: Annotated[
        int, option("Scenarios", "The seed of the generated scenarios.", metavar="N")
    ] = 0
    open: Annotated[
        list[str] | None, option("What if", "Force a hub here. Repeat for more.", metavar="ID")
    ] = None
    closed: Annotated[list[str] | None, option("What if", "Allow no hub here.", metavar="ID")] = (
        None
    )
    open_arc: Annotated[
        list[str] | None, option("What if", "Force this arc in.", metavar="ID,ID")
    ] = None
    closed_arc: Annotated[
        list[str] | None, option("What if", "Force this arc out.", metavar="ID,ID")
    ] = None

    def apply(
        self, instance: "Instance", hubs: int, arcs: int, alpha: float
    ) -> tuple["Instance", "Parameters"]:
        """Return the instance, with any generated scenarios, and the parameters."""
        from hubarc.problem import Parameters, generate_scenarios

        model = self.model or "deterministic"
        if self.relative_regret and model != "regret":
            raise InputError("--relative-regret belongs to the regret model. Add --model regret.")
        parameters = Parameters(
            hubs,
            arcs,
            alpha,
            model,
            open=tuple(self.open or ()),
            closed=tuple(self.closed or ()),
            open_arcs=tuple(arc_ends(instance, text) for text in self.open_arc or ()),
            closed_arcs=tuple(arc_ends(instance, text) for text in self.closed_arc or ()),
            relative_regret=self.relative_regret,
            **self.factors(),
        )
        if self.generate_scenarios is not None:
            generated = generate_scenarios(
                instance.nominal_flows, self.generate_scenarios, self.scenario_seed
            )
            instance = instance.with_scenarios(generated)
        return instance, parameters

    def mention_scenarios(self, instance: "Instance") -> None:
        """Say so if no model was named, and the default one passes over the scenarios."""
        if self.model is None and instance.scenarios is not None:
            flows = "the scenarios' mean" if instance.flows is None else "the nominal flows"
            notice(
                f"The input has scenarios, but the deterministic model plans for {flows} alone. "
                "To plan for them all, add --model regret, stochastic or base-case."
            )


@dataclass(frozen=True, kw_only=True)
class ProblemFlags(SettingFlags):
    """The whole problem."""

    hubs: Annotated[int, option(NETWORK, "The most hubs allowed.", metavar="P")]
    arcs: Annotated[int, option(NETWORK, "The exact number of discounted arcs.", metavar="Q")]
    alpha: Alpha

    def prepare(self, instance: "Instance") -> tuple["Instance", "Parameters"]:
        """Return the instance, with any generated scenarios, and the parameters."""
        return self.apply(instance, self.hubs, self.arcs, self.alpha)


@dataclass(frozen=True, kw_only=True)
class RunFlags:
    """How long to work, and with what."""

    time_limit: Annotated[
        float | None,
        option("Solving", "Stop then, with the best found so far.", metavar="SECONDS"),
    ] = None
    seed: Seed = 0
    threads: Annotated[
        int | None, option("Solving", "How many cores to use.", metavar="N", show_default="all")
    ] = None

    def method_options(self) -> "MethodOptions":
        """Return the settings that only some methods read."""
        from hubarc.solvers.control import MethodOptions

        return MethodOptions()

    def control(self) -> "Control":
        """Check the flags, and return a silent control. `running.steered` adds the terminal."""
        from hubarc.solvers.control import Control, core_count

        threads = core_count() if self.threads is None else self.threads
        return Control(self.time_limit, self.seed, threads=threads, options=self.method_options())


@dataclass(frozen=True, kw_only=True)
class MethodFlags(RunFlags):
    """The method and its settings."""

    method: Annotated[
        Method, option("Solving", "auto, exact, search, mip, cpsat or ga.", metavar="METHOD")
    ] = "auto"
    warm_start: Annotated[
        bool, option("mip and cpsat", "Start from the local search's network.")
    ] = True
    reduce: Annotated[
        bool, option("mip and cpsat", "Drop the hubs and arcs that the bound rules out.")
    ] = True
    ga_preset: Annotated[
        GaPreset, option("ga", "paper leaves out elitism and local improvement.")
    ] = "default"
    population: Annotated[int | None, option("ga", "Networks in a generation.", metavar="N")] = None
    generations: Annotated[int | None, option("ga", "Generations to breed.", metavar="N")] = None
    crossover: Annotated[float | None, option("ga", "Its probability.", metavar="X")] = None
    mutation: Annotated[float | None, option("ga", "Its probability.", metavar="X")] = None

    def method_options(self) -> "MethodOptions":
        """Return the settings that only some methods read."""
        from hubarc.solvers.control import MethodOptions

        return MethodOptions(
            warm_start=self.warm_start,
            reduce=self.reduce,
            ga_preset=self.ga_preset,
            population=self.population,
            generations=self.generations,
            crossover=self.crossover,
            mutation=self.mutation,
        )

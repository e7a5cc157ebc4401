"""The options that commands share. Take a class as a parameter of a `@command`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from hubarc.choices import METHODS, Method
from hubarc.cli.grouping import Declared
from hubarc.cli.ids import arc_ends
from hubarc.cli.terminal import notice
from hubarc.cli.vehicles import FleetFlags
from hubarc.errors import InputError
from hubarc.problem.fleet_settings import Fleet
from hubarc.problem.parameters import COSTS, SETTINGS, Parameters
from hubarc.solvers.options import METHOD_OPTIONS, MethodOptions

if TYPE_CHECKING:
    from hubarc.problem import Instance
    from hubarc.solvers.control import Control


def option(panel: str, text: str, *names: str, **settings: Any) -> Any:
    """Describe an option under a heading of the help."""
    return Option(*names, help=text, rich_help_panel=panel, **settings)


Json = Annotated[bool, option("Output", "Print only the result, as JSON.", "--json")]
Regrets = Annotated[bool, option("Scenarios", "Solve each scenario alone too, to report regrets.")]
Seed = Annotated[int, option("Solving", "The same seed repeats a run.", metavar="N")]


class Case(NamedTuple):
    """What a command works on. It has a `fleet` if vehicles set its factors."""

    instance: "Instance"
    parameters: Parameters
    fleet: Fleet | None = None


@dataclass(frozen=True, kw_only=True)
class CostFlags:
    """What a given network costs."""

    costs: Annotated[dict[str, Any], Declared(COSTS)]
    fleet: FleetFlags

    def prepare(self, instance: "Instance") -> Case:
        """Return the instance with the parameters."""
        return Case(instance, *self.fleet.settle(instance, self.costs))


@dataclass(frozen=True, kw_only=True)
class ProblemFlags:
    """The problem's settings, and scenarios to generate."""

    settings: Annotated[dict[str, Any], Declared(SETTINGS, unset=["model"])]
    fleet: FleetFlags
    generate_scenarios: Annotated[
        int | None,
        option("Scenarios", "Use N scenarios from the paper's generator.", metavar="N"),
    ] = None
    scenario_seed: Annotated[
        int, option("Scenarios", "The seed of the generated scenarios.", metavar="N")
    ] = 0

    def prepare(self, instance: "Instance", **more: Any) -> Case:
        """Return the instance, with any generated scenarios, and the parameters."""
        from hubarc.problem import generate_scenarios

        given = self.settings | more
        for name in given:
            if SETTINGS[name].holds_pairs:
                noun = SETTINGS[name].kind.removesuffix("s")
                given[name] = [arc_ends(instance, text, noun) for text in given[name]]
        parameters, fleet = self.fleet.settle(instance, given, more)
        if parameters.relative_regret and parameters.model != "regret":
            raise InputError("--relative-regret belongs to the regret model. Add --model regret.")
        if self.generate_scenarios is not None:
            generated = generate_scenarios(
                instance.nominal_flows, self.generate_scenarios, self.scenario_seed
            )
            instance = instance.with_scenarios(generated)
        return Case(instance, parameters, fleet)

    def mention_scenarios(self, instance: "Instance") -> None:
        """Say so if no model was named, and the default one passes over the scenarios."""
        if "model" not in self.settings and instance.scenarios is not None:
            flows = "the scenarios' mean" if instance.flows is None else "the nominal flows"
            notice(
                f"The input has scenarios, but the deterministic model plans for {flows} alone. "
                "To plan for them all, add --model regret, expected, cvar or another."
            )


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

    def control(self) -> "Control":
        """Check the flags, and return a silent control. `running.steered` adds the terminal."""
        from hubarc.solvers.control import Control, core_count

        threads = core_count() if self.threads is None else self.threads
        return Control(self.time_limit, self.seed, threads=threads)


@dataclass(frozen=True, kw_only=True)
class MethodFlags(RunFlags):
    """The method and its settings."""

    method: Annotated[
        Method, option("Solving", f"One of {', '.join(METHODS)}.", metavar="METHOD")
    ] = "auto"
    options: Annotated[dict[str, Any], Declared(METHOD_OPTIONS)]

    def control(self) -> "Control":
        """Add the method's options to the control."""
        return replace(super().control(), options=MethodOptions(**self.options))

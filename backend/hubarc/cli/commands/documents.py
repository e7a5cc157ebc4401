"""`hubarc scenarios` and `example`: the commands that write an instance document."""

import shlex
from typing import TYPE_CHECKING, Annotated, Any

from hubarc.choices import ExampleName
from hubarc.cli.disruptions import DisruptionFlags, kind_of_place, numbers
from hubarc.cli.grouping import command
from hubarc.cli.options import option
from hubarc.cli.output import Document, check_writable, write_json
from hubarc.cli.reading import Inputs
from hubarc.cli.sampling import SamplingFlags
from hubarc.cli.terminal import notice
from hubarc.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from hubarc.problem import Instance


@command
def example(
    name: Annotated[
        ExampleName,
        option("Options", "Full truckloads across Europe, or pallets in Spain and Portugal."),
    ] = "truckloads",
    output: Document = None,
) -> None:
    """Write a bundled example: real cities, with made-up flows and named scenarios."""
    from hubarc.problem import to_document
    from hubarc.reading.example import bundled_example

    check_writable(output)
    chosen = bundled_example(name)
    write_json(to_document(chosen.instance), output)
    if output is None:
        return
    asked = [shlex.quote(str(output))]
    asked += [f"--{key.replace('_', '-')} {value}" for key, value in chosen.settings.items()]
    if chosen.today is not None:
        network = [f"--hub {hub}" for hub in chosen.today["hubs"]]
        network += [f"--arc {start},{end}" for start, end in chosen.today["arcs"]]
        notice(f"Today's network: hubarc evaluate {' '.join(asked + network)}")
    notice(f"Try: hubarc solve {' '.join(asked)}")


@command
def scenarios(
    inputs: Inputs,
    growth: Annotated[
        list[str] | None,
        option(
            "Growth",
            "Grow all flows in a scenario, or with NAME:PLACE=PERCENT a region's or a city's.",
            metavar="NAME=PERCENT",
        ),
    ] = None,
    chance: Annotated[
        list[str] | None,
        option("Growth", "A scenario's probability.", metavar="NAME=P", show_default="equal"),
    ] = None,
    count: Annotated[int, option("Drawing flows", "How many scenarios.", metavar="N")] = 5,
    seed: Annotated[int, option("Drawing flows", "The same seed repeats them.", metavar="N")] = 0,
    *,
    sampling: SamplingFlags,
    disruptions: DisruptionFlags,
    output: Document = None,
) -> None:
    """Write the instance with new scenarios, made by growth, drawn at random or disrupted."""
    from hubarc.problem import to_document
    from hubarc.studies.builders import build_scenarios
    from hubarc.studies.recipes import PercentRecipe

    check_writable(output, [*inputs.files, *sampling.sources()])
    instance = inputs.read()
    recipe = sampling.chosen(instance, PercentRecipe())
    if (recipe is not None and growth) or not (recipe is not None or growth or disruptions):
        raise InputError(
            "Say how to make the scenarios, in one way: --growth, --percent, --low and --high, "
            "--paper or --recipe. Or change those that there are, as with --outage."
        )
    if chance and not growth:
        raise InputError("--chance belongs to --growth. To reweight scenarios, use a --recipe.")
    if growth:
        recipe = _growth_recipe(instance, growth, chance or [])
    if recipe is not None:
        instance = instance.with_scenarios(build_scenarios(instance, recipe, count, seed))
    if disruptions:
        instance = instance.with_scenarios(build_scenarios(instance, disruptions.recipe(instance)))
    write_json(to_document(instance), output)


def _growth_recipe(instance: "Instance", growths: list[str], chances: list[str]) -> dict[str, Any]:
    found: dict[str, dict[str, Any]] = {}
    for target, percent in numbers("--growth", growths).items():
        name, colon, place = target.partition(":")
        scenario = found.setdefault(name, {"name": name, "regions": {}, "cities": {}})
        if not colon:
            scenario["overall"] = percent
        else:
            scenario[kind_of_place(instance, "--growth", place)][place] = percent
    for name, probability in numbers("--chance", chances).items():
        if name not in found:
            hint = did_you_mean(name, found)
            raise InputError(f"--chance names {name!r}, which no --growth does.{hint}")
        found[name]["probability"] = probability
    return {"recipe": "growth", "scenarios": list(found.values())}

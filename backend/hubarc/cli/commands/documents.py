"""`hubarc scenarios` and `example`: the commands that write an instance document."""

import shlex
from typing import TYPE_CHECKING, Annotated, Any

from hubarc.choices import ExampleName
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
    output: Document = None,
) -> None:
    """Write the instance with new scenarios, made by growth or drawn at random."""
    from hubarc.problem import to_document
    from hubarc.studies.builders import build_scenarios
    from hubarc.studies.recipes import PercentRecipe

    check_writable(output, [*inputs.files, *sampling.sources()])
    instance = inputs.read()
    recipe = sampling.chosen(instance, PercentRecipe())
    if (recipe is None) == (not growth):
        raise InputError(
            "Say how to make the scenarios, in one way: --growth, --percent, --low and --high, "
            "--paper or --recipe."
        )
    if chance and not growth:
        raise InputError("--chance belongs to --growth. To reweight scenarios, use a --recipe.")
    if growth:
        recipe = _growth_recipe(instance, growth, chance or [])
    built = build_scenarios(instance, recipe, count, seed)
    write_json(to_document(instance.with_scenarios(built)), output)


def _growth_recipe(instance: "Instance", growths: list[str], chances: list[str]) -> dict[str, Any]:
    regions = {node.region for node in instance.nodes if node.region}
    found: dict[str, dict[str, Any]] = {}
    for target, percent in _numbers("--growth", growths).items():
        name, colon, place = target.partition(":")
        scenario = found.setdefault(name, {"name": name, "regions": {}, "cities": {}})
        if not colon:
            scenario["overall"] = percent
        elif (place in regions) != (place in instance.ids):
            scenario["regions" if place in regions else "cities"][place] = percent
        elif place in regions:
            raise InputError(f"{place!r} is both a region and a node's id. Use a --recipe.")
        else:
            hint = did_you_mean(place, [*regions, *instance.ids])
            raise InputError(f"--growth names {place!r}, which is no region or node's id.{hint}")
    for name, probability in _numbers("--chance", chances).items():
        if name not in found:
            hint = did_you_mean(name, found)
            raise InputError(f"--chance names {name!r}, which no --growth does.{hint}")
        found[name]["probability"] = probability
    return {"recipe": "growth", "scenarios": list(found.values())}


def _numbers(flag: str, texts: list[str]) -> dict[str, float]:
    numbers = {}
    for text in texts:
        name, _, value = text.rpartition("=")
        if name in numbers:
            raise InputError(f"{flag} sets {name!r} twice. Keep one of the two.")
        try:
            numbers[name] = float(value.removesuffix("%") if flag == "--growth" else value)
        except ValueError:
            name = ""
        if not name:
            raise InputError(f"{flag} {text!r} must be a name, then =, then a number.")
    return numbers

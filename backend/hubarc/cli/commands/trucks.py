"""`hubarc trucks`: a load plan in whole vehicles."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from hubarc.cli.case import CaseFlags
from hubarc.cli.grouping import Declared, command
from hubarc.cli.ids import arc_ends
from hubarc.cli.networks import read_network
from hubarc.cli.options import Case, RunFlags, option
from hubarc.cli.reading import Inputs
from hubarc.cli.studying import conduct
from hubarc.cli.vehicles import FleetFlags
from hubarc.errors import InputError
from hubarc.problem.fleet_settings import OF_LOAD_PLANS, UNUSED_ALPHA, VEHICLES
from hubarc.problem.parameters import NETWORK, SETTINGS, Parameters

if TYPE_CHECKING:
    from hubarc.problem import Instance

_FILE = "A saved result, or JSON with hubs."


@command
def trucks(
    inputs: Inputs,
    hub: Annotated[list[str] | None, option(NETWORK, "A hub. Repeat it.", metavar="ID")] = None,
    network: Annotated[Path | None, option(NETWORK, _FILE, metavar="FILE")] = None,
    *,
    fleet: FleetFlags,
    whole_routes: Annotated[
        bool, option(VEHICLES, "Send each pair along one route.", "--whole-routes")
    ] = False,
    scenarios: Annotated[bool, option("Scenarios", "Plan each scenario too.")] = True,
    settings: Annotated[dict[str, Any], Declared({name: SETTINGS[name] for name in OF_LOAD_PLANS})],
    flags: RunFlags,
    output: CaseFlags,
) -> None:
    """Plan whole vehicles on each lane. With no hubs given, choose them by truck cost."""
    asked, instance = fleet.asked(), inputs.read()
    if not (asked.vehicles or instance.vehicles):
        raise InputError(
            "A load plan needs vehicles. Add a table of them to the input, or give "
            "--vehicle name=Trailer,capacity=33,distance_cost=1.3,trip_cost=60 with your figures."
        )
    if "ties" in settings:
        settings["ties"] = [arc_ends(instance, text) for text in settings["ties"]]
    study = asdict(asked) | (_hubs(instance, hub, network) or {})
    if today := output.baseline(instance):
        study["today"] = today.model_dump(include={"hubs", "allocation"})
    study |= {"whole_routes": whole_routes, "scenarios": scenarios}
    case = Case(instance, Parameters(alpha=UNUSED_ALPHA, **settings))
    sources = [*inputs.files, *filter(None, [network])]
    conduct("trucks", study, case, flags, output, sources)


def _hubs(instance: "Instance", ids: list[str] | None, file: Path | None) -> dict[str, Any] | None:
    if ids and file:
        raise InputError("Give the hubs either by --hub or by --network, not both.")
    if file is None:
        return {"hubs": ids} if ids else None
    return read_network(file, instance).model_dump(include={"hubs", "allocation"})

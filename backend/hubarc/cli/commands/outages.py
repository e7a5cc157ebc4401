"""`hubarc outages`: the loss of each hub in turn, and the scenarios to design against it."""

from pathlib import Path
from typing import Annotated

from hubarc.cli.grouping import command
from hubarc.cli.ids import arc_ends
from hubarc.cli.networks import read_network
from hubarc.cli.options import CostFlags, RunFlags, option
from hubarc.cli.output import OutputFlags, check_writable, write_json
from hubarc.cli.reading import Inputs
from hubarc.cli.studying import conduct
from hubarc.errors import InputError
from hubarc.problem.parameters import NETWORK

_DESIGN = "Scenarios to design against"


@command
def outages(
    inputs: Inputs,
    hub: Annotated[list[str] | None, option(NETWORK, "A hub. Repeat it.", metavar="ID")] = None,
    arc: Annotated[list[str] | None, option(NETWORK, "An arc. Repeat it.", metavar="ID,ID")] = None,
    network: Annotated[
        Path | None, option(NETWORK, "A saved result, or JSON with hubs and arcs.", metavar="FILE")
    ] = None,
    save_scenarios: Annotated[
        Path | None,
        option(_DESIGN, "Write the instance with a scenario for each loss.", metavar="FILE"),
    ] = None,
    outage_probability: Annotated[
        float | None, option(_DESIGN, "That of each outage.", metavar="P", show_default="0.02")
    ] = None,
    every_candidate: Annotated[
        bool, option(_DESIGN, "Let every candidate fail too.", "--every-candidate")
    ] = False,
    *,
    costs: CostFlags,
    flags: RunFlags,
    output: OutputFlags,
) -> None:
    """Lose each hub of a network in turn: what it costs, and where the freight goes."""
    from hubarc.problem import to_document
    from hubarc.studies.outage_scenarios import OutageRisk
    from hubarc.studies.records import parse

    if (network is None) == (not hub and not arc):
        raise InputError("Give the network either by --hub and --arc, or by --network FILE.")
    if save_scenarios is None and (outage_probability is not None or every_candidate):
        raise InputError(
            "--outage-probability and --every-candidate belong to --save-scenarios FILE. Add it."
        )
    sources = [*inputs.files, *([network] if network else [])]
    check_writable(save_scenarios, sources)
    if save_scenarios and save_scenarios.resolve() in map(Path.resolve, output.outputs or ()):
        raise InputError(f"--save-scenarios and --output both name {save_scenarios}. Change one.")
    case = costs.prepare(instance := inputs.read())
    if network is None:
        study = {"hubs": hub or [], "arcs": [arc_ends(instance, text) for text in arc or ()]}
    else:
        study = read_network(network, instance).model_dump()
    given = {"probability": outage_probability, "every_candidate": every_candidate}
    risk = parse(OutageRisk, given, "The outages")
    scenarios = save_scenarios and risk.scenarios(instance, study["hubs"])
    conduct("outages", study, case, flags, output, sources)
    if scenarios:
        write_json(to_document(instance.with_scenarios(scenarios)), save_scenarios)

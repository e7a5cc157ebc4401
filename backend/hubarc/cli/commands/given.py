"""`hubarc evaluate`, `difference` and `stress`: the commands that price given networks."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from hubarc.cli.grouping import Declared, command
from hubarc.cli.ids import arc_ends
from hubarc.cli.networks import read_network
from hubarc.cli.options import Case, CostFlags, Json, ProblemFlags, Regrets, RunFlags, option
from hubarc.cli.output import OutputFlags, write_json
from hubarc.cli.reading import Inputs
from hubarc.cli.sampling import SamplingFlags
from hubarc.cli.studying import conduct
from hubarc.cli.terminal import notice
from hubarc.errors import InputError
from hubarc.problem.parameters import NETWORK, SETTINGS

_FILE = "A saved result, or JSON with hubs and arcs."
_BUT_COUNTS = {name: each for name, each in SETTINGS.items() if name not in ("hubs", "arcs")}


@dataclass(frozen=True, kw_only=True)
class _GivenFlags(ProblemFlags):
    settings: Annotated[dict[str, Any], Declared(_BUT_COUNTS, unset=["model"])]


@command
def evaluate(
    inputs: Inputs,
    hub: Annotated[list[str] | None, option(NETWORK, "A hub. Repeat it.", metavar="ID")] = None,
    arc: Annotated[list[str] | None, option(NETWORK, "An arc. Repeat it.", metavar="ID,ID")] = None,
    network: Annotated[Path | None, option(NETWORK, _FILE, metavar="FILE")] = None,
    hubs: Annotated[
        int | None,
        option(
            NETWORK,
            "The most hubs of a scenario's optimum.",
            metavar="P",
            show_default="as given, unless priced",
        ),
    ] = None,
    *,
    settings: _GivenFlags,
    flags: RunFlags,
    output: OutputFlags,
    regrets: Regrets = True,
) -> None:
    """Price a given network, such as today's, in every scenario."""
    from hubarc.problem import Network
    from hubarc.studies.today import counts_like

    if (network is None) == (not hub and not arc):
        raise InputError("Give the network either by --hub and --arc, or by --network FILE.")
    instance = inputs.read()
    if network is None:
        hub_ids, arcs = hub or [], [arc_ends(instance, text) for text in arc or ()]
    else:
        saved = read_network(network, instance)
        if saved.alternatives:
            raise InputError(
                f"{network} has other arcs in each scenario. Price it with 'hubarc difference' "
                "or 'hubarc stress', or give one set of arcs."
            )
        hub_ids, arcs = saved.hubs, saved.arcs
    given = Network.from_ids(instance, hub_ids, arcs)
    instance, asked, fleet = settings.prepare(instance, hubs=hubs)
    case = Case(instance, replace(asked, **counts_like(given, asked)), fleet)
    study = {"hubs": hub_ids, "arcs": arcs, "regrets": regrets}
    sources = [*inputs.files, *([network] if network else [])]
    result = conduct("evaluate", study, case, flags, output, sources)
    if regrets and result.scenarios and result.scenarios[0].regret is None:
        notice(
            "There are no regrets, because the scenario optima could not choose this network: it "
            "has too many hubs or arcs, a hub that is no candidate, or breaks the promise or what "
            "is forced."
        )


@command
def difference(
    inputs: Inputs,
    before: Annotated[Path, option(NETWORK, f"The one to leave. {_FILE}", metavar="FILE")],
    after: Annotated[Path, option(NETWORK, "The one to move to.", metavar="FILE")],
    costs: CostFlags,
    as_json: Json = False,
) -> None:
    """Show what changes and what is saved in going from one network to another."""
    from hubarc.cli.summaries import summarise
    from hubarc.problem.cautions import cautions
    from hubarc.reports.kinds import view_of
    from hubarc.studies import difference as differences
    from hubarc.studies.today import price

    instance, parameters, _ = costs.prepare(inputs.read())
    for caution in cautions(instance, parameters, choosing=False):
        notice(caution)
    results = [
        price(instance, parameters, read_network(path, instance)) for path in (before, after)
    ]
    found = differences.difference(*(differences.Side(instance, parameters, r) for r in results))
    if as_json:
        write_json(found.to_dict(), None)
    else:
        summarise(view_of(instance, parameters, found))


@command
def stress(
    inputs: Inputs,
    network: Annotated[list[Path], option(NETWORK, f"{_FILE} Repeat it.", metavar="FILE")],
    draws: Annotated[int, option("Drawing flows", "How many draws.", metavar="N")] = 1_000,
    *,
    sampling: SamplingFlags,
    costs: CostFlags,
    flags: RunFlags,
    output: OutputFlags,
) -> None:
    """Price networks on fresh draws of the flows, for the spread and the tail of their cost."""
    from hubarc.studies.stress import default_sampling

    case = costs.prepare(instance := inputs.read())
    networks = [read_network(path, instance).model_dump() for path in network]
    if len({each["name"] for each in networks}) < len(networks):
        networks = [each | {"name": str(p)} for each, p in zip(networks, network, strict=True)]
    recipe = sampling.chosen(instance, default_sampling(instance))
    study = {"networks": networks, "draws": draws, "sampling": recipe}
    sources = [*inputs.files, *network, *sampling.sources()]
    conduct("stress", study, case, flags, output, sources)

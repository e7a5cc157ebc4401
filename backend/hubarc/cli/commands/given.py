"""`hubarc evaluate`, `difference` and `stress`: the commands that price given networks."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from hubarc.cli.case import NetworkCaseFlags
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

_FILE = "A saved result, or JSON with hubs, and arcs or an allocation."
_BUT_COUNTS = {name: each for name, each in SETTINGS.items() if name not in ("hubs", "arcs")}


@dataclass(frozen=True, kw_only=True)
class _GivenFlags(ProblemFlags):
    settings: Annotated[dict[str, Any], Declared(_BUT_COUNTS, unset=["model", "allocation"])]


@command
def evaluate(
    inputs: Inputs,
    hub: Annotated[list[str] | None, option(NETWORK, "A hub. Repeat it.", metavar="ID")] = None,
    arc: Annotated[list[str] | None, option(NETWORK, "An arc. Repeat it.", metavar="ID,ID")] = None,
    allocate: Annotated[
        list[str] | None,
        option(
            NETWORK,
            "A place's one hub. Repeat it. Places left out get their best.",
            metavar="PLACE,HUB",
        ),
    ] = None,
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
    output: NetworkCaseFlags,
    regrets: Regrets = True,
) -> None:
    """Price a given network, such as today's, in every scenario."""
    from hubarc.problem import Network
    from hubarc.studies.today import counts_like, has_single_outages

    if (network is None) == (not hub and not arc and not allocate):
        raise InputError(
            "Give the network either by --hub and --arc, or by --network FILE. With --hub, "
            "--allocate gives a place its hub."
        )
    instance = inputs.read()
    if network is None:
        hub_ids, arcs = hub or [], [arc_ends(instance, text) for text in arc or ()]
        allocation = _allocation(
            [arc_ends(instance, text, "allocation") for text in allocate or ()]
        )
    else:
        saved = read_network(network, instance)
        if len(saved.variants()) > 1:
            own, one = ("other arcs", "set of arcs")
            if saved.allocation:
                own, one = "another allocation", "allocation"
            raise InputError(
                f"{network} has {own} in each scenario. Price it with 'hubarc difference' "
                f"or 'hubarc stress', or give one {one}."
            )
        hub_ids, arcs, allocation = saved.hubs, saved.arcs, saved.allocation
    given = Network.from_ids(instance, hub_ids, arcs)
    is_implied = allocation and "allocation" not in settings.settings
    implied = {"allocation": "single"} if is_implied else {}
    instance, asked, fleet = settings.prepare(instance, hubs=hubs, **implied)
    case = Case(instance, replace(asked, **counts_like(given, asked)), fleet)
    study = {"hubs": hub_ids, "arcs": arcs, "allocation": allocation, "regrets": regrets}
    sources = [*inputs.files, *([network] if network else [])]
    result = conduct("evaluate", study, case, flags, output, sources)
    if (
        regrets
        and result.scenarios
        and result.scenarios[0].regret is None
        and not has_single_outages(instance, asked)
    ):
        why = (
            "it has too many hubs or arcs, a hub that is no candidate, or breaks the promise, a "
            "capacity or what is forced, or strands flow."
        )
        if allocation and asked.allocation != "single":
            why = (
                "it gives each place one hub, which --allocation multiple does not undo. To "
                "price its hubs with multiple allocation, give --hub and --arc alone."
            )
        notice(
            "There are no regrets, because the scenario optima could not choose this network: "
            + why
        )


def _allocation(pairs: list[tuple[str, str]]) -> dict[str, str] | None:
    found: dict[str, str] = {}
    for place, hub in pairs:
        if found.setdefault(place, hub) != hub:
            raise InputError(
                f"--allocate gives {place!r} both {found[place]!r} and {hub!r}. Keep one of them."
            )
    return found or None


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
    from hubarc.solvers.control import Control
    from hubarc.studies import difference as differences
    from hubarc.studies.today import price

    instance, parameters, _ = costs.prepare(inputs.read())
    for caution in (said := cautions(instance, parameters, choosing=False)):
        notice(caution)
    results = []
    for path in (before, after):
        results.append(price(instance, parameters, read_network(path, instance), Control()))
        for note in results[-1].notes:
            if note not in said:
                notice(f"{path}: {note}")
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

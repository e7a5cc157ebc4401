"""Reads a network from a file: a saved result, or just its `hubs`, `arcs` and `allocation`."""

from pathlib import Path
from typing import TYPE_CHECKING

from hubarc.cli.output import read_json
from hubarc.errors import InputError

if TYPE_CHECKING:
    from hubarc.problem import Instance
    from hubarc.studies.options import NamedNetwork


def read_network(path: Path, instance: "Instance") -> "NamedNetwork":
    """Return the network, named after its file. A stochastic result has several variants."""
    from hubarc.solving.result import Result
    from hubarc.studies.options import GivenNetwork, NamedNetwork
    from hubarc.studies.records import parse

    values = read_json(path)
    if not isinstance(values, dict) or "hubs" not in values:
        raise InputError(
            f"{path} holds no network. Give a result saved by 'hubarc solve -o FILE.json', or "
            '{"hubs": ["A", "B"], "arcs": [["A", "B"]]}.'
        )
    name = path.stem.strip()[:200] or "Network"
    if values.get("model") == "stochastic":
        network = NamedNetwork.of(name, parse(Result, values, str(path)))
    else:
        if "status" in values or "losses" in values:
            kept = ("hubs", "allocation" if values.get("allocation") else "arcs")
            values = {key: values[key] for key in kept if key in values}
        network = NamedNetwork(name=name, **dict(parse(GivenNetwork, values, str(path))))
    try:
        network.choices(instance)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return network

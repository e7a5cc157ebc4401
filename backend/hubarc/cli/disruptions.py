"""The options that give scenarios other costs, outages and roads."""

from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING, Annotated, Any

from hubarc.cli.options import option
from hubarc.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from hubarc.problem import Instance

_PANEL = "Costs, outages and roads"
Repeated = list[str] | None


@dataclass(frozen=True, kw_only=True)
class DisruptionFlags:
    """Changes to scenarios by name: to those that the command makes, or else to the input's."""

    transport_factor: Annotated[
        Repeated, option(_PANEL, "Multiply a scenario's transport costs.", metavar="NAME=F")
    ] = None
    setup_factor: Annotated[
        Repeated, option(_PANEL, "Multiply what its hubs and arcs cost.", metavar="NAME=F")
    ] = None
    outage: Annotated[
        Repeated, option(_PANEL, "Put a hub out of action, by id or name.", metavar="NAME=PLACE")
    ] = None
    detour: Annotated[
        Repeated,
        option(
            _PANEL,
            "Lengthen the ways between two regions or ids, or between one and all the rest. "
            "PERCENT may be 'closed'.",
            metavar="NAME:A[:B]=PERCENT",
        ),
    ] = None

    def __bool__(self) -> bool:
        return any(astuple(self))

    def recipe(self, instance: "Instance") -> dict[str, Any]:
        """Return the recipe that makes these changes to the instance's scenarios."""
        given = instance.scenarios
        every = zip(given.names, given.conditions, strict=True) if given else ()
        edits: dict[str, dict[str, Any]] = {
            name: {"source": name, "outages": list(own.outages), "detours": []}
            for name, own in every
        }

        def edit(flag: str, name: str) -> dict[str, Any]:
            if name not in edits:
                raise InputError(
                    f"{flag} names {name!r}, which is no scenario.{did_you_mean(name, edits)} "
                    "To make one with the nominal flows, add --growth NAME=0."
                )
            return edits[name]

        for key in ("transport_factor", "setup_factor"):
            flag = f"--{key.replace('_', '-')}"
            for name, factor in numbers(flag, getattr(self, key) or []).items():
                edit(flag, name)[key] = factor
        for text in self.outage or []:
            name, _, place = text.partition("=")
            if not place:
                raise InputError(f"--outage {text!r} must be a scenario, then =, then a place.")
            edit("--outage", name)["outages"].append(place)
        for text in self.detour or []:
            name, detour = _detour(instance, text)
            edit("--detour", name)["detours"].append(detour)
        return {"recipe": "edit", "scenarios": list(edits.values())}


def _detour(instance: "Instance", text: str) -> tuple[str, dict[str, Any]]:
    target, _, value = text.rpartition("=")
    name, *places = target.split(":")
    if len(places) not in (1, 2):
        raise InputError(f"--detour {text!r} must be NAME:A=PERCENT, or NAME:A:B=PERCENT.")
    areas = ({kind_of_place(instance, "--detour", place): [place]} for place in places)
    how = (
        {"closed": True} if value == "closed" else {"percent": numbers("--detour", [text])[target]}
    )
    return name, dict(zip(("start", "end"), areas, strict=False)) | how


def kind_of_place(instance: "Instance", flag: str, place: str) -> str:
    """Say whether a flag's place is one of the `regions` or of the `cities`."""
    regions = {node.region for node in instance.nodes if node.region}
    if (place in regions) != (place in instance.ids):
        return "regions" if place in regions else "cities"
    if place in regions:
        raise InputError(f"{place!r} is both a region and a node's id. Use a --recipe.")
    hint = did_you_mean(place, [*regions, *instance.ids])
    raise InputError(f"{flag} names {place!r}, which is no region or node's id.{hint}")


def numbers(flag: str, texts: list[str]) -> dict[str, float]:
    """Read a flag's values of the form NAME=NUMBER."""
    found = {}
    for text in texts:
        name, _, value = text.rpartition("=")
        if name in found:
            raise InputError(f"{flag} sets {name!r} twice. Keep one of the two.")
        try:
            is_percent = flag in ("--growth", "--detour")
            found[name] = float(value.removesuffix("%") if is_percent else value)
        except ValueError:
            name = ""
        if not name:
            raise InputError(f"{flag} {text!r} must be a name, then =, then a number.")
    return found

"""The options that give vehicles, and the parameters that follow from them."""

import re
from collections.abc import Collection
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from hubarc.cli.grouping import Declared
from hubarc.cli.terminal import notice
from hubarc.errors import InputError, did_you_mean
from hubarc.problem.fleet_settings import FLEET_SETTINGS, VEHICLES, Fleet
from hubarc.problem.parameters import Parameters
from hubarc.problem.vehicles import Vehicle

if TYPE_CHECKING:
    from hubarc.problem import Instance

_KEYS = tuple(each.name for each in fields(Vehicle))
_SAMPLE = "name=Trailer,capacity=33,distance_cost=1.3,trip_cost=60"


@dataclass(frozen=True, kw_only=True)
class FleetFlags:
    """Vehicles in place of the input's own, and how they run."""

    vehicle: Annotated[
        list[str] | None,
        Option(
            help=f"A type, as {_SAMPLE}. It may have co2 and speed too. Repeat for more.",
            rich_help_panel=VEHICLES,
            metavar="KEY=VALUE,...",
            show_default="those of the input",
        ),
    ] = None
    running: Annotated[dict[str, Any], Declared(FLEET_SETTINGS)]

    def asked(self) -> Fleet:
        """Return the fleet as the flags give it."""
        texts = enumerate(self.vehicle or (), 1)
        return Fleet(tuple(parse_vehicle(text, number) for number, text in texts), **self.running)

    def settle(
        self, instance: "Instance", given: dict[str, Any], swept: Collection[str] = ()
    ) -> tuple[Parameters, Fleet | None]:
        """Return the parameters, and the fleet if it sets factors, and say how it does."""
        from hubarc.problem.fleet import fleet_cautions, settle

        settings, fleet = settle(instance, given, self.asked(), "--alpha", "--vehicle")
        parameters = Parameters(**settings)
        if fleet is not None:
            from hubarc.reports.factors import Working

            notice(Working.of(instance, parameters, fleet, swept).sentence())
        for caution in fleet_cautions(instance, fleet):
            notice(caution)
        return parameters, fleet


def parse_vehicle(text: str, number: int = 1) -> Vehicle:
    """Read `key=value` pairs. A comma parts them only before a key, so a name may hold one."""
    given: dict[str, Any] = {}
    for part in re.split(r",(?=\s*[\w -]+=)", text.strip().rstrip(",")):
        word, is_pair, value = (each.strip() for each in part.partition("="))
        key = re.sub("[ -]", "_", word.casefold())
        if not is_pair:
            raise InputError(f"--vehicle {text!r} is not a list of keys. Give it as {_SAMPLE}")
        if key not in _KEYS:
            hint = did_you_mean(key, _KEYS) or f" The keys are: {', '.join(_KEYS)}."
            raise InputError(f"--vehicle {text!r} has the unknown key {word!r}.{hint}")
        if key in given:
            raise InputError(
                f"--vehicle {text!r} gives {key} twice. Repeat --vehicle for each type."
            )
        try:
            given[key] = value if key == "name" else float(value)
        except ValueError:
            raise InputError(
                f"--vehicle {text!r} gives {key} as {value!r}. Give a plain number, such as 1.3."
            ) from None
    return Vehicle(given.pop("name", f"Vehicle {number}"), given.pop("capacity", None), **given)

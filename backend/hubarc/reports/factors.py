"""Shows how vehicles set the design's factors."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from hubarc.formatting import distance, flow, in_unit, listed, number, percent
from hubarc.problem import Instance, Parameters
from hubarc.problem.fleet import Factors, Fleet, Haul, derive
from hubarc.problem.parameters import SETTINGS
from hubarc.reports.tables.table import Column, Table


@dataclass(frozen=True, eq=False)
class Working:
    """The factors that a run's vehicles give, beside the `parameters` that it used."""

    instance: Instance
    parameters: Parameters
    factors: Factors
    swept: Collection[str] = ()

    @classmethod
    def of(
        cls, instance: Instance, parameters: Parameters, fleet: Fleet, swept: Collection[str] = ()
    ) -> "Working":
        """Derive the factors anew."""
        return cls(instance, parameters, derive(instance, fleet), swept)

    @property
    def offered(self) -> dict[str, float | None]:
        """What the vehicles give for each factor that the run has a use for."""
        found = self.factors.offered(self.parameters.allocation == "single")
        return {name: value for name, value in found.items() if name not in self.swept}

    @property
    def taken(self) -> list[str]:
        """The factors that stand as the vehicles give them."""
        return [n for n, value in self.offered.items() if getattr(self.parameters, n) == value]

    def sentence(self) -> str:
        """Say which factors the vehicles set, and which were given in their place."""
        names = listed([each.name for each in self.factors.fleet.vehicles], 4)
        taken = [self._named(name) for name in self.taken]
        kept = [
            f"{self._named(name)} (the vehicles give {self._shown(name, value)})"
            for name, value in self.offered.items()
            if name not in self.taken
        ]
        lead = f"The vehicles ({names}) set " + (listed(taken) if taken else "no factor")
        return f"{lead}. Given, and kept: {listed(kept)}." if kept else f"{lead}."

    def columns(self) -> list[Column]:
        """Return each factor with its value, and under it the reason."""
        offered, taken, reasons = self.offered, self.taken, self._reasons()
        how = [
            f"Given. The vehicles give {self._shown(name, value)}. " * (name not in taken)
            + reasons[name]
            for name, value in offered.items()
        ]
        values = [self._shown(name, getattr(self.parameters, name)) for name in offered]
        titles, badges = (
            [SETTINGS[n].label for n in offered],
            ["given" * (n not in taken) for n in offered],
        )
        return [
            Column("Factor", "text", titles, hint=Column("How", "text", how), badges=badges),
            Column("Value", "number", values),
        ]

    def table(self) -> Table:
        """Return the working for export, with the values as numbers."""
        names = self.columns()[0]
        values = [getattr(self.parameters, name) for name in self.offered]
        names = replace(names, cells=[SETTINGS[name].title for name in self.offered])
        assert names.hint is not None
        return Table.of("Factors", names, Column("Value", "number", values), names.hint)

    def _named(self, name: str) -> str:
        return f"{name} {self._shown(name, getattr(self.parameters, name))}"

    def _shown(self, name: str, value: float | None) -> str:
        declared = SETTINGS[name]
        if value is None:
            return declared.unset.lower()
        return in_unit(value, declared.unit, self.instance.true_units)

    def _reasons(self) -> dict[str, str]:
        factors, units = self.factors, self.instance.true_units
        fleet, vehicle, spokes = factors.fleet, factors.trunk_vehicle, factors.spokes
        per_period = "" if fleet.periods == 1 else " a period"

        def lane(haul: Haul) -> str:
            return (
                f"carries {flow(haul.load, units)}{per_period} on average, {over(haul)}, "
                f"in vehicles {percent(haul.fill)} full"
            )

        def over(haul: Haul) -> str:
            return f"over {'a distance of ' * (not units.distance)}{distance(haul.length, units)}"

        def ratio(haul: Haul) -> str:
            return f"{number(haul.rate)} ÷ {number(spokes.rate)}"

        trunks = factors.trunks
        full = "full" if trunks.fill == 1 else f"{percent(trunks.fill)} full"
        waste = f"2 × {number(factors.spare)} × {number(fleet.periods)}"
        return {
            "unit_cost": f"A place's lane to or from its hub {lane(spokes)}.",
            "alpha": f"Trunks run {vehicle.name}, {full}, {over(trunks)}: "
            f"{ratio(trunks)}{', but at most 1' * (trunks.rate > spokes.rate)}.",
            "direct": "Direct lanes are barred."
            if fleet.no_direct
            else f"A pair's own lane {lane(factors.pairs)}: {ratio(factors.pairs)}.",
            "arc_cost": f"A trunk's last vehicle runs part empty, which wastes "
            f"{number(factors.spare)} of a trip each way in each period: "
            f"{waste} × {number(vehicle.trip_cost)}.",
            "arc_distance_cost": f"The same room, by distance: {waste} × "
            f"{number(vehicle.distance_cost)}.",
        }

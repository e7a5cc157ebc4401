"""A calibration."""

from dataclasses import replace

from hubarc.reports.figures.effects import effects_figure
from hubarc.reports.kinds.view import Drawing, View
from hubarc.reports.regrets import measured_over
from hubarc.reports.tables.columns import (
    measure,
)
from hubarc.reports.tables.table import Column, Table, yes_or_no
from hubarc.solvers.options import METHOD_OPTIONS
from hubarc.studies.calibration import FACTORS, Calibration


class CalibrationView(View[Calibration]):
    """It holds no network."""

    shows = Calibration
    page = "calibrate"
    charts = {"effects": Drawing("Main effects", effects_figure)}

    def regret_basis(self) -> str:
        return measured_over(self.instance) if self.result.model == "regret" else ""

    def tables(self) -> dict[str, Table]:
        complete = Column("Complete", "text", [yes_or_no(t.complete) for t in self.result.trials])
        trials, effects = self.shown().values()
        return {
            "trials": Table.of("Trials", *trials, complete),
            "effects": Table.of("Effects", *effects),
        }

    def shown(self) -> dict[str, list[Column]]:
        trials, effects = self.result.trials, self.result.effects
        badges = ["" if each.complete else "cut short" for each in trials]
        levels = [(each, level) for each in effects for level in each.levels]
        responses = {
            "signal_to_noise": Column("S/N ratio (dB)", "dB"),
            "objective": Column("Objective", measure(self.result.relative_regret)),
            "seconds": Column("Seconds", "number"),
        }.items()
        return {
            "trials": [
                Column("Trial", "count", [each.number for each in trials], badges=badges),
                *(
                    Column(f.capitalize(), "number", [getattr(t, f) for t in trials])
                    for f in FACTORS
                ),
                *(replace(c, cells=[getattr(t, key) for t in trials]) for key, c in responses),
            ],
            "effects": [
                Column("Factor", "text", [each.factor for each, _ in levels]),
                Column("Level", "number", [level for _, level in levels]),
                *(
                    replace(c, cells=[x for e in effects for x in getattr(e, key)])
                    for key, c in responses
                ),
                Column("Chosen", "text", [yes_or_no(level == e.chosen) for e, level in levels]),
            ],
        }

    def closing(self) -> str:
        flags = (
            f"{METHOD_OPTIONS[name].flag} {value}" for name, value in self.result.chosen.items()
        )
        return f"To use these levels, give hubarc solve: --method ga {' '.join(flags)}"

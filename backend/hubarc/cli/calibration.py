"""A calibration for people to read: its trials, its main effects, and the flags to use."""

from hubarc import formatting
from hubarc.cli.terminal import say, table
from hubarc.problem import Instance
from hubarc.studies.calibration import FACTORS, Calibration


def show_calibration(calibration: Calibration, instance: Instance) -> None:
    """Print the tables, and the chosen levels as flags of `hubarc solve`."""

    def responses(ratio: float, objective: float, seconds: float) -> list[str]:
        shown = formatting.money(objective, instance.units)
        if calibration.relative_regret:
            shown = formatting.percent(objective)
        return [f"{ratio:.4f}", shown, formatting.seconds(seconds)]

    headings = ["S/N (dB)", "Objective", "Time"]
    table(
        ["Trial", *map(str.capitalize, FACTORS), *headings],
        (
            [
                f"{trial.number}{'' if trial.complete else ' (cut short)'}",
                *(f"{getattr(trial, factor):g}" for factor in FACTORS),
                *responses(trial.signal_to_noise, trial.objective, trial.seconds),
            ]
            for trial in calibration.trials
        ),
    )
    table(
        ["Factor", "Level", *headings, ""],
        (
            [effect.factor, f"{level:g}", *responses(*means), "chosen" * (level == effect.chosen)]
            for effect in calibration.effects
            for level, *means in zip(
                effect.levels, effect.signal_to_noise, effect.objective, effect.seconds, strict=True
            )
        ),
    )
    flags = (f"--{name.replace('_', '-')} {value}" for name, value in calibration.chosen.items())
    say()
    say(f"To use these levels, give hubarc solve: --method ga {' '.join(flags)}")

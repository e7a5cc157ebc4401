"""A calibration in words."""

from hubarc.formatting import listed, number
from hubarc.problem import Instance
from hubarc.reports.wording.phrases import verdict, why_stopped
from hubarc.studies.calibration import Calibration


@verdict.register
def _calibration(calibration: Calibration, _: Instance) -> list[str]:
    levels = [f"{effect.factor} {number(effect.chosen)}" for effect in calibration.effects]
    lead = "On trials that were cut short, the" if calibration.stopped else "The"
    return [f"{lead} levels that did best are {listed(levels)}.", *why_stopped(calibration.stopped)]

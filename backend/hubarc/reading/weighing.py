"""Gives each scenario its probability, and checks that they add up."""

import numpy as np

from hubarc.errors import did_you_mean
from hubarc.problem.scenarios import PROBABILITY_TOLERANCE
from hubarc.reading import casting
from hubarc.reading.layouts.probabilities import Probability
from hubarc.reading.pairs import Layer
from hubarc.reading.report import Notice, ReadError, Remedy, Report, listed, quoted, refusal


def weigh(layers: list[Layer], stated: list[Probability], report: Report) -> None:
    """Set the probabilities that are `stated`, or with none make the layers equally likely."""
    names = [layer.name or "" for layer in layers]
    seen: set[int] = set()
    for each in stated:
        number = _scenario_named(each, names)
        if number in seen:
            raise _error(each, f"Scenario {quoted(names[number])} has two probabilities. Keep one.")
        seen.add(number)
        layers[number].probability = each.value
    given = [layer.probability for layer in layers if layer.probability is not None]
    remedy = Remedy("probabilities", None, tuple(names))
    if given and len(given) < len(layers):
        lacking = listed(layer.name or "" for layer in layers if layer.probability is None)
        raise refusal(f"There is no probability for {lacking}. Give one for each or none.", remedy)
    total = sum(given)
    in_percent = abs(total - 100) <= 100 * PROBABILITY_TOLERANCE
    if given and not in_percent and abs(total - 1) > PROBABILITY_TOLERANCE and _are_rounded(given):
        message = f"The probabilities add up to {total:.9g}, as rounded ones may, and are scaled."
        report.notices.append(Notice("rounded-probabilities", message))
        for layer, own in zip(layers, given, strict=True):
            layer.probability = own / total
        return
    if in_percent:
        message = "The probabilities add up to 100, and are read as percentages."
        report.notices.append(Notice("percentages", message))
    elif given and abs(total - 1) > PROBABILITY_TOLERANCE:
        raise refusal(
            f"The probabilities of {listed(names)} add up to {total:.9g}, not 1. Correct them, "
            "or leave them all out to make the scenarios equally likely.",
            remedy,
        )
    for layer in layers:
        own = 1 / len(layers) if layer.probability is None else layer.probability
        layer.probability = own / 100 if in_percent else own


def _are_rounded(given: list[float]) -> bool:
    """Whether rounding to the digits shown explains the total, as with three times 0.333."""
    shares = np.array(given) / (100 if sum(given) > 50 else 1)
    digits = next((n for n in range(2, 9) if np.allclose(shares, shares.round(n), 0, 1e-12)), 9)
    return bool(abs(shares.sum() - 1) < min(len(given) * 0.499 / 10**digits, 0.0401))


def _scenario_named(stated: Probability, names: list[str]) -> int:
    if (found := casting.position_of(stated.scenario, names)) is not None:
        return found
    raise _error(
        stated,
        f"There is a probability for {quoted(stated.scenario)}, but the scenarios are "
        f"{listed(names, 12)}.{did_you_mean(stated.scenario, names)}",
    )


def _error(stated: Probability, message: str) -> ReadError:
    if stated.mention is None:
        return refusal(message)
    table, row, column = stated.mention
    return table.error(message, row, column)

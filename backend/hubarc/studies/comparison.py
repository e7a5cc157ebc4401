"""Compares strategies: each scenario's own optimum and each model's, on unseen futures too."""

from dataclasses import replace

import numpy as np

from hubarc.choices import Method
from hubarc.errors import InputError
from hubarc.problem import Instance, Parameters, Pricer
from hubarc.solvers.control import Control
from hubarc.solvers.options import MethodOptions
from hubarc.solving import run
from hubarc.studies import goals, steps
from hubarc.studies.holding_out import FEWEST_PERIODS, Examiner
from hubarc.studies.options import CompareOptions
from hubarc.studies.provenance import Provenance, provenance
from hubarc.studies.results import Comparison
from hubarc.studies.strategies import MAIN_MODELS, STEPS, designed, reserving
from hubarc.studies.work import Work

# The shares of a time limit that are kept for the test on fresh draws, or on periods.
_FOR_DRAWS, _FOR_PERIODS = 0.2, 0.5


class CompareWork(Work[CompareOptions]):
    """A comparison. Its parts are the scenario optima."""

    title = "Strategy comparison"
    options = CompareOptions
    result = Comparison
    unread = ("model",)
    needs_scenarios = True

    def check(self) -> None:
        if self.instance.scenarios is None:
            raise InputError(
                "Strategies are compared across scenarios, and this instance has none. "
                "Add or generate some."
            )
        for model in MAIN_MODELS:
            asked = self.parameters.for_model(model)
            run.check(self.instance, asked, self.method, self.control.options)
        goals.further_models(self.instance, self.parameters)
        is_sampled = provenance(self.instance, verify=False).sampler is not None
        if self.study.draws is not None and not (is_sampled and self.study.hold_out):
            cause = "hold_out is off" if is_sampled else "these scenarios have no recipe to draw by"
            raise InputError(f"A number of fresh draws is given, but {cause}. Leave draws out.")
        pricer, scenarios = Pricer.of(self.instance, self.parameters), self.instance.scenarios
        if pricer.bars_late:
            unseen = pricer.carried(1.0 * (scenarios.mean() == 0)) > 0
            for position in np.flatnonzero(scenarios.flows[:, unseen].any(axis=1)):
                raise InputError(
                    f"Scenario {scenarios.names[position]!r} has a probability of 0, and pairs "
                    "that no likelier one has. The base case need not keep the promise for those, "
                    "so the strategies do not compare. Give it a probability, or give a late_cost."
                )

    def run(self) -> Comparison:
        return compare(self.instance, self.parameters, self.method, self.control, self.study)

    salvage = run

    def assist(self) -> None:
        assist_comparison(self.instance, self.parameters, self.control)


def check_comparison(
    instance: Instance, parameters: Parameters, method: Method, options: MethodOptions
) -> None:
    """Raise the `InputError` that `compare` would, without solving."""
    CompareWork(instance, parameters, method, Control(options=options), CompareOptions()).check()


def assist_comparison(instance: Instance, parameters: Parameters, control: Control) -> None:
    """Solve scenarios of another worker's comparison into the ledger."""
    run.assist(instance, parameters.for_model("regret"), "auto", control)


def compare(
    instance: Instance,
    parameters: Parameters,
    method: Method = "auto",
    control: Control | None = None,
    options: CompareOptions | None = None,
) -> Comparison:
    """Solve for every strategy, whatever the parameters' model, and price each in each scenario.

    Then test them on futures that they have not seen, if the scenarios can give any.
    """
    control, options = control or Control(), options or CompareOptions()
    CompareWork(instance, parameters, method, control, options).check()
    assert instance.scenarios is not None
    further, notes = goals.further_models(instance, parameters)
    asked = {model: parameters.for_model(model) for model in MAIN_MODELS} | further
    source = provenance(instance) if options.hold_out else Provenance()
    if source.period and len(instance.scenarios) < FEWEST_PERIODS:
        source = Provenance(doubt=f"It takes {FEWEST_PERIODS} {source.period}s to hold some out.")
    share = _FOR_PERIODS if source.period else _FOR_DRAWS if source.sampler else 0.0

    designing = reserving(control, share * (control.time_limit or 0.0))
    found, table, optima = designed(instance, asked, method, designing, source, STEPS + (share > 0))
    notes += filter(None, [source.doubt, *found.notes])
    tested = None
    if share and not control.should_stop():
        examiner = Examiner(table, found.networks, asked, found.tail)
        part = steps.step(control, 0.95, "Testing the networks", STEPS, STEPS + 1)
        if source.sampler:
            tested = examiner.on_fresh_draws(source.sampler, options.draws, found.seconds, part)
        elif source.period:
            tested = examiner.on_other_periods(source.period, optima, method, part)
    if share and not tested:
        notes.append(
            "The networks could not be tested on anything held out. More time may allow it."
        )
    held_out, recommendation = tested or (None, None)
    return replace(
        found,
        seconds=control.elapsed(),
        held_out=held_out,
        recommendation=recommendation,
        notes=notes,
    )

"""A comparison of strategies in words."""

from hubarc.choices import foremost
from hubarc.formatting import counted, flow, listed, money
from hubarc.problem import Instance
from hubarc.reports.goals import futures
from hubarc.reports.wording.phrases import (
    amount,
    changes_in_words,
    study_proof,
    verdict,
    with_share,
)
from hubarc.reports.wording.recommendation import nothing_held_out, recommended
from hubarc.studies.records import Range
from hubarc.studies.results import (
    Comparison,
    Strategy,
)


@verdict.register
def _comparison(comparison: Comparison, instance: Instance) -> list[str]:
    *lead, closing = comparison_in_brief(comparison, instance)
    return [*lead, *comparison_in_detail(comparison, instance), closing]


def comparison_in_brief(comparison: Comparison, instance: Instance) -> list[str]:
    """Give the recommendation, or else what robustness costs. End with what is proven."""
    lead = recommended(comparison, instance) or [
        _robustness(comparison, instance)[0],
        nothing_held_out(comparison, instance),
    ]
    proven = all(each.proven for each in comparison.networks)
    others = (each.result.stopped for each in comparison.further_strategies if each.result)
    return [*lead, study_proof(proven, foremost([comparison.stopped, *others]))]


def comparison_in_detail(comparison: Comparison, instance: Instance) -> list[str]:
    """Say what the brief leaves out. It is all about the given scenarios."""
    first, *moves = _robustness(comparison, instance)
    lead = [f"The rest is measured over {futures(comparison, False)} alone.", first]
    lead *= comparison.recommendation is not None
    return [*lead, *moves, *_values_of_knowing(comparison, instance)]


def _robustness(comparison: Comparison, instance: Instance) -> list[str]:
    over = futures(comparison, False)
    base, robust = comparison.strategy("base-case"), comparison.strategy("regret")
    before, after = (
        each and amount(each, instance, relative=comparison.relative_regret)
        for each in (base.worst_regret, robust.worst_regret)
    )
    moves = changes_in_words(robust.changes, instance, "From the mean scenario to min-max regret")
    if base.shape == robust.shape:
        scope = "here" if base.proven and robust.proven else "among the networks found"
        sentences = [
            f"Robustness costs nothing {scope}: the mean-scenario network is also the min-max "
            f"regret one. Its worst regret over {over} is {after}{where_worst(robust)}."
        ]
    else:
        cost = with_share(abs(comparison.robustness_cost), base.expected_cost, instance)
        saving = comparison.robustness_saving
        effect = f"The worst regret over {over} is {after} for both networks."
        if saving is None:
            effect = (
                f"The mean-scenario network {_failing(base, instance)} on average, which its cost "
                "does not count. The min-max regret network fits them all, with a worst regret of "
                f"{after} over {over}."
            )
        elif before != after:
            is_trade = saving.low > 0 and comparison.robustness_cost >= 0
            effect = (
                f"{'In return, the' if is_trade else 'The'} worst regret over {over} is "
                f"{after}, where the mean-scenario network has {before}{where_worst(base)}."
            )
        change = f"takes {cost} off" if comparison.robustness_cost < 0 else f"adds {cost} to"
        sentences = [f"Robustness {change} the expected cost. {effect}", moves]
    return sentences


def _failing(base: Strategy, instance: Instance) -> str:
    """Say how a base case breaks the limits. Its late flow is told where nothing else is wrong."""
    faults = {"overflows": base.overflow, "strands flow": base.stranded_flow}
    faults = {verb: value for verb, value in faults.items() if value}
    faults = faults or {"breaks a limit": base.late_flow}
    broken = counted(sum(regret is None for regret in base.regrets), "scenario")
    amounts = listed([flow(value, instance.units) for value in faults.values()])
    return f"{listed(list(faults))} in {broken}, by {amounts}"


def where_worst(strategy: Strategy) -> str:
    """Name the scenario of a strategy's worst regret, if it has any and ranges leave no doubt."""
    worst = strategy.worst_regret
    is_known = worst is not None and worst.is_exact and worst.high > 0
    return f" in {strategy.worst_scenario}" if is_known else ""


def _values_of_knowing(comparison: Comparison, instance: Instance) -> list[str]:
    def worth(value: Range) -> str:
        return amount(value, instance) if value.high > 0 else "nothing"

    stochastic, flexibility = (
        comparison.value_of_stochastic_solution,
        comparison.value_of_flexibility,
    )
    chosen = "each place's hub" if comparison.strategy("regret").allocation else "the trunk lines"
    lead = f"Choosing {chosen} once the scenario is known"
    hubs = "The mean scenario's hubs suit that best, so the stochastic solution has no value."
    if stochastic is None:
        hubs = "No way was found to fit every scenario with the mean scenario's hubs."
    elif stochastic.high > 0 and flexibility is None:
        hubs = (
            f"Placing the hubs with that in mind saves {worth(stochastic)} on the mean "
            "scenario's hubs: the value of the stochastic solution."
        )
    elif stochastic.high > 0:
        hubs = (
            f"Of that, {worth(stochastic)} comes from placing the hubs with it in mind: "
            "the value of the stochastic solution."
        )
    gain = f"cost {money(comparison.strategy('stochastic').expected_cost, instance.units)}"
    if flexibility is not None:
        gain = f"save {worth(flexibility)}"
    return [
        f"{lead} would {gain} on average. {hubs}",
        "Knowing the scenario before placing the hubs would save "
        f"{worth(comparison.value_of_perfect_information)} more: the value of perfect information.",
    ]

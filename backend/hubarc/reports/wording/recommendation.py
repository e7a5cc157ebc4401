"""What futures that were held out say of a comparison's networks, in words."""

from functools import partial

from hubarc.formatting import flow, listed, money, percent
from hubarc.problem import Instance
from hubarc.reports.goals import futures, scores
from hubarc.reports.wording.phrases import amount, hubs_at
from hubarc.studies.evidence import HeldOut, Recommendation, Trial
from hubarc.studies.judging import MOST_EXCEEDED
from hubarc.studies.margins import CONFIDENCE
from hubarc.studies.results import Comparison, Strategy

# By benchmarks/robustness.py, a worst regret over this many is seldom exceeded.
_ENOUGH_SCENARIOS = 30


def network_name(strategy: Strategy) -> str:
    """Return a strategy's network as it reads inside a sentence."""
    names = {"regret": "min-max regret", "expected": "expected-cost", "cvar": "CVaR"}
    names["base-case"] = "mean-scenario"
    return f"the {names.get(strategy.kind, strategy.kind)} network"


def nothing_held_out(comparison: Comparison, instance: Instance) -> str:
    """Say that the figures come from the scenarios that the networks were designed for."""
    is_plain = instance.scenarios is None or instance.scenarios.recipe is None
    return (
        f"Nothing was held out: every figure here is measured over {futures(comparison, False)} "
        "that the networks were designed for, and other futures may be worse."
        + " To test on unseen ones, draw a set around these scenarios and compare on that."
        * is_plain
    )


def recommended(comparison: Comparison, instance: Instance) -> list[str]:
    """Name one network, then say what that rests on. Without evidence, say nothing."""
    held, advice = comparison.held_out, comparison.recommendation
    if held is None or advice is None:
        return []
    sentences = [
        _choice(comparison, held, advice, instance),
        _method(held, advice),
        _namesakes(comparison, held),
        _regrets(comparison, held, advice, instance),
        _wanting(comparison, held, advice),
    ]
    return list(filter(None, sentences))


def _choice(
    comparison: Comparison, held: HeldOut, advice: Recommendation, instance: Instance
) -> str:
    units, over = instance.units, futures(comparison, True)
    own, base = held.trial(advice.strategy), _of_kind(comparison, held, "base-case")
    network = f"{network_name(comparison.networks[advice.strategy])}, with "
    network += hubs_at(advice.hubs, instance)
    size = f"{money(abs(advice.saving), units)} ± {money(advice.margin, units)}"
    if base.mean_cost > 0:
        size += f" ({percent(abs(advice.saving) / base.mean_cost)})"
    cost = f"costs {size} {'more' if advice.saving < 0 else 'less'} on average"
    most = money(advice.most_saving, units)
    if advice.finding == "safer":
        faults = f"has {_faults(own, instance)}" if own.broken_share else "breaks no limit"
        return (
            f"Choose {network}: over {over} it {faults}, where the mean-scenario network "
            f"has {_faults(base, instance)} that its cost does not count, and it {cost}."
        )
    rival = "no rival" + " that keeps the limits as well" * any(t.broken_share for t in held.trials)
    if advice.finding == "cheaper":
        lead = f"Choose {network}: over {over} it {cost} than the mean-scenario network"
    elif not advice.rivals:
        lead = f"Choose {network}: it is as good as any, as every goal tested gives this network"
    elif advice.finding == "as-good":
        saves = f"more than {most}, margin of error included" if advice.most_saving else "anything"
        lead = (
            f"Choose {network}: on average it is as good as any, as over {over} {rival} "
            f"saves {saves}"
        )
    else:
        lead = (
            f"Choose {network}, for now: over {over} {rival} is surely cheaper on average, though "
            f"within the margin of error one may save up to {most}"
        )
    if own.broken_share:
        lead += f", but it has {_faults(own, instance)} that its cost does not count"
    return f"{lead}."


def _faults(trial: Trial, instance: Instance) -> str:
    flows = {
        "late flow": trial.late_flow,
        "overflow": trial.overflow,
        "stranded flow": trial.stranded_flow,
    }
    return listed([f"a mean {n} of {flow(v, instance.units)}" for n, v in flows.items() if v])


def _method(held: HeldOut, advice: Recommendation) -> str:
    source = "The draws come from the scenarios' own recipe, and no network was designed on them."
    if held.period:
        source = (
            f"Each {held.period} was priced on networks designed without it"
            + ", not all proven optimal" * (not held.proven)
            + f". The network named is designed in the same way, on all {held.count:,}."
        )
    if held.stopped:
        source += " There are fewer than were asked for, as the work ended."
    picking = f", and allow for picking the best of {advice.rivals} rivals" * (advice.rivals > 1)
    return source + f" Margins are at {percent(CONFIDENCE)} confidence{picking}." * (
        advice.rivals > 0
    )


def _namesakes(comparison: Comparison, held: HeldOut) -> str:
    """Explain why a goal that gives the base case's network can have other held-out figures."""
    base, shape = _of_kind(comparison, held, "base-case"), comparison.strategy("base-case").shape
    names = [
        each.strategy.name
        for each in scores(comparison, held_out=True)
        if each.is_fixed
        and each.strategy.shape == shape
        and held.trial(each.position).margin + abs(each.mean_cost - base.mean_cost) > 0
    ]
    if not (held.period and names):
        return ""
    return (
        f"On all the {held.period}s, the mean-scenario network is also that of {listed(names)}. "
        "The held-out figures differ only because other networks were chosen on fewer."
    )


def _regrets(
    comparison: Comparison, held: HeldOut, advice: Recommendation, instance: Instance
) -> str:
    if not held.regret_count:
        return "No draw was solved alone in time, so there are no regrets on fresh draws."
    show = partial(amount, instance=instance, relative=comparison.relative_regret)
    positions = [_of_kind(comparison, held, kind).strategy for kind in ("base-case", "regret")]
    found = [
        f"{show(worst)} for {network_name(comparison.networks[at])}"
        + " (which breaks a limit in other draws)" * (held.trial(at).broken_share > 0)
        for at in dict.fromkeys([advice.strategy, *positions])
        if (worst := held.trial(at).worst_regret)
    ]
    promised, solved = (
        comparison.strategy("regret").worst_regret,
        futures(comparison, True, solved=True),
    )
    if not (found and promised):
        return ""
    return (
        f"Over {solved}, the worst regret is {listed(found)}. Min-max regret had planned for "
        f"{show(promised)}, over {futures(comparison, False)} that it was designed for."
    )


def _wanting(comparison: Comparison, held: HeldOut, advice: Recommendation) -> str:
    """Say why more scenarios are needed, or more draws."""
    reasons, over = [], futures(comparison, True, solved=True)
    if comparison.networks[advice.strategy].kind == "long-run":
        reasons.append(
            "the long-run network is made for the recipe's mean, and no model finds it from these"
        )
    if (share := _of_kind(comparison, held, "regret").exceeded_share or 0.0) > MOST_EXCEEDED:
        planned = "that was planned for" + " without them" * bool(held.period)
        reasons.append(f"{percent(share)} of {over} exceed the worst regret {planned}")
    if held.trial(advice.strategy).broken_share:
        reasons.append("the network breaks a limit in futures that it had not seen")
    is_unsure = advice.finding == "unsure"
    if is_unsure and held.period:
        reasons.append(f"these {held.period}s do not tell the networks apart")
    sentences = [f"More scenarios are needed: {'; '.join(reasons)}."] * bool(reasons)
    if reasons and not held.period and len(comparison.scenarios) < _ENOUGH_SCENARIOS:
        sentences.append(f"Draw {_ENOUGH_SCENARIOS} or more.")
    sentences += ["More fresh draws would narrow the margin."] * (is_unsure and not held.period)
    return " ".join(sentences)


def _of_kind(comparison: Comparison, held: HeldOut, kind: str) -> Trial:
    return next(each for each in held.trials if comparison.networks[each.strategy].kind == kind)

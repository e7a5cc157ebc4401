"""Checks the network that `compare` recommends, on draws that the recommendation never saw.

    python -m benchmarks.robustness [--seeds 20] [--scenarios 5] [--unseen 50]

Each trial draws a set from the paper's generator and compares strategies on it. The networks then
meet other draws, each solved alone. It fails if, on any instance, the recommended network's mean or
worst regret is on average above the base case's. A second table measures the number of draws.
"""

import argparse
import sys
from collections import Counter
from dataclasses import dataclass

import numpy as np

import hubarc
from benchmarks.instances import load
from benchmarks.speed import header, row
from hubarc.problem import Parameters, Pricer, generate_scenarios
from hubarc.reading.example import example_instance
from hubarc.solvers.control import Control
from hubarc.studies.drawing import price_draws
from hubarc.studies.judging import Judge
from hubarc.studies.outcomes import Outcomes
from hubarc.studies.provenance import provenance
from hubarc.studies.sampling import COMPARE_STREAM

SETTINGS = {"hubs": 6, "arcs": 5, "alpha": 0.6}
DRAWS = (30, 100, 300, 1_000, 3_000)
# No trial's set has these seeds.
FIRST_UNSEEN_SEED = 1_000_000
NETWORKS = ("base case", "min-max regret", "recommended")


@dataclass(frozen=True)
class Trial:
    """`regrets[network, draw]` are shares of the unseen draws' mean optimum."""

    regrets: np.ndarray
    exceeded: float
    finding: str
    by_draws: dict
    seconds: float


def trial(instance, seed, scenarios, unseen):
    nominal, pricer = instance.nominal_flows, Pricer.of(instance, Parameters(**SETTINGS))
    sampled = instance.with_scenarios(generate_scenarios(nominal, scenarios, seed))
    found = hubarc.compare(sampled, **SETTINGS, seed=seed, threads=1)
    others = instance.with_scenarios(generate_scenarios(nominal, unseen, FIRST_UNSEEN_SEED + seed))
    rows = hubarc.solve(others, **SETTINGS, model="base-case", threads=1).scenarios
    assert found.proven and all(each.proven for each in rows)
    optima, robust = np.array([each.optimal_cost for each in rows]), found.strategy("regret")
    chosen = found.strategy("base-case"), robust, found.networks[found.recommendation.strategy]
    costs = np.array([pricer.costs(s.plan(instance)[0], others.scenarios.flows) for s in chosen])
    regrets = np.maximum(costs - optima, 0)
    return Trial(
        regrets / optima.mean(),
        np.mean(regrets[1] > robust.worst_regret.high),
        found.recommendation.finding,
        by_draws(found, sampled, pricer, seed),
        found.seconds,
    )


def by_draws(found, instance, pricer, seed):
    """Return the finding, and the widest margin as a share of the cost, for each count of draws."""
    fixed = {
        at: each.plan(instance)[0]
        for at, each in enumerate(found.networks)
        if each.kind not in ("scenario", "stochastic")
    }
    draws = provenance(instance).sampler.fresh(seed, COMPARE_STREAM)
    priced = price_draws(instance, pricer, list(set(fixed.values())), draws, DRAWS[-1], Control())
    answers = {}
    for count in DRAWS:
        first = {at: Outcomes(*np.array(priced[own])[:, :count]) for at, own in fixed.items()}
        judge = Judge(found.networks, first, [], {}, pricer, False, found.tail)
        trials, advice = judge.verdict(are_periods=False)
        answers[count] = advice.finding, max(each.margin / each.mean_cost for each in trials)
    return answers


def report(name, trials):
    """Print an instance's row, and tell whether the recommendation held."""
    regrets = np.array([each.regrets for each in trials])
    means, worsts = regrets.mean(axis=2), regrets.max(axis=2).mean(axis=0)
    findings = Counter(each.finding for each in trials)
    row(
        name,
        *(f"{mean:.3%} / {worst:.3%}" for mean, worst in zip(means.mean(0), worsts, strict=True)),
        f"{np.sum(means[:, 2] < means[:, 0])} / {np.sum(means[:, 2] > means[:, 0])}",
        f"{np.mean([each.exceeded for each in trials]):.0%}",
        ", ".join(f"{count} {finding}" for finding, count in findings.most_common()),
        f"{np.median([each.seconds for each in trials]):.1f} s",
    )
    return means[:, 2].mean() <= means[:, 0].mean() and worsts[2] <= worsts[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in {"seeds": 20, "scenarios": 5, "unseen": 50}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    asked = parser.parse_args()
    instances = {"example": example_instance(), "AP25": load("ap25"), "AP50": load("ap50")}
    regrets = (f"{each}: mean / worst regret" for each in NETWORKS)
    header("instance", *regrets, "better / worse", "above the promise", "findings", "compare")
    everything, has_held = [], True
    for name, instance in instances.items():
        trials = [trial(instance, s, asked.scenarios, asked.unseen) for s in range(asked.seeds)]
        has_held &= report(name, trials)
        everything += trials
    print()
    header("fresh draws", "widest margin", "unsure", f"same finding as with {DRAWS[-1]:,}")
    for count in DRAWS:
        findings, margins = zip(*(each.by_draws[count] for each in everything), strict=True)
        same = sum(each.by_draws[count][0] == each.by_draws[DRAWS[-1]][0] for each in everything)
        row(f"{count:,}", f"{max(margins):.3%}", findings.count("unsure"), same)
    sys.exit(0 if has_held else "The recommended network did worse than the base case.")


if __name__ == "__main__":
    main()

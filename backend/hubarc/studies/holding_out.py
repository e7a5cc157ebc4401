"""Tests a comparison's strategies on futures that they were not designed for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np

from hubarc.choices import NOMINAL_MODELS, Method, Model
from hubarc.errors import InputError, NoNetworkError
from hubarc.problem import Network, Parameters, ScenarioSet
from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.control import Control
from hubarc.solving import run
from hubarc.solving.optima import Optimum
from hubarc.studies import goals
from hubarc.studies.drawing import price_draws, room_for_networks
from hubarc.studies.evidence import HeldOut, Recommendation
from hubarc.studies.judging import Judge, regret_ends
from hubarc.studies.outcomes import Outcomes
from hubarc.studies.regret_table import RegretTable
from hubarc.studies.results import Strategy
from hubarc.studies.sampling import COMPARE_STREAM, Draw, Sampler
from hubarc.studies.steps import Found

USUAL_DRAWS = 1_000
FEWEST_PERIODS = 4

# With capacities, each network in each draw may take a linear program.
_DRAWS_WITH_CAPACITIES, _NETWORKS_WITH_CAPACITIES = 50, 16
_REGRET_DRAWS = 30
# Fresh draws are solved alone for this long, or for as long as the designing took.
_REGRET_SECONDS = 10.0
_BLOCKS = 3

Tested = tuple[HeldOut, Recommendation]


@dataclass(frozen=True, eq=False)
class Examiner:
    """The strategies of a table, with the parameters that each model was `asked`."""

    table: RegretTable
    strategies: list[Strategy]
    asked: Mapping[Model, Parameters]
    tail: float

    def on_fresh_draws(
        self, sampler: Sampler, count: int | None, spent: float, control: Control
    ) -> Tested | None:
        """Price the networks on the same draws, and solve the first few of those alone."""
        instance, pricer, choices = self.table.instance, self.table.pricer, self._affordable()
        count = count or (USUAL_DRAWS if pricer.capacities is None else _DRAWS_WITH_CAPACITIES)
        networks = sorted(set().union(*choices.values()))
        draws = sampler.fresh(control.seed, COMPARE_STREAM)
        priced = price_draws(instance, pricer, networks, draws, count, control)
        if (done := len(priced[networks[0]].costs)) < 2:
            return None
        stopped = control.stop_reason() if done < count else None
        again = islice(sampler.fresh(control.seed, COMPARE_STREAM), min(done, _REGRET_DRAWS))
        seconds = min(control.remaining(), max(_REGRET_SECONDS, spent))
        solving = control.part(time_limit=seconds, ledger=None, on_progress=control.on_progress)
        optima = list(self._optima(again, priced, solving))
        outcomes, promised = {}, {}
        for at, choice in choices.items():
            outcomes[at] = Outcomes.of_best(pricer, {each: priced[each] for each in choice})
            worst = self.strategies[at].worst_regret
            promised[at] = np.full(len(optima), worst.high if worst else np.inf)
        trials, advice = self._judge(outcomes, optima, promised).verdict(are_periods=False)
        return HeldOut(None, done, len(optima), trials, stopped=stopped), advice

    def on_other_periods(
        self, period: str, own_optima: list[Optimum], method: Method, control: Control
    ) -> Tested | None:
        """Cut history into blocks, and meet each with networks that were designed on the others.

        The `own_optima` owe nothing to other periods, so the designs may start from them.
        """
        table, everything = self.table, np.arange(len(self.table.scenarios))
        positions = {
            each.result.model: at
            for at, each in enumerate(self.strategies)
            # The nominal flows of a history are the mean of all its periods.
            if each.result and each.result.model not in NOMINAL_MODELS
        }
        figures = np.empty((len(self.strategies), len(Outcomes._fields), len(everything)))
        promised, proven = np.empty((len(self.strategies), len(everything))), True
        for number, block in enumerate(np.array_split(everything, _BLOCKS)):
            control.report(f"Designing without some {period}s", done=number, total=_BLOCKS)
            rest, part = np.setdiff1d(everything, block), control.part(1 / (_BLOCKS - number))
            designs = self._designs(list(positions), rest, own_optima, method, part)
            if designs is None:
                return None
            for model, (found, is_proven) in designs.items():
                priced = {each: table.priced(each) for each in set(found.plan)}
                own, at = Outcomes.of_best(table.pricer, priced), positions[model]
                figures[at][:, block] = np.array(own)[:, block]
                promised[at, block] = self._worst_regret(own, rest)
                proven = proven and is_proven
        outcomes = {at: Outcomes(*figures[at]) for at in positions.values()}
        optima: list[Optimum | None] = list(table.optima)
        for own in outcomes.values():
            # Where an optimum is not proven, a network from a block may have beaten it.
            costs = np.where(own.violations(table.pricer) > 0, np.inf, own.costs)
            optima = [o and o.or_better(o.network, c) for o, c in zip(optima, costs, strict=True)]
        judge = self._judge(outcomes, optima, dict(enumerate(promised)))
        trials, advice = judge.verdict(are_periods=True)
        return HeldOut(period, len(everything), len(everything), trials, proven), advice

    def _judge(
        self,
        outcomes: dict[int, Outcomes],
        optima: list[Optimum | None],
        promised: dict[int, Floats],
    ) -> Judge:
        measures = self.table.pricer, self.table.relative, self.tail
        return Judge(self.strategies, outcomes, optima, promised, *measures)

    def _affordable(self) -> dict[int, set[Network]]:
        """Return the strategies' networks, and those that need foresight while there is room."""
        room = room_for_networks(self.table.instance)
        if self.table.pricer.capacities is not None:
            room = min(room, _NETWORKS_WITH_CAPACITIES)
        plans = [set(each.plan(self.table.instance)) for each in self.strategies]
        kinds = [each.kind for each in self.strategies]
        chosen = {
            at: plans[at] for at, k in enumerate(kinds) if k not in ("stochastic", "scenario")
        }
        for kind in ("stochastic", "scenario"):
            more = chosen | {at: plans[at] for at, own in enumerate(kinds) if own == kind}
            if len(set().union(*more.values())) <= room:
                chosen = more
        return chosen

    def _optima(
        self, draws: Iterator[Draw], priced: dict[Network, Outcomes], control: Control
    ) -> Iterator[Optimum | None]:
        """Solve draws alone, each from the best network at hand, until the time is up."""
        instance, pricer = self.table.instance, self.table.pricer
        costs = {
            network: np.where(own.violations(pricer) > 0, np.inf, own.costs)
            for network, own in priced.items()
        }
        for at, (flows, conditions) in enumerate(draws):
            if control.should_stop():
                return
            control.report("Solving fresh draws alone", done=at, total=_REGRET_DRAWS)
            cost, start = min((float(own[at]), network) for network, own in costs.items())
            if cost == np.inf:
                yield None
                continue
            try:
                alone = instance.with_scenarios(ScenarioSet.of([flows], conditions=[conditions]))
                (found,) = run.find_optima(alone, self.asked["base-case"], control.part(), start)
            except (InputError, NoNetworkError):
                return
            if found.stopped in ("time_limit", "cancelled"):
                return
            yield found.or_better(start, cost)

    def _designs(
        self,
        models: list[Model],
        periods: Ints,
        own_optima: list[Optimum],
        method: Method,
        control: Control,
    ) -> dict[Model, tuple[Found, bool]] | None:
        """Return each model's network on some periods alone, and whether it is proven."""
        whole = self.table.scenarios
        conditions = [whole.conditions[at] for at in periods]
        instance = self.table.instance.with_scenarios(
            ScenarioSet.of(whole.flows[periods], conditions=conditions)
        )
        optima = [own_optima[at] for at in periods]

        def rank(network: Network) -> tuple[float, float]:
            own = self.table.priced(network)
            return own.violations(self.table.pricer)[periods].sum(), own.costs[periods].sum()

        designs: dict[Model, tuple[Found, bool]] = {}
        start = min((each.network for each in optima), key=rank)
        for number, model in enumerate(models):
            asked, part = self.asked[model], control.part(1 / (len(models) - number))
            if (same := goals.twin(instance, asked)) in designs:
                designs[model] = designs[same]
                continue
            if control.should_stop():
                return None
            plan = (start,) * (len(periods) if model == "stochastic" else 1)
            against = optima if model == "regret" else None
            if (found := goals.design(instance, asked, method, part, plan, against)) is None:
                return None
            designs[model] = found, found.result(instance, against).status == "optimal"
            start = min(start, *found.plan, key=rank)
        return designs

    def _worst_regret(self, own: Outcomes, periods: Ints) -> float:
        if own.violations(self.table.pricer)[periods].any():
            return np.inf
        optima = [self.table.optima[at] for at in periods]
        return float(regret_ends(optima, own.costs[periods], self.table.relative)[1].max())

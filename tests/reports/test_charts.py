import json
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from hubarc.problem import Parameters, Units
from hubarc.reports.figures import theme
from hubarc.reports.figures.convergence import convergence_figure
from hubarc.reports.figures.gallery import report_charts, study_figure
from hubarc.reports.figures.heatmap import results_heatmap
from hubarc.reports.figures.regret import regret_figure
from hubarc.reports.tables.catalogue import chosen_answer
from hubarc.solvers.control import Progress
from hubarc.solving.result import ScenarioResult
from tests.support.drawing import STUDIES, solved, studied, traces

EUROS = Units(currency="€")


def with_regrets(*rows, relative=False):
    """Return a result whose scenarios have these costs, best known costs and bounds."""
    scenarios = [
        ScenarioResult(
            f"S{n}",
            1 / len(rows),
            cost,
            [],
            [],
            best,
            bound,
            best == bound,
            cost - best,
            cost - bound,
            cost / best - 1,
        )
        for n, (cost, best, bound) in enumerate(rows)
    ]
    return replace(solved().result, scenarios=scenarios, relative_regret=relative)


def bar_labels(figure):
    return [trace["text"] for trace in figure["data"] if "text" in trace]


@pytest.mark.parametrize("kind", ["solve", *STUDIES])
def test_every_chart_fits_plotlys_schema_and_escapes_names(kind):
    record = studied(kind)
    charts = report_charts(record, chosen_answer(record, None))

    assert charts
    for chart in charts:
        layout = {key: value for key, value in chart.figure["layout"].items() if key != "meta"}
        # The land is long, and its traces are built like all other lines.
        data = [trace for trace in chart.figure["data"] if len(trace.get("x", ())) < 200]
        go.Figure(data, layout)
        text = json.dumps([data, layout], allow_nan=False)
        assert not [raw for raw in ("<script", "<b>Apia", "<b>t", "<i>", "%{", "$") if raw in text]


def test_the_worst_regret_is_marked_by_the_runs_own_measure():
    rows = (1100, 1000, 1000), (15, 10, 10)
    money, share = bar_labels(regret_figure(with_regrets(*rows), EUROS))
    assert (money, share) == (["<b>€100 · worst</b>", "€5"], ["<b>10&#37;</b>", "50&#37;"])

    _, share = bar_labels(regret_figure(with_regrets(*rows, relative=True), EUROS))
    assert share == ["10&#37;", "<b>50&#37; · worst</b>"]


def test_an_unproven_regret_shows_both_ends():
    figure = regret_figure(with_regrets((110, 100, 100), (105, 100, 70), (5, 4, 0)), EUROS)
    money, share = bar_labels(figure)

    assert money == ["€10", "<b>€5 to €35 · worst</b>", "€1 to €5"]
    assert share[1:] == [f"<b>{theme.plain('5% to 50%')}</b>", theme.plain("≥ 25%")]
    assert (figure["data"][0]["base"], figure["data"][0]["x"]) == ([10, 5, 1], [0, 30, 4])


def test_many_scenarios_show_the_worst_and_say_so():
    figure = regret_figure(with_regrets(*((100 + n, 100, 100) for n in range(200))), EUROS)

    assert figure["layout"]["yaxis"]["ticktext"][0] == "S199"
    assert figure["layout"]["xaxis"]["title"]["text"] == "The 30 largest of 200 regrets"


def test_a_run_without_regrets_says_so():
    figure = regret_figure(solved("deterministic").result, EUROS)
    assert figure["layout"]["meta"]["description"] == "This run did not measure regrets."


def test_convergence_steps_and_ends_on_the_result():
    steps = [(0, None, None), (1, 90, None), (2, 90, 10), (3, 70, 10), (4, 70, 50)]
    history = [Progress(at, "", objective, bound) for at, objective, bound in steps]
    result = replace(solved().result, seconds=5, objective=60, bound=60)
    bound, best = convergence_figure(history, Parameters(3, 2, 0.4), EUROS, result)["data"]

    assert (best["x"], best["y"]) == ([1, 3, 5], [90, 70, 60])
    assert (bound["x"], bound["y"]) == ([2, 4, 5], [10, 50, 60])


def test_convergence_without_a_bound_or_a_network():
    parameters = Parameters(3, 2, 0.4, "regret", relative_regret=True)
    heuristic = convergence_figure([Progress(1, "", 0.25)], parameters, EUROS)

    assert [trace["name"] for trace in heuristic["data"]] == ["Best network found"]
    assert "25%" in heuristic["layout"]["meta"]["description"]
    assert convergence_figure([Progress(1, "")], parameters, EUROS)["data"] == []


def test_the_heat_map_holds_each_strategys_regrets_and_frames_the_worst():
    record = studied("compare")
    figure = study_figure(record, "heatmap")
    rows = dict(zip(figure["layout"]["yaxis"]["ticktext"], figure["data"][0]["z"], strict=True))

    assert rows == {theme.plain(each.name): each.regrets for each in record.result.networks}
    framed = [round(shape["x0"] + 0.5) for shape in figure["layout"]["shapes"]]
    assert framed == [np.argmax(row) for row in rows.values() if any(row)]


def test_runs_on_other_scenarios_share_no_heat_map():
    results = [("One", solved().result), ("Two", with_regrets((2, 1, 1)))]
    assert "different scenarios" in results_heatmap(results, EUROS)["layout"]["meta"]["description"]


def test_a_sweep_draws_cost_regret_and_frequency():
    record = studied("sweep")
    cost, regret = study_figure(record, "sweep")["data"]
    hubs, arcs = study_figure(record, "frequency")["data"]

    assert cost["y"] == [point.result.cost for point in record.result.points]
    assert regret["y"] == [point.result.objective for point in record.result.points]
    assert hubs["x"] == [each.share for each in record.result.hub_counts]
    assert sum(arcs["x"]) == record.parameters.arcs


def test_the_tail_counts_the_draws_that_cost_as_much_or_more():
    record = studied("stress")
    curves, networks = study_figure(record, "tail")["data"], record.result.networks

    for curve, network in zip(curves, networks, strict=True):
        assert curve["x"][0] == network.highest
        assert curve["y"] == [np.mean(np.array(network.costs) >= cost) for cost in curve["x"]]
    [medians] = traces(study_figure(record, "spread"), "Median")
    assert medians["x"] == [network.median for network in networks]


def test_main_effects_star_the_chosen_levels():
    record = studied("calibrate")
    curves, effects = study_figure(record, "effects")["data"], record.result.effects

    responses = ("signal_to_noise", "objective", "seconds")
    assert [curve["y"] for curve in curves] == [getattr(e, r) for r in responses for e in effects]
    for curve, effect in zip(curves, effects * 3, strict=True):
        assert effect.levels[curve["marker"]["symbol"].index("star")] == effect.chosen

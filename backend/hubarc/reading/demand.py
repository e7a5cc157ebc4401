"""Turns the tables of flows into nominal flows, or named scenarios with probabilities."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from hubarc.formatting import counted
from hubarc.limits import MAX_SCENARIOS
from hubarc.problem import Instance
from hubarc.reading import casting
from hubarc.reading.flow_range import check_range, choose_range
from hubarc.reading.history import History, undated
from hubarc.reading.layouts.probabilities import Probability
from hubarc.reading.layouts.scenario_table import Cell, ScenarioRow
from hubarc.reading.layouts.vocabulary import is_generic
from hubarc.reading.options import ReadOptions
from hubarc.reading.pairs import Layer, Pairs
from hubarc.reading.periods import DAYS
from hubarc.reading.places import fold
from hubarc.reading.recognition import Parts
from hubarc.reading.report import Notice, Remedy, Report, listed, quoted, refusal
from hubarc.reading.roles import Roles
from hubarc.reading.tables.table import stem
from hubarc.reading.weighing import weigh


@dataclass
class Demand:
    """Every scenario has a name and a probability."""

    nominal: Layer | None
    scenarios: list[Layer]
    span_days: float | None = None
    low: Layer | None = None
    high: Layer | None = None

    @property
    def layers(self) -> list[Layer]:
        return self.scenarios if self.nominal is None else [self.nominal, *self.scenarios]


def settle_demand(
    roles: Roles,
    parts: Parts,
    options: ReadOptions,
    report: Report,
    onto: Instance | None,
) -> Demand:
    """One table of flows is the nominal demand, and several are scenarios."""
    flows, nominal = list(roles.flows), roles.nominal
    stated = [Probability(*each) for each in options.probabilities.items()] or parts.probabilities
    rows = _rows(parts, roles)
    names = [each.scenario for each in stated] + [row.name.text for row in rows]
    if nominal is None and (nominal := _nominal_among(flows, names)) is not None:
        flows.remove(nominal)
        nominal.table.entry.role = "nominal" if nominal.table.entry.role else None
        message = "These are read as the nominal flows, and not as one of the scenarios."
        nominal.table.notice("nominal", message, nominal.table.remedy("role", "flows"))
    if onto and not flows and nominal is not None:
        flows, nominal = [nominal], None
    if nominal is not None and nominal.layers[1:]:
        raise nominal.table.error(
            "This holds several scenarios, so it cannot be the nominal flows.",
            remedy=nominal.table.remedy("role", "flows"),
        )
    for pairs in (*flows, *([nominal] if nominal else [])):
        _settle_triangle(pairs)
        if pairs.repeats:
            table = pairs.table
            message = f"Repeated pairs, in {counted(pairs.repeats, 'row')}, are added up."
            table.notice(
                "added-up", message, table.remedy("columns.scenario", *table.entry.headings)
            )
    _check_units([*flows, *([nominal] if nominal else [])])
    demand = Demand(nominal.layers[0] if nominal else None, [])
    _keep_range(demand, flows, nominal, is_onto=onto is not None)
    history = History.of(flows, report)
    if options.scenarios_by:
        if history is None:
            raise undated(flows)
        layers = history.scenarios(flows, options.scenarios_by, options)
        demand.span_days = DAYS[options.scenarios_by]
    else:
        layers = [layer for pairs in flows for layer in pairs.layers]
        _check_count(layers)
        is_one = len(layers) == 1 and nominal is None
        demand.span_days = (
            history.offer(is_one=is_one or bool(options.flow_range)) if history else None
        )
        _name(flows)
        is_weighted = bool(stated) or any(layer.probability is not None for layer in layers)
        is_plain = all(layer.changes.is_none for layer in layers)
        if options.flow_range:
            layers = _take_range(demand, layers, names, roles, parts, report)
        elif is_one and is_plain and (rows or not (onto or is_weighted)):
            demand.nominal = layers.pop()
        if len(flows) > 1 and not options.flow_range:
            message = f"Read as scenarios: {listed(pairs.table.name for pairs in flows)}."
            choices = tuple(dict.fromkeys(pairs.table.name for pairs in flows))
            remedy = Remedy("flows", None, choices)
            report.notices.append(Notice("scenarios", message, remedy=remedy))
            _warn_of_twins(flows)
    if rows:
        usual = demand.nominal or (_nominal_of(onto) if onto else None)
        layers = casting.cast(layers, usual, rows)
        _check_count(layers)
    casting.give_distances(layers, roles.own_distances)
    casting.warn_of_twins(layers, rows)
    if layers:
        weigh(layers, stated, report)
    if stated or options.flow_range:
        # Probabilities under the same names leave no doubt that the columns are scenarios.
        report.notices = [each for each in report.notices if each.code != "scenario-columns"]
    demand.scenarios = layers
    return demand


def _check_count(layers: list[Layer]) -> None:
    if len(layers) > MAX_SCENARIOS:
        raise refusal(
            f"There are {len(layers):,} scenarios, and the limit is {MAX_SCENARIOS}. Give fewer."
        )


def _rows(parts: Parts, roles: Roles) -> list[ScenarioRow]:
    """Return the scenarios that tables list, unless they only weigh those of the flows."""
    rows = list(parts.scenarios)
    is_plain = all(row.changes.is_none and not row.flows for row in rows)
    if is_plain and not roles.own_distances and (parts.probabilities or not rows):
        return []
    listed_already = {fold(row.name.text) for row in rows}
    weighed = {fold(each.scenario): each for each in parts.probabilities}
    return rows + [
        ScenarioRow(Cell(each.scenario, each.mention))
        for name, each in weighed.items()
        if each.mention and name not in listed_already
    ]


def _nominal_of(instance: Instance) -> Layer:
    """Its nodes are the first places."""
    order = np.arange(len(instance))
    return Layer.of(order[:, None], order, instance.nominal_flows)


def _keep_range(
    demand: Demand, flows: list[Pairs], nominal: Pairs | None, *, is_onto: bool
) -> None:
    """A document's low and high flows stay as long as its own are the nominal ones."""
    likely = nominal or (None if flows[1:] else next(iter(flows), None))
    for pairs in (each for each in (*flows, nominal) if each and (each.low or each.high)):
        if is_onto:
            message = "Its low and high flows are left out, as only scenarios are being added."
            pairs.table.notice("range-fixed", message)
        elif pairs is not likely:
            raise pairs.table.error(
                "Its 'flows_low' and 'flows_high' belong to its own flows, which here are only a "
                "scenario. Make them the nominal flows, or take those two out.",
                remedy=pairs.table.remedy("role", "nominal"),
            )
        else:
            demand.nominal, demand.low, demand.high = pairs.layers[0], pairs.low, pairs.high


def _take_range(
    demand: Demand,
    layers: list[Layer],
    names: list[str],
    roles: Roles,
    parts: Parts,
    report: Report,
) -> list[Layer]:
    """Fill in the demand, and return the scenarios. Flows with a probability or a row stay one."""
    tables = [pairs for pairs in (*roles.flows, roles.nominal) if pairs]
    if demand.nominal is not None:
        home = next(pairs for pairs in tables if demand.nominal in pairs.layers)
        demand.nominal.name = home.table.title
    three = choose_range([each for each in layers if each is not demand.nominal], demand.nominal)
    check_range(three, tables, parts.places, report)
    demand.low, demand.nominal, demand.high = three
    own = [layer.name or "" for layer in layers]
    sources = [row.flows.text for row in parts.scenarios if row.flows]
    wanted = {casting.position_of(name, own) for name in (*names, *sources)}
    kept = [
        layer
        for at, layer in enumerate(layers)
        if layer not in three
        or at in wanted
        or layer.probability is not None
        or not layer.changes.is_none
    ]
    for pairs in tables:
        entry = pairs.table.entry
        entry.scenarios = [each.name or "" for each in pairs.layers if each not in three]
        entry.total = float(three[1].values.sum()) if three[1] in pairs.layers else entry.total
    return kept


def _check_units(flows: list[Pairs]) -> None:
    """Tables whose units could be converted have been. Others cannot be one demand."""
    tables = {unit: p.table.name for p in flows if (unit := p.table.entry.units.get("flow"))}
    if len(tables) > 1:
        told = ", and ".join(f"{quoted(name)} in {quoted(unit)}" for unit, name in tables.items())
        raise refusal(
            f"The flows have different units: {told}. Use one unit, or one table.",
            Remedy("flows", None, tuple(pairs.table.name for pairs in flows)),
        )


def _nominal_among(flows: list[Pairs], scenarios: list[str]) -> Pairs | None:
    """Find a document's own flows, or a table called just `flows` beside a set of scenarios."""
    documents = [p for p in flows if p.table.entry.format == "document" and not p.layers[0].name]
    if len(documents) == 1 < len(flows) and documents[0].table.options.role is None:
        return documents[0]
    named = set(map(fold, scenarios))
    found = [
        pairs
        for pairs in flows
        if len(pairs.layers) == 1 and pairs.layers[0].probability is None
        if is_generic(pairs.table.title) and fold(pairs.table.title) not in named
        if pairs.table.options.role is None
    ]
    others = [pairs for pairs in flows if pairs not in found]
    are_a_set = named or all(p.layers[1:] or p.layers[0].probability is not None for p in others)
    return found[0] if len(found) == 1 and others and are_a_set else None


def _settle_triangle(pairs: Pairs) -> None:
    """Flows in one triangle may be each pair's two directions together, or one of two alike."""
    table = pairs.table
    if table.options.triangle == "mirror":
        for layer in filter(None, (*pairs.layers, pairs.low, pairs.high)):
            back = (layer.origins != layer.destinations) & (layer.values > 0)
            if _has_return_flows(layer):
                raise table.error(
                    "Some pairs have flows both ways, so this is no triangle to mirror.",
                    remedy=table.remedy("triangle", "keep"),
                )
            layer.origins, layer.destinations, layer.values = (
                np.concatenate([layer.origins, layer.destinations[back]]),
                np.concatenate([layer.destinations, layer.origins[back]]),
                np.concatenate([layer.values, layer.values[back]]),
            )
        table.entry.total = pairs.total
    elif table.options.triangle is None:
        layer, size = max(pairs.layers, key=lambda layer: len(layer.values)), len(pairs.places)
        moving = ((layer.origins != layer.destinations) & (layer.values > 0)).sum()
        fullest = size * (size - 1) / (2 if pairs.is_list else 8)
        is_dense = moving - pairs.repeats >= max(fullest, 2)
        # Three lanes that go round in a circle are no triangle of a matrix.
        is_circle = moving == size == len(np.unique(layer.origins[layer.values > 0]))
        if is_dense and not is_circle and not any(map(_has_return_flows, pairs.layers)):
            table.notice(
                "triangle",
                "The flows fill only one triangle: no pair has flow both ways. They are read as "
                "they stand.",
                table.remedy("triangle", "mirror"),
                "warning",
            )


def _has_return_flows(layer: Layer) -> bool:
    moving = (layer.origins != layer.destinations) & (layer.values > 0)
    origins, destinations = (
        end[moving].astype(np.int64) for end in (layer.origins, layer.destinations)
    )
    return bool(np.isin(origins << 32 | destinations, destinations << 32 | origins).any())


def _name(flows: list[Pairs]) -> None:
    """Name each scenario as briefly as keeps it apart from the others."""
    choices = []
    for pairs in flows:
        table = pairs.table
        longer = f"{stem(table.entry.file)} {table.entry.sheet or ''}".strip()
        for layer in pairs.layers:
            ending = f" {layer.name}" if layer.name else ""
            fuller = [title + ending for title in (table.title, longer, table.name)]
            choices.append([layer.name or table.title, *fuller])
    names = [each[0] for each in choices]
    for level in range(1, 4):
        times = Counter(names)
        names = [
            name if times[name] == 1 else each[level]
            for name, each in zip(names, choices, strict=True)
        ]
    for layer, name in zip(
        (layer for pairs in flows for layer in pairs.layers), names, strict=True
    ):
        layer.name = name


def _warn_of_twins(flows: list[Pairs]) -> None:
    first_with: dict[int, Pairs] = {}
    for pairs in flows:
        arrays = [
            a for each in pairs.layers for a in (each.origins, each.destinations, each.values)
        ]
        first = first_with.setdefault(hash(tuple(array.tobytes() for array in arrays)), pairs)
        if first is not pairs:
            message = f"The flows are the same as in {first.table.where()}, so they count twice."
            pairs.table.notice(
                "same-flows", message, pairs.table.remedy("role", "ignore"), "warning"
            )

"""Stores instances and scenario sets, and loads them back. Only their names ever change."""

from collections.abc import Callable, Sequence
from dataclasses import asdict

import numpy as np
from sqlalchemy import func, insert, literal, select
from sqlalchemy.orm import Session, undefer

from hubarc.errors import InputError
from hubarc.problem import Conditions, Instance, Node, ScenarioSet, StraightLines, Units
from hubarc.problem.arrays import Floats
from hubarc.problem.document import (
    conditions_to_document,
    node_to_document,
    vehicle_to_document,
    vehicles_from_document,
)
from hubarc.problem.instance import MATRICES
from hubarc.store import records
from hubarc.store.cache import InstanceCache
from hubarc.store.database import Database
from hubarc.store.errors import NotFoundError
from hubarc.store.matrices import pack, unpack
from hubarc.store.tables import InstanceRow, Json, RunRow, ScenarioFlowsRow, ScenarioSetRow

MAX_NAME_LENGTH = 200

_CACHE = InstanceCache()
_OPTIONAL_MATRICES = [key for key in MATRICES if key != "flows"]
_LABELLED = {"transport_factor", "setup_factor", "outages"}
_SCENARIO_COLUMNS = (ScenarioFlowsRow.position, ScenarioFlowsRow.flows, ScenarioFlowsRow.distances)


def add_instance(database: Database, instance: Instance) -> InstanceRow:
    """Store an instance, and its scenarios, if it has any, as its first scenario set."""
    row, scenarios = _instance_row(instance), instance.scenarios
    packed = [] if scenarios is None else _packed(scenarios)
    with database.writing() as session:
        session.add(row)
        session.flush()
        if scenarios is not None:
            _insert_set(session, row.id, scenarios, packed, "", {"kind": "instance"})
    return row


def add_version(
    database: Database,
    instance_id: str,
    changed: Instance,
    widen: Callable[[Instance], ScenarioSet] | None = None,
) -> InstanceRow:
    """Store a changed instance, with a copy of each of the old one's sets.

    If it has further places, `widen` makes each copy from the old instance with that set.
    """
    row, wider = _instance_row(changed), {}
    if widen is not None:
        for each in scenario_sets_of(database, [instance_id])[instance_id]:
            scenarios = widen(load_instance(database, instance_id, each.id))
            wider[each.id] = scenarios.recipe, _packed(scenarios)
    its_sets = select(ScenarioSetRow).where(ScenarioSetRow.instance_id == instance_id)
    its_sets = its_sets.options(undefer(ScenarioSetRow.recipe))
    with database.writing() as session:
        source = records.require(session, InstanceRow, instance_id, keep=True)
        row.flows_given = source.flows_given or row.flow_range is not None
        session.add(row)
        session.flush()
        for old in session.scalars(its_sets.with_for_update(read=True, key_share=True)).all():
            if widen is not None and old.id not in wider:
                continue
            kept = ("name", "created_at", "origin", "scenarios", "recipe")
            new = ScenarioSetRow(instance_id=row.id, **{key: getattr(old, key) for key in kept})
            session.add(new)
            if widen is not None:
                recipe, packed = wider[old.id]
                new.recipe = None if recipe is None else dict(recipe)
                _insert_flows(session, new, packed)
                continue
            session.flush()
            copied = select(literal(new.id), *_SCENARIO_COLUMNS)
            copied = copied.where(ScenarioFlowsRow.scenario_set_id == old.id)
            columns = [ScenarioFlowsRow.scenario_set_id, *_SCENARIO_COLUMNS]
            session.execute(insert(ScenarioFlowsRow).from_select(columns, copied))
    return row


def add_scenario_set(
    database: Database,
    instance_id: str,
    scenarios: ScenarioSet,
    name: str = "",
    origin: Json | None = None,
    warnings: Sequence[str] = (),
) -> ScenarioSetRow:
    """Check a set against its instance and store it.

    `origin` has a "kind" and its settings. The `warnings` join the instance's when it is loaded.
    """
    load_instance(database, instance_id).with_scenarios(scenarios)
    packed = _packed(scenarios)
    with database.writing() as session:
        records.require(session, InstanceRow, instance_id, keep=True)
        origin = origin or {"kind": "uploaded"}
        origin = origin | {"warnings": list(warnings)} if warnings else origin
        return _insert_set(session, instance_id, scenarios, packed, name, origin)


def scenario_sets_of(database: Database, ids: Sequence[str]) -> dict[str, list[ScenarioSetRow]]:
    """Return each instance's scenario sets, oldest first."""
    found: dict[str, list[ScenarioSetRow]] = {instance_id: [] for instance_id in ids}
    query = select(ScenarioSetRow).where(ScenarioSetRow.instance_id.in_(ids))
    with database.reading() as session:
        for row in session.scalars(query.order_by(ScenarioSetRow.created_at, ScenarioSetRow.id)):
            found[row.instance_id].append(row)
    return found


def run_counts(database: Database, ids: Sequence[str]) -> dict[str, int]:
    """Return how many runs each instance has."""
    query = select(RunRow.instance_id, func.count()).where(RunRow.instance_id.in_(ids))
    with database.reading() as session:
        counted = session.execute(query.group_by(RunRow.instance_id))
        return dict.fromkeys(ids, 0) | {row[0]: row[1] for row in counted}


def load_instance(
    database: Database, instance_id: str, scenario_set_id: str | None = None
) -> Instance:
    """Return an instance with one of its scenario sets, or with none. Recent ones are cached."""
    with database.reading() as session:
        row = records.require(session, InstanceRow, instance_id)
        scenario_set = None
        if scenario_set_id is not None:
            scenario_set = records.require(session, ScenarioSetRow, scenario_set_id)
            if scenario_set.instance_id != instance_id:
                raise InputError(
                    f"The scenario set {scenario_set.name!r} belongs to another instance than "
                    f"{row.name!r}. Choose one of this instance's own sets."
                )
        key = (instance_id, scenario_set_id, row.name)
        return _CACHE.get(key) or _CACHE.keep(key, _build(session, row, scenario_set))


def _name(given: str, otherwise: str) -> str:
    """Names also come from files' names, which may hold what no database can."""
    storable = given.replace("\0", "").encode(errors="replace").decode()
    return storable.strip()[:MAX_NAME_LENGTH] or otherwise


def _instance_row(instance: Instance) -> InstanceRow:
    ends = {"low": instance.flows_low, "high": instance.flows_high}
    totals = {end: float(flows.sum()) for end, flows in ends.items() if flows is not None}
    return InstanceRow(
        name=_name(instance.name, f"{len(instance)} places"),
        node_count=len(instance),
        candidate_count=sum(bool(node.candidate) for node in instance.nodes),
        coordinates=instance.coordinates,
        units=asdict(instance.units),
        straight_lines=asdict(instance.straight_lines),
        flows_given=instance.flows is not None,
        flow_range=totals or None,
        nodes=[node_to_document(node) for node in instance.nodes],
        flows=pack(instance.nominal_flows),
        span_days=instance.span_days,
        warnings=list(instance.warnings),
        vehicles=list(map(vehicle_to_document, instance.vehicles)),
        **{key: _pack_any(getattr(instance, key)) for key in _OPTIONAL_MATRICES},
    )


def _pack_any(matrix: Floats | None) -> bytes | None:
    return None if matrix is None else pack(matrix)


def _unpack_any(packed: bytes | None) -> Floats | None:
    return None if packed is None else unpack(packed)


def _packed(scenarios: ScenarioSet) -> list[Json]:
    """Packing is slow, and so is done before the transaction."""
    return [
        {"position": position, "flows": pack(flows), "distances": _pack_any(own.distances)}
        for position, (flows, own) in enumerate(
            zip(scenarios.flows, scenarios.conditions, strict=True)
        )
    ]


def _label(name: str, probability: float, conditions: Conditions) -> Json:
    label = {"name": name, "probability": float(probability)} | conditions_to_document(conditions)
    return label if conditions.distances is None else label | {"own_distances": True}


def _insert_set(
    session: Session,
    instance_id: str,
    scenarios: ScenarioSet,
    packed: list[Json],
    name: str,
    origin: Json,
) -> ScenarioSetRow:
    row = ScenarioSetRow(
        instance_id=instance_id,
        name=_name(name, f"{len(scenarios)} scenario{'s' * (len(scenarios) != 1)}"),
        origin=origin,
        scenarios=list(map(_label, scenarios.names, scenarios.probabilities, scenarios.conditions)),
        recipe=None if scenarios.recipe is None else dict(scenarios.recipe),
    )
    session.add(row)
    _insert_flows(session, row, packed)
    return row


def _insert_flows(session: Session, row: ScenarioSetRow, packed: list[Json]) -> None:
    session.flush()
    for values in packed:
        session.execute(insert(ScenarioFlowsRow), values | {"scenario_set_id": row.id})


def _build(session: Session, row: InstanceRow, scenario_set: ScenarioSetRow | None) -> Instance:
    columns = [getattr(InstanceRow, key) for key in ("nodes", "flows", *_OPTIONAL_MATRICES)]
    data = session.execute(select(*columns).where(InstanceRow.id == row.id)).first()
    if data is None:
        raise NotFoundError("instance", row.id)
    scenarios = None if scenario_set is None else _scenarios(session, scenario_set, row.node_count)
    origin = {} if scenario_set is None else scenario_set.origin
    is_as_given = origin.get("kind") == "instance"
    return Instance(
        nodes=tuple(Node(**node) for node in data.nodes),
        flows=None if is_as_given and not row.flows_given else unpack(data.flows),
        scenarios=scenarios,
        distances=_unpack_any(data.distances),
        name=row.name,
        units=Units(**row.units),
        straight_lines=StraightLines(**row.straight_lines or {}),
        hours=_unpack_any(data.hours),
        span_days=row.span_days,
        warnings=(*(row.warnings or ()), *origin.get("warnings", ())),
        vehicles=vehicles_from_document(row.vehicles or []),
        flows_low=_unpack_any(data.flows_low),
        flows_high=_unpack_any(data.flows_high),
    )


def _scenarios(session: Session, row: ScenarioSetRow, size: int) -> ScenarioSet:
    labels = row.scenarios
    recipe = session.scalar(select(ScenarioSetRow.recipe).where(ScenarioSetRow.id == row.id))
    flows, distances = np.empty((len(labels), size, size)), {}
    query = select(*_SCENARIO_COLUMNS).where(ScenarioFlowsRow.scenario_set_id == row.id)
    for position, packed, own in session.execute(query.execution_options(yield_per=8)):
        flows[position], distances[position] = unpack(packed), _unpack_any(own)
    if len(distances) < len(labels):
        raise NotFoundError("scenario set", row.id)
    conditions = [
        Conditions(
            **{key: label[key] for key in label.keys() & _LABELLED}, distances=distances[position]
        )
        for position, label in enumerate(labels)
    ]
    names, probabilities = ([each[key] for each in labels] for key in ("name", "probability"))
    return ScenarioSet.of(flows, names, probabilities, conditions, recipe)

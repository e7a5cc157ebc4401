"""Stores instances and scenario sets, and loads them back. Only their names ever change."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
from sqlalchemy import func, insert, select
from sqlalchemy.orm import Session

from hubarc.errors import InputError
from hubarc.problem import Instance, Node, ScenarioSet, StraightLines, Units
from hubarc.problem.document import node_to_document, vehicle_to_document, vehicles_from_document
from hubarc.store import records
from hubarc.store.cache import InstanceCache
from hubarc.store.database import Database
from hubarc.store.errors import NotFoundError
from hubarc.store.matrices import pack, unpack
from hubarc.store.tables import InstanceRow, Json, RunRow, ScenarioFlowsRow, ScenarioSetRow

MAX_NAME_LENGTH = 200

_CACHE = InstanceCache()


def add_instance(database: Database, instance: Instance) -> InstanceRow:
    """Store an instance, and its scenarios, if it has any, as its first scenario set."""
    row = InstanceRow(
        name=_name(instance.name, f"{len(instance)} places"),
        node_count=len(instance),
        candidate_count=sum(bool(node.candidate) for node in instance.nodes),
        coordinates=instance.coordinates,
        units=asdict(instance.units),
        straight_lines=asdict(instance.straight_lines),
        flows_given=instance.flows is not None,
        nodes=[node_to_document(node) for node in instance.nodes],
        flows=pack(instance.nominal_flows),
        distances=None if instance.distances is None else pack(instance.distances),
        hours=None if instance.hours is None else pack(instance.hours),
        span_days=instance.span_days,
        warnings=list(instance.warnings),
        vehicles=list(map(vehicle_to_document, instance.vehicles)),
    )
    scenarios = instance.scenarios
    packed = [] if scenarios is None else [pack(matrix) for matrix in scenarios.flows]
    with database.writing() as session:
        session.add(row)
        session.flush()
        if scenarios is not None:
            _insert_set(session, row.id, scenarios, packed, "", {"kind": "instance"})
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
    packed = [pack(matrix) for matrix in scenarios.flows]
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


def _insert_set(
    session: Session,
    instance_id: str,
    scenarios: ScenarioSet,
    packed: list[bytes],
    name: str,
    origin: Json,
) -> ScenarioSetRow:
    row = ScenarioSetRow(
        instance_id=instance_id,
        name=_name(name, f"{len(scenarios)} scenario{'s' * (len(scenarios) != 1)}"),
        origin=origin,
        scenarios=[
            {"name": label, "probability": float(probability)}
            for label, probability in zip(scenarios.names, scenarios.probabilities, strict=True)
        ],
    )
    session.add(row)
    session.flush()
    for position, flows in enumerate(packed):
        values = {"scenario_set_id": row.id, "position": position, "flows": flows}
        session.execute(insert(ScenarioFlowsRow), values)
    return row


def _build(session: Session, row: InstanceRow, scenario_set: ScenarioSetRow | None) -> Instance:
    columns = select(InstanceRow.nodes, InstanceRow.flows, InstanceRow.distances, InstanceRow.hours)
    data = session.execute(columns.where(InstanceRow.id == row.id)).first()
    if data is None:
        raise NotFoundError("instance", row.id)
    scenarios = None if scenario_set is None else _scenarios(session, scenario_set, row.node_count)
    origin = {} if scenario_set is None else scenario_set.origin
    is_as_given = origin.get("kind") == "instance"
    return Instance(
        nodes=tuple(Node(**node) for node in data.nodes),
        flows=None if is_as_given and not row.flows_given else unpack(data.flows),
        scenarios=scenarios,
        distances=None if data.distances is None else unpack(data.distances),
        name=row.name,
        units=Units(**row.units),
        straight_lines=StraightLines(**row.straight_lines or {}),
        hours=None if data.hours is None else unpack(data.hours),
        span_days=row.span_days,
        warnings=(*(row.warnings or ()), *origin.get("warnings", ())),
        vehicles=vehicles_from_document(row.vehicles or []),
    )


def _scenarios(session: Session, row: ScenarioSetRow, size: int) -> ScenarioSet:
    flows = np.empty((len(row.scenarios), size, size))
    query = select(ScenarioFlowsRow.position, ScenarioFlowsRow.flows)
    query = query.where(ScenarioFlowsRow.scenario_set_id == row.id)
    missing = len(flows)
    for position, packed in session.execute(query.execution_options(yield_per=8)):
        flows[position] = unpack(packed)
        missing -= 1
    if missing:
        raise NotFoundError("scenario set", row.id)
    names = [each["name"] for each in row.scenarios]
    return ScenarioSet.of(flows, names, [each["probability"] for each in row.scenarios])

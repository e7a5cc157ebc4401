"""The instance document: an `Instance` as plain JSON values."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from difflib import get_close_matches
from typing import Any

import numpy as np

from hubarc.errors import InputError
from hubarc.formatting import Units
from hubarc.problem.arrays import Floats, cell_name
from hubarc.problem.checks import check_number
from hubarc.problem.instance import MATRICES, Instance, Node, check_nodes
from hubarc.problem.scenarios import USUAL, Conditions, ScenarioSet, check_size
from hubarc.problem.straight_lines import StraightLines
from hubarc.problem.vehicles import Vehicle, check_vehicles

_DOCUMENT_KEYS = (*(field.name for field in fields(Instance)), "scenario_recipe")
_CONDITION_KEYS = tuple(field.name for field in fields(Conditions))
_SCENARIO_KEYS = ("name", "probability", "flows", *_CONDITION_KEYS)
_NODE_KEYS = tuple(field.name for field in fields(Node))
_UNIT_KEYS = tuple(field.name for field in fields(Units))
_LINE_KEYS = tuple(field.name for field in fields(StraightLines))
_VEHICLE_KEYS = tuple(field.name for field in fields(Vehicle))
# Documents carry keys of their own, such as `holding_cost`. Only a near miss is a slip for these.
_OPTIONAL_KEYS = {
    "hours", "span_days", "warnings", "handling_cost", "capacity", "vehicles", "flows_low",
    "flows_high", "scenario_recipe", "transport_factor", "setup_factor", "outages",
}  # fmt: skip
_ONLY_IN_SCENARIOS = tuple(key for key in _CONDITION_KEYS if key not in _DOCUMENT_KEYS)
_NEVER_IN_SCENARIOS = tuple(key for key in MATRICES if key not in _SCENARIO_KEYS)
_OTHER_SPELLINGS = {
    "latitude": "lat",
    "longitude": "lon",
    "cost": "setup_cost",
    "fixed_cost": "setup_cost",
    "prob": "probability",
    "weight": "probability",
    "dist": "distances",
    "distance_matrix": "distances",
}


def from_document(document: object) -> Instance:
    """Check a parsed instance document and build its instance."""
    given = _record(document, "The document", _DOCUMENT_KEYS)
    entries = _list(given.get("nodes"), "'nodes'")
    nodes = tuple(_node(entry, number) for number, entry in enumerate(entries, 1))
    check_nodes(nodes)
    ids = [node.id for node in nodes]
    matrices = {
        key: _matrix(given[key], f"The matrix of {key}", ids) for key in MATRICES if key in given
    }
    units = _record(given.get("units", {}), "'units'", _UNIT_KEYS)
    lines = _record(given.get("straight_lines", {}), "'straight_lines'", _LINE_KEYS)
    scenarios, recipe = given.get("scenarios", []), given.get("scenario_recipe")
    warnings = _list(given.get("warnings", []), "'warnings'")
    vehicles = given.get("vehicles", [])
    if not isinstance(vehicles, list | Mapping):
        # Before it meant types of vehicle, a document could use this key for a count or a remark.
        vehicles = []
        warnings = [*warnings, "The document's 'vehicles' is no list of types, and is left out."]
    warnings = [
        *warnings,
        *_unused([document], _ONLY_IN_SCENARIOS, "The document's", "Only a scenario can have it."),
        *scenario_warnings(scenarios),
    ]
    return Instance(
        nodes=nodes,
        scenarios=None if scenarios == [] else scenarios_from_document(scenarios, ids, recipe),
        name=_text(given.get("name", ""), "The document's name"),
        units=Units(**{key: _text(word, f"The unit of {key}") for key, word in units.items()}),
        straight_lines=StraightLines(**lines),
        span_days=given.get("span_days"),
        warnings=tuple(_text(each, "Each of 'warnings'") for each in warnings),
        vehicles=vehicles_from_document(vehicles),
        **matrices,
    )


def vehicles_from_document(value: object) -> tuple[Vehicle, ...]:
    """Build types of vehicle from a document's `vehicles`. An entry may be a `Vehicle` already."""
    entries = _list(list(value) if isinstance(value, tuple) else value, "'vehicles'")
    return check_vehicles(
        entry if isinstance(entry, Vehicle) else _vehicle(entry, number)
        for number, entry in enumerate(entries, 1)
    )


def scenarios_from_document(
    value: object, ids: Sequence[str], recipe: object = None
) -> ScenarioSet:
    """Build a scenario set from the `scenarios` list of a document."""
    entries = _list(value, "'scenarios'")
    check_size(len(entries), len(ids))
    if not (recipe is None or isinstance(recipe, Mapping)):
        raise InputError("'scenario_recipe' must be an object, as hubarc wrote it. Or remove it.")
    names, probabilities, conditions = [], [], []
    flows = np.empty((len(entries), len(ids), len(ids)))
    for position, entry in enumerate(entries):
        given = _record(entry, f"Scenario {position + 1}", _SCENARIO_KEYS)
        name = _text(given.get("name", f"S{position + 1}"), f"The name of scenario {position + 1}")
        flows[position] = _matrix(given.get("flows"), f"The flow matrix of scenario {name!r}", ids)
        names.append(name)
        probabilities.append(given.get("probability"))
        conditions.append(_conditions(given, name, ids))
    if all(probability is None for probability in probabilities):
        return ScenarioSet.of(flows, names, None, conditions, recipe)
    for name, probability in zip(names, probabilities, strict=True):
        check_number(probability, f"The probability of scenario {name!r}", high=1)
    return ScenarioSet.of(
        flows, names, np.array(probabilities, dtype=np.float64), conditions, recipe
    )


def scenario_warnings(value: object) -> list[str]:
    """Name the matrices in a document's `scenarios` that only the whole instance can have."""
    cure = "Only the whole instance can have it, beside its 'nodes'."
    return _unused(_list(value, "'scenarios'"), _NEVER_IN_SCENARIOS, "A scenario's", cure)


def conditions_to_document(conditions: Conditions) -> dict[str, Any]:
    """Return the entries of a scenario that are not the usual ones, but for its distances."""
    factors = {key: float(getattr(conditions, key)) for key in ("transport_factor", "setup_factor")}
    entries: dict[str, Any] = {key: f for key, f in factors.items() if f != getattr(USUAL, key)}
    return entries | ({"outages": list(conditions.outages)} if conditions.outages else {})


def to_document(instance: Instance, *, arrays: bool = False) -> dict[str, Any]:
    """Return the document that `from_document` reads back as the same instance.

    With `arrays`, its matrices are left as they are, for a writer that takes them row by row.
    """

    def written(matrix: Floats) -> Any:
        return matrix if arrays else matrix.tolist()

    document: dict[str, Any] = {
        "name": instance.name,
        "nodes": [node_to_document(node) for node in instance.nodes],
    }
    if instance.units != Units():
        document["units"] = asdict(instance.units)
    if instance.straight_lines != StraightLines():
        document["straight_lines"] = asdict(instance.straight_lines)
    if instance.span_days is not None:
        document["span_days"] = instance.span_days
    if instance.warnings:
        document["warnings"] = list(instance.warnings)
    if instance.vehicles:
        document["vehicles"] = list(map(vehicle_to_document, instance.vehicles))
    for key in MATRICES:
        if (matrix := getattr(instance, key)) is not None:
            document[key] = written(matrix)
    if (scenarios := instance.scenarios) is not None:
        document["scenarios"] = [
            {"name": name, "probability": float(probability), "flows": written(flows)}
            for name, probability, flows in zip(
                scenarios.names, scenarios.probabilities, scenarios.flows, strict=True
            )
        ]
        for entry, conditions in zip(document["scenarios"], scenarios.conditions, strict=True):
            entry |= conditions_to_document(conditions)
            if conditions.distances is not None:
                entry["distances"] = written(conditions.distances)
        if scenarios.recipe is not None:
            document["scenario_recipe"] = dict(scenarios.recipe)
    return document


def node_to_document(node: Node) -> dict[str, Any]:
    """Return a node's entry in the document."""
    return {key: value for key, value in asdict(node).items() if value is not None}


def vehicle_to_document(vehicle: Vehicle) -> dict[str, Any]:
    """Return a vehicle's entry in the document."""
    return {key: value for key, value in asdict(vehicle).items() if value is not None}


def _conditions(given: dict[str, Any], name: str, ids: Sequence[str]) -> Conditions:
    own = {key: given[key] for key in _CONDITION_KEYS if key in given}
    if "distances" in own:
        place = f"The distance matrix of scenario {name!r}"
        own["distances"] = _matrix(own["distances"], place, ids)
    outages = _list(own.get("outages", []), f"'outages' of scenario {name!r}")
    own["outages"] = tuple(_text(each, f"Each outage of scenario {name!r}") for each in outages)
    return Conditions(**own)


def _vehicle(entry: object, number: int) -> Vehicle:
    """Any other key is refused, because a cost under another name would count as nothing."""
    place = f"Vehicle {number}"
    given = _record(entry, place, _VEHICLE_KEYS)
    for key in entry if isinstance(entry, Mapping) else ():
        if key not in _VEHICLE_KEYS:
            known = ", ".join(_VEHICLE_KEYS)
            raise InputError(f"{place} has the unknown key {key!r}. The keys are: {known}.")
    given["name"] = _text(given.get("name", place), f"The name of vehicle {number}")
    given.setdefault("capacity", None)
    return Vehicle(**given)


def _node(entry: object, number: int) -> Node:
    given = _record(entry, f"Node {number}", _NODE_KEYS)
    if "id" not in given:
        raise InputError(f"Node {number} has no 'id'. Give each node one.")
    for key in given.keys() & {"id", "name", "region"}:
        given[key] = _text(given[key], f"The {key} of node {number}")
    if given.get("candidate", True) not in (True, False):
        raise InputError(f"'candidate' of node {given['id']!r} must be true or false.")
    given["candidate"] = bool(given.get("candidate", True))
    return Node(**given)


def _record(value: object, place: str, keys: Sequence[str]) -> dict[str, Any]:
    """Return the known, non-null entries. Other keys pass, unless they look like a slip."""
    if not isinstance(value, Mapping):
        raise InputError(f"{place} must be an object with keys among: {', '.join(keys)}.")
    for key in value:
        if key in keys:
            continue
        folded = str(key).casefold()
        word = _OTHER_SPELLINGS.get(folded, folded)
        meant = get_close_matches(word, set(keys) - _OPTIONAL_KEYS, n=1, cutoff=0.75)
        meant += get_close_matches(word, set(keys) & _OPTIONAL_KEYS, n=1, cutoff=0.88)
        if meant and meant[0] not in value:
            raise InputError(f"{place} has the unknown key {key!r}. Did you mean {meant[0]!r}?")
    return {key: value[key] for key in keys if value.get(key) is not None}


def _unused(records: Sequence[object], keys: Sequence[str], owner: str, cure: str) -> list[str]:
    """Warn of known keys in the wrong place. A refusal would bar documents that used to pass."""
    return [
        f"{owner} {key!r} is not used. {cure}"
        for key in keys
        if any(isinstance(each, Mapping) and each.get(key) not in (None, []) for each in records)
    ]


def _list(value: object, place: str) -> list[Any]:
    if not isinstance(value, list):
        state = "is missing" if value is None else "is not a list"
        raise InputError(f"{place} {state}. Give it as a list, in square brackets.")
    return value


def _text(value: object, place: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{place} must be text. Put it in double quotes.")
    text = str(value)
    # JSON can spell both, and neither Postgres nor UTF-8 can hold them.
    if any(letter == "\0" or "\ud800" <= letter <= "\udfff" for letter in text):
        raise InputError(f"{place} holds a NUL or half a surrogate pair. Remove that character.")
    return text


def _matrix(value: object, place: str, ids: Sequence[str]) -> Floats:
    rows, size = _list(value, place), len(ids)
    cure = f"but there are {size} nodes. Give {size} rows of {size} values."
    if len(rows) != size:
        raise InputError(f"{place} has {len(rows)} rows, {cure}")
    matrix = np.empty((size, size))
    for position, row in enumerate(rows):
        if len(_list(row, f"{place}, row {position + 1}")) != size:
            raise InputError(f"{place}, row {position + 1} has {len(row)} values, {cure}")
        if not _fill(matrix[position], row):
            for column, cell in enumerate(row):
                check_number(cell, cell_name(place, position, column, ids))
            matrix[position] = row
    return matrix


def _fill(target: Floats, row: list[Any]) -> bool:
    """Copy a row of plain numbers. NumPy alone would also take text, booleans and null."""
    if not set(map(type, row)) <= {int, float}:
        return False
    try:
        target[:] = row
    except OverflowError:
        return False
    return True

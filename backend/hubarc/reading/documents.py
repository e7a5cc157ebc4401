"""Reads the instance document from JSON text."""

import json
import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from hubarc import json_text
from hubarc.errors import InputError
from hubarc.limits import MAX_NODES
from hubarc.problem import Instance, from_document
from hubarc.problem.arrays import Floats
from hubarc.problem.document import node_to_document
from hubarc.reading.layouts.locations import state
from hubarc.reading.pairs import Changes, Layer, Pairs, Subject
from hubarc.reading.places import Place, Places
from hubarc.reading.report import Failure, ReadError, quoted, refusal
from hubarc.reading.tables.table import Table


def is_document(name: str, text: str) -> bool:
    """Judge by the start of the text, and by the extension where that is broken."""
    start = text.lstrip()[:200]
    return bool(re.match(r'\{\s*["}]|\[\s*[\[{]', start)) or name.casefold().endswith(".json")


def read_document(
    name: str, text: str, onto: Instance | None = None, *, alone: bool = True
) -> Instance:
    """Parse and check a document.

    One for the nodes of `onto` need not repeat them. One that is not `alone` needs no flows.
    """
    try:
        document = json_text.loads(text, object_pairs_hook=_without_repeats)
        if onto is not None and isinstance(document, dict) and "nodes" not in document:
            document = document | {"nodes": [{"id": each, "x": 0, "y": 0} for each in onto.ids]}
        if not alone and isinstance(document, dict) and not {"flows", "scenarios"} & set(document):
            size = (
                min(len(nodes), MAX_NODES)
                if isinstance(nodes := document.get("nodes"), list)
                else 0
            )
            document = document | {"flows": [[0] * size] * size}
        return from_document(document)
    except json.JSONDecodeError as error:
        message = (
            f"{name}, line {error.lineno}, column {error.colno}: This is not valid JSON "
            f"({error.msg.removesuffix(' at').lower()}). Correct it there."
        )
        raise ReadError(Failure(message, name, error.lineno, error.colno)) from None
    except InputError as error:
        raise refusal(str(error), table=name) from None
    except (RecursionError, ValueError):
        raise refusal(
            "The JSON is nested too deeply, or has a number with thousands of digits. "
            "Give an instance document.",
            table=name,
        ) from None


def add_nodes(table: Table, instance: Instance, places: Places) -> None:
    """List an instance's nodes, so that other files can add to it."""
    for node in instance.nodes:
        found = places.find(node.id) if places.closed else []
        position = found[0] if found else places.add(Place(node.id, (table, None, None)))
        place, facts = places[position], node_to_document(node)
        place.listed = place.kept = True
        places.alias("name", node.name or "", position)
        for field, value in facts.items():
            # A default states nothing, and so gives way to a table of costs or candidates.
            if field != "id" and (field, value) not in (("setup_cost", 0), ("candidate", True)):
                state(place, field, value, table, None, None)
    places.order = places.order or list(range(len(instance)))
    places.closed = True


def take_apart(table: Table, instance: Instance, places: Places) -> list[Pairs]:
    """Return a document's flows, scenarios, distances and hours, to join with other files."""
    order = places.resolve(instance.ids, lambda _: (table, None, None))

    def layer(matrix: Floats, name: str | None = None, probability: float | None = None) -> Layer:
        return replace(Layer.of(order[:, None], order, matrix), name=name, probability=probability)

    found = []
    low, high = (None if x is None else layer(x) for x in (instance.flows_low, instance.flows_high))
    if instance.flows is not None and (instance.flows.any() or high):
        role: Subject = "flows" if instance.scenarios is None else "nominal"
        found.append(Pairs(table, order, [layer(instance.flows)], role, low=low, high=high))
    if (given := instance.scenarios) is not None:
        weights = (
            given.probabilities.tolist() if np.ptp(given.probabilities) else [None] * len(given)
        )
        layers = list(map(layer, given.flows, given.names, weights))
        for each, own in zip(layers, given.conditions, strict=True):
            each.changes = Changes(
                {"transport_factor": own.transport_factor, "setup_factor": own.setup_factor},
                [int(order[instance.index(node_id)]) for node_id in own.outages],
                None if own.distances is None else Pairs(table, order, [layer(own.distances)]),
            )
        found.append(Pairs(table, order, layers, "flows"))
    if instance.distances is not None:
        found.append(Pairs(table, order, [layer(instance.distances)], "distances"))
    if instance.hours is not None:
        found.append(Pairs(table, order, [layer(instance.hours)], "hours"))
    return found


def _without_repeats(entries: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(entries)
    if len(record) < len(entries):
        [(key, _)] = Counter(key for key, _ in entries).most_common(1)
        raise InputError(f"The key {quoted(key)} stands twice in one object. Keep one of them.")
    return record

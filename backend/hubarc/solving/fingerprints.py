"""Digests of inputs, under which finished parts are stored. No field can be forgotten."""

import hashlib
from collections.abc import Iterator
from dataclasses import fields, is_dataclass

import numpy as np


def fingerprint(*values: object) -> str:
    """Digest plain values, arrays, sets, and every field of dataclasses made of those."""
    digest = hashlib.sha256()
    for piece in _pieces(values):
        digest.update(piece)
    return digest.hexdigest()


def _pieces(values: tuple[object, ...]) -> Iterator[bytes | memoryview]:
    for value in values:
        if is_dataclass(value):
            yield from _pieces(tuple(getattr(value, each.name) for each in fields(value)))
        elif isinstance(value, tuple) and value and is_dataclass(value[0]):
            # They may hold arrays, whose `repr` leaves out most cells.
            yield from _pieces((len(value), *value))
        elif isinstance(value, np.ndarray):
            yield from (repr(value.shape).encode(), np.ascontiguousarray(value).data)
        else:
            yield f"{sorted(value) if isinstance(value, frozenset) else value!r};".encode()

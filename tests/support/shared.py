"""Public data and known answers, read in place from the folder beside the project."""

import json
from pathlib import Path

import pytest

from hubarc.problem import from_document

SHARED = Path(__file__).resolve().parents[3] / "shared"


def shared(relative):
    """Return a path under ../shared, or skip the test where it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent: it is not ours to distribute")
    return path


def case(name):
    return from_document(json.loads(shared(f"cases/{name}.json").read_text()))


def expected(name, model):
    rows = json.loads(shared("cases/expected.json").read_text())
    return next(row for row in rows if (row["case"], row["model"]) == (name, model))

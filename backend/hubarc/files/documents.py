"""Reads the instance document from JSON text."""

import json
from collections import Counter
from typing import Any

from hubarc.errors import InputError
from hubarc.files.report import Failure, ReadError, quoted, refusal
from hubarc.problem import Instance, from_document


def read_document(name: str, text: str) -> Instance:
    """Parse and check a document. Every error starts with the file's name."""
    try:
        return from_document(json.loads(text, object_pairs_hook=_without_repeats))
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


def _without_repeats(entries: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(entries)
    if len(record) < len(entries):
        [(key, _)] = Counter(key for key, _ in entries).most_common(1)
        raise InputError(f"The key {quoted(key)} stands twice in one object. Keep one of them.")
    return record

"""Lets commands share options, which Typer can only read from a flat signature."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any

from hubarc.cli.reading import Inputs


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Turn each dataclass parameter of a command into one option for each of its fields."""
    flat: list[Parameter] = []
    groups: dict[str, Any] = {}
    for parameter in signature(command).parameters.values():
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            flat += signature(parameter.annotation).parameters.values()
        else:
            flat.append(parameter)

    @wraps(command)
    def gather(**values: Any) -> None:
        built = {
            name: group(**{field.name: values.pop(field.name) for field in fields(group)})
            for name, group in groups.items()
        }
        command(**values, **built)

    # The help lists options in this order: what must be given first, and the reader's last.
    reading = {field.name for field in fields(Inputs)}
    flat.sort(key=lambda each: (each.default is not Parameter.empty, each.name in reading))
    gather.__signature__ = Signature(  # type: ignore[attr-defined]
        [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in flat]
    )
    gather.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gather

"""Lets commands share options, which Typer can only read from a flat signature."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Annotated, Any, get_args

from typer import Context, Option

from hubarc.cli.reading import Inputs
from hubarc.problem.settings import Setting

COMMANDS: list[Callable[..., None]] = []

_TYPED = "typed flags"
_METAVARS = {
    "count": "N",
    "number": "X",
    "choice": "NAME",
    "places": "ID",
    "arcs": "ID,ID",
    "ties": "PLACE,HUB",
}


@dataclass(frozen=True)
class Declared:
    """Marks a dict that gets these settings' flags. It holds only those that are given."""

    settings: Mapping[str, Setting]
    unset: Collection[str] = ()
    """Those whose flag has no default."""


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Add a command, with an option for each part of its dataclass and `Declared` parameters."""
    flat: list[Parameter] = []
    build = _flatten(signature(function).parameters.values(), flat)

    @wraps(function)
    def gather(context: Context, **values: Any) -> None:
        sources = {name: context.get_parameter_source(name) for name in values}
        typed = {name for name, source in sources.items() if source and source.name != "DEFAULT"}
        function(**build(values | {_TYPED: typed}))

    # The help lists options in this order: what must be given first, and the reader's last.
    reading = {field.name for field in fields(Inputs)}
    flat.sort(key=lambda each: (each.default is not Parameter.empty, each.name in reading))
    flat.append(Parameter("context", Parameter.KEYWORD_ONLY, annotation=Context))
    gather.__signature__ = Signature(  # type: ignore[attr-defined]
        [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in flat]
    )
    gather.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    COMMANDS.append(gather)
    return gather


def _flatten(
    parameters: Iterable[Parameter], flat: list[Parameter]
) -> Callable[[dict[str, Any]], dict[str, Any]]:
    """Add the parameters' options to `flat`, and return what gathers their values again."""
    builders = {parameter.name: _builder(parameter, flat) for parameter in parameters}
    return lambda values: {name: build(values) for name, build in builders.items()}


def _builder(parameter: Parameter, flat: list[Parameter]) -> Callable[[dict[str, Any]], Any]:
    group = parameter.annotation
    if isinstance(group, type) and is_dataclass(group):
        inner = _flatten(signature(group).parameters.values(), flat)
        return lambda values: group(**inner(values))
    for mark in get_args(group):
        if isinstance(mark, Declared):
            names = mark.settings
            flat += [_option(each, each.name in mark.unset) for each in names.values()]
            return lambda values: {name: values[name] for name in names if name in values[_TYPED]}
    flat.append(parameter)
    return lambda values: values[parameter.name]


def _option(setting: Setting, is_unset: bool) -> Parameter:
    hint, text, default = setting.type, setting.help, setting.default
    if setting.is_required:
        text, is_unset = f"{text} Left out, the vehicles set it.", True
    if setting.kind == "places" or setting.holds_pairs:
        hint, text, is_unset = list[str], f"{text} Repeat for more.", True
    if setting.kind == "choice":
        text += f" One of {', '.join(setting.choices)}. The default is {setting.default}."
    if is_unset:
        hint, default = hint | None, None
    names = setting.flag + (f"/--no-{setting.flag[2:]}" if default is True else "")
    option = Option(
        names,
        help=f"{setting.label}. {text}",
        rich_help_panel=setting.group,
        show_default=setting.kind != "choice",
        metavar=_METAVARS.get(setting.kind),
    )
    annotation = Annotated[hint, option]  # type: ignore[valid-type]
    return Parameter(setting.name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)

"""Renders the templates, which escape everything that they are given."""

from typing import Any

from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from hubarc import formatting, limits
from hubarc.api.labels import in_form_words
from hubarc.api.pages import folds, goals
from hubarc.api.pages.colours import theme_css
from hubarc.api.pages.path import STEP_OF_KIND
from hubarc.api.pages.rates import rate_caveat
from hubarc.bundled import FRONTEND
from hubarc.choices import NOMINAL_MODELS, Method
from hubarc.problem.fleet_settings import FACTORS, FLEET_SETTINGS
from hubarc.problem.parameters import OF_MODELS, SETTINGS
from hubarc.problem.vehicles import MAX_VEHICLES
from hubarc.reading.sources import MAX_UPLOAD_BYTES
from hubarc.reports import limits as hub_limits
from hubarc.reports import objectives, wording
from hubarc.reports.tables import summary
from hubarc.solvers.options import METHOD_OPTIONS
from hubarc.studies.kinds import ALL_KINDS

_METHOD_NAMES: dict[Method, str] = {
    "auto": "Automatic",
    "exact": "Exact",
    "search": "Local search",
    "mip": "Mixed-integer programming",
    "cpsat": "CP-SAT",
    "ga": "Genetic algorithm",
}


_TEMPLATES = Environment(
    loader=FileSystemLoader(FRONTEND / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals |= {
    "theme_css": Markup(theme_css()),
    "zip": zip,
    "formatting": formatting,
    "limits": limits,
    "MAX_UPLOAD_BYTES": MAX_UPLOAD_BYTES,
    "wording": wording,
    "hub_limits": hub_limits,
    "objectives": objectives,
    "NOMINAL_MODELS": NOMINAL_MODELS,
    "folds": folds,
    "goals": goals,
    "STEP_OF_KIND": STEP_OF_KIND,
    "OF_MODELS": OF_MODELS,
    "asked_settings": summary.asked,
    "SETTINGS": SETTINGS | FLEET_SETTINGS | METHOD_OPTIONS,
    "FACTORS": FACTORS,
    "MAX_VEHICLES": MAX_VEHICLES,
    "MODEL_NAMES": formatting.MODEL_NAMES,
    "METHOD_NAMES": _METHOD_NAMES,
    "KINDS": ALL_KINDS,
}
_TEMPLATES.filters |= {
    "number": formatting.number,
    "money": formatting.money,
    "flow": formatting.flow,
    "per": formatting.per,
    "period_in_words": formatting.period_in_words,
    "rounded": formatting.rounded,
    "rate_caveat": rate_caveat,
    "percent": formatting.percent,
    "seconds": formatting.seconds,
    "counted": formatting.counted,
    "listed": formatting.listed,
    "setting": SETTINGS.get,
    "in_form_words": in_form_words,
    "place": wording.node_name,
    "arc": wording.arc_name,
}
# Nearly every template uses these macros.
for _name, _file in {"ui": "ui", "field": "fields", "shown": "shown"}.items():
    _TEMPLATES.globals[_name] = _TEMPLATES.get_template(f"parts/{_file}.html").module


def render(request: Request, template: str, status: int = 200, **context: Any) -> Response:
    """Return a page, or a piece of one."""
    html = _TEMPLATES.get_template(template).render(request=request, **context)
    # Going back must not show a list or a run as it once was.
    return HTMLResponse(html, status, {"Cache-Control": "no-store"})

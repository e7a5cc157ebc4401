"""Messages name settings as Python and the command do. A page names them as its forms do."""

import re

from fastapi import Request

from hubarc.problem.parameters import SETTINGS

# The pages' scripts send this with their requests to the API.
HEADER = "Hubarc-Page"

_LABELS = {name: each.label for name, each in SETTINGS.items() if "_" in name}
_LABELS |= {each.flag: each.label for each in SETTINGS.values()}
_LABELS |= {
    written: f"{each.label}: {label}"
    for each in SETTINGS.values()
    for choice, label in zip(each.choices, each.choice_labels, strict=False)
    for written in (f"{each.name} {choice}", f"{each.flag} {choice}")
}
# The paper's terms, and what a planner calls them.
_PLAIN = {
    "arc": "trunk line",
    "arcs": "trunk lines",
    "an arc": "a trunk line",
    "An arc": "A trunk line",
    "instance": "data set",
    "instances": "data sets",
    "an instance": "a data set",
    "An instance": "A data set",
    "an instance document": "a hubarc document",
    "nominal": "usual",
    "alpha": "the discount factor",
    "factor alpha": "factor",
    "base case": "mean-scenario network",
}
_WORDS = _PLAIN | {name: f"“{label}”" for name, label in _LABELS.items()}
# What stands in quotes is the user's own text.
_ANY = "|".join(map(re.escape, sorted(_WORDS, key=len, reverse=True)))
_NAMES = re.compile(rf"""(?<!\w)(?:'[^']*'|"[^"]*"|“[^”]*”)|(?<![\w./'-])({_ANY})(?![\w/-]|\.\w)""")


def in_form_words(message: str) -> str:
    """Put a field's label, in quotes, in place of each setting's name or flag, and plain words."""
    return _NAMES.sub(lambda found: _WORDS[found[1]] if found[1] else found[0], message)


def worded_for(request: Request, message: str) -> str:
    """Return a message as it is for a program, and in the forms' words for a page."""
    is_page = HEADER in request.headers or not request.url.path.startswith("/api/")
    return in_form_words(message) if is_page else message

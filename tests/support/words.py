"""The paper's terms, which a planner is not to meet on the main path."""

import re

_TERMS = re.compile(r".{0,40}(?:\b(?:arcs?|instances?|nominal|base.case|alpha)\b|α).{0,40}", re.I)


def jargon(text):
    """Return each of those terms in a text, with the words around it."""
    return _TERMS.findall(" ".join(text.split()))

"""Names that tell records apart."""

import re
from collections.abc import Container
from itertools import count

from hubarc.store.instances import MAX_NAME_LENGTH


def unused_name(name: str, taken: Container[str], ending: str = " ({})") -> str:
    """Return the name, or if that is taken, the name with the lowest free number from 2."""
    if name not in taken:
        return name
    stem = re.sub(re.escape(ending).replace(r"\{\}", r"\d{1,3}") + "$", "", name)
    endings = (ending.format(number) for number in count(2))
    names = (stem[: MAX_NAME_LENGTH - len(each)] + each for each in endings)
    return next(each for each in names if each not in taken)

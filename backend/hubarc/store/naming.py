"""Names that tell records apart."""

import re
from collections.abc import Container
from itertools import count

from sqlalchemy import select

from hubarc.store.database import Database
from hubarc.store.instances import MAX_NAME_LENGTH
from hubarc.store.tables import InstanceRow


def unused_name(name: str, taken: Container[str], ending: str = " ({})") -> str:
    """Return the name, or if that is taken, the name with the next number that is free."""
    if name not in taken:
        return name
    own = re.search(re.escape(ending).replace(r"\{\}", r"([0-9]{1,3})") + "$", name)
    stem, last = (name[: own.start()], int(own[1])) if own else (name, 1)
    endings = (ending.format(number) for number in count(last + 1))
    names = (stem[: MAX_NAME_LENGTH - len(each)] + each for each in endings)
    return next(each for each in names if each not in taken)


def version_name(database: Database, name: str) -> str:
    """Return the name for the next version of the instance of this name."""
    with database.reading() as session:
        return unused_name(name, {name, *session.scalars(select(InstanceRow.name))}, ", version {}")

"""Shapes that instances, scenario sets and runs share."""

from typing import Generic, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from hubarc.jobs.request import Name
from hubarc.store.records import Window

Item = TypeVar("Item")


class Page(BaseModel, Generic[Item]):
    """Part of a list, newest first."""

    items: list[Item]
    total: int = Field(description="How many match, on all pages together.")
    limit: int
    offset: int

    @classmethod
    def of(cls, items: list[Item], total: int, window: Window) -> Self:
        """Return the page that answers a window."""
        return cls(items=items, total=total, limit=window.limit, offset=window.offset)


class Rename(BaseModel):
    """A new name. Nothing else of a stored record can change."""

    model_config = ConfigDict(extra="forbid")

    name: Name

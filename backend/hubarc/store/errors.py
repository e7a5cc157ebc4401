"""What the store refuses."""

from hubarc.errors import HubarcError


class NotFoundError(HubarcError):
    """Nothing is stored under that id."""

    def __init__(self, what: str, record_id: str) -> None:
        super().__init__(f"There is no {what} {record_id[:64]!r}. It may have been deleted.")


class ConflictError(HubarcError):
    """The request does not suit the state that a record is in."""


class QueueFullError(HubarcError):
    """Too many runs are waiting."""


class StoreError(HubarcError):
    """The database cannot be used."""

"""The errors that hubarc raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches

from hubarc.choices import Stopped


class HubarcError(Exception):
    """An error whose message is written for the user."""


class InputError(HubarcError, ValueError):
    """Bad input. The message names the place and the cure."""


class InfeasibleError(InputError):
    """No allowed network keeps a hard promise and hard capacities, and that is proven."""


class PromiseError(InfeasibleError):
    """The promise is at fault."""


class CapacityError(InfeasibleError):
    """The capacities are at fault."""


class SolverError(HubarcError):
    """A method failed on valid input."""


class NoNetworkError(HubarcError):
    """The work ended before any allowed network was found. There may still be one."""

    stopped: Stopped | None = None


class SettingsWarning(UserWarning):
    """The settings are allowed, but may not do what was meant."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a sentence, with its leading space, that offers the nearest known word, or ''."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""

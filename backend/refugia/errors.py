"""The errors that Refugia raises on purpose. Each message names the cause and the remedy."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


class RefugiaError(Exception):
    """Base of every error whose message is written for the user."""


@dataclass(frozen=True)
class Place:
    """A stretch of the user's own text. Lines and columns count from 1."""

    line: int
    column: int = 1
    length: int = 1


class InputError(RefugiaError, ValueError):
    """Something the user gave cannot be used. `field` is a dotted path such as `grid.dx`."""

    def __init__(self, message: str, field: str = "", place: Place | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.field = field
        self.place = place


class LimitError(InputError):
    """A request is past a stated limit, which the message names."""


class ComputationError(RefugiaError):
    """A valid request could not be finished, as when a run blows up."""


class Cancelled(RefugiaError):
    """Raised by a progress callback to stop a computation between steps."""


def unknown_name(what: str, name: str, valid: Iterable[str], field: str = "") -> InputError:
    """Build the error for a name that does not exist, listing those that do."""
    names = list(valid)
    close = get_close_matches(name, names, n=1)
    hint = f" Did you mean '{close[0]}'?" if close else ""
    choices = f"Choose from: {', '.join(names)}." if names else "There are none."
    return InputError(f"Unknown {what} '{name[:80]}'.{hint} {choices}", field)

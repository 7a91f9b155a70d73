"""What a job does about errors: which it waits out, and how it words the others."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

from refugia.errors import RefugiaError
from refugia.store.database import DatabaseUnavailable

_Value = TypeVar("_Value")
_RETRY_SECONDS = 0.5

logger = logging.getLogger(__name__)


def patiently(action: Callable[[], _Value]) -> _Value:
    """Repeat a database action for as long as the database is down."""
    while True:
        try:
            return action()
        except DatabaseUnavailable:
            time.sleep(_RETRY_SECONDS)


def explain(error: Exception) -> str:
    """The sentence for a job's owner. An error that nobody raised on purpose is also logged."""
    if isinstance(error, RefugiaError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The worker ran out of memory. Ask for a smaller grid or fewer frames."
    logger.error("A job met an unexpected error.", exc_info=error)
    return (
        f"Refugia met an error of its own ({type(error).__name__}: {str(error)[:200]}). "
        "The worker's log has the details."
    )

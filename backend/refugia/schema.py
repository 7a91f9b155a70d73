"""Base types shared by every request and result."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

Array = NDArray[np.float64]
Counts = NDArray[np.intp]
Flags = NDArray[np.bool_]

Progress = Callable[[float], None]
"""Told the finished fraction, from 0 to 1. It may raise `Cancelled`."""


def no_progress(fraction: float) -> None:
    """The progress callback of a caller that does not watch."""


class Schema(BaseModel):
    """Plain data that travels as JSON: unknown fields, NaN and infinity are errors."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


class Caution(Schema):
    """A reason to doubt a result."""

    code: str
    """A fixed name that scripts can test for."""
    message: str
    """What was found, and the remedy."""

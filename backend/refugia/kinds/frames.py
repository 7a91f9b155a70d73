"""Where frames lie. A result that has them holds `species`, `times`, `grid` and `mask`."""

import numpy as np
from numpy.typing import NDArray

from refugia.kinds.finished import Data


def habitat_of(result: Data) -> NDArray[np.bool_] | None:
    """The `[y, x]` mask, if there is one."""
    if not (rows := result["mask"]):
        return None
    cells = np.frombuffer("".join(rows).encode(), np.uint8).reshape(len(rows), -1)
    return np.asarray(cells == ord("1"))


def cell_centres(result: Data, axis: str) -> NDArray[np.float64]:
    """The coordinates along `x` or `y`."""
    grid = result["grid"]
    return (np.arange(grid[f"n{axis}"], dtype=np.float64) + 0.5) * float(grid["dx"])


def is_plane(result: Data) -> bool:
    return bool(result["grid"]["nx"] > 1 and result["grid"]["ny"] > 1)

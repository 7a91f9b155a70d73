"""A simulation's frames as a file, with their coordinates and the request that made them."""

import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from refugia.schema import Array


@dataclass(frozen=True)
class Fields:
    """The frames of one simulation. `frames` may load each `[species, y, x]` array on demand."""

    request: Mapping[str, Any]
    species: Sequence[str]
    times: Sequence[float]
    frames: Sequence[NDArray[Any]]

    def cell_centres(self, count: int) -> Array:
        """The coordinates of `count` cells along an axis."""
        return (np.arange(count, dtype=np.float64) + 0.5) * float(self.request["grid"]["dx"])


def write_npz(fields: Fields, file: IO[bytes]) -> None:
    """Write NumPy's archive with one frame in memory at a time. Nothing in it is pickled."""
    # The final state decides the precision, as earlier frames may be kept in less.
    final = fields.frames[-1]
    small = {
        "times": np.array(fields.times, dtype=np.float64),
        "species": np.array(fields.species, dtype=np.str_),
        "x": fields.cell_centres(final.shape[2]),
        "y": fields.cell_centres(final.shape[1]),
        "request": np.array(json.dumps(fields.request)),
    }
    header = {
        "descr": final.dtype.str,
        "fortran_order": False,
        "shape": (len(fields.frames), *final.shape),
    }
    with zipfile.ZipFile(file, "w") as archive:
        for name, values in small.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                npy.write_array(member, values, allow_pickle=False)
        with archive.open("fields.npy", "w", force_zip64=True) as member:
            npy.write_array_header_1_0(member, header)
            for frame in fields.frames:
                member.write(frame.astype(final.dtype, copy=False).tobytes())

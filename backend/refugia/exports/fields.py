"""A simulation's frames as a file, with their coordinates and the request that made them.

A run can be larger than memory, so no writer holds more than a part of it.
"""

import io
import json
import math
import struct
import zipfile
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray
from scipy.io import netcdf_file, savemat

from refugia.errors import LimitError
from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.frames import cell_centres, habitat_of
from refugia.kinds.options import ExportOptions, chosen_frames

_LARGEST_MAT_BYTES = 2**31 - 2**10
_SLAB_BYTES = 128 * 2**20
_MAT_INT8, _MAT_INT32, _MAT_UINT32, _MAT_MATRIX = 1, 5, 6, 14
_MAT_CLASS_AND_TYPE = {4: (7, 7), 8: (6, 9)}
"""The MAT-file's codes for single and double precision, by their size in bytes."""


class Fields:
    """The chosen frames of a simulation, which are loaded one at a time."""

    def __init__(self, job: FinishedJob, options: ExportOptions) -> None:
        result, count = result_of(job), len(job.frames)
        self._frames = job.frames
        self._chosen = chosen_frames(options.frame or range(count), count)
        # The final state decides the precision, as earlier frames may be kept in less.
        final = job.frames[-1]
        self.dtype = final.dtype
        self.shape = (len(self._chosen), *final.shape)
        self.request = json.dumps(job.request)
        self.species: list[str] = result["species"]
        self.arrays: dict[str, NDArray[Any]] = {
            "times": np.array([job.times[index] for index in self._chosen], dtype=np.float64),
            "x": cell_centres(result, "x"),
            "y": cell_centres(result, "y"),
        }
        if (habitat := habitat_of(result)) is not None:
            self.arrays["mask"] = habitat

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return (self._frames[index].astype(self.dtype, copy=False) for index in self._chosen)


def write_npz(job: FinishedJob, options: ExportOptions, file: IO[bytes]) -> None:
    """NumPy's archive. Nothing in it is pickled."""
    fields = Fields(job, options)
    texts = {"species": np.array(fields.species), "request": np.array(fields.request)}
    header = {"descr": fields.dtype.str, "fortran_order": False, "shape": fields.shape}
    with zipfile.ZipFile(file, "w") as archive:
        for name, values in (fields.arrays | texts).items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                npy.write_array(member, values, allow_pickle=False)
        with archive.open("fields.npy", "w", force_zip64=True) as member:
            npy.write_array_header_1_0(member, header)
            for frame in fields:
                member.write(frame.tobytes())


def _mat_element(code: int, data: bytes) -> bytes:
    return struct.pack("=II", code, len(data)) + data + bytes(-len(data) % 8)


def write_mat(job: FinishedJob, options: ExportOptions, file: IO[bytes]) -> None:
    """MATLAB's version 5. SciPy writes all but `fields`, which it would need whole."""
    fields = Fields(job, options)
    size = math.prod(fields.shape) * fields.dtype.itemsize
    if size > _LARGEST_MAT_BYTES:
        raise LimitError(
            f"The fields take {size / 2**30:.1f} GiB, and an array in a .mat file holds 2. Choose "
            "some frames, or take fields.nc, which MATLAB reads with ncread.",
            "frame",
        )
    texts = {"species": np.array(fields.species, dtype=object), "request": fields.request}
    savemat(file, {**fields.arrays, **texts})
    array_class, data_type = _MAT_CLASS_AND_TYPE[fields.dtype.itemsize]
    header = (
        _mat_element(_MAT_UINT32, struct.pack("=II", array_class, 0))
        + _mat_element(_MAT_INT32, struct.pack("=4i", *fields.shape))
        + _mat_element(_MAT_INT8, b"fields")
        + struct.pack("=II", data_type, size)
    )
    padding = bytes(-size % 8)
    file.write(struct.pack("=II", _MAT_MATRIX, len(header) + size + len(padding)) + header)
    # MATLAB's order has the frame change fastest, so each slab of cells takes a pass over them.
    count, species, ny, nx = fields.shape
    step = max(1, _SLAB_BYTES * ny * nx // size)
    for start in range(0, ny * nx, step):
        slab = np.empty((min(step, ny * nx - start), species, count), fields.dtype)
        for index, frame in enumerate(fields):
            slab[:, :, index] = frame.T.reshape(-1, species)[start : start + step]
        file.write(slab.data.cast("B"))
    file.write(padding)


def _netcdf_start(fields: Fields, first: NDArray[Any]) -> bytes:
    """A whole file with one record."""
    names = np.array(fields.species, dtype=np.bytes_)
    sizes = dict(zip(("species", "y", "x"), fields.shape[1:], strict=True))
    variables = {
        "species": (("species", "letter"), names.view("S1").reshape(len(names), -1)),
        "y": (("y",), fields.arrays["y"]),
        "x": (("x",), fields.arrays["x"]),
        # `time` is the coordinate, and `times` is its name in the other formats.
        "time": (("time",), fields.arrays["times"][:1]),
        "times": (("time",), fields.arrays["times"][:1]),
        "fields": (("time", *sizes), first[np.newaxis]),
    }
    if "mask" in fields.arrays:
        variables["mask"] = (("y", "x"), fields.arrays["mask"].astype(np.int8))
    buffer = io.BytesIO()
    with netcdf_file(buffer, "w", version=2) as dataset:
        dataset.request = fields.request
        for name, size in {"time": None, **sizes, "letter": names.itemsize}.items():
            dataset.createDimension(name, size)
        for name, (dimensions, values) in variables.items():
            dataset.createVariable(name, values.dtype, dimensions)[:] = values
        dataset.variables["species"]._Encoding = "utf-8"
        dataset.flush()
        return buffer.getvalue()


def write_netcdf(job: FinishedJob, options: ExportOptions, file: IO[bytes]) -> None:
    """NetCDF 3, in which each frame is a record that can be added at the end."""
    fields = Fields(job, options)
    frames = iter(fields)
    start = _netcdf_start(fields, next(frames))
    # Bytes 4 to 8 count the records.
    file.write(start[:4] + struct.pack(">i", fields.shape[0]) + start[8:])
    for time, frame in zip(fields.arrays["times"][1:], frames, strict=True):
        file.write(struct.pack(">dd", time, time))
        file.write(frame.astype(fields.dtype.newbyteorder(">")).tobytes())

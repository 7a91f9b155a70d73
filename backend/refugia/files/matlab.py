"""The arrays of a MATLAB file.

Versions 6 and 7 are read here, since SciPy's reader unpacks without a bound and can crash the
process on a damaged file. Version 7.3 is HDF5.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from refugia.files.upload import Upload, damage_reported, refusal
from refugia.files.variables import Variables

_HEADER_BYTES = 128
_MOST_VARIABLES = 1000
# The format's codes for the type of an element, and for the class of an array.
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_CELL, _CHAR, _SPARSE = 1, 4, 5
_NUMERIC = range(6, 16)
_COMPLEX_FLAG = 0x800

_TOO_MANY = f"The file has {_MOST_VARIABLES} variables or more. Save only those needed."
_IS_SPARSE = "is sparse. Save full(...) of it"
_IS_COMPLEX = "holds complex numbers. If only rounding made them so, save real(...) of it"
_IS_OTHER = "is not an array of numbers. Save the array as a variable of its own"


class _Budget:
    """Counts what has been unpacked from one file."""

    def __init__(self, upload: Upload) -> None:
        self.upload = upload
        self.spent = 0

    def spend(self, count: int) -> None:
        self.spent += count
        self.upload.check_bytes(self.spent)

    def inflate(self, data: bytes | memoryview) -> bytes:
        room = self.upload.limits.max_body_bytes - self.spent
        inflater = zlib.decompressobj()
        plain = inflater.decompress(data, room + 1)
        self.spend(len(plain))
        if not inflater.eof:
            raise EOFError
        return plain


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    for _ in range(_MOST_VARIABLES):
        if at + 8 > len(data):
            return
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # Up to four bytes are packed into the tag itself.
            yield kind & 0xFFFF, data[at + 4 : at + 4 + (kind >> 16)]
            at += 8
            continue
        if at + 8 + size > len(data):
            raise EOFError
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
    raise refusal(_TOO_MANY)


def _matrix(data: memoryview, order: str, nested: bool = False) -> tuple[str, NDArray[Any] | str]:
    parts = _elements(data, order)
    (flags,) = struct.unpack_from(f"{order}I", next(parts)[1])
    array_class = flags & 0xFF
    if array_class > _NUMERIC[-1]:
        # Objects, such as tables, have their name where others have their shape.
        return bytes(next(parts)[1]).decode("latin-1"), _IS_OTHER
    shape = np.frombuffer(next(parts)[1], f"{order}i4").tolist()
    name = bytes(next(parts)[1]).decode("latin-1")
    if array_class == _CELL and not nested and math.prod(shape) < _MOST_VARIABLES:
        items = [_matrix(part, order, nested=True)[1] for _, part in parts if len(part)]
        texts = [
            it[0] for it in items if not isinstance(it, str) and it.dtype.kind == "U" and it.size
        ]
        return name, np.array(texts) if texts else _IS_OTHER
    if array_class == _SPARSE or flags & _COMPLEX_FLAG:
        return name, _IS_SPARSE if array_class == _SPARSE else _IS_COMPLEX
    if array_class == _CHAR and len(shape) == 2 and 0 < math.prod(shape) < _MOST_VARIABLES:
        kind, content = next(parts)
        text = bytes(content).decode("utf-8" if kind == _UTF8 else "latin-1").replace("\0", "")
        return name, np.array([text[row :: shape[0]].strip() for row in range(shape[0])])
    if array_class not in _NUMERIC:
        return name, _IS_OTHER
    kind, content = next(parts)
    return name, np.frombuffer(content, order + _TYPES[kind]).reshape(shape, order="F")


def _read_version_7(upload: Upload) -> Variables:
    order = "<" if upload.data[126:128] == b"IM" else ">"
    budget = _Budget(upload)
    variables: Variables = {}
    for kind, content in _elements(memoryview(upload.data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            kind, content = next(_elements(memoryview(budget.inflate(content)), order))
        if kind != _MATRIX:
            raise ValueError(kind)
        name, values = _matrix(content, order)
        if name:
            variables[name] = values
    return variables


def _dataset(item: Any, budget: _Budget) -> NDArray[Any] | str:
    if not isinstance(item, h5py.Dataset):
        return _IS_SPARSE if "MATLAB_sparse" in item.attrs else _IS_OTHER
    if item.is_virtual or item.external:
        return "refers to other files, which are never opened. Save the values themselves"
    if item.dtype.names:
        return _IS_COMPLEX
    is_text = item.attrs.get("MATLAB_class") in (b"char", "char")
    marked = {"MATLAB_empty", "MATLAB_object_decode"} & set(item.attrs)
    if item.dtype.kind not in "biuf" or is_text or marked:
        return _IS_OTHER
    plan = item.id.get_create_plist()
    filters = [plan.get_filter(index)[0] for index in range(plan.get_nfilters())]
    known = [h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_FLETCHER32]
    if filters != [it for it in known if it in filters]:
        return "has an unusual compression. Save it with -v7"
    budget.upload.check_bytes(budget.spent + math.prod(item.chunks or ()) * item.dtype.itemsize)
    before = budget.spent
    if h5py.h5z.FILTER_DEFLATE in filters:
        # HDF5 inflates a chunk to whatever size it turns out to have.
        def check(chunk: Any) -> None:
            if not chunk.filter_mask >> filters.index(h5py.h5z.FILTER_DEFLATE) & 1:
                budget.inflate(item.id.read_direct_chunk(chunk.chunk_offset)[1])

        item.id.chunk_iter(check)
    budget.spend(max(item.nbytes - (budget.spent - before), 0))
    # MATLAB stores columns first, so HDF5 sees every array transposed.
    return np.asarray(item[()]).T


def _read_hdf5(upload: Upload) -> Variables:
    budget = _Budget(upload)
    with h5py.File(io.BytesIO(upload.data), "r") as file:
        if len(file) >= _MOST_VARIABLES:
            raise refusal(_TOO_MANY)
        return {
            name: _dataset(file[name], budget)
            for name in file
            if not name.startswith("#") and isinstance(file.get(name, getlink=True), h5py.HardLink)
        }


def read_matlab(upload: Upload) -> Variables:
    """The variables of a .mat file, indexed as in MATLAB."""
    with damage_reported("MATLAB file"):
        return _read_hdf5(upload) if upload.format == "mat-hdf5" else _read_version_7(upload)

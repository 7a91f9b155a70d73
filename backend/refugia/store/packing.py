"""The stored form of arrays and JSON. It loses nothing, and nothing is ever unpickled."""

import io
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from zstandard import ZstdCompressor, decompress


def compress(data: bytes) -> bytes:
    return ZstdCompressor(level=1, write_checksum=True).compress(data)


def pack_json(document: Mapping[str, Any]) -> bytes:
    return compress(json.dumps(document, allow_nan=False, separators=(",", ":")).encode())


def unpack_json(packed: bytes) -> dict[str, Any]:
    document: dict[str, Any] = json.loads(decompress(packed))
    return document


def pack_field(values: NDArray[Any]) -> bytes:
    """A line of JSON with the type and shape, and then the compressed bytes."""
    header = json.dumps({"dtype": values.dtype.str, "shape": values.shape})
    cells = np.ascontiguousarray(values).reshape(-1).view(np.uint8).reshape(-1, values.itemsize)
    # Neighbouring cells share their leading bytes, which compress once they lie together.
    return header.encode() + b"\n" + compress(cells.T.tobytes())


def unpack_field(packed: bytes) -> NDArray[Any]:
    line, _, body = packed.partition(b"\n")
    header = json.loads(line)
    dtype = np.dtype(header["dtype"])
    planes = np.frombuffer(decompress(body), np.uint8).reshape(dtype.itemsize, -1)
    cells: NDArray[Any] = np.stack(list(planes), axis=1).view(dtype)
    return cells.reshape(header["shape"])


def pack_arrays(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return compress(buffer.getvalue())


def unpack_arrays(packed: bytes) -> dict[str, NDArray[Any]]:
    with np.load(io.BytesIO(decompress(packed)), allow_pickle=False) as arrays:
        return dict(arrays)

"""The named arrays of NumPy's .npy and .npz files. Nothing is ever unpickled."""

import io
import math
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from refugia.files.upload import Upload, damage_reported

Variables = dict[str, NDArray[Any] | str]
"""Arrays by name. For a variable that cannot be used, the reason in place of its values."""


def _array(data: bytes, upload: Upload) -> NDArray[Any] | str:
    stream = io.BytesIO(data)
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        return "holds pickled Python objects, which are never opened. Save an array of numbers"
    # NumPy allocates what the header declares before it finds that the data is short.
    upload.check_bytes(math.prod(shape) * max(dtype.itemsize, 1))
    stream.seek(0)
    return np.asarray(npy.read_array(stream, allow_pickle=False))


def read_numpy(upload: Upload) -> Variables:
    """The arrays of a .npz file, or the one array of a .npy file."""
    files = upload.members if upload.format == "npz" else {"array.npy": upload.data}
    with damage_reported("NumPy file"):
        return {
            name.removesuffix(".npy"): _array(data, upload)
            for name, data in files.items()
            if name.endswith(".npy")
        }

"""A file is bounded also once unpacked, is never unpickled, and may be damaged anywhere."""

import contextlib
import pickle
import random

import h5py
import numpy as np
import pytest
from numpy.lib import format as npy_format

from refugia.errors import InputError, LimitError
from refugia.files import read_field, read_mask, read_table
from refugia.limits import Limits
from tests.files.samples import archive, mat, mat73, npy, npz, png, saved, xlsx
from tests.files.test_fields import FILES, MASKS
from tests.files.test_tables import NAMES, TABLES

ZEROS = np.zeros((400, 400))
HUGE = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
SWELLING = {
    "npz": npz(u=ZEROS),
    "mat": mat(u=ZEROS),
    "mat 7.3": mat73(u=ZEROS),
    "unwritten 7.3": mat73(
        lambda file: file.create_dataset("u", (10**6, 10**6), "f8", chunks=True)
    ),
    "npy header": saved(npy_format.write_array_header_1_0, HUGE),
    "xlsx": archive({"xl/workbook.xml": " " * 10**6}),
}


@pytest.mark.parametrize("data", SWELLING.values(), ids=SWELLING)
def test_a_small_file_that_unpacks_too_far(data):
    assert len(data) < 100_000
    with pytest.raises(LimitError, match="REFUGIA_MAX_BODY_BYTES"):
        read_field(data, limits=Limits(max_body_bytes=100_000))


@pytest.mark.parametrize(
    "data",
    [npy(ZEROS), png(ZEROS), b"0,1,1\n" * 50, b"1," * 900, xlsx(S=ZEROS[:20, :20])],
    ids=range(5),
)
def test_too_many_cells(data):
    with pytest.raises(LimitError, match="REFUGIA_MAX_CELLS"):
        read_mask(data, limits=Limits(max_cells=100))


def test_too_many_rows():
    with pytest.raises(LimitError, match="REFUGIA_MAX_SWEEP_POINTS"):
        read_table(b"m\n" + b"1\n" * 4, limits=Limits(max_sweep_points=3))


class Marker:
    """Makes a file if it is unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(tmp_path):
    objects = np.array([Marker(tmp_path / "made")])
    for data in (npy(objects), npz(u=objects), pickle.dumps(objects)):
        with pytest.raises(InputError, match="pickle"):
            read_field(data)
    assert not (tmp_path / "made").exists()


def test_a_matlab_file_cannot_read_other_files(tmp_path):
    other = tmp_path / "other"
    other.write_bytes(mat73(u=np.ones((2, 2))))

    def refer(file):
        file["linked"] = h5py.ExternalLink(other, "u")
        file.create_dataset("u", (2, 2), "f8", external=[(other, 0, 32)])

    with pytest.raises(InputError, match="other files"):
        read_field(mat73(refer))


def test_damage_anywhere_gives_values_or_a_message():
    rng = random.Random(0)
    for data in [*FILES.values(), *MASKS.values(), *TABLES.values()]:
        for _ in range(8):
            damaged = bytearray(data[: rng.choice([None, None, rng.randrange(1, len(data))])])
            for _ in range(rng.randint(1, 3)):
                damaged[rng.randrange(len(damaged))] = rng.choice(
                    [*b',;"\n 0-', rng.randrange(256)]
                )
            with contextlib.suppress(InputError):
                assert np.isfinite(read_field(bytes(damaged)).values).all()
            with contextlib.suppress(InputError):
                assert read_mask(bytes(damaged)).values.any()
            with contextlib.suppress(InputError):
                assert read_table(bytes(damaged), names=NAMES).values

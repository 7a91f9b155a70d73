"""A field is the same whichever way it was saved, and what is in doubt is refused."""

import datetime

import numpy as np
import pytest
import scipy.sparse

from refugia.errors import InputError
from refugia.exports.fields import write_npz
from refugia.files import ReadOptions, read_field, read_mask
from refugia.kinds.finished import FinishedJob
from refugia.kinds.options import ExportOptions
from tests.files.samples import GRID, mat, mat73, npy, npz, png, saved, xlsx

CLEAN = "0.25,-1.5,3\n0.001,5,1234.5\n"
TEXTS = {
    "clean": CLEAN,
    "line ends": CLEAN.replace("\n", "\r"),
    "tabs": "0.25\t-1.5\t3\t\r\n1e-3\t5\t1234.5\t\r\n",
    "spaces": "  0.25  -1.5   3\n1.0D-3 5 1234.5",
    "semicolons": "0,25;−1,5;3\n0,001;5;1.234,5\n",
    "spaces and commas": "0,25 -1,5 3\n0,001 5 1234,5\n",
    "padded": "0.25, -1.5, 3\n0.001, 5, 1234.5\n",
    "quoted": '"0,25","-1,5",3\n"0,001",5,"1\xa0234,5"\n',
    "declared": "sep=;\n1/4;-1.5;3\n0.1%;5;1,234.5\n",
    "title": "Prey; run 3, día 2\n\n,,\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "comments": "# made by hand\n% 2 3\n" + CLEAN,
    "margin": "Prey,,,\n,0.25,-1.5,3\n,0.001,5,1234.5\n",
    "header": "V1,V2,V3\n" + CLEAN,
    "pandas": ",0,1,2\n0,0.25,-1.5,3\n1,0.001,5,1234.5\n",
    "R csv": '"","V1","V2","V3"\n"1",0.25,-1.5,3\n"2",0.001,5,1234.5\n',
    "R table": '"V1" "V2" "V3"\n"1" 0.25 -1.5 3\n"2" 0.001 5 1234.5\n',
    "falling y": "y\\x,0.5,1.5,2.5\n1.5,0.001,5,1234.5\n0.5,0.25,-1.5,3\n",
    "points": "Y, X ,u\n1,0,0.001\n0,0,0.25\n0,1,-1.5\n1,1,5\n0,2,3\n1,2,1234.5\n",
    "raster": "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value -9999\n"
    "0.001 5 1234.5\n0.25 -1.5 3\n",
}
FILES = {
    **{name: text.encode() for name, text in TEXTS.items()},
    **{
        encoding: TEXTS["title"].encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "xlsx": xlsx(
        Sheet=[["# Saved: 2025-05-01"], ["Prey"], [], [None, 0.25, "-1,5", 3], [None, *GRID[1]]],
        Empty=[],
        Notes=[["Read me"]],
    ),
    "npy": npy(GRID),
    "fortran npy": npy(np.asfortranarray(GRID.astype(">f8"))),
    "npz": npz(u=GRID, x=np.arange(3), dx=0.5),
    "mat 6": mat(compress=False, u=GRID, dx=0.5),
    "mat 7": mat(note="prey", options={"a": 1}, density=GRID),
    "mat 7.3": mat73(u=GRID, dx=0.5),
}


@pytest.mark.parametrize("style", FILES)
def test_each_way_of_saving_gives_the_same_field(style):
    np.testing.assert_array_equal(read_field(FILES[style]).values, [GRID])


def test_the_first_row_can_be_the_top():
    reading = read_field(CLEAN.encode(), options=ReadOptions(first_row="top"))
    np.testing.assert_array_equal(reading.values, [GRID[::-1]])


@pytest.mark.parametrize(
    "data",
    [
        npy([GRID, 2 * GRID]),
        npz(v=2 * GRID, u=GRID),
        mat(V=2 * GRID, U=GRID),
        mat(state=np.dstack([GRID, 2 * GRID])),
        mat73(state=np.dstack([GRID, 2 * GRID])),
        xlsx(v=2 * GRID, u=GRID),
    ],
    ids=range(6),
)
def test_layers_come_in_the_order_of_the_species(data):
    np.testing.assert_array_equal(read_field(data, species=["u", "v"]).values, [GRID, 2 * GRID])


FRAMES = np.arange(36.0).reshape(3, 2, 2, 3)
RESULT = {"species": ["u1", "v"], "grid": {"nx": 3, "ny": 2, "dx": 1}, "mask": None}
JOB = FinishedJob({}, RESULT, times=[0, 1, 2], frames=FRAMES)
RUNS = {
    "npz": saved(lambda file: write_npz(JOB, ExportOptions(), file)),
    "mat cells": mat(fields=FRAMES, times=[0, 1, 2], species=np.array(["u1", "v"], dtype=object)),
    "mat chars": mat(fields=FRAMES, times=[0, 1, 2], species=["u1", "v"], request="{}" * 900),
}


@pytest.mark.parametrize("data", RUNS.values(), ids=RUNS)
def test_a_downloaded_run_reads_back(data):
    np.testing.assert_array_equal(read_field(data).values, FRAMES[-1])
    np.testing.assert_array_equal(read_field(data, species=["v", "u1"]).values, FRAMES[-1, ::-1])
    chosen = read_field(data, options=ReadOptions(frame=1, variable="v"))
    np.testing.assert_array_equal(chosen.values, FRAMES[1, 1:])
    with pytest.raises(InputError, match="0 to 2"):
        read_field(data, options=ReadOptions(frame=3))


@pytest.mark.parametrize("dtype", ["i1", "u2", "i4", "u8", "f4", "?"])
def test_matlab_types(dtype):
    values = np.array([[0, 1, 1], [1, 0, 0]], dtype=dtype)
    np.testing.assert_array_equal(read_field(mat(a=values)).values, [values])


REFUSED = [
    (b"", "empty", "file"),
    (b"only words", "no grid", "file"),
    (b"1,2,3\n4,5\n7,8,9", "Row 2 has 2 values", "file"),
    (b"Title\n\n1,2,3\n4,,6", "Row 4, column 2: a value is missing", "file"),
    (b",2,3\n4,5,6\n7,8,9", "Row 1, column 1: a value is missing", "file"),
    (b"abc,2,3\n4,5,6", "Row 1, column 1: 'abc' is not a number", "file"),
    (b"1,2,3\nO,5,6", "Row 2, column 1", "file"),
    (b"NaN,NaN,NaN\n4,5,6", "Row 1, column 1: 'NaN'", "file"),
    (b"1,2,1e999\n4,5,6", "too large", "file"),
    (b"1,234;2\n3;4", "1.2340 or 1234", "decimal"),
    (b"1.234;2\n3;4", "1.2340 or 1234", "decimal"),
    (b"0,5;1.234\n3;4", "two readings", "decimal"),
    (b"0,5;0.5\n3;4", "one sign throughout", "decimal"),
    (b"0,25\n0,5", "two columns", "decimal"),
    (b"0,1,2\n0.5,0.5,0.5", "could be a header", "file"),
    (b"x,y,u\n0,0,1\n1,0,1\n0,1,1", "do not fill", "file"),
    (b"x,y,u\n0,0,1\n0,0,2", "Row 3 repeats", "file"),
    (b"ncols 2\nNODATA_value -9\n1 2\n3 -9", "Row 4, column 2: this marks no data", "file"),
    (b"\xd0\xcf\x11\xe0\xa1", "old or password-protected", "file"),
    (xlsx(A=GRID, B=GRID), "A, B", "sheet"),
    (xlsx(A=[[1, 2], [3, datetime.date(2024, 5, 1)]]), "row 2, column 2: '2024-05-01", "file"),
    (xlsx(A=[[1, "=A1", 2], [3, 4, 5]]), "missing", "file"),
    (npz(a=GRID, b=GRID), "a, b", "variable"),
    (npy([[1, np.nan]]), "Row 1, column 2 holds nan", "file"),
    (npy(GRID * 1j), "complex", "file"),
    (npy(np.zeros((0, 3))), "shape", "file"),
    (mat(a=GRID * 1j), "complex", "file"),
    (mat(a=scipy.sparse.eye(3)), "sparse", "file"),
    (png([[0, 255]]), "only be a mask", "file"),
]


@pytest.mark.parametrize(("data", "cause", "field"), REFUSED, ids=[case[1] for case in REFUSED])
def test_refusals_name_the_row_and_the_cause(data, cause, field):
    with pytest.raises(InputError) as caught:
        read_field(data)
    assert cause in caught.value.message
    assert caught.value.field == field


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        (b"1,234;2", {"decimal": "comma"}, [[1.234, 2]]),
        (b"1,234;2", {"decimal": "point"}, [[1234, 2]]),
        (b"1.234;0,5", {"decimal": "comma"}, [[1234, 0.5]]),
        (b"0,25\n0,5", {"decimal": "comma"}, [[0.25], [0.5]]),
        (b"0,25\n0,5", {"delimiter": "comma"}, [[0, 25], [0, 5]]),
        (xlsx(A=[[1]], B=[[2]]), {"sheet": "b"}, [[2]]),
        (npz(a=[[1]], b=[2, 3]), {"variable": "b"}, [[2, 3]]),
    ],
    ids=range(7),
)
def test_an_option_settles_a_doubt(data, options, expected):
    assert read_field(data, options=ReadOptions(**options)).values.tolist() == [expected]


# The habitat is the top left corner, so that a flip or a transposition shows.
TOP_FIRST = np.array([[1, 1, 0], [0, 0, 0]])
MASKS = {
    "grey": png(TOP_FIRST * 200 + 20),
    "one bit": png(TOP_FIRST * 255, mode="1"),
    "palette": png(TOP_FIRST * 255, mode="P"),
    "16 bits": png(TOP_FIRST * 60000 + 1000, np.uint16),
    "colour": png(np.dstack([TOP_FIRST * 255, TOP_FIRST * 255, 90 - TOP_FIRST * 90])),
    "drawn on nothing": png(np.dstack([0 * TOP_FIRST] * 3 + [TOP_FIRST * 255])),
    "csv": b"0,0,0\n1,1,0",
    "truths": b"FALSE;FALSE;FALSE\nTRUE;TRUE;FALSE",
    "logical": mat(inside=TOP_FIRST[::-1] > 0),
    "bytes": npy(TOP_FIRST[::-1] * 255),
}


@pytest.mark.parametrize("data", MASKS.values(), ids=MASKS)
def test_masks_are_the_right_way_up(data):
    np.testing.assert_array_equal(read_mask(data).values, TOP_FIRST[::-1] == 1)
    swapped = read_mask(data, options=ReadOptions(invert=True))
    np.testing.assert_array_equal(swapped.values, TOP_FIRST[::-1] == 0)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"0,1,1\n1,0.5,1", "Row 2, column 2"),
        (b"0,0,0", "no habitat"),
        (png([np.arange(256)]), "neither light nor dark"),
        (npy(np.ones((2, 3, 3))), "2 layers"),
    ],
    ids=range(4),
)
def test_refused_masks(data, cause):
    with pytest.raises(InputError, match=cause):
        read_mask(data)


@pytest.mark.parametrize("header", ["lat,lon,z", "Y (km),X (km),prey", "y_coord,x_coord,u"])
def test_points_under_other_names_for_the_coordinates(header):
    field = read_field(f"{header}\n0,0,1\n0,1,2\n1,0,3\n1,1,4".encode())
    assert field.values.tolist() == [[[1, 2], [3, 4]]]

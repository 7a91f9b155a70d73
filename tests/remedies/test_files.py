"""The advice about an uploaded file leads to the values that the file was meant to hold."""

import io
import zipfile

import numpy as np
import pytest
import scipy.sparse

from refugia.files import ReadOptions, parse_number, read_field, read_mask, read_table
from tests.files.samples import GRID, archive, mat, mat73, npy, npz, png, saved, xlsx
from tests.remedies.advice import follows, follows_each

CSV = b"0.25,-1.5,3\n0.001,5,1234.5"
ROWS = GRID.tolist()
POINTS = "".join(f"{x},{y},{value}\n" for (y, x), value in np.ndenumerate(GRID)).encode()
XYU = b"x,y,u\n" + POINTS
BOTH = np.array([GRID, 2 * GRID])
WIDE = np.arange(13.0**3).reshape(13, 13, 13)
RASTER = b"ncols 3\nnrows 2\nNODATA_value -9999\n0.001 5 1234.5\n0.25 -1.5 %b"
HABITAT = np.array([[1, 0, 0], [1, 1, 0]])
PICTURE = png(255 * HABITAT[::-1])
TABLE = b"m,d\n0.2,1\n0.4,2"
RUNS = [{"m": 0.2, "d": 1}, {"m": 0.4, "d": 2}]
SHEET = [["m", "d"], [0.2, 1], [0.4, 2]]


def bzipped():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_BZIP2) as file:
        file.writestr("u.npy", npy(GRID))
    return buffer.getvalue()


def overlong():
    with zipfile.ZipFile(io.BytesIO(xlsx(S=[[1]]))) as file:
        members = {name: file.read(name) for name in file.namelist()}
    name = "xl/worksheets/sheet1.xml"
    return archive(members | {name: members[name].replace(b'<row r="1"', b'<row r="1048580"')})


def stored(**options):
    return mat73(lambda file: file.create_dataset("u", (3, 2), "f8", **options))


def reading(reader, given, wrong=b"", values=(), **more):
    """`given` is a file, options for the `wrong` file, or both. An option may hold {0}."""
    if not isinstance(given, tuple):
        given = (wrong, given) if isinstance(given, dict) else (given, {})
    data, options = given
    choices = [value.split(", ")[0] for value in values]
    options = {
        name: it.format(*choices) if isinstance(it, str) else it for name, it in options.items()
    }
    return reader(data, options=ReadOptions(**options), **more).values


ONE_FIELD = [
    ("Give a finite number in every cell.", npy(GRID * [1, np.nan, 1]), npy(GRID)),
    ("can only be a mask. Save the numbers.", PICTURE, CSV),
    (
        "The workbook has several sheets. Choose one of: {}.",
        xlsx(A=ROWS, B=[[1]]),
        {"sheet": "{0}"},
    ),
    ("Fill in what is missing, or remove", CSV + b"\n7,8", CSV),
    (
        "The file has several columns. Choose one of: {}.",
        b"x,y,a,b\n" + POINTS.replace(b"\n", b",1\n"),
        {"variable": "{0}"},
    ),
    ("no column of values. Add one.", b"x,y\n0,0\n1,0\n0,1\n1,1", XYU),
    ("Give each cell once.", XYU + b"0,0,0.25", XYU),
    ("Give one row for every cell.", XYU.replace(b"1,1,5.0\n", b""), XYU),
    ("Remove it if it is a header", b"0,1,2\n" + CSV, CSV),
    ("this marks no data. Give a number.", RASTER % b"-9999", RASTER % b"3"),
    ("Choose another, or set the delimiter.", b"Prey\nin June", CSV),
    ("Save an array of real numbers.", npy(GRID + 0j), npy(GRID)),
    ("Save a grid of values.", npy(np.float64(1)), npy(GRID)),
    (
        "There is no frame {}. Choose from 0 to {}.",
        (npy(BOTH[::-1, None]), {"frame": 2}),
        (npy(BOTH[::-1, None]), {"frame": "{1}"}),
    ),
    ("Save an array in it.", mat(), mat(u=GRID)),
    ("several arrays. Choose one of: {}.", npz(a=GRID, b=2 * GRID), {"variable": "{0}"}),
    ("Save only those needed.", mat(**{f"a{i}": 1 for i in range(1000)}, u=GRID), mat(u=GRID)),
    ("Save full(...) of it", mat(u=scipy.sparse.csc_matrix(GRID)), mat(u=GRID)),
    ("save real(...) of it", mat(u=GRID + 1e-17j), mat(u=GRID)),
    ("Save the array as a variable of its own", mat(run={"u": GRID}), mat(u=GRID)),
    ("Save the values themselves", stored(external=[("other", 0, 48)]), mat73(u=GRID)),
    ("Save it with -v7", stored(compression="lzf"), mat(u=GRID)),
    ("Use one sign throughout.", b"0.25;-1,5;3\n0.001;5;1234.5", b"0,25;-1,5;3\n0,001;5;1234,5"),
    (
        "Write it like 0.25, 1e-3 or 1/3.",
        CSV.replace(b"0.001", b"1e-3x"),
        b"1/4,-1.5,3\n1e-3,5,1234.5",
    ),
    ("is too large. Write a finite number.", CSV + b"e999", CSV),
    ("Fill in the cell.", CSV.replace(b",5,", b",,"), CSV),
    ("missing or infinite value. Give a number.", CSV.replace(b",5,", b",NA,"), CSV),
    (
        "Save it as UTF-8, and name no encoding.",
        ("größe\n".encode("cp1252") + CSV, {"encoding": "ascii"}),
        "größe\n".encode() + CSV,
    ),
    ("Give one such as {} or cp1252.", (CSV, {"encoding": "unicode"}), (CSV, {"encoding": "{0}"})),
    ("is never closed. Remove it.", b'"' + CSV.replace(b",3", b"," + b" " * 140_000 + b"3"), CSV),
    ("nor a format that Refugia reads. Save it as", b"\1\2\3", npz(u=GRID)),
    ("The file holds no values. Choose another.", b"# prey", CSV),
    ("or a mask as PNG.", b"%PDF-1.4", xlsx(S=ROWS)),
    ("damaged or cut short. Save it again.", npy(GRID)[:-5], npy(GRID)),
    ("The file is empty. Choose another.", b"", CSV),
    ("Keep those needed.", archive({f"{i}.npy": b"" for i in range(1001)}), npz(u=GRID)),
    ("unusual compression. Save it again.", bzipped(), saved(np.savez, u=GRID)),
    (
        "The file has no {} '{}'. Choose from: {}.",
        (npz(a=GRID), {"variable": "b"}),
        (npz(a=GRID), {"variable": "{2}"}),
    ),
    ("Save an array of numbers", npy(GRID.astype(object)), npy(GRID)),
    ("more rows than Excel allows. Save it again.", overlong(), xlsx(S=ROWS)),
    ("open it in a spreadsheet and save it", xlsx(S=[["=1/4"]]), xlsx(S=ROWS)),
]


@follows_each("wrong, mended", ONE_FIELD)
def test_the_mended_file_holds_the_field(advice, wrong, mended):
    values = advice.refused(reading, read_field, wrong, species=["u"])
    assert reading(read_field, mended, wrong, values, species=["u"]).tolist() == [ROWS]


@follows_each(
    "wrong, mended, expected",
    [
        (
            "Put one plain grid on each.",
            xlsx(u=ROWS, v=[["x", "y", "v"], [0, 0, 1]]),
            xlsx(u=ROWS, v=BOTH[1].tolist()),
            BOTH,
        ),
        ("Give them one size.", npz(u=GRID, v=GRID.T), npz(u=GRID, v=2 * GRID), BOTH),
        ("Save a single frame of each.", npz(u=BOTH, v=BOTH), npz(u=GRID, v=2 * GRID), BOTH),
        (
            "as rows × columns × species.",
            mat(w=np.ones((2, 13, 2, 2))),
            mat(w=np.moveaxis(BOTH, 0, -1)),
            BOTH,
        ),
        ("If they are frames, choose one.", npy(WIDE), {"frame": 3}, WIDE[3:4]),
        (
            "put a title above it if it holds values.",
            b"0,1,2\n" + CSV,
            b"Prey\n0,1,2\n" + CSV,
            [[[0, 1, 2], *ROWS]],
        ),
        (
            "with a decimal comma. Choose the decimal sign.",
            b"0,25\n0,5",
            {"decimal": "comma"},
            [[[0.25], [0.5]]],
        ),
        (
            "with a decimal comma. Choose the decimal sign.",
            b"0,25\n0,5",
            {"decimal": "point"},
            [[[0, 25], [0, 5]]],
        ),
        ("{} Or choose the decimal sign.", b"1,234;2", {"decimal": "comma"}, [[[1.234, 2]]]),
        ("{} Or choose the decimal sign.", b"1,234;2", {"decimal": "point"}, [[[1234, 2]]]),
    ],
)
def test_the_mended_file_holds_the_layers(advice, wrong, mended, expected):
    advice.refused(reading, read_field, wrong, species=["u", "v"])
    assert (
        reading(read_field, mended, wrong, species=["u", "v"]).tolist()
        == np.array(expected).tolist()
    )


@follows("'{}' has two readings. Write {} or {}.")
@pytest.mark.parametrize("text", ["1,234;2", "1.234;2", "1.234;0,5", "1,234;0.5", "1,234\t2"])
def test_each_reading_of_a_cell_can_be_written_in_its_place(advice, text):
    cell, *rewritings = advice.refused(read_field, text.encode())
    values = [read_field(text.replace(cell, it).encode()).values[0, 0, 0] for it in rewritings]
    assert values == [1.234, 1234]


@follows("'{}' has two readings. Write {} or {}.")
def test_each_reading_of_a_typed_number_is_accepted(advice):
    _, *rewritings = advice.refused(parse_number, "1,234")
    assert list(map(parse_number, rewritings)) == [1.234, 1234]


@follows_each(
    "wrong, mended, expected",
    [
        ("a mask has one. Save it alone.", npy([HABITAT, HABITAT]), npy(HABITAT), HABITAT),
        ("Write 1 for habitat and 0 for outside.", b"2,0,0\n1,1,0", b"1,0,0\n1,1,0", HABITAT),
        ("Mark some with 1, or swap", npy(0 * HABITAT), npy(HABITAT), HABITAT),
        ("Mark some with 1, or swap", npy(0 * HABITAT), {"invert": True}, np.ones((2, 3))),
        ("wholly transparent. Draw the habitat", png(np.zeros((2, 3, 4))), PICTURE, HABITAT),
        (
            "neither light nor dark. Draw the habitat",
            png([[0, 120, 130], [255, 125, 0]]),
            PICTURE,
            HABITAT,
        ),
    ],
)
def test_the_mended_file_holds_the_habitat(advice, wrong, mended, expected):
    advice.refused(reading, read_mask, wrong)
    assert reading(read_mask, mended, wrong).tolist() == expected.tolist()


@follows_each(
    "wrong, mended",
    [
        ("Save it as CSV or xlsx.", npy(GRID), xlsx(S=SHEET)),
        (
            "The workbook has several sheets. Choose one of: {}.",
            xlsx(A=SHEET, B=[[1]]),
            {"sheet": "{0}"},
        ),
        ("Name it, or remove it.", b"m,,d\n0.2,7,1\n0.4,8,2", TABLE),
        ("Write fractions, such as 0.2", b"m (%),d\n20,1\n40,2", TABLE),
        ("Write its values in full", b"m (1e-3),d\n200,1\n400,2", TABLE),
        ("has a column already. Keep one.", b"m,d,m\n0.2,1,0.2\n0.4,2,0.4", TABLE),
        ("Put the parameters' names above the values.", TABLE[4:], TABLE),
        ("no values follow it. Add some.", b"m,d", TABLE),
        ("Keep those that vary.", b"m,d" + b",a" * 200 + b"\n0.2,1" + b",0" * 200, TABLE),
        ("part the columns by semicolons", b"m,d\n0,2,1\n0,4,2", b"m;d\n0,2;1\n0,4;2"),
    ],
)
def test_the_mended_file_holds_the_table(advice, wrong, mended):
    values = advice.refused(reading, read_table, wrong, names=["m", "d"])
    assert reading(read_table, mended, wrong, values, names=["m", "d"]) == RUNS

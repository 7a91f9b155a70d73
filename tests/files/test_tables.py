"""Tables of parameters, and single numbers."""

import pytest

from refugia.errors import InputError
from refugia.files import ReadOptions, parse_number, read_table
from tests.files.samples import xlsx

NAMES = ["m", "alpha", "d2", "D", "d"]
ROWS = [{"m": 0.2, "alpha": 0.3, "d2": 40}, {"m": 0.25, "alpha": 0.001, "d2": 7}]
TABLES = {
    "clean": b"m,alpha,d2\n0.2,0.3,40\n0.25,1e-3,7\n",
    "headers": " M , Α ,D 2\n0.2,0.3,40\n0.25,1e-3,7\n".encode("utf-8-sig"),
    "european": "Étude 3, mai\r\n\r\nd₂;m;α\r\n40;0,2;0,3\r\n;;\r\n7;1/4;0,001\r\n".encode(
        "utf-16"
    ),
    "code page": "Étude\nm\talpha\td_2 (m²/s)\n20%\t0,3\t40\n25%\t0,001\t7".encode("cp1252"),
    "settings above": b"Run,3\nSeed,1,\nm,alpha,d2\n0.2,0.3,40\n0.25,1e-3,7\n",
    "units": b"m,alpha,d2\n-,[kg],m2/day\n0.2,0.3,40\n0.25,1e-3,7\n",
    "savetxt": b"# m alpha d2\n0.2 0.3 40\n0.25 1e-3 7\n",
    "pandas": b',m,alpha,d2,note\n0,0.2,0.3,40,"low, wet"\n1,0.25,1e-3,7,\n',
    "xlsx": xlsx(
        S=[["Sweep"], [], [None, "M", "α", "d2"], [None, 0.2, 0.3, 40], [None, "0,25", 1e-3, 7]]
    ),
}


@pytest.mark.parametrize("data", TABLES.values(), ids=TABLES)
def test_each_way_of_saving_gives_the_same_table(data):
    assert read_table(data, names=NAMES).values == ROWS


def test_one_column_of_decimal_commas():
    assert read_table(b"m\n0,2\n1\n0,25").values == [{"m": 0.2}, {"m": 1}, {"m": 0.25}]


def test_two_columns_of_whole_numbers():
    assert read_table(b"D,d\n0,25", names=NAMES).values == [{"D": 0, "d": 25}]


def test_a_greek_code_page_is_not_guessed():
    data = "α;m\n1;2".encode("cp1253")
    with pytest.raises(InputError, match="Unknown parameter"):
        read_table(data, names=NAMES)
    options = ReadOptions(encoding="cp1253")
    assert read_table(data, options=options, names=NAMES).values == [{"alpha": 1, "m": 2}]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"0.2,40\n0.3,50", "no header"),
        (b"m,d2\n", "no values"),
        (b"m,d2\n0.2,40\n0.3", "Row 3, column 2: a value is missing"),
        (b"m,d2\n0,2,40", "Row 2 has 3 values"),
        (b"m,d2\nlow,high\n0.2,40", "Row 2, column 1: 'low' is not a number"),
        (b"m,d2\n0.2,NA\n0.3,40", "Row 2, column 2"),
        (b"m,alpah\n0.2,0.3", "Did you mean 'alpha'"),
        (b"m,M\n0.2,0.3", "has a column already"),
        (b"m,,d2\n0.2,1,40", "no name"),
        (b"m (%),d2\n20,40", "percent"),
        (b"m,d2 (x10^-3)\n0.2,40", "multiples"),
        (b"m,d2\n[-],[1e-3 m2/s]\n0.2,40", "Row 2"),
        (b"m;d2\n0,2;1.500", "1,5 or 1500"),
    ],
)
def test_refusals(data, cause):
    with pytest.raises(InputError) as caught:
        read_table(data, names=NAMES)
    assert cause in caught.value.message


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0,25", 0.25),
        ("0,250", 0.25),
        ("1.234", 1.234),
        ("1e-3", 0.001),
        ("1/3", 1 / 3),
        ("½", 0.5),
        (" −1,5\xa0", -1.5),
        ("2×10⁻³", 0.002),
        ("10^-2", 0.01),
        ("1 234,5", 1234.5),
        ("1,234,567", 1234567),
        ("7%", 0.07),
    ],
)
def test_numbers(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text", ["", "1,234", "nan", "inf", "1e999", "1/0", "1 2", "1_0", "1½", "2²", "1.2.3", "1/2/24"]
)
def test_what_is_not_one_number(text):
    with pytest.raises(InputError, match="Write") as caught:
        parse_number(text, "parameters.m")
    assert caught.value.field == "parameters.m"

import csv
import io

import pytest

from refugia.exports.tables import write_csv
from tests.support.results import HOSTILE, NAMES, example


def rows_of(case, name, **options):
    return list(csv.DictReader(io.StringIO(example(case).read(name, **options).decode())))


@pytest.mark.parametrize("case", NAMES)
def test_every_kind_has_tables_and_they_are_rectangular(case):
    names = [name for name in example(case).files if name.endswith(".csv")]
    assert names
    for name in names:
        header, *rows = csv.reader(io.StringIO(example(case).read(name).decode()))
        assert {len(row) for row in rows} == {len(header)}, name


def test_a_field_keeps_its_places_and_every_digit():
    rows, frame = rows_of("masked", "field.csv", frame=1), example("masked").fields[1]
    assert len(rows) == 25 * 15
    for row in rows:
        x, y = float(row["x"]), float(row["y"])
        assert row["time"] == "15.0"
        assert row["v"] == (repr(float(frame[1, int(y), int(x)])) if x + y > 8 else "")


def test_history_ends_at_the_final_field():
    last, final = rows_of("plane", "history.csv")[-1], example("plane").fields[-1]
    assert float(last["mean_u"]) == pytest.approx(final[0].mean(), rel=1e-6)
    assert float(last["max_v"]) == pytest.approx(final[1].max(), rel=1e-6)


def test_map_rows_put_each_regime_at_its_parameters():
    regimes = {
        (round(float(row["alpha"]), 3), round(float(row["d2"]), 3)): row["regime"]
        for row in rows_of("map", "map.csv")
    }
    corners = [regimes[at] for at in [(0.05, 0.1), (0.05, 100), (0.5, 0.1), (0.295, 100)]]
    assert corners == ["hopf", "turing-hopf", "stable", "turing"]


def test_thresholds_and_branches_agree_on_the_onset():
    onset = rows_of("thresholds", "thresholds.csv")[0]
    assert (onset["kind"], float(onset["d2"])) == ("turing", pytest.approx(6.92789, abs=1e-5))
    unstable = [it for it in rows_of("thresholds", "branches.csv") if it["regime"] == "turing"]
    assert min(float(row["d2"]) for row in unstable) == float(onset["d2"])


def test_sweep_rows_describe_their_children():
    row = rows_of("sweep", "points.csv")[4]
    child = example("sweep").children["point-4"]
    assert (row["m"], row["d2"]) == ("0.1", "40.0")
    assert float(row["max_u"]) == pytest.approx(child.fields[-1, 0].max(), rel=1e-6)


def test_users_text_is_no_formula():
    assert f"'{HOSTILE}" in rows_of("curves", "curves.csv")[0]
    assert rows_of("study", "claims.csv")[0]["statement"] == f"'{HOSTILE}"


def test_only_what_a_spreadsheet_would_run_is_changed():
    risky, safe = ["=A1", "+A1", "-1+A1", "@SUM(A1)", "\t1", " =1", "＝1"], [-1.5, "-0.12", 'a,"=b']
    file = io.BytesIO()
    write_csv(iter([risky + safe]), file)
    (cells,) = csv.reader(io.StringIO(file.getvalue().decode()))
    assert cells == [*(f"'{text}" for text in risky), *map(str, safe)]

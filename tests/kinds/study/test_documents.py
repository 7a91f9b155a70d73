"""What the documents say of studies."""

import json
import re
from pathlib import Path

from refugia.jobs.local import run_locally
from tests.kinds.study.support import run_text

DOCS = Path(__file__).parents[3] / "docs"


def example(language):
    return re.search(rf"```{language}\n(.*?)```", (DOCS / "studies.md").read_text("utf-8"), re.S)[1]


def test_the_example_study_is_confirmed():
    result = run_text(example("toml")).result
    assert result["counts"] == {"confirmed": 2, "differs": 0, "unchecked": 0}
    assert result["warnings"] == []


def test_the_example_curves_have_a_band_each():
    result = run_locally(json.loads(example("json"))).result
    assert [len(curve["zeros"]) for curve in result["curves"]] == [2, 2]

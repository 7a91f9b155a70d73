"""Each meaning has a look, and no two share one."""

from dataclasses import replace
from typing import get_args

import pytest

from refugia.analysis import Regime
from refugia.analysis.bifurcation.results import ThresholdKind
from refugia.analysis.maps.results import CurveKind, MapRegime
from refugia.figures.styles import AREAS, LINES, MARKERS, STYLES
from refugia.patterns.classify import PatternKind


def test_all_that_a_result_can_say_has_a_style():
    assert {*get_args(Regime), "undefined"} <= LINES.keys()
    assert {f"{kind}-curve" for kind in get_args(CurveKind)} <= LINES.keys()
    assert {f"{kind}-point" for kind in get_args(ThresholdKind)} <= MARKERS.keys()
    assert set(get_args(PatternKind)) <= MARKERS.keys()
    assert set(get_args(MapRegime)) <= AREAS.keys()


@pytest.mark.parametrize("table", STYLES)
def test_no_two_named_meanings_look_alike(table):
    looks = [replace(style, label="") for style in STYLES[table].values() if style.label]
    assert len(set(looks)) == len(looks) > 5


@pytest.mark.parametrize("regime", ["turing", "hopf", "wave"])
def test_a_dash_means_the_same_on_a_branch_as_on_a_map(regime):
    assert LINES[regime].dashes == LINES[f"{regime}-curve"].dashes != LINES["stable"].dashes

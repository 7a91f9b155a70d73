"""One small result of each kind, computed once for all the tests that ask."""

import warnings
from functools import cache

import refugia

MODEL = "bazykin-refuge"
HOSTILE = r"=1+$\nosuch{$ <b>_%"
_RUN = {"model": MODEL, "t_end": 40, "initial": {"seed": 1}}
_PLANE = {**_RUN, "grid": {"nx": 25, "ny": 15, "dx": 1}, "snapshots": [0, 15]}
REQUESTS = {
    "plane": {"kind": "simulation", **_PLANE},
    "masked": {"kind": "simulation", **_PLANE, "mask": "x + y > 8"},
    "line": {"kind": "simulation", **_RUN, "grid": {"nx": 40, "ny": 1, "dx": 1}},
    "map": {
        "kind": "map",
        "model": MODEL,
        "x": {"name": "alpha", "min": 0.05, "max": 0.5, "n": 12},
        "y": {"name": "d2", "min": 0.1, "max": 100, "n": 9, "log": True},
    },
    "thresholds": {"kind": "thresholds", "model": MODEL, "vary": "d2", "range": [1, 40]},
    "trajectory": {"kind": "trajectory", "model": MODEL, "starts": [[0.2, 0.4]], "t_end": 30},
    "curves": {
        "kind": "curves",
        "model": MODEL,
        "x": {"name": "k", "min": 0, "max": 1, "n": 11},
        "y_label": HOSTILE,
        "curves": [{"label": HOSTILE}, {"label": "_hidden", "parameters": {"d2": 5}}],
    },
    "sweep": {
        "kind": "sweep",
        **_PLANE,
        "x": {"name": "m", "values": [0, 0.1, 0.45]},
        "y": {"name": "d2", "values": [5, 40]},
    },
    "seeds": {"kind": "sweep", **_PLANE, "seeds": [3, 4]},
    "refinement": {"kind": "refinement", **_PLANE},
    "study": {
        "kind": "study",
        "study": {
            "title": HOSTILE,
            "model": MODEL,
            "jobs": {"run": {"kind": "simulation", "grid": _PLANE["grid"], "t_end": 5}},
            "figures": [
                {"label": "1", "caption": "", "panels": [{"job": "run", "title": HOSTILE}]}
            ],
            "claims": [
                {"id": "u", "place": "1", "statement": HOSTILE, "printed": "0.1166", "formula": "u"}
            ],
        },
    },
}
NAMES = ["analysis", *REQUESTS]


def quietly(function, *arguments, **options):
    """Such short runs carry warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", refugia.RefugiaWarning)
        return function(*arguments, **options)


@cache
def example(name):
    if name == "analysis":
        return refugia.analyze(MODEL, domain={"width": 60})
    return quietly(refugia.run, REQUESTS[name])

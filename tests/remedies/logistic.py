"""A simulation that is quick, and whose answer is known."""

import numpy as np
import pytest

EQUATIONS = "du/dt = r*u*(1 - u) + lap(u)\nr = 1"
REQUEST = {
    "kind": "simulation",
    "model": {"equations": EQUATIONS},
    "grid": {"nx": 8, "ny": 1, "dx": 1},
    "t_end": 2,
    "snapshots": [0, 1, 2],
    "initial": {"type": "formula", "values": {"u": 0.1}},
}


def at(time):
    """Equal to the field at this time."""
    return pytest.approx(1 / (1 + 9 * np.exp(-time)), rel=2e-3)

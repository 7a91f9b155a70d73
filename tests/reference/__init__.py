"""Reference values from a separate implementation that shares no code with Refugia.

`papers.json` holds points, thresholds and patterns of the three papers; the accepted pattern
classes are model-labelled from pictures of 200 x 200 runs from 1% noise. `models.json` holds five
other published models. Each `field-*.npz` holds a request with its initial and final field; halving
the step that made it changes it by less than 6e-6.
"""

import json
from pathlib import Path

import numpy as np

_FOLDER = Path(__file__).parent

PAPERS = json.loads((_FOLDER / "papers.json").read_text())
MODELS = json.loads((_FOLDER / "models.json").read_text())
FIELD_NAMES = ("bazykin", "ratio", "defense")


def load_field(name):
    """The request, the initial field and the final field of one reference run."""
    with np.load(_FOLDER / f"field-{name}.npz") as data:
        return json.loads(str(data["request"])), data["initial"], data["final"]


def field_error(field, reference):
    """The distance of the prey from the reference, relative to the size of its pattern."""
    prey = reference[0].astype(np.float64)
    return float(np.linalg.norm(field[0] - prey) / np.linalg.norm(prey - prey.mean()))

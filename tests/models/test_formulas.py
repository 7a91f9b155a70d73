"""Formulas have NumPy's values, both evaluated directly and as generated code."""

import numpy as np
import pytest

from refugia.errors import InputError
from refugia.kernels.cache import load_generated
from refugia.models import evaluate_formula, parse_formula
from refugia.models.codegen import expression_source

X, Y = np.meshgrid(np.arange(7.0), np.arange(1.0, 4.0))
VARIABLES = {"x": X, "y": Y, "Lx": 7.0, "u_eq": 0.5}
CASES = {
    "0,25": 0.25 + 0 * X,
    "u_eq(1 + 0.1cos(2πx/Lx))": 0.5 * (1 + 0.1 * np.cos(2 * np.pi * X / 7)),
    "e^(−(x − 3)²)·L_x": np.exp(-((X - 3) ** 2)) * 7,
    "x < 3": X < 3,
    "2 < x ≤ 4 & y >= 2": (X > 2) & (X <= 4) & (Y >= 2),
    "not x > 1 or (y > 2 and x > 4)": (X <= 1) | ((Y > 2) & (X > 4)),
    "1 + 2(hypot(x - 3, y) < 2)": 1 + 2 * (np.hypot(X - 3, Y) < 2),
    "mod(x - 4, 3) + floor(x/2) + ceil(y/2)": (X - 4) % 3 + X // 2 + np.ceil(Y / 2),
    "atan2(y, x - 3) + atan(x) + |x - 3|": np.arctan2(Y, X - 3) + np.arctan(X) + abs(X - 3),
    "min(x, y, 2) + step(x - 3)": np.minimum(np.minimum(X, Y), 2) + np.heaviside(X - 3, 0.5),
}


@pytest.mark.parametrize("text", CASES)
def test_values(text, tmp_path, monkeypatch):
    np.testing.assert_allclose(evaluate_formula(text, VARIABLES), CASES[text], atol=1e-14)
    monkeypatch.setenv("REFUGIA_CACHE_DIR", str(tmp_path))
    shared, (value,) = expression_source([parse_formula(text, list(VARIABLES))])
    body = "\n    ".join([*shared, f"return {value}"])
    module = load_generated(f"import numpy\ndef formula(f0, f1, f2, f3):\n    {body}\n")
    np.testing.assert_allclose(module.formula(*VARIABLES.values()), CASES[text], atol=1e-14)


def test_a_value_that_is_not_finite_is_left_to_the_caller():
    assert np.isinf(evaluate_formula("1/x", {"x": 0.0}))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("z + 1", "Choose from: x, y"),
        ("x % 2", "percent sign"),
        ("1/2x", "two readings"),
        ("x and y", "conditions"),
        ("Δx", "no derivatives"),
        ("x = 1", "cannot stand here"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause) as caught:
        evaluate_formula(text, VARIABLES, "mask")
    assert caught.value.field == "mask"

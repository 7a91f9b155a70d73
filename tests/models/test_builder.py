"""The builder's equations are those of the textbooks."""

import itertools
import math
from typing import get_args

import pytest

from refugia.analysis import analyze
from refugia.models import Recipe, compose_model
from tests.models.same import seeded_point, values_of

CHOICES = {
    name: get_args(it.annotation) or (False, True) for name, it in Recipe.model_fields.items()
}
ALL = [Recipe(**dict(zip(CHOICES, it, strict=True))) for it in itertools.product(*CHOICES.values())]


def expected_rates(recipe, point):
    u, v, r, capacity, allee, a, b, c, g = map(point, "uvrKAabcg")
    w = {"none": u, "proportion": (1 - point("m")) * u, "constant": max(u - point("R"), 0)}
    w = w[recipe.refuge]
    eaten = {
        "holling-1": w,
        "holling-2": w / (b + w),
        "holling-3": w**2 / (b**2 + w**2),
        "holling-4": w / (b + w + w**2 / g),
        "beddington-deangelis": w / (b + w + c * v),
        "ratio-dependent": (w / v) / (c + w / v),
        "ivlev": 1 - math.exp(-w / b),
    }[recipe.response] * (a * v)
    factor, births = {
        "logistic": (1, r * u),
        "allee": (u / allee - 1, r * u**2 * (allee + capacity) / (allee * capacity)),
        "weak-allee": (u / (u + allee), r * u**2 / (u + allee)),
    }[recipe.growth]
    prey = r * u * (1 - u / capacity) * factor - eaten
    prey -= recipe.fear * births * (1 - 1 / (1 + point("f") * v))
    predator = point("e") * eaten - point("d") * v
    if recipe.predator == "leslie-gower":
        predator = point("s") * v * (1 - v / (point("n") * w + point("q")))
    prey -= (recipe.harvesting in ("prey", "both")) * point("h1") * u
    predator -= (recipe.harvesting in ("predator", "both")) * point("h2") * v
    return [prey, predator, point("d1"), 0, 0, point("d2")]


def test_combinations():
    # A stride that shares no factor with any count of choices meets every choice.
    for seed, recipe in enumerate(ALL[::13]):
        model, point = compose_model(recipe).model, seeded_point(seed)
        assert values_of(model, point) == pytest.approx(expected_rates(recipe, point)), recipe
        assert all(it.meaning and it.default is not None for it in model.parameters)


@pytest.mark.parametrize(("part", "choice"), [(p, c) for p in CHOICES for c in CHOICES[p][1:]])
def test_both_species_coexist_at_the_values_given(part, choice):
    analysis = analyze(compose_model(Recipe(**{part: choice})).model)
    assert analysis.equilibria[analysis.selected].positive

"""Compares models by their values, since equal models may be written as different trees."""

import random

import pytest


def values_of(model, point):
    """The reactions and then the diffusion matrix, where each name has the value `point(name)`."""
    symbols = (*model.state_symbols, *model.parameter_symbols)
    names = (*model.species, *model.parameter_names)
    given = {symbol: point(name) for symbol, name in zip(symbols, names, strict=True)}
    entries = [*model.reactions, *(entry for row in model.diffusion for entry in row)]
    return [float(entry.xreplace(given)) for entry in entries]


def seeded_point(seed):
    return lambda name: random.Random(f"{seed}{name}").uniform(0.1, 0.9)


def assert_same(model, expected):
    assert model.species == expected.species
    assert set(model.parameter_names) == set(expected.parameter_names)
    for point in map(seeded_point, range(2)):
        assert values_of(model, point) == pytest.approx(values_of(expected, point), rel=1e-9)

"""Fields whose class and measurements are known by construction."""

import numpy as np

from refugia.patterns.classify import describe_pattern
from refugia.patterns.motion import Motion

TIMES = np.linspace(0, 100, 401)


def centres(nx, ny, dx):
    return np.meshgrid((np.arange(nx) + 0.5) * dx, (np.arange(ny) + 0.5) * dx)


def hexagons(x, y, wavelength):
    angles = 0.2 + np.array([0, 2, 4]) * np.pi / 3
    k = 2 * np.pi / wavelength
    return sum(np.cos(k * (np.cos(a) * x + np.sin(a) * y)) for a in angles) / 3


def stripes(x, y, wavelength, angle=0.4):
    return np.cos(2 * np.pi * (np.cos(angle) * x + np.sin(angle) * y) / wavelength)


def describe(field, dx=1.0, **options):
    """Describe one species' field: an array at rest, or a function of time."""
    at = field if callable(field) else lambda time: field
    final = at(TIMES[-1])
    inside = np.flatnonzero(options.get("mask", np.ones(final.shape)))
    cells = np.random.default_rng(0).choice(inside, 32)
    probes = np.array([at(time).ravel()[cells] for time in TIMES])
    scales = np.array([np.abs(at(0.0)).mean()])
    return describe_pattern(final[None], Motion(TIMES, probes), dx=dx, scales=scales, **options)

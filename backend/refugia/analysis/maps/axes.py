"""The two parameters of a map, and their checked ranges."""

from collections.abc import Mapping

import numpy as np

from refugia.analysis.maps.results import Axis
from refugia.errors import InputError
from refugia.models.model import Model
from refugia.schema import Array, Counts

_LARGEST = 1e100
_FINEST = 1e-12
"""The smallest spacing of an axis, relative to its values."""


def axis_values(axis: Axis) -> Array:
    """The values along an axis whose ends are known."""
    assert axis.min is not None and axis.max is not None
    return (np.geomspace if axis.log else np.linspace)(axis.min, axis.max, axis.n)


def _resolve_axis(model: Model, axis: Axis, given: Mapping[str, float], field: str) -> Axis:
    parameter = model.parameters[model.parameter_index(axis.name, f"{field}.name")]
    low, high = axis.min, axis.max
    if low is None or high is None:
        usual = parameter.usual_span(given.get(parameter.name, parameter.default))
        if usual is None:
            message = f"Give the range of {parameter.name} as 'min' and 'max'."
            raise InputError(message, f"{field}.min")
        high = usual[1] if high is None else high
        if low is None:
            low = high / 100 if axis.log and usual[0] <= 0 else usual[0]
    if axis.log and low <= 0:
        raise InputError(
            f"A logarithmic axis cannot start at {low:g}. Give a value above 0.", f"{field}.min"
        )
    size = max(abs(low), abs(high))
    if size > _LARGEST:
        raise InputError(f"Keep the range within ±{_LARGEST:g}.", f"{field}.max")
    if high - low <= _FINEST * size * axis.n:
        raise InputError(
            f"The range of {parameter.name} from {low:g} to {high:g} has no room for {axis.n} "
            "values. Make 'max' larger than 'min'.",
            f"{field}.max",
        )
    resolved = axis.model_copy(update={"name": parameter.name, "min": low, "max": high})
    if not any(map(parameter.allows, axis_values(resolved).tolist())):
        parameter.check(low, f"{field}.min")
    return resolved


def resolve_map(
    model: Model, x: Axis, y: Axis, parameters: Mapping[str, float] | None
) -> tuple[Axis, Axis, dict[str, float]]:
    """Both axes with their ends written out, and every parameter's checked value."""
    given = dict(parameters or {})
    x, y = _resolve_axis(model, x, given, "x"), _resolve_axis(model, y, given, "y")
    if x.name == y.name:
        raise InputError(f"Both axes vary {x.name}. Choose two different parameters.", "y.name")
    for axis in (x, y):
        parameter = model.parameters[model.parameter_index(axis.name)]
        if parameter.default is None:
            # A parameter on an axis needs no value of its own.
            given.setdefault(axis.name, next(filter(parameter.allows, axis_values(axis).tolist())))
    return x, y, model.resolve_parameters(given)


def spread(count: int, most: int) -> Counts:
    """Up to `most` evenly spread positions along an axis, with both its ends."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)


def spread_nodes(width: int, height: int, most: int) -> Counts:
    """A lattice of up to `most` by `most` nodes, which are numbered row by row."""
    return (spread(height, most)[:, None] * width + spread(width, most)).ravel()

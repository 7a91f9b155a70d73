"""The kernel that evaluates what the linear part leaves of a model's reactions."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from refugia.kernels.cache import load_generated
from refugia.kernels.compiler import Library, Precision
from refugia.kernels.tracing import DOUBLE, Kernel, Value, total
from refugia.models.codegen import expression_source
from refugia.models.model import Model

_LLVM_NAMES = {"power": "pow", "abs": "fabs", "arctan": "atan", "arcsin": "asin", "arccos": "acos"}


class _Functions:
    """Stands in for NumPy while the generated rates are traced."""

    def __getattr__(self, name: str) -> Callable[..., Value]:
        return lambda first, *others: first.apply(_LLVM_NAMES.get(name, name), *others)

    @staticmethod
    def sign(x: Value) -> Value:
        return x.choose("ogt", 0, 1, x.choose("olt", 0, -1, x))

    @staticmethod
    def ratio(above: Value, below: Value) -> Value:
        """A quotient in which 0/0 is 0, the limit of a ratio-dependent response."""
        return above / below.choose("oeq", 0, 1e-150, below)


def _rates(model: Model, state: Sequence[Value], parameters: Sequence[Value]) -> list[Value]:
    shared, rates = expression_source(model.reactions, "s0.like({})", "numpy.ratio({}, {})")
    names = ", ".join(map(str, model.state_symbols + model.parameter_symbols))
    body = "".join(f"    {line}\n" for line in [*shared, f"return [{', '.join(rates)}]"])
    traced = load_generated(f"def rates(numpy, {names}):\n{body}").rates
    return list(traced(_Functions(), *state, *parameters))


@lru_cache(maxsize=64)
def reaction_library(model: Model, precision: Precision) -> Library:
    """`remainder` turns each cell's deviation `w` into `f(mean + w) - f(mean) - J w`, in place.

    States and rates are in units of each species' size. The sum is taken in double precision, so
    that a tiny deviation keeps all its digits, and without fused operations, so that `w = 0` gives
    exactly 0. `f(mean)` is handed back too.
    """
    kernel, size, lanes = Kernel("remainder", fuse=False), len(model.species), precision.lanes
    cells, count, strips = (
        kernel.array(precision.element, lanes),
        kernel.integer(),
        kernel.integer(),
    )
    lengths = (len(model.parameters), size, size, size * size)
    parameters, sizes, mean, jacobian = (
        [array[i].spread(lanes) for i in range(length)]
        for array, length in [(kernel.array(DOUBLE), length) for length in lengths]
    )
    uniform_rates, inverse_sizes = kernel.array(DOUBLE), [s.like(1) / s for s in sizes]

    def scaled_rates(state: Sequence[Value]) -> list[Value]:
        rates = _rates(model, [u * s for u, s in zip(state, sizes, strict=True)], parameters)
        return [rate * inverse for rate, inverse in zip(rates, inverse_sizes, strict=True)]

    at_mean = scaled_rates(mean)
    for _ in kernel.when(kernel.part, 0):
        for i, rate in enumerate(at_mean):
            uniform_rates[i] = rate.lane(0)
    for position in kernel.share(strips, count / strips):
        deviation = [cells[count * i + position].to(DOUBLE) for i in range(size)]
        rates = scaled_rates([m + w for m, w in zip(mean, deviation, strict=True)])
        for i in range(size):
            linear = total([jacobian[i * size + j] * w for j, w in enumerate(deviation)])
            cells[count * i + position] = (rates[i] - at_mean[i] - linear).to(precision.element)
    return Library([kernel])

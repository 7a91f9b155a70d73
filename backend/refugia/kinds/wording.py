"""Phrases that the texts of several kinds share."""

from collections.abc import Sequence

from refugia.kinds.finished import Data

MATRIX = "J − k²D, where J is the Jacobian of the reactions and D is the diffusion matrix"
STABILITY = f"over all wavenumbers k from the eigenvalues of {MATRIX}"
PREFERRED = (
    "Among several positive equilibria, one that is stable without diffusion was preferred, then "
    "one that is not a saddle, then the one with the most of the first species."
)


def number(value: float) -> str:
    """A setting with every digit that was given."""
    return repr(float(value)).removesuffix(".0")


def span_words(values: Sequence[float]) -> str:
    low, high = number(min(values)), number(max(values))
    return low if low == high else f"{low} to {high}"


def axis_spans(*axes: Data) -> dict[str, str]:
    return {axis["name"]: span_words((axis["min"], axis["max"])) for axis in axes}


def axis_words(axis: Data) -> str:
    spacing = "logarithmically" if axis.get("log") else "evenly"
    return f"{axis['n']} {spacing} spaced values of {axis['name']}"

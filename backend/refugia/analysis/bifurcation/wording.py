"""A bifurcation diagram in plain words."""

import math
from collections.abc import Iterable, Sequence

from refugia.analysis.bifurcation.coordinates import Family
from refugia.analysis.bifurcation.results import Branch, Threshold
from refugia.analysis.words import joined

_MOST_NAMED = 8
_NAMES = {
    "turing": "Turing threshold",
    "hopf": "Hopf point",
    "wave": "wave threshold",
    "fold": "fold",
    "transcritical": "transcritical point",
}
REGIMES = {
    "stable": "stable",
    "turing": "Turing-unstable",
    "wave": "unstable to waves",
    "hopf": "unstable without diffusion",
    "turing-hopf": "both Hopf- and Turing-unstable",
    "unstable": "a saddle",
    "undefined": "of undefined stability",
}


def _at_zero(family: Family, threshold: Threshold) -> list[str]:
    return [n for n, it in threshold.state.items() if it == 0 and n not in family.model.signed]


def describe(family: Family, threshold: Threshold, remark: str, crossing: bool) -> str:
    """One threshold in a few sentences. The remark is what its normal form adds.

    If `crossing`, the equations can carry the species that are at zero below it.
    """
    name, (below, above) = _NAMES[threshold.kind], (REGIMES[r] for r in threshold.regimes)
    text = f"{name[0].upper()}{name[1:]} at {family.name} = {threshold.value:.7g}"
    if threshold.k:
        text += f", with wavelength {2 * math.pi / threshold.k:.4g}"
    elif threshold.kind in ("turing", "wave"):
        text += (
            ", at infinitely short wavelength, because a species does not diffuse"
            if threshold.k is None
            else ", at infinitely long wavelength, because a total is conserved"
        )
    if threshold.kind == "fold":
        text += f": two equilibria meet and vanish, one {below} and the other {above}."
    elif below == above:
        text += f": the equilibrium is {below} on both sides."
    else:
        text += f": the equilibrium is {below} below it and {above} above."
    if absent := _at_zero(family, threshold):
        how = "zero, and a disturbance may be negative" if crossing else "absent"
        text += f" Here {joined(absent)} {'is' if len(absent) == 1 else 'are'} {how}."
    return f"{text} {remark}".strip()


def describe_crossover(family: Family, value: float, regimes: tuple[str, str]) -> str:
    below, above = (REGIMES[regime] for regime in regimes)
    cause = "stationary modes that already grow gain or lose their peak at k > 0"
    if "wave" in regimes:
        cause = "a stationary mode and a wave grow equally fast"
    return (
        f"The equilibrium is {below} below {family.name} = {value:.6g} and {above} above. That is "
        f"a crossover, at which no mode is neutral: {cause}."
    )


def _shown(family: Family, value: float) -> str:
    return f"{0 if family.same(value, 0) else family.clip(value):.6g}"


def spans_in_words(family: Family, spans: Iterable[tuple[float, float]]) -> str:
    """The stretches of the parameter that these cover."""
    merged: list[list[float]] = []
    for low, high in sorted(spans):
        if merged and (low <= merged[-1][1] or family.same(low, merged[-1][1])):
            merged[-1][1] = max(merged[-1][1], high)
        else:
            merged.append([low, high])
    words = [f"from {_shown(family, low)} to {_shown(family, high)}" for low, high in merged]
    return f"for {family.name} {joined(words)}"


def _nothing_positive(family: Family, branches: Sequence[Branch], eventful: bool) -> str:
    what = "equilibrium" if family.model.signed else "non-negative equilibrium"
    if branches:
        what = "equilibrium with every species present"
    text = f"No {what} was found for {family.name} from {family.low:g} to {family.high:g}."
    return text if eventful else f"{text} Try another range, or other parameters."


def _existence(family: Family, positive: Sequence[Branch]) -> list[str]:
    where = spans_in_words(family, ((min(it.values), max(it.values)) for it in positive))
    what = "A positive equilibrium"
    if family.model.signed:
        densities = [name for name in family.model.species if name not in family.model.signed]
        what = f"An equilibrium with {joined(densities)} present" if densities else "An equilibrium"
    sentences = [f"{what} exists {where}."]
    if any(branch.ends[0] == "closed" for branch in positive):
        sentences.append("One branch is a closed loop, joined to no other.")
    escapes = {
        _shown(family, branch.values[index])
        for branch in positive
        for index, end in zip((0, -1), branch.ends, strict=True)
        if end == "infinity"
    }
    if escapes:
        sentences.append(
            f"It grows without bound as {family.name} nears {joined(sorted(escapes))}."
        )
    return sentences


def _named(family: Family, thresholds: Iterable[Threshold]) -> str:
    named = [
        *dict.fromkeys(f"a {_NAMES[t.kind]} at {family.name} = {t.value:.6g}" for t in thresholds)
    ]
    if len(named) > _MOST_NAMED:
        named[_MOST_NAMED:] = [f"{len(named) - _MOST_NAMED} more"]
    return joined(named)


def summary(
    family: Family, branches: Sequence[Branch], thresholds: Sequence[Threshold], lines: bool
) -> str:
    """Where a positive equilibrium exists, and what happens to it and to the others.

    If `lines`, there are also equilibria that were not followed.
    """
    positive = [branch for branch in branches if branch.positive]
    others = [threshold for threshold in thresholds if not threshold.positive]
    onsets = [it for it in others if it.primary and it.kind in ("turing", "hopf", "wave")]
    regimes = sorted({regime for branch in positive for regime in branch.regimes})
    if positive:
        sentences = _existence(family, positive)
    else:
        sentences = [_nothing_positive(family, branches, lines or bool(onsets))]
    if main := [threshold for threshold in thresholds if threshold.positive]:
        sentences.append(f"It has {_named(family, main)}.")
    elif len(regimes) == 1:
        sentences.append(
            f"It has no threshold in this range: it is {REGIMES[regimes[0]]} throughout."
        )
    elif regimes:
        sentences.append("It has no threshold in this range.")
    for zeros in dict.fromkeys(tuple(_at_zero(family, it)) for it in onsets):
        named = _named(family, (it for it in onsets if tuple(_at_zero(family, it)) == zeros))
        sentences.append(f"The equilibrium with {' = '.join(zeros)} = 0 has {named}.")
    if rest := len(others) - len(onsets):
        more = " more" if onsets else ""
        count = f"One{more} threshold lies" if rest == 1 else f"{rest}{more} thresholds lie"
        sentences.append(f"{count} on branches where a species is absent.")
    return " ".join(sentences)

"""A bifurcation diagram in plain words."""

import math
from collections.abc import Sequence

from refugia.analysis.bifurcation.coordinates import Family
from refugia.analysis.bifurcation.results import Branch, Threshold

_MOST_NAMED = 8
_NAMES = {
    "turing": "Turing threshold",
    "hopf": "Hopf point",
    "wave": "wave threshold",
    "fold": "fold",
    "transcritical": "transcritical point",
}
_REGIMES = {
    "stable": "stable",
    "turing": "Turing-unstable",
    "wave": "unstable to waves",
    "hopf": "unstable without diffusion",
    "turing-hopf": "both Hopf- and Turing-unstable",
    "unstable": "a saddle",
    "undefined": "of undefined stability",
}


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def describe(threshold: Threshold, vary: str, remark: str) -> str:
    """One threshold in a few sentences. The remark is what its normal form adds."""
    name, (below, above) = _NAMES[threshold.kind], (_REGIMES[r] for r in threshold.regimes)
    text = f"{name[0].upper()}{name[1:]} at {vary} = {threshold.value:.7g}"
    if threshold.k is None:
        text += ", at infinitely short wavelength, because a species does not diffuse"
    elif threshold.k:
        text += f", with wavelength {2 * math.pi / threshold.k:.4g}"
    if threshold.kind == "fold":
        text += f": two equilibria meet and vanish, one {below} and the other {above}."
    elif below == above:
        text += f": the equilibrium is {below} on both sides."
    else:
        text += f": the equilibrium is {below} below it and {above} above."
    absent = [name for name, density in threshold.state.items() if density == 0]
    if absent:
        text += f" Here {listed(absent)} {'is' if len(absent) == 1 else 'are'} absent."
    return f"{text} {remark}".strip()


def _spans(family: Family, branches: Sequence[Branch]) -> list[list[float]]:
    """The stretches of the parameter that the branches cover."""
    merged: list[list[float]] = []
    for low, high in sorted((min(branch.values), max(branch.values)) for branch in branches):
        if merged and (low <= merged[-1][1] or family.same(low, merged[-1][1])):
            merged[-1][1] = max(merged[-1][1], high)
        else:
            merged.append([low, high])
    return merged


def _existence(family: Family, vary: str, branches: Sequence[Branch]) -> list[str]:
    positive = [branch for branch in branches if branch.positive]

    def shown(value: float) -> str:
        return f"{0 if family.same(value, 0) else value:.6g}"

    where = f"for {vary} from {family.low:g} to {family.high:g}"
    if not positive:
        what = "equilibrium with every species present" if branches else "non-negative equilibrium"
        return [f"No {what} was found {where}. Try another range, or other parameters."]
    spans = [f"from {shown(low)} to {shown(high)}" for low, high in _spans(family, positive)]
    sentences = [f"A positive equilibrium exists for {vary} {listed(spans)}."]
    if any(branch.ends[0] == "closed" for branch in positive):
        sentences.append("One branch is a closed loop, joined to no other.")
    escapes = {
        shown(branch.values[index])
        for branch in positive
        for index, end in zip((0, -1), branch.ends, strict=True)
        if end == "infinity"
    }
    if escapes:
        sentences.append(f"It grows without bound as {vary} nears {listed(sorted(escapes))}.")
    return sentences


def summary(
    family: Family, vary: str, branches: Sequence[Branch], thresholds: Sequence[Threshold]
) -> str:
    """Where a positive equilibrium exists, and what happens to it."""
    sentences = _existence(family, vary, branches)
    named = (f"a {_NAMES[t.kind]} at {vary} = {t.value:.6g}" for t in thresholds if t.positive)
    main = list(dict.fromkeys(named))
    regimes = sorted({regime for b in branches if b.positive for regime in b.regimes})
    if len(main) > _MOST_NAMED:
        main[_MOST_NAMED:] = [f"{len(main) - _MOST_NAMED} more"]
    if main:
        sentences.append(f"It has {listed(main)}.")
    elif len(regimes) == 1:
        sentences.append(
            f"It has no threshold in this range: it is {_REGIMES[regimes[0]]} throughout."
        )
    elif regimes:
        sentences.append("It has no threshold in this range.")
    if others := sum(not threshold.positive for threshold in thresholds):
        count = "One threshold lies" if others == 1 else f"{others} thresholds lie"
        sentences.append(f"{count} on branches where a species is absent.")
    return " ".join(sentences)

"""One name for the many spellings of a symbol: α is alpha, and d₁, d_1 and d_{1} are d1."""

import re
import unicodedata
from collections.abc import Sequence

_LOWER = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
_SMALL = dict(zip(_LOWER.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
GREEK = _SMALL | {name.capitalize(): letter.upper() for name, letter in _SMALL.items()}
"""Greek letters by name."""
GREEK_NAMES = {letter: name for name, letter in GREEK.items()}
VARIANTS = {f"var{name}": name for name in ("epsilon", "theta", "phi", "rho", "sigma", "kappa")}
"""LaTeX's second shapes of a letter."""

_FONT = re.compile(r"\\(?:math[a-z]+|text[a-z]*|rm|it)(?![A-Za-z])")


def is_script(character: str, position: str) -> bool:
    """Whether a character is set as a `sub`script or a `super`script."""
    return unicodedata.decomposition(character).startswith(f"<{position}>")


def spelled_out(text: str) -> str:
    """The text in ASCII letters, without LaTeX's fonts, braces and spaces."""
    text = unicodedata.normalize("NFKC", _FONT.sub("", text))
    text = re.sub(r"\\([A-Za-z]+)", lambda match: VARIANTS.get(match[1], match[1]), text)
    text = re.sub(r"[\s{}$]", "", text).replace(",", "_")
    return "".join(GREEK_NAMES.get(character, character) for character in text)


def canonical_name(spelling: str) -> str:
    """The name by which Refugia knows a species or a parameter, however it was typed."""
    marked = []
    lowered = False
    for character in spelling:
        was_lowered, lowered = lowered, is_script(character, "sub")
        marked.append("_" + character if lowered and not was_lowered else character)
    return re.sub(r"(?<=[A-Za-z])_(?=[0-9])", "", spelled_out("".join(marked)))


def find_name(spelling: str, names: Sequence[str]) -> int | None:
    """The position of a name. `Du` finds `D_u` when nothing else fits."""
    if spelling in names:
        return names.index(spelling)
    name = canonical_name(spelling[:200])
    if name in names:
        return names.index(name)
    loose = [i for i, it in enumerate(names) if it.replace("_", "") == name.replace("_", "")]
    return loose[0] if len(loose) == 1 else None


def find_name_loosely(spelling: str, names: Sequence[str]) -> int | None:
    """As `find_name`, for headers and sheets: case counts only where it tells names apart."""
    plain = [canonical_name(name[:200]) for name in names]
    exact = find_name(spelling, plain)
    if exact is not None:
        return exact
    wanted = canonical_name(spelling[:200]).replace("_", "").casefold()
    loose = [i for i, name in enumerate(plain) if name.replace("_", "").casefold() == wanted]
    return loose[0] if len(loose) == 1 else None


def stem_and_subscript(name: str) -> tuple[str, str]:
    """The parts of a name as it is typeset: `d12` is d with the subscript 12."""
    stem = re.match(r"[A-Za-z]*", name)
    assert stem is not None
    return stem[0], name[stem.end() :].removeprefix("_").replace("_", ",")

"""Decides what each word is: a name, a product of names, a function, or a cause for doubt."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from refugia.models.functions import ALIASES
from refugia.models.names import GREEK, canonical_name, stem_and_subscript
from refugia.models.syntax.derivatives import subscript_derivative
from refugia.models.syntax.faults import ADVECTION, DELAY, INTEGRAL, Fault, quote, two_readings
from refugia.models.syntax.statements import OPERAND_ENDS, spelling
from refugia.models.syntax.tokens import Token

_OPERAND_STARTS = ("WORD", "NUMBER", "OPEN", "OPERATOR", "FRAC")
_NOISE = "Noise is not part of the equations. Remove it, and ask for noise in the simulation."
_UNSOLVED = {
    **dict.fromkeys(("int", "integral", "integral2", "integrate", "Integral"), INTEGRAL),
    **dict.fromkeys(("quad", "trapz", "sum", "mean", "conv", "conv2", "convolve"), INTEGRAL),
    **dict.fromkeys(("diff", "gradient", "curl"), ADVECTION),
    **dict.fromkeys(("delay", "lag", "circshift"), DELAY),
    **dict.fromkeys(("rand", "randn", "noise"), _NOISE),
}


@dataclass(frozen=True)
class Vocabulary:
    """What the left sides declare, and so what words on the right may mean."""

    functions: Collection[str]
    """Built-in functions and operators."""
    declared: Collection[str]
    """Species, parameters with a value, and helpers."""
    species: Collection[str] = ()
    helpers: Collection[str] = ()
    """Helpers without arguments."""
    callables: Collection[str] = ()
    """Helpers with arguments."""
    times: Collection[str] = ("t",)


def factors_of(word: str, names: Collection[str]) -> list[str] | None:
    """Two or more of the names that spell the word when run together."""
    spelled: dict[int, list[str]] = {0: []}
    for end in range(1, len(word) + 1):
        for start in list(spelled):
            if end - start < len(word) and canonical_name(word[start:end]) in names:
                spelled.setdefault(end, [*spelled[start], canonical_name(word[start:end])])
    return spelled.get(len(word))


def _letters(token: Token, vocabulary: Vocabulary) -> Iterator[Token]:
    """The symbols of a word in LaTeX, where uv is u times v and mu is m times u."""
    name = canonical_name(token.text)
    head, bar, subscript = token.text.partition("_")
    symbols = re.findall("[A-Za-z][0-9]*", head)
    symbols[-1] += bar + subscript
    stem = stem_and_subscript(name)[0]
    if len(symbols) == 1 or ALIASES.get(name, name) in vocabulary.functions:
        yield token
    elif stem in GREEK and len(stem) > 2:
        yield replace(token, letters=False)
    elif name in vocabulary.declared and stem not in GREEK:
        if all(canonical_name(symbol) in vocabulary.declared for symbol in symbols):
            raise Fault(two_readings(name, " ".join(symbols), rf"\mathit{{{name}}}"), token)
        yield token
    else:
        start = token.start
        for symbol in symbols[:-1]:
            yield Token("WORD", symbol, start, start + len(symbol))
            start += len(symbol)
        yield Token("WORD", symbols[-1], start, token.end)


def _closing(tokens: Sequence[Token], opening: int) -> int:
    """The position of a bracket's partner. The brackets have been checked, so it has one."""
    index, depth = opening, 1
    while depth:
        index += 1
        depth += (tokens[index].kind == "OPEN") - (tokens[index].kind == "CLOSE")
    return index


def _without_nablas_and_bars(tokens: Sequence[Token]) -> list[Token]:
    """Write ∇² (which a PDF copies as ∇2) as lap, ∇· as div and |u| as abs(u)."""
    plain: list[Token] = []
    bars: list[Token] = []
    index = 0
    while index < len(tokens):
        token, taken = tokens[index], 1
        if token.kind == "OPERATOR" and token.text in ("grad", "lap"):
            rest = spelling(tokens[index + 1 : index + 5])
            if token.text == "grad" and (
                match := re.match(r"(?:\*|2|\^ 2|\^ \{ 2 \})(?!\S)", rest)
            ):
                taken += match[0].count(" ") + 1
                name = "div" if match[0] == "*" else "lap"
                token = replace(token, text=name, end=tokens[index + taken - 1].end)
            elif rest.startswith("^"):
                raise Fault(
                    "Refugia solves second derivatives only, and none of higher or "
                    "fractional order. If the Laplacian is meant, write ∇²u or Δu.",
                    token,
                )
        if token.kind != "BAR":
            plain.append(token)
        elif bars and plain[-1].kind in OPERAND_ENDS:
            bars.pop()
            plain.append(replace(token, kind="CLOSE", text=")"))
        else:
            bars.append(token)
            plain.append(replace(token, kind="OPERATOR", text="abs"))
            plain.append(replace(token, kind="OPEN", text="("))
        index += taken
    if bars:
        raise Fault(
            "This '|' has no partner. Write abs(...), or 'or' between conditions.", bars[-1]
        )
    return plain


class _Words:
    def __init__(self, text: str, tokens: Sequence[Token], vocabulary: Vocabulary) -> None:
        self.text = text
        self.vocabulary = vocabulary
        self.tokens = [
            symbol
            for token in _without_nablas_and_bars(tokens)
            for symbol in (_letters(token, vocabulary) if token.letters else [token])
        ]

    def classified(self) -> Iterator[Token]:
        index = 0
        while index < len(self.tokens):
            token = self.tokens[index]
            if token.kind == "OPERATOR":
                token = self._function(index, token.text)
            elif token.kind == "NUMBER":
                self._check_number(index)
            elif token.kind == "WORD":
                token = self._word(index)
            yield token
            index += 1

    def _kind(self, index: int) -> str:
        return self.tokens[index].kind if index < len(self.tokens) else ""

    def _check_number(self, index: int) -> None:
        token, known = self.tokens[index], self.vocabulary
        signed = re.fullmatch("([0-9.]+)([eE])([-+])([0-9]+)", token.text)
        factor = self._kind(index + 1) == "WORD" and self.tokens[index + 1].start == token.end
        if signed and factor and signed[2] in known.species:
            terms = f"{signed[1]}*{signed[2]} {signed[3]} {signed[4]}*..."
            raise Fault(two_readings(token.text, terms, f"{token.text}*..."), token)
        match = re.fullmatch("([0-9.]+)([eE][0-9]+)", token.text)
        if match and match[2] in known.declared:
            number = f"{match[1]}e+{match[2][1:]}"
            raise Fault(two_readings(token.text, f"{match[1]}*{match[2]}", number), token)

    def _function(self, index: int, name: str) -> Token:
        token = self.tokens[index]
        if self._kind(index + 1) not in _OPERAND_STARTS:
            raise Fault(f"{name} needs an argument in brackets, as in {name}(u).", token)
        kind = "FUNCTION" if self._kind(index + 1) == "OPEN" else "PREFIX"
        return replace(token, kind=kind, text=name)

    def _word(self, index: int) -> Token:
        token, known = self.tokens[index], self.vocabulary
        name = canonical_name(token.text) if token.text != "ℯ" else token.text
        function = ALIASES.get(name, name)
        bracket = self._kind(index + 1) == "OPEN"
        if name in known.callables and bracket:
            return replace(token, kind="FUNCTION", text=name)
        if function in known.functions and name not in known.declared:
            return self._function(index, function)
        if function in known.functions and bracket:
            raise Fault(f"{name} is both a function and a name of yours. Rename yours.", token)
        if name not in known.declared:
            if derivative := subscript_derivative(token, known.species):
                self._drop_coordinates(index)
                return derivative
            if factors := factors_of(name, known.species):
                raise Fault(
                    f"'{name}' has two readings. Write {'*'.join(factors)} for the product, or "
                    f"add a line such as {name} = 1 for a parameter of that name.",
                    token,
                )
        if bracket and not (name in known.species and self._drop_coordinates(index)):
            self._check_product(index, name)
        return replace(token, kind="NAME", text=name)

    def _drop_coordinates(self, index: int) -> bool:
        """Read u(t) and u(x, y, t) as u."""
        if self._kind(index + 1) != "OPEN":
            return False
        end = _closing(self.tokens, index + 1)
        inside = spelling(self.tokens[index + 2 : end]).split(" , ")
        times = [name for name in self.vocabulary.times if name not in self.vocabulary.declared]
        if set(inside) <= {"x", "y", *times} and (len(inside) > 1 or inside[0] in times):
            del self.tokens[index + 1 : end + 1]
            return True
        return False

    def _check_product(self, index: int, name: str) -> None:
        """Refuse a name before a bracket unless it can only be a product, as u(1 - u) is."""
        token, known = self.tokens[index], self.vocabulary
        end = _closing(self.tokens, index + 1)
        last, inside = self.tokens[end], self.tokens[index + 2 : end]
        if index and self.tokens[index - 1].kind == "RAISE":
            return
        if (name in known.species or name in known.helpers) and self._is_shift(inside):
            raise Fault(DELAY, token, last)
        if name in _UNSOLVED and name not in known.declared:
            raise Fault(_UNSOLVED[name], token, last)
        stem, subscript = stem_and_subscript(name)
        wordy = len(stem) > 2 and not subscript and stem not in GREEK and stem != "eps"
        alone = len(inside) == 1 and self.tokens[index + 1].text != "{"
        if name not in known.declared and (wordy or alone or self._has_comma(inside)):
            raise Fault(self._unknown_function(name), token)
        doubtful = alone and (inside[0].kind == "NUMBER" or name in known.helpers)
        if alone and not doubtful and name not in known.species and inside[0].text in known.species:
            typed, argument = quote(self.text, token, last), inside[0].text
            function = f"a line such as {name}({argument}) = ... in place of its value"
            raise Fault(two_readings(typed, f"{name}*{argument}", function), token, last)
        if self._has_comma(inside) or doubtful or (alone and inside[0].text in known.times):
            raise Fault(
                f"'{quote(self.text, token, last)}' reads as a function or an index, and {name} "
                f"takes neither. Write {name} alone, or {name}*(...) for a product.",
                token,
                last,
            )

    def _is_shift(self, inside: Sequence[Token]) -> bool:
        known = self.vocabulary
        words = [token.text for token in inside]
        # u(1 - v(t)) is a product: the t belongs to v.
        outer = re.sub(r"(?<=\w) \( [\w, ]+ \)", "", " ".join(words)).split()
        if any(word in known.times and word not in known.species for word in outer):
            return True
        return any(word in ("x", "y") and word not in known.declared for word in words[:1])

    @staticmethod
    def _has_comma(inside: Sequence[Token]) -> bool:
        depth = 0
        for token in inside:
            depth += (token.kind == "OPEN") - (token.kind == "CLOSE")
            if token.kind == "COMMA" and not depth:
                return True
        return False

    def _unknown_function(self, name: str) -> str:
        functions = [*self.vocabulary.functions, *self.vocabulary.callables]
        close = get_close_matches(name.lower(), functions, n=1, cutoff=0.7)
        hint = f" Did you mean {close[0]}?" if close else ""
        define = f", or define it by a line such as {name}(u) = u^2" * bool(self.vocabulary.species)
        return (
            f"Unknown function '{name}'.{hint} Write {name}*(...) for a product{define}. "
            f"The functions are: {', '.join(functions)}."
        )


def classify_words(text: str, tokens: Sequence[Token], vocabulary: Vocabulary) -> list[Token]:
    """The tokens with every word turned into terminals of the grammar."""
    return list(_Words(text, tokens, vocabulary).classified())

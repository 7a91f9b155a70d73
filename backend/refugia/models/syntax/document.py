"""Sorts the statements of a text into equations and definitions, and parses each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from refugia.models.bounds import MAX_SPECIES
from refugia.models.functions import FUNCTIONS, OPERATORS
from refugia.models.names import canonical_name
from refugia.models.syntax.copying import check_equation, check_value
from refugia.models.syntax.derivatives import (
    TIMES,
    has_movement,
    identifier_derivative,
    join_derivatives,
    parts,
    subscript_derivative,
)
from refugia.models.syntax.faults import OTHER_RATE, Excess, Fault, place_of, quote
from refugia.models.syntax.grammar import Node, parse_expression
from refugia.models.syntax.statements import spelling, split_statements
from refugia.models.syntax.tokens import Token, tokenize
from refugia.models.syntax.words import Vocabulary, classify_words

_ARGUMENTS = r"\( ([A-Za-z]\w*(?: , [A-Za-z]\w*)*) \)"
_NO_CONDITIONS = "Initial and boundary conditions are options of a simulation. Remove this line."
_SETTLED = (
    "Refugia needs a time derivative in each equation. For a species v that settles at once, "
    "write 0.001*dv/dt = ..., with all terms on the right and signed so that v diffuses or decays, "
    "as in lap(v) - v + u. Check that a smaller factor agrees."
)


@dataclass(frozen=True)
class Equation:
    """The equation of one species. Its time derivative is somewhere on the left."""

    species: str
    left: Node
    right: Node


@dataclass(frozen=True)
class Definition:
    """A parameter's value, or a helper."""

    head: Token
    arguments: tuple[str, ...]
    body: Node


@dataclass(frozen=True)
class Document:
    """The trees of a model's text."""

    equations: list[Equation]
    definitions: dict[str, Definition]
    times: set[str]
    """The names that stand for time."""
    notes: list[str]


def _no_left_side(text: str, left: Sequence[Token]) -> str:
    words = spelling(left)
    if re.match(r"\w+ \( .*\b0\b|(?:\\frac \{ )?∂.*∂ n", words):
        return _NO_CONDITIONS
    if words == "0" or has_movement(left):
        return _SETTLED
    return (
        f"'{quote(text, left[0], left[-1])}' cannot be a left side. Write a time derivative such "
        "as du/dt, or one name to give it a value."
    )


def _not_first_order(rates: Sequence[Token], equation: Sequence[Token]) -> str:
    if len({parts(rate.text)[0] for rate in rates}) > 1:
        return OTHER_RATE
    if has_movement(equation):
        # Two equations of first order would have no diffusion to damp short waves.
        return (
            "An equation has one first derivative in time. With a second one and movement it is a "
            "wave equation, which Refugia does not solve."
        )
    return (
        "An equation has one first derivative in time. For a second derivative without movement, "
        "add a species: du/dt = w and dw/dt = ... Set 'signed' for w, since it may be negative."
    )


@dataclass
class _Outline:
    """What the left sides say, with the right sides still as tokens."""

    text: str
    words: list[str]
    """Every word on a right side."""
    equations: dict[str, tuple[list[Token], list[Token]]] = field(default_factory=dict)
    definitions: dict[str, tuple[Token, tuple[str, ...], list[Token]]] = field(default_factory=dict)
    times: set[str] = field(default_factory=lambda: {"t"})

    def add(self, sides: list[list[Token]]) -> None:
        *lefts, right = self._without_naming(sides)
        for left in lefts:
            marked = self._with_rates(left, right)
            rates = [
                it for it in marked if it.kind == "DERIVATIVE" and parts(it.text)[1][0] in "tT"
            ]
            if not rates:
                self._define(left, right)
            elif len(lefts) > 1:
                raise Fault(
                    "An equation has one '='. Remove this part, or put it on a line of its own.",
                    right[0],
                    right[-1],
                )
            else:
                self._equate(rates, marked, right)

    def _without_naming(self, sides: list[list[Token]]) -> list[list[Token]]:
        """In du/dt = ... = f(u, v), the last part names the rate. It may also stand between."""
        naming = [re.fullmatch(rf"[A-Za-z]\w* {_ARGUMENTS}", spelling(side)) for side in sides]
        if len(sides) != 3 or naming[0] or sum(map(bool, naming)) != 1:
            return sides
        head, body = sides[1:] if naming[1] else sides[:0:-1]
        self._define(head, body)
        return [sides[0], body]

    def _with_rates(self, left: list[Token], right: list[Token]) -> list[Token]:
        constant = all(token.kind != "WORD" for token in right)
        if len(left) == 1 and constant and left[0].text in self.words:
            return left  # A parameter with a name such as k_t.
        marked = []
        for token in join_derivatives(left, lambda name, typed: True):
            derivative = identifier_derivative(token) or subscript_derivative(token)
            is_rate = derivative is not None and parts(derivative.text)[1][0] == "t"
            marked.append(derivative if derivative and is_rate else token)
        # u_t(x, t) is u_t.
        at = re.match(r"\S+:t \( (?:[xy] , )*t(?: , [xy])* \)", spelling(marked))
        return [marked[0], *marked[at[0].count(" ") + 1 :]] if at else marked

    def _equate(self, rates: Sequence[Token], left: list[Token], right: list[Token]) -> None:
        species, axis = parts(rates[0].text)
        if re.fullmatch(r"\S+ [([] [0-9]+(?: , 1)? [])]", spelling(left)):
            raise Fault(
                f"Give each species a name in place of an index: write d{species}1/dt on the left "
                f"and {species}1 for {species}(1).",
                left[0],
                left[-1],
            )
        if len(rates) > 1 or axis not in TIMES or any(token.kind == "PRIME" for token in left):
            raise Fault(_not_first_order(rates, [*left, *right]), rates[-1])
        if species in self.equations:
            line = place_of(self.text, self.equations[species][0][0]).line
            raise Fault(
                f"{species} already has an equation, on line {line}. Keep one, or rename one.",
                rates[0],
            )
        if len(self.equations) == MAX_SPECIES:
            raise Excess(f"A model may have {MAX_SPECIES} species. Remove some.", rates[0])
        check_equation(self.text, right)
        self.times.add(axis)
        self.equations[species] = (left, right)

    def _define(self, left: list[Token], right: list[Token]) -> None:
        head = re.fullmatch(rf"([A-Za-z]\w*)(?: {_ARGUMENTS})?", spelling(left))
        if not head or left[0].kind != "WORD":
            raise Fault(_no_left_side(self.text, left), left[0], left[-1])
        if head[1] == "lap" and head[2] and not has_movement(right):
            raise Fault(_SETTLED, left[0], left[-1])
        check_value(self.text, right)
        name, listed = canonical_name(head[1]), head[2]
        if not listed and (handle := re.match(rf"@ {_ARGUMENTS}(?= )", spelling(right))):
            listed, right = handle[1], right[handle[0].count(" ") + 1 :]
        arguments = tuple(map(canonical_name, listed.split(" , "))) if listed else ()
        if len(set(arguments)) < len(arguments):
            raise Fault("Give each argument a name of its own.", left[0], left[-1])
        if name in self.definitions:
            line = place_of(self.text, self.definitions[name][0]).line
            raise Fault(f"{name} is already defined, on line {line}. Keep one definition.", left[0])
        self.definitions[name] = (replace(left[0], text=name), arguments, right)

    def vocabulary(self) -> Vocabulary:
        definitions = self.definitions.items()
        for name, (head, _, _) in definitions:
            if name in self.equations:
                message = f"{name} is a species, so it cannot be given a value. {_NO_CONDITIONS}"
                raise Fault(message, head)
        callables = [name for name, (_, arguments, _) in definitions if arguments]
        helpers = [
            name
            for name, (_, arguments, body) in definitions
            if not arguments and any(token.kind == "WORD" for token in body)
        ]
        return Vocabulary(
            functions=[*FUNCTIONS, *OPERATORS],
            declared={*self.equations, *self.definitions},
            species=list(self.equations),
            helpers=helpers,
            callables=callables,
            times=self.times,
        )


def _tree(text: str, tokens: Sequence[Token], vocabulary: Vocabulary) -> Node:
    def is_derivative(name: str, typed: str) -> bool:
        # With a value for du, du/dx is a quotient.
        is_quotient = f"d{name}" in vocabulary.declared and typed.startswith(f"d{name} /")
        return name in vocabulary.species and not is_quotient

    joined = join_derivatives(tokens, is_derivative)
    return parse_expression(text, classify_words(text, joined, vocabulary))


def _refuse_hidden_products(text: str, sides: Sequence[Token], vocabulary: Vocabulary) -> None:
    """In text from a PDF that has both μ and mu, the second may well be m times u."""
    names = {token.text for token in sides} | set(vocabulary.declared)
    for word in ("mu", "nu", "pi", "xi"):
        uses = [token for token in sides if token.text == word and not token.letters]
        spelled = [token for token in uses if text[token.start : token.end] == word]
        if 0 < len(spelled) < len(uses) and word[0] in names and word[1] in vocabulary.species:
            raise Fault(
                f"'{word}' has two readings. Write {word[0]}*{word[1]} for the product, or spell "
                "the Greek letter one way throughout.",
                spelled[0],
            )


def read_document(text: str) -> Document:
    """Parse every statement of a model's text."""
    notes: list[str] = []
    statements = split_statements(text, tokenize(text), notes)
    used = [token for sides in statements for token in sides[-1] if token.kind == "WORD"]
    outline = _Outline(text, [token.text for token in used])
    for sides in statements:
        outline.add(sides)
    if not outline.equations:
        raise Fault(
            "There is no equation with a time derivative. Write one for each species, such as "
            "du/dt = u*(1 - u) + d*lap(u).",
            statements[0][0][0] if statements else Token("", "", 0, 0),
        )
    vocabulary = outline.vocabulary()
    _refuse_hidden_products(text, used, vocabulary)
    equations = [
        Equation(species, _tree(text, left, vocabulary), _tree(text, right, vocabulary))
        for species, (left, right) in outline.equations.items()
    ]
    definitions = {}
    for name, (head, arguments, body) in outline.definitions.items():
        local = replace(vocabulary, declared={*vocabulary.declared, *arguments})
        definitions[name] = Definition(head, arguments, _tree(text, body, local))
    return Document(equations, definitions, outline.times, notes)

"""Cuts plain, Unicode, MATLAB and LaTeX text into one set of tokens that know their place."""

import re
import unicodedata
from dataclasses import dataclass

from refugia.models.bounds import MAX_CHARACTERS, MAX_NAME_LENGTH, MAX_SYMBOLS
from refugia.models.names import GREEK, GREEK_NAMES, VARIANTS, is_script, spelled_out
from refugia.models.syntax.faults import DELAY, INTEGRAL, Excess, Fault, two_readings


@dataclass(frozen=True)
class Token:
    """`kind` is a terminal of the grammar, or a kind that an earlier stage consumes."""

    kind: str
    text: str
    start: int
    end: int
    letters: bool = False
    """Whether each letter of a word is a symbol of its own, as in LaTeX."""


_LOOKALIKES = {
    **dict.fromkeys("−–—‐‑‒﹣", "-"),
    **dict.fromkeys("·⋅∙•", "·"),
    **dict.fromkeys("×∗✕⨯", "*"),
    **dict.fromkeys("∕⁄÷", "/"),
    **dict.fromkeys("′’´ʹ", "'"),
    **dict.fromkeys("∆△", "Δ"),
    **dict.fromkeys("\ufeff\u200b\u200c\u200d\u2060\u2061\u2062", " "),
    **dict.fromkeys("\r\x0b\x0c\x85\u2028\u2029", "\n"),
    **dict.fromkeys("≔≡", "="),
    "ˆ": "^",
    "▽": "∇",
}
_SIGNS = {
    **{sign: ("SIGN", sign) for sign in "+-"},
    **dict.fromkeys(("*", ".*", "·", "\\cdot", "\\times", "\\ast"), ("TIMES", "*")),
    **dict.fromkeys(("/", "./", "\\div"), ("OVER", "/")),
    **dict.fromkeys(("^", "**", ".^"), ("RAISE", "^")),
    **{sign: ("OPEN", sign[-1]) for sign in ("(", "[", "{", "\\{")},
    **{sign: ("CLOSE", sign[-1]) for sign in (")", "]", "}", "\\}")},
    **dict.fromkeys(("|", "\\lvert", "\\rvert", "\\vert"), ("BAR", "|")),
    **dict.fromkeys(("=", ":=", "\\equiv", "\\coloneqq"), ("EQUALS", "=")),
    **{sign: ("COMPARE", sign) for sign in ("<", ">", "<=", ">=")},
    **dict.fromkeys(("≤", "\\le", "\\leq"), ("COMPARE", "<=")),
    **dict.fromkeys(("≥", "\\ge", "\\geq"), ("COMPARE", ">=")),
    **dict.fromkeys(("&", "&&"), ("AND", "and")),
    "||": ("OR", "or"),
    **dict.fromkeys(("∈", "\\in"), ("IN", "∈")),
    **dict.fromkeys(("Δ", "\\Delta", "\\triangle", "\\laplacian"), ("OPERATOR", "lap")),
    **dict.fromkeys(("∇", "\\nabla"), ("OPERATOR", "grad")),
    **dict.fromkeys(("√", "\\sqrt"), ("OPERATOR", "sqrt")),
    **dict.fromkeys(("\\frac", "\\dfrac", "\\tfrac", "\\cfrac"), ("FRAC", "\\frac")),
    **dict.fromkeys(("\n", "\\quad", "\\qquad"), ("BREAK", "\n")),
    "\\\\": ("BREAK", "\\\\"),
    "\\dot": ("DOT", "\\dot"),
    "'": ("PRIME", "'"),
    ",": ("COMMA", ","),
    ";": ("STOP", ";"),
    ".": ("STOP", "."),
    "@": ("AT", "@"),
}
_FUNCTION_COMMANDS = re.compile(r"exp|ln|log|min|max|(?:arc)?(?:sin|cos|tan)h?|sech")
_NON_LOCAL = re.compile(r"[∫∬∮∑]|\\(?:i+nt|oint|sum)")
_NUMBER = re.compile(r"(?:[0-9]+(?:(?:\.(?![*/^.])|\{,\})[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_SIGN = re.compile(r"\\[A-Za-z]+|\\.|\.[*/^]|\*\*|[<>:]=|&&|\|\||.", re.DOTALL)
_PLAIN_WORD = re.compile(r"(?:(?:np|numpy|math)\.)?([A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)*)")
_LATEX_WORD = re.compile(r"([A-Za-z][A-Za-z0-9]*)")
_UPRIGHT_WORD = re.compile(
    r"(?:\\(?:math(?:rm|it|sf)|text(?:rm|it)?|operatorname|mbox) *\{|\{\\rm )"
    r" *([A-Za-z][A-Za-z0-9]*) *\}"
)
_BRACED_SUBSCRIPT = re.compile(r"_ *\{((?:[^{}]|\{[^{}]*\})*)\}")
_BARE_SUBSCRIPT = re.compile(
    r"_(\\(?:math|text)[a-z]*\{\w+\}|\\[A-Za-z]+|[0-9]+|xx|yy|zz|xy|tt|[A-Za-zΑ-ω])"
)
_COMMENT = re.compile(r"(?<!\\)[%#].*|(?:\.\.\.|…).*\n*|(?<!\\)\\ *\n+")
_QUALIFIER = re.compile(
    r"""(?: (?:\\(?:text|textrm|mbox)\{\ *in\ *\}|(?<=\s)in\ ) (?:\\?[ ,;]){0,9} (?:\\Omega|Ω)
        | (?:&|\\(?:text|textrm|mbox)\{\ *for\ *\}) \ {0,9}
          (?: \(?[xt](?:,\ ?[xyt]){0,2}\)?\ ?(?:\\in(?![a-z])|∈) | t\ ?>\ ?0 ) )
    [^\n=$]{0,120}? (?=\\\\|\\end|\$|\n|\Z)""",
    re.VERBOSE,
)
"""Where an equation holds, such as `in Ω × (0, ∞)`, up to the end of its line."""
_PERCENTAGE = re.compile(r"= *([0-9.]+)(?:%| +% *$)", re.MULTILINE)
_LATEX = re.compile(r"\\[A-Za-z,;!]|\$|\\\\")
_LAYOUT = re.compile(
    r"""\\(?:left|[bB]igg?l?)\ *\\\{(?=\s*\\begin)
    | \\(?:left|right)\ *\.
    | \\(?:tag\*?|label|[hv]space\*?|phantom|eqno)\ *\{[^{}]*\}
    | \\(?:left|right|[bB]igg?[lr]?|displaystyle|textstyle|nonumber|notag)(?![A-Za-z])
    | \\[,;:!\ ] | [~&]""",
    re.VERBOSE,
)
_ENVIRONMENT = re.compile(
    r"""\\begin\{(?:array|alignat\*?|alignedat)\}\{[^{}]*\}
    | \\(?:begin|end)\{(?:align(?:ed|at|edat)?|d?cases|equation|subequations|eqnarray|array
        |gather(?:ed)?|split|multline|displaymath)\*?\}
    | \$+ | \\[][()] | \\\\\[[0-9.]+\ *[a-z]{2}\]""",
    re.VERBOSE,
)
_SECOND_SHAPES = [("ϵ", "ε"), ("ϕ", "φ"), ("ϑ", "θ"), ("ϱ", "ρ")] + [
    (f"\\{variant}", f"\\{name}") for variant, name in VARIANTS.items()
]


def _simplified(character: str) -> str:
    """One character for one, so that places in the text do not move."""
    if character in _LOOKALIKES:
        return _LOOKALIKES[character]
    if character.isascii() or is_script(character, "sub") or is_script(character, "super"):
        return character
    plain = unicodedata.normalize("NFKC", character)
    return plain if len(plain) == 1 else character


def _without_block_comments(text: str) -> str:
    """Blank the lines from MATLAB's %{ to its %}, which may nest."""
    lines = text.split("\n")
    opened: list[int] = []
    for index, line in enumerate(lines):
        if line.strip() == "%{":
            opened.append(index)
        elif line.strip() == "%}" and opened:
            start = opened.pop()
            if not opened:
                lines[start:index] = [" " * len(it) for it in lines[start:index]]
    return "\n".join(lines)


def _span(start: int, end: int) -> Token:
    return Token("", "", start, end)


class _Lexer:
    def __init__(self, original: str, comments: bool) -> None:
        self.original = original
        self.text = "".join(map(_simplified, original.replace("\r\n", " \n")))
        if comments:
            self._blank_comments()
        self.latex = bool(_LATEX.search(self.text))
        if comments:
            self.text = _QUALIFIER.sub(lambda match: " " * len(match[0]), self.text)
        self.at = 0
        self.tokens: list[Token] = []

    def _blank_comments(self) -> None:
        typed = _without_block_comments(self.text)
        self.text = _COMMENT.sub(lambda match: " " * len(match[0]), typed)
        for match in _PERCENTAGE.finditer(typed):
            if self.text[match.start()] == "=":
                raise Fault(
                    f"'{match[1]}%' could be a percentage, or a number and a comment. Write "
                    f"{match[1]}/100, or end the value with a semicolon.",
                    _span(match.start(1), match.end()),
                )

    def run(self) -> list[Token]:
        self._refuse_second_shapes()
        while self.at < len(self.text):
            if self.text[self.at] in " \t":
                self.at += 1
            elif not (self._layout() or self._number() or self._word() or self._superscript()):
                self._sign()
            if len(self.tokens) > MAX_SYMBOLS:
                message = f"The text has more than {MAX_SYMBOLS:,} symbols. Shorten it."
                raise Excess(message, self.tokens[-1])
        return self.tokens

    def _refuse_second_shapes(self) -> None:
        live = "".join(
            c if kept != " " else " " for c, kept in zip(self.original, self.text, strict=True)
        )
        for one, other in _SECOND_SHAPES:
            if one in live and other in live:
                raise Fault(
                    f"{one} and {other} could be one name or two. Use one shape, or rename one.",
                    _span(live.index(one), live.index(one) + len(one)),
                )

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self.text, self.at)
        if match:
            self.at = match.end()
        return match

    def _add(self, kind: str, text: str, start: int, letters: bool = False) -> None:
        if kind == "BREAK" and text == "\n" and self.tokens and self.tokens[-1].kind == "BREAK":
            return
        self.tokens.append(Token(kind, text, start, self.at, letters))

    def _in_latex(self) -> bool:
        """Whether LaTeX's rules hold here. A line with `*` and no command is plain text."""
        if not self.latex:
            return False
        start = self.text.rfind("\n", 0, self.at) + 1
        line = self.text[start:].partition("\n")[0]
        return "\\" in line or "*" not in line

    def _layout(self) -> bool:
        if not self.latex:
            return False
        start = self.at
        if match := self._take(_ENVIRONMENT):
            if "cases" in match[0] and "begin" in match[0] and self._after_operator():
                raise Fault(
                    "Refugia does not read a definition by cases. Write it with min, max or step.",
                    _span(start, self.at),
                )
            self._add("BREAK", "\\\\", start)
            return True
        return bool(self._take(_LAYOUT))

    def _after_operator(self) -> bool:
        last = next((it for it in reversed(self.tokens) if it.kind != "BREAK"), None)
        return last is not None and last.kind in ("EQUALS", "SIGN", "TIMES")

    def _number(self) -> bool:
        start = self.at
        if self.tokens and self.tokens[-1].kind == "FRAC":
            digits = self._take(re.compile(r"[0-9]{1,2}"))
            for digit in digits[0] if digits else "":
                for kind, text in (("OPEN", "{"), ("NUMBER", digit), ("CLOSE", "}")):
                    self._add(kind, text, start)
            return bool(digits)
        if raised_point := self._take(re.compile(r"0·([0-9]+)")):
            message = two_readings(raised_point[0], f"0.{raised_point[1]}", f"0*{raised_point[1]}")
            raise Fault(message, _span(start, self.at))
        if not (match := self._take(_NUMBER)):
            return False
        number = match[0].replace("{,}", ".")
        raised = self.tokens and self.tokens[-1].kind == "RAISE"
        if raised and re.fullmatch("[0-9]{2,9}", number) and self._in_latex():
            message = two_readings(f"^{number}", f"^{{{number}}}", f"^{number[0]}*{number[1:]}")
            raise Fault(message, _span(start, self.at))
        self._add("NUMBER", number, start)
        return True

    def _stem(self) -> tuple[str, bool] | None:
        """A word without its subscript, and whether its letters are separate symbols."""
        start, first = self.at, self.text[self.at]
        if first.isascii() and first.isalpha():
            latex = self._in_latex() and not self._at_definition()
            match = self._take(_LATEX_WORD if latex else _PLAIN_WORD)
            assert match is not None
            italic = any(ord(c) >= 0x1D400 or c == "ℎ" for c in self.original[start : self.at])
            return match[1], latex or italic
        if match := self._take(_UPRIGHT_WORD):
            # An upright e is Euler's number, by the convention of typesetting.
            euler = match[1] == "e" and self.text.startswith("^", self.at)
            return ("ℯ" if euler else match[1]), False
        sign = _SIGN.match(self.text, start)
        assert sign is not None
        command = sign[0].removeprefix("\\")
        name = GREEK_NAMES.get(sign[0]) or VARIANTS.get(command, command)
        if sign[0] in _SIGNS:
            return None
        if name in GREEK or _FUNCTION_COMMANDS.fullmatch(name) or name in ("∂", "partial", "ell"):
            self.at = sign.end()
            digits = self._take(re.compile("[0-9]+")) if name in GREEK else None
            return name.replace("partial", "∂") + (digits[0] if digits else ""), False
        return None

    def _at_definition(self) -> bool:
        """Whether a name stands alone before `=`, where it is one name even in LaTeX."""
        opens = not self.tokens or self.tokens[-1].kind in ("BREAK", "COMMA", "STOP")
        return opens and bool(re.compile(r"\w+[ &]*=").match(self.text, self.at))

    def _word(self) -> bool:
        start = self.at
        if not (stem := self._stem()):
            return False
        text, letters = stem
        if subscript := self._subscript(start):
            text += "_" + subscript
        if len(text) > MAX_NAME_LENGTH:
            message = f"A name may have {MAX_NAME_LENGTH} characters. Shorten this one."
            raise Excess(message, _span(start, self.at))
        self._add("PARTIAL" if text.startswith("∂") else "WORD", text, start, letters)
        return True

    def _script(self, position: str) -> str:
        start = self.at
        while self.at < len(self.text) and is_script(self.text[self.at], position):
            self.at += 1
        return unicodedata.normalize("NFKC", self.text[start : self.at]).replace("−", "-")

    def _subscript(self, start: int) -> str:
        bare = _BARE_SUBSCRIPT if self._in_latex() else re.compile(r"_([A-Za-z0-9_]+|[Α-ω])")
        match = self._take(_BRACED_SUBSCRIPT) or self._take(bare)
        subscript = spelled_out(match[1] if match else self._script("sub"))
        if re.match("t[-+]", subscript):
            raise Fault(DELAY, _span(start, self.at))
        if not re.fullmatch("[A-Za-z0-9_]*", subscript):
            raise Fault("A subscript may hold letters and digits only.", _span(start, self.at))
        return subscript

    def _superscript(self) -> bool:
        start = self.at
        if not (raised := self._script("super")):
            return False
        if not re.fullmatch(r"[-+]?(?:[0-9]+|[a-z])", raised):
            raise Fault("Write this exponent with ^ and brackets.", _span(start, self.at))
        self._add("RAISE", "^", start)
        self._add("OPEN", "{", start)
        if raised[0] in "+-":
            self._add("SIGN", raised[0], start)
        self._add("NUMBER" if raised[-1].isdigit() else "WORD", raised.lstrip("+-"), start)
        self._add("CLOSE", "}", start)
        return True

    def _sign(self) -> None:
        start = self.at
        match = self._take(_SIGN)
        assert match is not None
        sign, span = match[0], _span(start, self.at)
        if sign == "\\sqrt" and self.text[self.at :].lstrip().startswith("["):
            raise Fault("Write a root as a power, such as u^{1/3}.", span)
        if sign in _SIGNS:
            return self._add(*_SIGNS[sign], start)
        if _NON_LOCAL.fullmatch(sign):
            raise Fault(INTEGRAL, span)
        if sign == "_" and self.tokens and self.tokens[-1].kind in ("CLOSE", "NUMBER"):
            raise Fault(
                "A subscript must follow its name, as in K_1^2. For a positive part, write "
                "max(..., 0).",
                span,
            )
        if sign.startswith("\\") and sign.isprintable():
            raise Fault(
                f"Refugia does not know the LaTeX command {sign[:30]}. Remove it, or use a plain "
                "name such as u0 in place of a decorated one.",
                span,
            )
        shown = f"'{sign}' " if sign.isprintable() else ""
        title = unicodedata.name(sign[-1], f"U+{ord(sign[-1]):04X}").lower()
        raise Fault(
            f"The character {shown}({title}) has no meaning here. Remove it, or write the term "
            "with letters, numbers, brackets and + - * / ^.",
            span,
        )


def tokenize(text: str, comments: bool = True) -> list[Token]:
    """The tokens of a text. Without `comments`, % and # are errors: x % 2 is not x."""
    if len(text) > MAX_CHARACTERS:
        raise Excess(
            f"The text has {len(text):,} characters, and the limit is {MAX_CHARACTERS:,}. "
            "Keep only the equations and the values.",
            _span(0, 1),
        )
    if broken := re.search("[\0\ud800-\udfff]", text):
        raise Fault("This character is damaged. Remove it.", _span(*broken.span()))
    return _Lexer(text, comments).run()

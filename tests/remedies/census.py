"""Finds the messages in the source that give advice, and the tests that claim each.

`python -m tests.remedies.census [PATH ...]` lists those under the paths that no test claims.
"""

import ast
import re
import sys
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[2]
HOLE = "{}"
"""Stands for whatever a message fills in."""

_VERBS = (
    "add|ask for|break|change|choose|close|continue|copy|correct|define|delete|draw|end|enlarge|"
    "fill|finish|flatten|give|halve|increase|keep|leave|let|list|lower|make|mark|mend|move|name|"
    "narrow|pass|pick|put|raise|reduce|refine|remove|rename|replace|rescale|round|save|say|send|"
    "set|shorten|simplify|smooth|spell|split|start|swap|take|try|turn|type|use|weaken|widen|write"
)
_ORDER = re.compile(
    # A sentence that opens with one of the verbs, or a clause that does.
    rf"(?:^\W*|[.?] |\}} )(?:{'|'.join(verb.capitalize() for verb in _VERBS.split('|'))}) "
    rf"|(?:[:;,] |, so |, or |\bOr |\bthen )(?:{_VERBS}) (?!of |and |or )"
    r"|\bDid you mean "
)
_FIELD = re.compile(r"\{\w*(?::[^{}]*)?\}")
_DESCRIPTIONS = ("help", "description", "summary", "epilog", "title")


@dataclass(frozen=True)
class Message:
    """A string in the source, with `HOLE` for each thing that is filled in."""

    path: Path
    line: int
    text: str

    def __str__(self):
        return f"{self.path.relative_to(ROOT)}:{self.line}: {self.text}"


def _strings(node):
    """Each string under a node, but for docstrings and the descriptions of commands and routes."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.keyword) and node.arg in _DESCRIPTIONS:
        return
    inner = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.JoinedStr):
        yield node.lineno, "".join(p.value if isinstance(p, ast.Constant) else HOLE for p in inner)
        inner = [part for part in inner if not isinstance(part, ast.Constant)]
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.lineno, _FIELD.sub(HOLE, node.value)
    for child in inner:
        yield from _strings(child)


def advice_in(path):
    """The messages of one source file that tell the user what to write or set."""
    strings = _strings(ast.parse(path.read_text(encoding="utf-8")))
    return [Message(path, line, text.strip()) for line, text in strings if _ORDER.search(text)]


@cache
def all_advice():
    paths = sorted(path for top in ("backend", "worker") for path in (ROOT / top).rglob("*.py"))
    return [message for path in paths for message in advice_in(path)]


def pattern_of(text):
    """Matches the text with anything in its holes. A decimal point is not a full stop."""
    pieces = [re.escape(piece) for piece in text.split(HOLE)]
    ending = r"(?!\S)" if text.endswith(".") else "$" if text.endswith(HOLE) else ""
    return re.compile("(.*?)".join(pieces) + ending, re.DOTALL)


def quoted_by(words):
    """The messages that a claim's words are taken from. A whole message stands for itself alone."""
    holding = [message for message in all_advice() if words in message.text]
    whole = [message for message in holding if message.text == words]
    # A hole may also pick an example out of a message's fixed words.
    return whole or holding or [it for it in all_advice() if pattern_of(words).search(it.text)]


@cache
def _test_modules():
    names = sorted(path.stem for path in Path(__file__).parent.glob("test_*.py"))
    return [import_module(f"tests.remedies.{name}") for name in names]


def claims():
    """The words of every claim. A test that is skipped or may fail claims nothing."""
    tests = [
        test
        for module in _test_modules()
        for name, test in vars(module).items()
        if name.startswith("test_") and hasattr(test, "claims")
        if not {"skip", "xfail"} & {mark.name for mark in test.pytestmark}
    ]
    return [words for test in tests for words in test.claims]


def excuses():
    """The words of strings that only look like advice, from each test file's `NOT_ADVICE`."""
    return [words for module in _test_modules() for words in getattr(module, "NOT_ADVICE", {})]


def unclaimed(messages, quotations):
    quoted = {message for words in quotations for message in quoted_by(words)}
    return [message for message in messages if message not in quoted]


if __name__ == "__main__":
    places = [Path(name).resolve() for name in sys.argv[1:]] or [ROOT]
    under = [each for each in all_advice() if any(map(each.path.is_relative_to, places))]
    left = unclaimed(under, claims() + excuses())
    print(*left, f"{len(left)} of {len(under)} messages are unclaimed.", sep="\n")
    sys.exit(bool(left))

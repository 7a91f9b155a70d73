"""What a simulated field looks like, and whether to believe it."""

from refugia.patterns.artefacts import find_artefacts
from refugia.patterns.classify import PATTERN_KINDS, Pattern, PatternKind, describe_pattern
from refugia.patterns.motion import Motion

__all__ = [
    "PATTERN_KINDS",
    "Motion",
    "Pattern",
    "PatternKind",
    "describe_pattern",
    "find_artefacts",
]

"""Wording that the analyses share."""

from collections.abc import Sequence


def listed(words: Sequence[str]) -> str:
    """Such as "u, v and w"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))

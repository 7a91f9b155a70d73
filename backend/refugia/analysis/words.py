"""Wording that the analyses and the kinds share."""

from collections.abc import Mapping, Sequence


def joined(items: Sequence[str], word: str = "and") -> str:
    """Such as "u, v and w"."""
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def state_words(state: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.4g}" for name, value in state.items())

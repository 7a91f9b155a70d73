"""A mapping for values that are too large or too far away to load in advance."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import TypeVar

_Value = TypeVar("_Value")


class LazyMapping(Mapping[str, _Value]):
    """It asks for its keys and values at each use. `load` raises KeyError for an unknown key."""

    def __init__(self, keys: Callable[[], Collection[str]], load: Callable[[str], _Value]) -> None:
        self._keys, self._load = keys, load

    def __getitem__(self, key: str) -> _Value:
        return self._load(key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys())

    def __len__(self) -> int:
        return len(self._keys())

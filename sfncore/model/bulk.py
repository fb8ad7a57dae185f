"""Working with very many small objects at once."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, wraps
from typing import Generic, TypeVar

Given = TypeVar("Given")
Made = TypeVar("Made")


@contextmanager
def in_bulk() -> Iterator[None]:
    """Pause the cycle collector, which otherwise takes a third of the time for a large network and frees nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class _Itself(Generic[Given]):
    def __init__(self, value: Given) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Itself) and other.value is self.value


def cached_by_identity(function: Callable[[Given], Made]) -> Callable[[Given], Made]:
    """For a network's components, which its copies share, and which take too long to hash."""

    @lru_cache(maxsize=8)
    def cached(key: _Itself[Given]) -> Made:
        return function(key.value)

    @wraps(function)
    def call(value: Given) -> Made:
        return cached(_Itself(value))

    return call

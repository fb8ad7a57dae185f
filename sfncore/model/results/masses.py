"""Weights on whole-number values."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Values = NDArray[np.int64]
Weights = NDArray[np.float64]

NEVER = 2**62
"""The value of a state in which nothing ever arrives."""
IMPOSSIBLE = 1e-150
"""Above what the engine uses in place of a probability of 0."""


class Masses:
    """Values ascend and are distinct. Both tails are summed from their own end, so that a tiny one stays accurate."""

    def __init__(self, values: ArrayLike = (), weights: ArrayLike = ()) -> None:
        """Equal values are merged, and those without weight dropped."""
        given, amounts = np.asarray(values, np.int64), np.asarray(weights, np.float64)
        if len(given):
            order = given.argsort(kind="stable")  # quick on runs that are sorted already
            given, is_first = given[order], np.ones(len(given), bool)
            is_first[1:] = given[1:] != given[:-1]
            sums = np.add.reduceat(amounts[order], is_first.nonzero()[0])
            given, amounts = given[is_first][sums > 0], sums[sums > 0]
        self.values: Values = given
        self.weights: Weights = amounts

    @classmethod
    def summed(cls, parts: Iterable[tuple[float, "Masses"]]) -> "Masses":
        """Each part times its factor."""
        kept = [(factor, part) for factor, part in parts if factor and len(part)]
        if len(kept) == 1 and kept[0][0] == 1:
            return kept[0][1]
        values, weights = [part.values for _, part in kept], [factor * part.weights for factor, part in kept]
        return cls(np.concatenate(values), np.concatenate(weights)) if kept else cls()

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def _below(self) -> Weights:
        return np.append(0.0, np.cumsum(self.weights))

    @cached_property
    def above(self) -> Weights:
        """By place: the weight from there on."""
        return np.append(np.cumsum(self.weights[::-1])[::-1], 0.0)

    @cached_property
    def total(self) -> float:
        return float(self.weights.sum())

    def split(self, low: int, highs: Values) -> tuple[Any, Weights, Weights]:
        """The weight below, within and above each range from `low` to one of `highs`."""
        first, beyond = int(np.searchsorted(self.values, low)), np.searchsorted(self.values, highs, side="right")
        running = np.append(0.0, np.cumsum(self.weights[first:])) if first else self._below
        return self._below[first], running[np.maximum(beyond - first, 0)], self.above[np.maximum(beyond, first)]

    @cached_property
    def finite(self) -> "Masses":
        return self if not len(self) or self.values[-1] < NEVER else Masses(self.values[:-1], self.weights[:-1])

    def quantile(self, share: float, missing: float = 0.0) -> int | None:
        """The least value above which at most 1 − `share` lies, with the `missing` weight. A tie counts as met."""
        at = int(np.searchsorted(-(self.above[1:] + missing), -(1 - share) * (1 + 1e-9)))
        return int(self.values[at]) if at < len(self) else None

    def rounded_up(self, stride: int) -> "Masses":
        if stride == 1:
            return self
        return Masses(np.where(self.values < NEVER, -(-self.values // stride) * stride, NEVER), self.weights)


class MassSum:
    """A running sum of many small `Masses`, merged only now and then."""

    def __init__(self) -> None:
        self._parts = [Masses()]
        self._pending = 0

    def add(self, part: Masses) -> None:
        self._parts.append(part)
        self._pending += len(part) + 10
        if self._pending > max(5_000, len(self._parts[0]) // 2):
            self.merged()

    def __len__(self) -> int:
        """The number of distinct values, or a little more."""
        return len(self._parts[0]) + self._pending

    def merged(self) -> Masses:
        self._parts, self._pending = [Masses.summed((1.0, part) for part in self._parts)], 0
        return self._parts[0]

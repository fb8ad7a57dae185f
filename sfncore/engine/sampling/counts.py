"""How often each pair of whole numbers was drawn."""

from typing import NamedTuple

import numpy as np

from sfncore.engine.jit import Floats, Ints
from sfncore.model.results.masses import NEVER, Masses


class PairCounts(NamedTuple):
    """Distinct pairs, in order."""

    first: Ints
    second: Ints
    counts: Floats


def counted(first: Ints, second: Ints, counts: Floats | None = None) -> PairCounts:
    """Both numbers go into one, if they fit, since that sorts many times faster."""
    tops = [int(own[own < NEVER].max(initial=0)) + 1 for own in (first, second)]
    if (tops[0] + 1) * (tops[1] + 1) >= NEVER:
        pairs, which = np.unique(np.column_stack([first, second]), axis=0, return_inverse=True)
        return PairCounts(pairs[:, 0], pairs[:, 1], np.bincount(which.ravel(), counts).astype(float))
    keys = np.minimum(first, tops[0]) * (tops[1] + 1) + np.minimum(second, tops[1])
    if counts is None:
        keys, times = np.unique(keys, return_counts=True)
        counts = times.astype(float)
    else:
        merged = Masses(keys, counts)
        keys, counts = merged.values, merged.weights
    first, second = (
        np.where(own == top, NEVER, own) for own, top in zip(np.divmod(keys, tops[1] + 1), tops, strict=True)
    )
    return PairCounts(first, second, counts)


class PairSum:
    """A running sum of `PairCounts`, merged only now and then."""

    def __init__(self) -> None:
        self._parts = [PairCounts(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
        self._pending = 0

    def add(self, part: PairCounts) -> None:
        self._parts.append(part)
        self._pending += len(part.counts) + 10
        if self._pending > max(5_000, len(self._parts[0].counts) // 2):
            self.merged()

    def __len__(self) -> int:
        return len(self._parts[0].counts) + self._pending

    def merged(self) -> PairCounts:
        if self._pending:
            self._parts, self._pending = [counted(*map(np.concatenate, zip(*self._parts, strict=True)))], 0
        return self._parts[0]

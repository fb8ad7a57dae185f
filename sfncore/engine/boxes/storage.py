"""Batches of undecided boxes, as they are stored and handed to workers."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sfncore.engine.boxes.branches import OPEN, SIDE, Branches, Cursor
from sfncore.engine.jit import Indices, Ints, kernel
from sfncore.model.results.masses import Masses

BATCH_OVERHEAD = 1_000  # bytes, for the Python objects around a batch


class Batch:
    """Branches, with the summaries that scheduling needs."""

    def __init__(self, branches: Branches) -> None:
        self.branches = branches
        self.peak = float(branches.peak.max())
        self.mass = float(branches.mass.sum())
        self.bytes = BATCH_OVERHEAD + sum(array.nbytes for array in branches)

    @cached_property
    def by_bound(self) -> Masses:
        return Masses(self.branches.bound, self.branches.mass)

    def __len__(self) -> int:
        return len(self.branches.mass)

    def __lt__(self, other: "Batch") -> bool:
        """A heap of batches has the likeliest box on top."""
        return self.peak > other.peak


def whole_space() -> Branches:
    return Branches(np.zeros(2, np.int64), np.zeros(0, np.uint32), np.ones(1), np.ones(1), np.zeros(1, np.int64))


def empty_branches(count: int, steps: int) -> Branches:
    start = np.empty(count + 1, np.int64)
    start[0] = 0
    return Branches(start, np.empty(steps, np.uint32), np.empty(count), np.empty(count), np.empty(count, np.int64))


def part(branches: Branches, first: int, beyond: int) -> Branches:
    """A copy, so that the rest of the memory can be freed."""
    start = branches.start[first : beyond + 1]
    own, steps = slice(first, beyond), branches.steps[start[0] : start[-1]].copy()
    return Branches(
        start - start[0], steps, branches.mass[own].copy(), branches.peak[own].copy(), branches.bound[own].copy()
    )


def joined(parts: Sequence[Branches]) -> Branches:
    if len(parts) == 1:
        return parts[0]
    lengths = np.concatenate([np.diff(branches.start) for branches in parts])
    arrays = (np.concatenate(columns) for columns in list(zip(*parts, strict=True))[1:])
    return Branches(np.append(0, np.cumsum(lengths)), *arrays)


@kernel
def _gather(branches: Branches, picks: Ints, start: Ints, steps: Indices) -> None:
    for index in range(len(picks)):
        first = branches.start[picks[index]]
        for offset in range(start[index + 1] - start[index]):
            steps[start[index] + offset] = branches.steps[first + offset]


def picked(branches: Branches, picks: Ints) -> Branches:
    start = np.zeros(len(picks) + 1, np.int64)
    np.cumsum(branches.start[picks + 1] - branches.start[picks], out=start[1:])
    steps = np.empty(start[-1], np.uint32)
    _gather(branches, picks, start, steps)
    return Branches(start, steps, branches.mass[picks], branches.peak[picks], branches.bound[picks])


def still_owed(cursor: Cursor, depth: int) -> list[Branches]:
    """The open boxes on a cursor, dealt into two hands so that another worker can take one."""
    steps = cursor.step[:depth]
    places = np.flatnonzero(steps & SIDE == OPEN)
    closed = steps.copy()
    closed[places] ^= OPEN

    def branch(own: Ints) -> Branches:
        path, masses = closed[: own[-1] + 1].copy(), cursor.low_mass[own]
        path[own] |= OPEN
        start = np.array([0, len(path)], np.int64)
        return Branches(start, path, masses.sum(keepdims=True), masses.max(keepdims=True), cursor.bound[own[:1]])

    hands = (hand for hand in (places[0::2], places[1::2]) if len(hand))
    # A branch has one bound, so each run of equal bounds gets its own.
    return [
        joined([branch(own) for own in np.split(hand, np.flatnonzero(np.diff(cursor.bound[hand])) + 1)])
        for hand in hands
    ]

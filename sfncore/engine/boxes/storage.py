"""Batches of undecided boxes, as they are stored and handed to workers."""

from collections.abc import Sequence

import numpy as np

from sfncore.engine.boxes.splits import OPEN, SIDE, Cursor, Trails
from sfncore.engine.findings import Histogram
from sfncore.engine.flows.single_source import Goal
from sfncore.engine.jit import Ints
from sfncore.engine.sampling import draws as points

BATCH_OVERHEAD = 1_000  # bytes, for the Python objects around a batch


class Batch:
    """Trails, with the summaries that scheduling needs."""

    def __init__(self, trails: Trails) -> None:
        self.trails = trails
        self.peak = float(trails.peak.max())
        self.mass = float(trails.mass.sum())
        self.bytes = BATCH_OVERHEAD + sum(array.nbytes for array in trails)
        bounds, which = np.unique(trails.bound, return_inverse=True)
        self.by_bound: Histogram = dict(zip(bounds.tolist(), np.bincount(which, trails.mass).tolist(), strict=True))

    def __len__(self) -> int:
        return len(self.trails.mass)

    def __lt__(self, other: "Batch") -> bool:
        """A heap of batches has the likeliest box on top."""
        return self.peak > other.peak


def whole_space(goal: Goal) -> Trails:
    bound = np.array([0 if goal.quickest else goal.amount], np.int64)
    return Trails(np.zeros(2, np.int64), np.zeros(0, np.uint32), np.ones(1), np.ones(1), bound)


def empty_trails(count: int, steps: int) -> Trails:
    start = np.empty(count + 1, np.int64)
    start[0] = 0
    return Trails(start, np.empty(steps, np.uint32), np.empty(count), np.empty(count), np.empty(count, np.int64))


def part(trails: Trails, first: int, beyond: int) -> Trails:
    """A copy, so that the rest of the memory can be freed."""
    start = trails.start[first : beyond + 1]
    own, steps = slice(first, beyond), trails.steps[start[0] : start[-1]].copy()
    return Trails(start - start[0], steps, trails.mass[own].copy(), trails.peak[own].copy(), trails.bound[own].copy())


def joined(parts: Sequence[Trails]) -> Trails:
    if len(parts) == 1:
        return parts[0]
    lengths = np.concatenate([np.diff(trails.start) for trails in parts])
    arrays = (np.concatenate(columns) for columns in list(zip(*parts, strict=True))[1:])
    return Trails(np.append(0, np.cumsum(lengths)), *arrays)


def picked(trails: Trails, picks: Ints) -> Trails:
    start = np.zeros(len(picks) + 1, np.int64)
    np.cumsum(trails.start[picks + 1] - trails.start[picks], out=start[1:])
    steps = np.empty(start[-1], np.uint32)
    points.gather(trails, picks, start, steps)
    return Trails(start, steps, trails.mass[picks], trails.peak[picks], trails.bound[picks])


def still_owed(cursor: Cursor, depth: int) -> list[Trails]:
    """The open boxes on a cursor, dealt into two hands so that another worker can take one."""
    steps = cursor.step[:depth]
    places = np.flatnonzero(steps & SIDE == OPEN)
    closed = steps.copy()
    closed[places] ^= OPEN

    def trail(own: Ints) -> Trails:
        path, masses = closed[: own[-1] + 1].copy(), cursor.low_mass[own]
        path[own] |= OPEN
        start = np.array([0, len(path)], np.int64)
        return Trails(start, path, masses.sum(keepdims=True), masses.max(keepdims=True), cursor.bound[own[:1]])

    hands = (hand for hand in (places[0::2], places[1::2]) if len(hand))
    # A trail has one bound, so each run of equal bounds gets its own.
    return [
        joined([trail(own) for own in np.split(hand, np.flatnonzero(np.diff(cursor.bound[hand])) + 1)])
        for hand in hands
    ]

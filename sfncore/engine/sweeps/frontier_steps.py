"""One component's step in the frontier sweep, on bit-sliced cut values."""

from typing import NamedTuple

import numpy as np

from sfncore.engine.jit import Ints, Words, inlined, kernel
from sfncore.engine.sweeps.merging import ALL, NONE, ONE


class CutStep(NamedTuple):
    """One component's turn in the frontier sweep.

    A row holds a cut value for every assignment of the frontier to the two sides. It is bit-sliced: plane k has
    bit k of all values, so one word operation handles 64 assignments.
    """

    severed: Words  # the assignments under which the component crosses the cut
    leaving: Ints  # the frontier slots that nothing later touches
    on_sink_side: Words  # by slot below 6: the bits of a word whose assignment puts it on the sink's side
    ceiling: int
    source_is_done: bool


@inlined
def _add(row: Words, severed: Words, capacity: int, carry: Words) -> None:
    for word in range(len(carry)):
        carry[word] = NONE
    for plane in range(row.shape[0]):
        digit = ALL if capacity >> plane & 1 else NONE
        for word in range(len(carry)):
            old, added = row[plane, word], severed[word] & digit
            row[plane, word] = old ^ added ^ carry[word]
            carry[word] = (old & added) | (carry[word] & (old ^ added))


@inlined
def _clip(row: Words, ceiling: int, over: Words) -> None:
    """Lower to `ceiling` every value that is above it or is marked in `over`."""
    for word in range(len(over)):
        greater = NONE
        for plane in range(row.shape[0]):
            greater = row[plane, word] & greater if ceiling >> plane & 1 else row[plane, word] | greater
        greater |= over[word]
        for plane in range(row.shape[0]):
            row[plane, word] = row[plane, word] | greater if ceiling >> plane & 1 else row[plane, word] & ~greater


@inlined
def _forget(row: Words, slot: int, step: CutStep) -> None:
    """Give both sides of a slot the lesser of their two values."""
    planes, words = row.shape
    shift, stride = (np.uint64(1 << slot), 0) if slot < 6 else (NONE, 1 << (slot - 6))
    mask = step.on_sink_side[slot] if slot < 6 else ALL
    for word in range(words):
        if word & stride == 0:
            other, greater = np.uint64(word | stride), NONE
            for plane in range(planes):
                here, there = row[plane, word], row[plane, other] >> shift
                greater = (here & ~there) | (greater & ~(here ^ there))
            for plane in range(planes):
                least = ((row[plane, word] & ~greater) | (row[plane, other] >> shift & greater)) & mask
                row[plane, word] = row[plane, other] = least | least << shift


@inlined
def _step_connectivity(rows: Words, index: int, step: CutStep, capacity: int, row: Words) -> None:
    """The same step for a ceiling of 1, where adding is OR and the lesser is AND. These loops vectorise."""
    words, present = row.shape[1], ALL if capacity else NONE
    for word in range(words):
        row[0, word] = rows[index, 0, word] | (step.severed[word] & present)
    for slot in step.leaving:
        if slot < 6:
            shift, mask = np.uint64(1 << slot), step.on_sink_side[slot]
            for word in range(words):
                least = row[0, word] & (row[0, word] >> shift) & mask
                row[0, word] = least | least << shift
        else:
            for word in range(words):
                row[0, word] &= row[0, np.uint64(word ^ (1 << (slot - 6)))]
    if step.source_is_done and row[0, 0] & ONE == NONE:
        for word in range(words):
            row[0, word] = NONE


@kernel
def step_cuts(rows: Words, step: CutStep, capacity: int, carry: Words, result: Words) -> None:
    """Each row's cuts after the component takes `capacity`."""
    for index in range(len(rows)):
        row = result[index]
        if step.ceiling == 1:
            _step_connectivity(rows, index, step, capacity, row)
            continue
        for plane in range(row.shape[0]):
            for word in range(row.shape[1]):
                row[plane, word] = rows[index, plane, word]
        if capacity:
            _add(row, step.severed, capacity, carry)
            _clip(row, step.ceiling, carry)
        for slot in step.leaving:
            _forget(row, slot, step)
        if step.source_is_done:
            # No more than the cut with the whole frontier on the sink's side can ever get through.
            supply = 0
            for plane in range(row.shape[0]):
                supply |= int(np.int64(row[plane, 0] & ONE)) << plane
            for word in range(len(carry)):
                carry[word] = NONE
            _clip(row, supply, carry)

"""One component's step in the sweep over boundary points, on sets of points as bits."""

import numpy as np

from sfncore.engine.jit import Ints, Words, inlined, kernel
from sfncore.engine.sweeps.merging import NONE, ONE


@inlined
def _lowest_bit(bits: np.uint64) -> int:
    below = (bits - ONE) & ~bits  # counted by the pattern that LLVM turns into one instruction
    count = 0
    while below:
        below &= below - ONE
        count += 1
    return count


@kernel
def step_points(rows: Words, successor: Ints, implied: Words, families: Words, result: Words, alive: Ints) -> None:
    """Each row's set of boundary points still in play after one more component.

    A point moves to `successor`, or drops out at -1. Points that another in the row makes redundant are cleared,
    so that more rows merge. A row stays `alive` while it holds a point of each family.
    """
    for index in range(len(rows)):
        row = result[index]
        for word in range(len(row)):
            row[word] = NONE
        for word in range(rows.shape[1]):
            bits = rows[index, word]
            while bits:
                point = successor[64 * word + _lowest_bit(bits)]
                if point >= 0:
                    row[point >> 6] |= ONE << np.uint64(point & 63)
                bits &= bits - ONE
        for word in range(len(row) if len(implied) else 0):
            bits = row[word]
            while bits:
                point = 64 * word + _lowest_bit(bits)
                for other in range(len(row)):
                    row[other] &= ~implied[point, other]
                bits &= (bits - ONE) & row[word]
        alive[index] = 1
        for family in range(len(families)):
            members = NONE
            for word in range(len(row)):
                members |= row[word] & families[family, word]
            if members == NONE:
                alive[index] = 0


@kernel
def mark_implied(points: Ints, family: Ints, implied: Words) -> None:
    """For each of the distinct `points`, mark those of its family that ask at least as much of every component."""
    for easy in range(len(points)):
        for hard in range(len(points)):
            if easy != hard and family[easy] == family[hard]:
                column = 0
                while column < points.shape[1] and points[easy, column] <= points[hard, column]:
                    column += 1
                if column == points.shape[1]:
                    implied[easy, hard >> 6] |= ONE << np.uint64(hard & 63)

"""A growing set of rows with probabilities, in which equal rows merge."""

import numpy as np
from numpy.typing import NDArray

from sfncore.engine.jit import Floats, Ints, Words, kernel

ONE, NONE, ALL = np.uint64(1), np.uint64(0), np.uint64(2**64 - 1)


@kernel
def _merge_rows(table: Words, mass: Floats, slots: Ints, count: int, rows: Words, weights: Floats) -> int:
    """Add `rows` to the `count` rows of `table`, summing the weights of equal ones. Returns the new count.

    A slot holds part of the hash above the row's number, so that a probe seldom touches a wrong row.
    """
    width, wrap = rows.shape[1], len(slots) - 1
    for row in range(len(weights)):
        code = NONE
        for word in range(width):
            bits = rows[row, word] + np.uint64(word + 1) * np.uint64(0x9E3779B97F4A7C15)
            bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(0xBF58476D1CE4E5B9)
            code += (bits ^ (bits >> np.uint64(29))) * np.uint64(0x94D049BB133111EB)
        tag = np.int64(code >> np.uint64(33))
        slot = tag & wrap
        while slots[slot] >= 0:
            if slots[slot] >> 32 == tag:
                known, difference = slots[slot] & 0xFFFFFFFF, NONE
                for word in range(width):
                    difference |= table[known, word] ^ rows[row, word]
                if difference == NONE:
                    mass[known] += weights[row]
                    break
            slot = (slot + 1) & wrap
        else:
            slots[slot], mass[count] = tag << 32 | count, weights[row]
            for word in range(width):
                table[count, word] = rows[row, word]
            count += 1
    return count


class TableFullError(Exception):
    """The rows no longer fit in the memory allowed."""


class RowTable:
    def __init__(self, width: int, expected: int = 1, most_bytes: float = np.inf) -> None:
        self._row_bytes = 8 * width + 8 + 32  # a row, its mass, and up to four slots
        self._most_rows = most_bytes / self._row_bytes
        self._width, self._count = width, 0
        self._allocate(int(max(1, min(expected, self._most_rows))))

    @property
    def rows(self) -> Words:
        return self._rows[: self._count]

    @property
    def mass(self) -> Floats:
        return self._mass[: self._count]

    @property
    def bytes(self) -> int:
        return self._count * self._row_bytes

    def __len__(self) -> int:
        return self._count

    def add(self, rows: Words, weights: Floats) -> None:
        if (needed := self._count + len(weights)) > len(self._mass):
            if needed > self._most_rows:
                raise TableFullError
            known = self.rows, self.mass
            self._allocate(int(min(2 * needed, self._most_rows)))
            self._count = _merge_rows(self._rows, self._mass, self._slots, 0, *known)
        self._count = _merge_rows(self._rows, self._mass, self._slots, self._count, np.ascontiguousarray(rows), weights)

    def _allocate(self, capacity: int) -> None:
        self._rows, self._mass = np.empty((capacity, self._width), np.uint64), np.empty(capacity)
        self._slots = np.full(1 << (3 * capacity // 2 + 1).bit_length(), -1, np.int64)


def single_row(row: Words) -> RowTable:
    table = RowTable(len(row))
    table.add(row[np.newaxis], np.ones(1))
    return table


def packed(bits: NDArray[np.bool_]) -> Words:
    """Bit k of the result, counting through the words, is `bits[k]`."""
    return (
        np.packbits(np.append(bits, np.zeros(-len(bits) % 64, bool)), bitorder="little").view("<u8").astype(np.uint64)
    )

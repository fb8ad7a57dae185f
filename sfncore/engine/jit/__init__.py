"""Compile the hot loops with numba, keep their machine code, and load it when it is first needed.

A *kernel* is a compiled function that takes only numbers, arrays and named tuples of those, and allocates nothing.
Nobody has to load one: its first call does, and the clocks of all analyses stand still meanwhile. Every kernel is also
plain Python, so it can be interpreted while `background` has it compiled.
"""

from sfncore.engine.jit.arrays import Floats, Indices, Ints, Mask, SmallInts, Whole, Words, as_int64, padded_array
from sfncore.engine.jit.cache import DIGEST
from sfncore.engine.jit.counters import is_set, spend, unset_flag
from sfncore.engine.jit.events import compilations_under_way
from sfncore.engine.jit.kernels import Operation, compiled_as, inlined, kernel, subroutine
from sfncore.engine.jit.linked import Linked

__all__ = [
    "DIGEST",
    "Floats",
    "Indices",
    "Ints",
    "Linked",
    "Mask",
    "Operation",
    "SmallInts",
    "Whole",
    "Words",
    "as_int64",
    "compilations_under_way",
    "compiled_as",
    "inlined",
    "is_set",
    "kernel",
    "padded_array",
    "spend",
    "subroutine",
    "unset_flag",
]

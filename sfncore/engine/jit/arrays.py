"""Name the kinds of array that kernels take, and make those that they write to."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

Ints = NDArray[np.int64]
SmallInts = NDArray[np.int32]
Indices = NDArray[np.uint32]  # unsigned, which spares compiled code the test for a negative index
Floats = NDArray[np.float64]
Words = NDArray[np.uint64]
Mask = NDArray[np.bool_]
Whole = int | np.integer[Any]

as_int64 = cast(Callable[[Whole], int], np.int64)
"""This gives a constant or an index the usual type of a whole number, so that a helper is compiled only once."""

PADDING = 32  # elements to either side, which is at least one line of the processor's cache


def padded_array(length: int, dtype: DTypeLike, fill: float = 0) -> NDArray[Any]:
    """Return an array of this `length` and `dtype` that is full of `fill`, and has unused memory to either side.

    numpy puts small arrays side by side, whichever thread asks for them. Two workers that write to the same line of
    the processor's cache slow each other down (false sharing).
    """
    array = np.zeros(length + 2 * PADDING, dtype)[PADDING:-PADDING]
    if fill:
        array.fill(fill)
    return array

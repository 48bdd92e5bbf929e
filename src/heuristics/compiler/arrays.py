"""The types of the arrays that kernels take, and arrays laid out for vector instructions."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

LANES = 8  # numbers in a vector; rows are padded to a multiple of this

Indices = NDArray[np.int64]
Words = NDArray[np.int64]  # the last axis is one set, as bits
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Narrow = NDArray[np.int32]
Costs = NDArray[Any]  # int32 where that holds every row, else int64
Singles = NDArray[np.float32]
Records = NDArray[Any]


def aligned_zeros(size: int, dtype: DTypeLike) -> NDArray[Any]:
    """An array that starts on a cache line, so that no vector of a row lies across two."""
    spare = np.zeros(size + 64, dtype)
    skip = -spare.ctypes.data % 64 // spare.itemsize
    return spare[skip : skip + size]


def aligned_copy(rows: NDArray[Any]) -> NDArray[Any]:
    copy = aligned_zeros(len(rows), rows.dtype)
    copy[:] = rows
    return copy

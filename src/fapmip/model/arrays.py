"""The types of arrays, and small numpy idioms that several modules need."""

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

AT_ONCE = 1 << 20


def starts_of(counts: NDArray) -> Integers:
    """Where each of consecutive blocks begins, followed by where the last one ends."""
    return np.concatenate(([0], np.cumsum(counts, dtype=np.int64)))


def enumerate_blocks(counts: NDArray) -> tuple[Integers, Integers]:
    """For blocks of the given lengths, each element's block and its place in that block."""
    block = np.repeat(np.arange(len(counts)), counts)
    return block, np.arange(len(block)) - starts_of(counts)[block]


def batches(counts: NDArray) -> list[Integers]:
    """Runs of blocks of the given lengths, each small enough to enumerate at once."""
    cuts = np.flatnonzero(np.diff(np.cumsum(counts) // AT_ONCE)) + 1
    return np.split(np.arange(len(counts)), cuts)


def frozen(array: NDArray) -> NDArray:
    array.flags.writeable = False
    return array


def distinct_rows(columns: list[NDArray]) -> tuple[Integers, Integers]:
    """One place of each different row, and for every row which of those it equals."""
    kind = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        if len(column) and column.min() != column.max():
            rank = np.unique(column, return_inverse=True)[1]
            kind = np.unique(kind * (rank.max() + 1) + rank, return_inverse=True)[1]
    return np.unique(kind, return_index=True)[1], kind

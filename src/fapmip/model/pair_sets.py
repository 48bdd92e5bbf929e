"""Sets of forbidden pairs of frequencies, which rules refer to by number."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fapmip.model.arrays import Flags, Integers


@dataclass(frozen=True, eq=False)
class PairSets:
    """Rows of a set's number, from 1, and its rule's first and second frequency, in order."""

    rows: Integers

    def __len__(self) -> int:
        return int(self.rows[-1, 0]) if len(self.rows) else 0

    def of(self, number: int) -> Integers:
        start, end = self._numbers.searchsorted((number, number + 1))
        return self.rows[start:end, 1:]

    def contain(self, number: ArrayLike, ones: ArrayLike, others: ArrayLike) -> Flags:
        keys = self._key(number, ones, others)
        return self._keys.take(self._keys.searchsorted(keys), mode="clip") == keys

    @cached_property
    def _numbers(self) -> Integers:
        return self.rows[:, 0].copy()

    @cached_property
    def _frequencies(self) -> Integers:
        return np.unique(self.rows[:, 1:])

    @cached_property
    def _keys(self) -> Integers:
        return self._key(*self.rows.T)

    def _key(self, number: ArrayLike, *sides: ArrayLike) -> Integers:
        known, key = self._frequencies, np.asarray(number, np.int64)
        for side in map(np.asarray, sides):
            at = known.searchsorted(side)
            key = key * (len(known) + 1) + np.where(known.take(at, mode="clip") == side, at + 1, 0)
        return key


NO_PAIRS = PairSets(np.zeros((0, 3), np.int64))

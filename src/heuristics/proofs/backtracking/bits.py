"""Sets of small numbers as the bits of 64-bit words."""

from typing import Any

import numpy as np
from numba import types
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros
from numba.extending import intrinsic

from heuristics.compiler.jit import inline


@intrinsic
def _population(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, words: builder.ctpop(words[0])


@inline
def count_bits(word: int) -> int:
    return _population(word)


@inline
def lowest_bit(word: int) -> int:
    return trailing_zeros(word)


@inline
def highest_bit(word: int) -> int:
    return 63 - leading_zeros(word)


@inline
def bits_from(first: int, place: int) -> int:
    """The word at this place in the set of all numbers from `first` up."""
    shift = first - 64 * place
    return 0 if shift > 63 else np.int64(-1) << max(shift, 0)  # type: ignore[return-value]

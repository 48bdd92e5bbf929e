"""Cheap, seeded random numbers for kernels (SplitMix64)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.compiler.arrays import LANES, Singles
from heuristics.compiler.jit import inline
from heuristics.state.landscape import Landscape

NOISE_STARTS = 4096


class Chance(NamedTuple):
    seed: NDArray[np.uint64]
    # Negated Gumbel draws. The least of cost + T * noise is a Boltzmann draw at temperature T.
    noise: Singles


def new_chance(generator: np.random.Generator, landscape: Landscape | None = None) -> Chance:
    """Give the landscape whose rows are to be shaken with the noise."""
    longest_row = 0 if landscape is None else int(landscape.units["options"].max()) + LANES
    noise = -generator.gumbel(size=NOISE_STARTS + longest_row).astype(np.float32)
    return Chance(generator.integers(2**63, size=1).astype(np.uint64), noise)


@inline
def random_bits(chance: Chance) -> int:
    """31 of them."""
    chance.seed[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = chance.seed[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed >> np.uint64(33))  # type: ignore[return-value]


@inline
def below(chance: Chance, limit: int) -> int:
    return random_bits(chance) * limit >> 31


@inline
def uniform(chance: Chance) -> float:
    """Above 0 and below 1."""
    return (random_bits(chance) + 0.5) / 2147483648.0

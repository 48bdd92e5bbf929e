"""A particle's flight (Equations 10 to 12). A position is an index from 1 into a unit's options."""

from math import floor
from typing import NamedTuple

from heuristics.compiler.arrays import Floats, Indices
from heuristics.compiler.jit import inline, kernel
from heuristics.state.chance import Chance, below, uniform

FASTEST = 1e15  # an inertia above 1 would otherwise take a velocity past any number


class Particle(NamedTuple):
    position: Indices
    velocity: Floats
    best: Indices


class Pulls(NamedTuple):
    inertia: float
    cognitive: float
    social: float


def falling_inertia(first: float, last: float, generation: int, generations: int) -> float:
    """In a straight line over the first three quarters of the generations."""
    falling = max(1, floor(0.75 * generations))
    return first - (first - last) * min(generation, falling) / falling


@inline
def next_velocity(
    pulls: Pulls, velocity: float, to_own_best: float, to_swarm_best: float, r1: float, r2: float
) -> float:
    """Equation 10."""
    pulled = pulls.cognitive * r1 * to_own_best + pulls.social * r2 * to_swarm_best
    return min(max(pulls.inertia * velocity + pulled, -FASTEST), FASTEST)


@inline
def next_index(index: int, velocity: float) -> int:
    """Equation 11, rounded down as step 4.3 says."""
    return floor(index + velocity)


@inline
def shrunk_index(index: int, r: float) -> int:
    """Equation 12."""
    return floor(r * index)


@kernel
def fly(chance: Chance, pulls: Pulls, particle: Particle, leader: Indices, sizes: Indices) -> None:
    for slot in range(len(sizes)):
        index = particle.position[slot]
        own, swarm = particle.best[slot] - index, leader[slot] - index
        r1, r2 = uniform(chance), uniform(chance)
        particle.velocity[slot] = next_velocity(pulls, particle.velocity[slot], own, swarm, r1, r2)
        index = next_index(index, particle.velocity[slot])
        while index > sizes[slot]:
            index = shrunk_index(index, uniform(chance))
        particle.position[slot] = index if index >= 1 else 1 + below(chance, sizes[slot])

"""Frequencies as evenly spaced channels."""

from typing import NamedTuple, Self

import numpy as np

from fapmip.model import BLOCKED, Problem
from fapmip.model.arrays import Integers


class Grid(NamedTuple):
    """The coarsest grid that holds a network's spectrum. Channel 0 is its lowest frequency."""

    lowest: int
    step: int

    @classmethod
    def of(cls, problem: Problem) -> Self:
        spectrum = problem.spectrum
        if not problem.is_open:
            return cls(int(spectrum[0]), int(np.gcd.reduce(spectrum - spectrum[0])) or 1)
        return cls(0, int(np.gcd.reduce(np.r_[spectrum, problem.rules.separation])) or 1)

    def channels(self, frequencies: Integers) -> Integers:
        return (frequencies - self.lowest) // self.step

    def frequencies(self, channels: Integers) -> Integers:
        return self.lowest + channels * self.step

    def separations(self, distances: Integers) -> Integers:
        """The fewest channels that keep these distances."""
        return -(-distances // self.step)


def can_slide(problem: Problem) -> bool:
    """Whether any plan stays as good when it is moved down to the lowest frequency."""
    if (problem.current != BLOCKED).any():
        return False
    steps = np.diff(problem.spectrum)
    whole = all(len(each) == len(problem.spectrum) for each in problem.domains)
    return whole and bool((steps == steps[:1]).all())

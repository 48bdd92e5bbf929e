"""Frequencies as evenly spaced channels."""

from math import gcd, lcm
from typing import NamedTuple, Self

import numpy as np

from fapmip.model import BLOCKED, GAPS, MINIMUM, Problem
from fapmip.model.arrays import Integers
from fapmip.model.kinds import CYCLIC
from fapmip.presolve.spectrum import common_step


class Grid(NamedTuple):
    """The coarsest grid that holds a network's spectrum. Channel 0 is its lowest frequency."""

    lowest: int
    step: int

    @classmethod
    def of(cls, problem: Problem) -> Self:
        spectrum = problem.spectrum
        if not problem.is_open:
            return cls(int(spectrum[:1].sum()), common_step(spectrum))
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
    if (problem.current != BLOCKED).any() or not problem.kinds <= GAPS:
        return False
    steps = np.diff(problem.spectrum)
    whole = all(len(each) == len(problem.spectrum) for each in problem.domains)
    return whole and bool((steps == steps[:1]).all())


def count_residues(problem: Problem) -> int:
    """Those that rules with a modulo tell apart. 0 unless all others only forbid equality."""
    rules, spectrum = problem.rules, problem.spectrum
    if len(spectrum) < 2 or problem.is_open or not {CYCLIC} <= rules.kinds <= {CYCLIC, MINIMUM}:
        return 0
    if rules.operand[rules.modulo == 0].max(initial=0) > np.diff(spectrum).min():
        return 0
    circle = lcm(*np.unique(rules.modulo[rules.modulo > 0]).tolist())
    return circle // gcd(circle, Grid.of(problem).step)

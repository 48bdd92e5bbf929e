"""Frequencies as evenly spaced channels."""

from math import gcd, lcm
from typing import NamedTuple, Self

import numpy as np

from fapmip.model import MINIMUM
from fapmip.model.arrays import Integers
from fapmip.model.kinds import CYCLIC
from fapmip.presolve.model import Model
from fapmip.presolve.spectrum import common_step


class Grid(NamedTuple):
    """The coarsest grid that holds a network's spectrum. Channel 0 is its lowest frequency."""

    lowest: int
    step: int

    @classmethod
    def of(cls, model: Model) -> Self:
        spectrum = model.spectrum
        if not model.window:
            return cls(int(spectrum[:1].sum()), common_step(spectrum))
        return cls(0, int(np.gcd.reduce(np.r_[spectrum, model.rules.separation])) or 1)

    def channels(self, frequencies: Integers) -> Integers:
        return (frequencies - self.lowest) // self.step

    def frequencies(self, channels: Integers) -> Integers:
        return self.lowest + channels * self.step

    def separations(self, distances: Integers) -> Integers:
        """The fewest channels that keep these distances."""
        return -(-distances // self.step)


def count_residues(model: Model) -> int:
    """Those that rules with a modulo tell apart. 0 unless all others only forbid equality."""
    rules, spectrum = model.rules, model.spectrum
    if len(spectrum) < 2 or model.window or not {CYCLIC} <= rules.kinds <= {CYCLIC, MINIMUM}:
        return 0
    if rules.operand[rules.modulo == 0].max(initial=0) > np.diff(spectrum).min():
        return 0
    circle = lcm(*np.unique(rules.modulo[rules.modulo > 0]).tolist())
    return circle // gcd(circle, Grid.of(model).step)

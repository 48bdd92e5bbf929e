"""Frequencies as evenly spaced channels."""

from math import gcd, lcm
from typing import NamedTuple, Self

import numpy as np

from fapmip.model import BLOCKED, DISTANCES, MINIMUM
from fapmip.model.arrays import Flags, Integers
from fapmip.presolve.model import Model
from fapmip.presolve.spectrum import common_step

WIDEST = 16  # channels of a minimum distance that annealing takes on its fast path
ON_GRID = 0.75  # the share of the carriers whose domains make the usual grid
LONGEST_CIRCLE = 120
USUAL_MODULO = 0.01  # the least share of the pairs under a rule, for a modulo to count as usual


class Grid(NamedTuple):
    """The coarsest grid that holds the free carriers' spectrum. Channel 0 is its lowest."""

    lowest: int
    step: int

    @classmethod
    def of(cls, model: Model) -> Self:
        spectrum = model.free_spectrum
        if not model.window:
            return cls(int(spectrum[:1].sum()), common_step(spectrum))
        if not model.kinds <= DISTANCES:
            return cls(0, 1)
        return cls(0, int(np.gcd.reduce(np.r_[model.spectrum, model.rules.separation])) or 1)

    def channels(self, frequencies: Integers) -> Integers:
        return (frequencies - self.lowest) // self.step

    def frequencies(self, channels: Integers) -> Integers:
        return self.lowest + channels * self.step

    def separations(self, distances: Integers) -> Integers:
        """The fewest channels that keep these distances."""
        return -(-distances // self.step)


def off_grid(model: Model) -> Flags:
    """By domain, whether it leaves the grid of the commonest domains, or lies far outside it."""
    users = np.bincount(model.carrier_domain[~model.fixed], minlength=len(model.domains))
    commonest = np.argsort(-users, kind="stable")
    enough = 1 + np.cumsum(users[commonest]).searchsorted(ON_GRID * users.sum())
    usual = np.unique(np.concatenate([model.domains[each] for each in commonest[:enough]]))
    if len(usual) < 2:
        return users < 0
    step, width = common_step(usual), np.ptp(usual)
    offsets = (each - usual[0] for each in model.domains)
    return np.array([((e % step != 0) | (e < -width) | (e > 2 * width)).any() for e in offsets])


class Circle(NamedTuple):
    """The usual moduli of a network as one, and its rules that a search on residues is made for."""

    length: int
    residues: int  # that frequencies of the grid can have
    is_cyclic: Flags  # by rule: it depends on the residues alone
    forbids_equal: Flags  # by rule: it only keeps two carriers off one frequency

    @classmethod
    def of(cls, model: Model) -> Self:
        rules, pairs, step = model.rules, model.pairs_per_rule, Grid.of(model).step
        moduli, which = np.unique(rules.modulo, return_inverse=True)
        counts, length = np.bincount(which, pairs) * (moduli > 0), 1
        for at in np.argsort(-counts, kind="stable")[: (counts > USUAL_MODULO * pairs.sum()).sum()]:
            longer = lcm(length, int(moduli[at]))
            length = longer if longer // gcd(longer, step) <= LONGEST_CIRCLE else length
        is_cyclic = (rules.modulo > 0) & (length % np.maximum(rules.modulo, 1) == 0)
        least_gap = np.diff(model.free_spectrum).min(initial=BLOCKED)
        forbids_equal = rules.is_of(MINIMUM) & (rules.operand <= least_gap)
        return cls(length, length // gcd(length, step), is_cyclic, forbids_equal)

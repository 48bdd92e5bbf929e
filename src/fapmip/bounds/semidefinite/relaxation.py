"""The semidefinite relaxation of Frieze and Jerrum (1997) for one part, solved by ADMM.

It minimises the sum of C * Y, with Y - floor positive semidefinite, within limits and under cuts.
Its multiplier Z, rounded to a product of integers, is the witness, so no bound needs convergence.
"""

from copy import copy, deepcopy
from math import ceil, log2
from typing import NamedTuple

import numpy as np

from fapmip.bounds.semidefinite.cutting import MOST_CLASSES, families
from fapmip.bounds.semidefinite.parts import DensePart
from fapmip.model.arrays import Floats, Integers
from heuristics.proofs.cuts import project

OVERSHOOT = 1.6
SWEEPS = 3  # over the cuts, in one step
BITS = 42  # of the witness's largest entry of S
LARGEST = 2**44  # that verify takes for a cost or a charge
BALANCE = 0.5  # of the sizes of Z and Y, at which the penalty aims


class Leaf(NamedTuple):
    """A witness. Its bound is in the stated steps of cost, and its cuts begin with a multiplier."""

    bound: float
    shift: int  # S and the multipliers are in units of 2^-shift
    factor: Integers
    triangles: Integers
    cliques: Integers


class Relaxation:
    def __init__(self, part: DensePart) -> None:
        self.part, sizes, count = part, part.sizes, len(part.sizes)
        self.floor = float(np.mean([1 / each for each in part.classes]))
        self.pairs, self.own = np.outer(sizes, sizes).astype(float), np.diag(1 / sizes)
        self.low, self.high = part.low.copy(), part.high.copy()
        self.costs, self.tied = self.pairs * part.slope, (part.slope > 0) | (part.high == 0)
        np.fill_diagonal(self.tied, False)
        # Rows are scaled so that Y and Z have diagonals in one proportion.
        load = self.costs.sum(axis=1)
        scale = (sizes * ((load / max(load.mean(), 1e-9)) ** 2 + 0.1)) ** 0.25
        self.scale = np.outer(scale, scale)
        self.penalty = max(load.mean(), 1) / max(self.tied.sum() / count, 1) / 4
        self.y, self.primal, self.dual = (
            np.eye(count),
            np.zeros_like(self.own),
            np.zeros_like(self.own),
        )
        self.unprojected = self.dual
        has_cuts = part.is_plain and part.classes[0] <= 4 * MOST_CLASSES
        self.families = families(count, part.classes[0]) if has_cuts else []

    def branch(self, one: int, other: int, together: bool) -> "Relaxation":
        child = copy(self)
        child.low, child.high = self.low.copy(), self.high.copy()
        child.families = deepcopy(self.families)
        for limit in (child.low, child.high):
            limit[one, other] = limit[other, one] = together
        return child

    @property
    def estimate(self) -> float:
        """The cost of Y, which nears the relaxation's optimum from either side."""
        return float((self.costs * (self.y - self.own)).sum() / 2)

    def step(self) -> None:
        ease = 1 / (self.penalty * self.scale**2)
        centre = self.floor + self.primal / self.scale
        free = centre + (self.dual - self.costs) * ease
        low, high = (self.own + (1 - self.own) * each for each in (self.low, self.high))
        if any(len(each.members) for each in self.families):
            flat = (
                free.ravel()
                + self._charges([e.cuts.multiplier for e in self.families]) * ease.ravel()
            )
            for family in self.families * SWEEPS:
                project(family.cuts, flat, low.ravel(), high.ravel(), ease.ravel())
            free = np.triu(flat.reshape(free.shape))
            free += np.triu(free, 1).T
        self.y = free.clip(low, high)
        self.unprojected = self.dual - (self.y - centre) / ease
        wanted = OVERSHOOT * self.scale * (self.y - self.floor) + (1 - OVERSHOOT) * self.primal
        mixed = wanted - self.dual / (self.penalty * self.scale)
        values, vectors = np.linalg.eigh(mixed)
        self.coordinates = vectors[:, values > 0] * values[values > 0] ** 0.5
        self.primal = self.coordinates @ self.coordinates.T
        self.dual = self.penalty * self.scale * (self.primal - mixed)

    def adapt(self, generator: np.random.Generator) -> None:
        """Balance the two sides' sizes, and look for new cuts."""
        sizes = np.linalg.norm(self.dual / self.scale), np.linalg.norm(self.primal)
        if min(sizes) > 0:
            self.penalty *= np.clip(BALANCE * sizes[0] / sizes[1] / self.penalty, 0.25, 4) ** 0.5
        for family in self.families:
            family.renew(self.y, self.tied, generator)

    def leaf(self) -> Leaf:
        """The best repair of Z: its negative eigenvalues cut off, all raised, or some of each."""
        values, vectors = np.linalg.eigh(self.unprojected / self.scale)
        rows = np.sqrt(self.scale.diagonal() / len(self.part.splits))
        vectors *= (rows / self.part.sizes)[:, None]
        raised = (values - share * min(values[0], 0) for share in (0, 0.5, 1))
        leaves = (self._rounded(vectors[:, each > 0] * each[each > 0] ** 0.5) for each in raised)
        return max(leaves, key=lambda each: each.bound)

    def _charges(self, multipliers: list[Floats]) -> Floats:
        pairs = zip(self.families, multipliers, strict=True)
        return sum((family.charges(each) for family, each in pairs), np.zeros(self.y.size))

    def _rounded(self, factor: Floats) -> Leaf:
        """S and the charges are whole, so floats hold them exactly. A margin covers the sums."""
        multipliers, sizes = [each.cuts.multiplier for each in self.families], self.part.sizes
        top = max(
            (factor**2).sum(axis=1).max(), sum(each.max(initial=0) for each in multipliers) * 16
        )
        shift = min(BITS - ceil(log2(max(top, 1))), 40)
        factor, unit = np.rint(factor * 2.0 ** (shift / 2)), 2.0**shift
        squares = len(self.part.splits) * factor @ factor.T
        multipliers = [np.floor(each * unit) for each in multipliers]
        charged = self._charges(multipliers).reshape(squares.shape)
        left = np.minimum(self.part.slope * unit, LARGEST) - squares - charged - charged.T
        least = np.minimum(left * self.low, left * self.high) * (self.pairs - np.diag(sizes))
        total = self.floor * (squares * self.pairs).sum() - squares.diagonal() @ sizes + least.sum()
        cuts = [np.zeros((0, 0), np.int64)] * 2
        for family, each in zip(self.families, multipliers, strict=True):
            total += 2 * family.cuts.least * each.sum()
            cuts[not family.is_triangle] = np.c_[each, family.members][each > 0].astype(np.int64)
        fits = np.abs(charged).max() <= LARGEST
        bound = (total - 2.0 * sizes.sum() ** 2) / unit / 2 if fits else -np.inf
        return Leaf(bound, shift, factor.astype(np.int64), *cuts)

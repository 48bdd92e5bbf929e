"""The semidefinite relaxation of Frieze and Jerrum (1997) for one part, solved by ADMM.

Y[s] is 1 where two carriers are in the state s + 1. It minimises the sum of C * Y within limits and
under cuts, while each kernel's weighted sum of Y, less a floor, is positive semidefinite. The
multipliers Z, rounded to products of integers, are the witness, so no bound needs convergence.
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
    factors: list[Integers]  # by kernel
    triangles: Integers
    cliques: Integers


def _kernels(part: DensePart) -> tuple[Floats, Floats]:
    """Their weights by state, and their floors. The weights of two states are orthogonal.

    With two splits, neighbouring channels count a half, nothing, or less a half.
    """
    floor = np.mean([1 / each for each in part.classes])
    if len(part.splits) == 1:
        return np.ones((1, 1)), np.array([floor])
    return np.array([[0.5, 1], [0, 1], [-0.5, 1]]), np.array([floor, 1 / len(part.spectrum), 0])


class Relaxation:
    def __init__(self, part: DensePart) -> None:
        self.part, sizes, count = part, part.sizes, len(part.sizes)
        self.weights, floors = _kernels(part)
        self.floors, self.pairs = floors[:, None, None], np.outer(sizes, sizes).astype(float)
        is_open = np.isfinite(part.paid)
        self.high, self.low = is_open[1:], is_open[1:] & (is_open.sum(axis=0) == 1)
        self.paid = np.where(self.high, part.paid[1:], 0)
        self.costs, self.tied = self.pairs * self.paid, part.paid[1:].max(axis=0) > 0
        np.fill_diagonal(self.tied, False)
        self.own = np.zeros_like(self.costs)  # each carrier shares every class with itself
        self.own[-1] = np.diag(1 / sizes)
        # Rows are scaled so that Y and Z have diagonals in one proportion.
        load = self.costs.sum(axis=(0, 2))
        scale = (sizes * ((load / max(load.mean(), 1e-9)) ** 2 + 0.1)) ** 0.25
        self.scale = np.outer(scale, scale)
        self.penalty = max(load.mean(), 1) / max(self.tied.sum() / count, 1) / 4
        self.y: Floats = np.ceil(self.own)
        self.primal = self.dual = self.unprojected = np.zeros((len(floors), count, count))
        has_cuts = part.is_plain and part.classes[0] <= 4 * MOST_CLASSES
        self.families = families(count, part.classes[0]) if has_cuts else []

    def branch(self, one: int, other: int, together: bool) -> "Relaxation":
        child = copy(self)
        child.low, child.high = self.low.copy(), self.high.copy()
        child.families = deepcopy(self.families)
        for limit in (child.low, child.high):
            limit[0, one, other] = limit[0, other, one] = together
        return child

    @property
    def estimate(self) -> float:
        """The cost of Y, which nears the relaxation's optimum from either side."""
        return float((self.costs * (self.y - self.own)).sum() / 2)

    def step(self) -> None:
        ease = 1 / (self.penalty * self.scale**2)
        centre = self.floors + self.primal / self.scale
        free = _weighted(self.weights.T, centre + self.dual * ease) - self.costs * ease
        free /= (self.weights**2).sum(axis=0)[:, None, None]
        low, high = (self.own + (1 - self.own[-1]) * each for each in (self.low, self.high))
        if any(len(each.members) for each in self.families):
            flat = (
                free.ravel()
                + self._charges([e.cuts.multiplier for e in self.families]) * ease.ravel()
            )
            for family in self.families * SWEEPS:
                project(family.cuts, flat, low.ravel(), high.ravel(), ease.ravel())
            free = np.triu(flat.reshape(free.shape))
            free += np.triu(free[0], 1).T
        self.y = free.clip(low, high)
        sums = _weighted(self.weights, self.y)
        self.unprojected = self.dual - (sums - centre) / ease
        wanted = OVERSHOOT * self.scale * (sums - self.floors) + (1 - OVERSHOOT) * self.primal
        mixed = wanted - self.dual / (self.penalty * self.scale)
        self.coordinates = list(map(_root, *np.linalg.eigh(mixed)))
        self.primal = np.array([each @ each.T for each in self.coordinates])
        self.dual = self.penalty * self.scale * (self.primal - mixed)

    def adapt(self, generator: np.random.Generator) -> None:
        """Balance the two sides' sizes, and look for new cuts."""
        sizes = np.linalg.norm(self.dual / self.scale), np.linalg.norm(self.primal)
        if min(sizes) > 0:
            self.penalty *= np.clip(BALANCE * sizes[0] / sizes[1] / self.penalty, 0.25, 4) ** 0.5
        for family in self.families:
            family.renew(self.y[0], self.tied, generator)

    def leaf(self) -> Leaf:
        """The best repair of Z: its negative eigenvalues cut off, all raised, or some of each."""
        values, vectors = np.linalg.eigh(self.unprojected / self.scale)
        rows = np.sqrt(self.scale.diagonal() / len(self.part.splits))
        vectors *= (rows / self.part.sizes)[:, None]
        raised = (values - share * np.minimum(values[:, :1], 0) for share in (0, 0.5, 1))
        leaves = (self._rounded(list(map(_root, each, vectors))) for each in raised)
        return max(leaves, key=lambda each: each.bound)

    def _charges(self, multipliers: list[Floats]) -> Floats:
        pairs = zip(self.families, multipliers, strict=True)
        return sum((family.charges(each) for family, each in pairs), np.zeros(self.pairs.size))

    def _rounded(self, factors: list[Floats]) -> Leaf:
        """S and the charges are whole, so floats hold them exactly. A margin covers the sums."""
        multipliers, sizes = [each.cuts.multiplier for each in self.families], self.part.sizes
        top = max(
            *((each**2).sum(axis=1).max() for each in factors),
            sum(each.max(initial=0) for each in multipliers) * 16,
        )
        shift = min(BITS - ceil(log2(max(top, 1))), 40)
        factors, unit = [np.rint(each * 2.0 ** (shift / 2)) for each in factors], 2.0**shift
        squares = len(self.part.splits) * np.array([each @ each.T for each in factors])
        multipliers = [np.floor(each * unit) for each in multipliers]
        charged = self._charges(multipliers).reshape(self.pairs.shape)
        taken = _weighted(self.weights.T, squares)
        left = np.minimum(self.paid * unit, LARGEST) - taken - charged - charged.T
        least = np.where(self.high, left, np.inf).min(axis=0)
        least = np.where(self.low.any(axis=0), least, np.minimum(least, 0))
        total = (self.floors * squares * self.pairs).sum() - taken[-1].diagonal() @ sizes
        total += (least * (self.pairs - np.diag(sizes))).sum()
        cuts = [np.zeros((0, 0), np.int64)] * 2
        for family, each in zip(self.families, multipliers, strict=True):
            total += 2 * family.cuts.least * each.sum()
            cuts[not family.is_triangle] = np.c_[each, family.members][each > 0].astype(np.int64)
        fits = np.abs(charged).max() <= LARGEST
        bound = (total - 2.0 * sizes.sum() ** 2) / unit / 2 if fits else -np.inf
        return Leaf(bound, shift, [each.astype(np.int64) for each in factors], *cuts)


def _weighted(weights: Floats, matrices: Floats) -> Floats:
    """A sum of the matrices for each row of weights."""
    return matrices if len(matrices) == 1 else np.tensordot(weights, matrices, 1)


def _root(values: Floats, vectors: Floats) -> Floats:
    """V, so that V Vᵀ has these eigenvectors and the positive ones of these eigenvalues."""
    return vectors[:, values > 0] * values[values > 0] ** 0.5

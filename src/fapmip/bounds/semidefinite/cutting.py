"""The cuts of one relaxation: kept while they have a multiplier, and renewed from time to time."""

from itertools import combinations
from math import comb

import numpy as np

from fapmip.model.arrays import Flags, Floats, Integers
from heuristics.proofs.cuts import Cuts, find_cliques, find_triangles
from heuristics.state.chance import new_chance

LEAST_LACK = 0.01
NEW_PER_ROW, TRIES_PER_ROW = 6, 20
MOST_CLASSES = 8  # larger cliques add next to nothing to the semidefinite constraint


class Family:
    """Triangles, with their apex first, or cliques of one more than there are classes."""

    def __init__(self, size: int, count: int, is_triangle: bool) -> None:
        self.count, self.is_triangle = count, is_triangle
        self.members = np.zeros((0, size), np.int64)
        signs = np.array([-1.0, -1.0, 1.0]) if is_triangle else np.ones(comb(size, 2))
        self.cuts = Cuts(self._entries(), signs, -1.0 if is_triangle else 1.0, np.zeros(0))

    def charges(self, multiplier: Floats) -> Floats:
        """What these multipliers put on each entry above the diagonal."""
        weights = np.outer(multiplier, self.cuts.signs).ravel()
        return np.bincount(self.cuts.entries.ravel(), weights, self.count**2).astype(float)

    def renew(self, y: Floats, tied: Flags, generator: np.random.Generator) -> None:
        tries = int(tied.sum()) // 2 if self.is_triangle else TRIES_PER_ROW * self.count
        found, lack = np.zeros((tries, self.members.shape[1]), np.int64), np.zeros(tries)
        if self.is_triangle:
            find_triangles(y, tied, found, lack)
        else:
            find_cliques(y, tied, new_chance(generator), found, lack, np.zeros(self.count))
            found.sort(axis=1)
        worst = np.argsort(-lack)[: min(NEW_PER_ROW * self.count, (lack > LEAST_LACK).sum())]
        active = self.cuts.multiplier > 0
        self.members, first = np.unique(
            np.r_[self.members[active], found[worst]], axis=0, return_index=True
        )
        multiplier = np.r_[self.cuts.multiplier[active], np.zeros(len(worst))][first]
        self.cuts = self.cuts._replace(entries=self._entries(), multiplier=multiplier)

    def _entries(self) -> Integers:
        ends = self.members[:, list(combinations(range(self.members.shape[1]), 2))]
        return np.ascontiguousarray(ends.min(axis=2) * self.count + ends.max(axis=2))


def families(count: int, classes: int) -> list[Family]:
    found = [Family(3, count, True)] * (count >= 3)
    return found + [Family(classes + 1, count, False)] * (classes < min(count, MOST_CLASSES + 1))

"""Branch and cut on one part: the leaf with the least bound is worked on until it stalls."""

from collections.abc import Iterator
from math import ceil

import numpy as np

from fapmip.bounds.semidefinite.parts import DensePart
from fapmip.bounds.semidefinite.relaxation import Leaf, Relaxation
from fapmip.bounds.semidefinite.witness import PartProof, Path

STEPS = 20  # between two looks at the bound and the cuts
MOST_BRANCHED = 120  # rows
MOST_ENTRIES = 600_000  # of all leaves' matrices
PATIENCE = 4  # rounds over which progress is measured
SLOW = 0.15  # the share of its gap that a leaf must close in them, or it is split
CONVERGED = 2e-4  # of the bound


class SemidefiniteTree:
    def __init__(self, part: DensePart, step: int) -> None:
        """Costs are multiples of `step`."""
        self.part, self.step, self.root = part, step, Relaxation(part)
        none = np.zeros((0, 0), np.int64)
        self.leaves: dict[Path, Leaf] = {
            (): Leaf(0, 0, [np.zeros((len(part.sizes), 0), int)], none, none)
        }
        self.open: dict[Path, tuple[Relaxation, list[float]]] = {(): (self.root, [])}
        self.is_spent = False

    @property
    def bound(self) -> int:
        return ceil(min(each.bound for each in self.leaves.values()) / self.step) * self.step

    def proof(self) -> PartProof:
        return PartProof(self.part, dict(self.leaves))

    def round(self, paid: float, generator: np.random.Generator) -> Iterator[None]:
        """`paid` is what a good plan pays within the part. It pauses after each step."""
        path = min(self.leaves, key=lambda each: self.leaves[each].bound)
        relaxation, bounds = self.open[path]
        for _ in range(STEPS):
            relaxation.step()
            yield
        leaf = relaxation.leaf()
        if leaf.bound > self.leaves[path].bound:
            self.leaves[path] = leaf
        relaxation.adapt(generator)
        bounds.append(leaf.bound)
        if len(bounds) <= PATIENCE + 4 * (not path) or self.bound >= paid:
            self.is_spent = self.bound >= paid
            return
        gain, count = max(bounds[-PATIENCE:]) - max(bounds[:-PATIENCE]), len(self.part.sizes)
        can_branch = self.part.is_plain and count <= MOST_BRANCHED
        if can_branch and len(self.leaves) * count**2 < MOST_ENTRIES:
            if gain < SLOW * (paid - leaf.bound) * (30 / count) ** 2:
                self._split(path)
        else:
            late = max(bounds[len(bounds) * 3 // 4 :]) - max(bounds[: len(bounds) * 3 // 4])
            is_useless = relaxation.estimate < 1e-6 * paid and leaf.bound <= 0
            is_flat = late < CONVERGED * abs(leaf.bound) and len(bounds) > 10 * PATIENCE
            self.is_spent = is_useless or is_flat

    def _split(self, path: Path) -> None:
        """On the undecided pair with the most cost around it. Both halves keep the bound."""
        relaxation, bounds = self.open[path]
        (y,), (is_undecided,) = relaxation.y, relaxation.low < relaxation.high
        doubt = np.minimum(y, 1 - y) * is_undecided
        load = (relaxation.costs[0] * doubt).sum(axis=1) + 1e-9
        score = np.triu(doubt * np.outer(load, load), 1)
        one, other = divmod(int(score.argmax()), len(score))
        if score[one, other] <= 0:  # it is a plan, and only its multipliers have yet to settle
            self.is_spent = len(bounds) > 25 * PATIENCE
            return
        leaf, _ = self.leaves.pop(path), self.open.pop(path)
        for together in (True, False):
            longer = (*path, (one, other, together))
            self.leaves[longer] = leaf
            self.open[longer] = relaxation.branch(one, other, together), []

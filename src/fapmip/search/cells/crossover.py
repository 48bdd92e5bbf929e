"""How alike two plans of cells are, and what a child takes from each."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from fapmip.model.arrays import Integers, enumerate_blocks, starts_of
from heuristics.cells.field import Field
from heuristics.state.landscape import NONE

TAKEN = (0.1, 0.35)  # the share of the cells, or of the channels, that comes from the second parent
HARD_TIE = 10  # against the dearest costs, so that a region holds whole sites
SLIGHT = 0.1  # a share of the costs on neighbouring channels that leaves channels interchangeable


class PlanCrossover:
    """Plans are given as channels. Carriers matter by their `load` in a good plan, or all alike.

    In a roomy part of the network two plans may differ everywhere and still be as good as one.
    """

    def __init__(self, field: Field, load: NDArray | None = None) -> None:
        arcs, self.width = field.arcs, field.width
        shared = field.profiles[arcs["centre"]].astype(float)
        beside = field.profiles[arcs["centre"] + (arcs["reach"] > 0)] * (arcs["reach"] > 0)
        own = field.own[field.cells["row"][:, None] + np.arange(field.width)]
        self.cell, self._demand, count = field.carrier_cell, field.cells["demand"], len(own)
        dear = np.quantile(np.append(shared, 1), 0.95) + 1
        self._ties = np.zeros((count, count))
        ends = arcs["source"], arcs["target"]
        self._ties[ends] = np.where(arcs["hard"] > 0, HARD_TIE * dear, np.minimum(shared, dear))
        self._ties /= self._ties.sum(axis=1, keepdims=True) + 1
        paid = np.ones(count)
        if load is not None and load.any():
            paid = np.bincount(self.cell, load, count) / self._demand
            paid += self._ties @ paid
        self._focus, self._weight = paid / paid.sum(), paid[self.cell] / paid.mean()
        self._can_mirror = bool((own == own[:, ::-1]).all())
        is_slight = arcs["hard"].max(initial=0) <= 1 and beside.sum() <= SLIGHT * shared.sum()
        family = np.unique(own, axis=1, return_inverse=True)[1].ravel()
        self._family = family if is_slight else None  # channels of one family can be swapped

    def distances(self, plan: Integers, others: Integers) -> NDArray:
        """The carriers that differ, once the channels are matched up."""
        held = self._held(plan)
        if self._family is not None:
            others = np.array([self.matched(plan, each) for each in others])
        same = held[self.cell, others] @ self._weight
        if self._can_mirror:
            same = np.maximum(same, held[self.cell, self.width - 1 - others] @ self._weight)
        return self._weight.sum() - same

    def matched(self, plan: Integers, other: Integers) -> Integers:
        """The other plan, with its channels renamed to agree with `plan`, where that is cheap."""
        held = self._held(plan)
        if self._family is None:
            mirrored = self.width - 1 - other
            is_nearer = held[self.cell, mirrored].sum() > held[self.cell, other].sum()
            return mirrored if self._can_mirror and is_nearer else other
        used = np.union1d(plan, other)  # the band may be far wider
        place, family = np.searchsorted(used, other), self._family[used]
        overlap = np.zeros((len(used), len(used)))
        np.add.at(overlap, place, held[:, used][self.cell])
        gains = np.where(family[:, None] == family, overlap, -np.inf)
        return used[linear_sum_assignment(gains, maximize=True)[1][place]]

    def child(self, one: Integers, other: Integers, generator: np.random.Generator) -> Integers:
        """A region or a band of channels from `other`. Carriers that are left over get NONE."""
        other, share = self.matched(one, other), generator.uniform(*TAKEN)
        if generator.random() < 0.5:
            return np.where(self._region(share, generator)[self.cell], other, one)
        count = max(1, round(share * self.width))
        band = generator.integers(self.width - count + 1) + np.arange(count)
        offered = np.r_[np.isin(other, band), ~np.isin(one, band)]
        cell, channel = np.tile(self.cell, 2)[offered], np.r_[other, one][offered]
        _, place = enumerate_blocks(np.bincount(cell))
        order = np.argsort(cell, kind="stable")
        cell, channel = cell[order], channel[order]
        fits, child = place < self._demand[cell], np.full(len(one), NONE)
        child[(starts_of(self._demand)[cell] + place)[fits]] = channel[fits]
        return child

    def _region(self, share: float, generator: np.random.Generator) -> np.ndarray:
        """The cells that a short random walk along the ties most likely leads to one cell."""
        count = len(self._ties)
        nearness = step = np.arange(count) == generator.choice(count, p=self._focus)
        for _ in range(3):
            step = np.einsum("ij,j", self._ties, step)
            nearness = nearness + step
        return np.argsort(np.argsort(-nearness)) <= share * count

    def _held(self, plan: Integers) -> np.ndarray:
        held = np.zeros((len(self._ties), self.width), np.bool_)
        held[self.cell, plan] = True
        return held

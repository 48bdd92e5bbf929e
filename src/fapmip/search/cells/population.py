"""An elite of plans that stay apart, by a distance that falls to 0 as the run's time is used up.

The falling distance is that of Segura et al. (2017). Ours is the replacement, one plan at a time.
"""

from collections.abc import Callable
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from fapmip.model.arrays import Integers

FIRST_RADIUS = 0.5  # of the mean distance between the first plans


class Pool:
    """`distances` takes a plan and rows of plans. Any thread may use a pool."""

    def __init__(self, size: int, distances: Callable[[Integers, Integers], NDArray]) -> None:
        self.size, self._distances = size, distances
        self.plans, self.costs = np.zeros((0, 0), np.int64), np.zeros(0)
        self._usual, self._lock = 0.0, Lock()

    def __len__(self) -> int:
        return len(self.costs)

    def parents(self, generator: np.random.Generator) -> Integers:
        with self._lock:
            return self.plans[generator.choice(len(self), 2, replace=len(self) < 2)]

    def offer(self, plan: Integers, cost: float, share_left: float) -> None:
        """A plan near others may only replace one of them, and any other the worst of all."""
        with self._lock:
            apart = self._distances(plan, self.plans) if len(self) else np.zeros(0)
            near = np.flatnonzero(apart <= FIRST_RADIUS * self._usual * share_left)
            if len(self) < self.size and not len(near):
                self.plans = np.vstack((*self.plans, plan))
                self.costs = np.append(self.costs, cost)
                if len(self) == self.size and len(apart):
                    self._usual = float(apart.mean())
                return
            leaving = near[apart[near].argmin()] if len(near) else self.costs.argmax()
            if cost <= self.costs[leaving] and (len(near) < 2 or cost < self.costs.min()):
                self.plans[leaving], self.costs[leaving] = plan, cost

"""The trails: their start from a relaxation, and their update against a moving average."""

from collections import deque

import numpy as np

from heuristics.compiler.arrays import Floats, Indices

FAINTEST = 1e-3  # of τ0; no trail falls below it


def trail_change(first_level: float, cost: float, average: float, bound: float) -> float:
    """Formula 16. Where the average has met the bound, there is nothing to learn."""
    return first_level * (1 - (cost - bound) / (average - bound)) if average > bound else 0.0


class Trails:
    """`primal` holds rows of a relaxation's values for each move; all 0 for an even start."""

    def __init__(
        self, primal: Floats, bound: int, window: int, evaporation: float, update: float = 1.0
    ) -> None:
        # Journal, section 2.2: the mean of the values that appear, plus each move's own.
        self.first_level = float(primal[primal > 0].mean()) if primal.any() else 1.0
        self.levels: Floats = self.first_level + primal
        self._bound, self._evaporation, self._step = bound, evaporation, update * self.first_level
        self._first_levels = self.levels.copy()
        self._recent: deque[int] = deque(maxlen=window)
        self._pending: list[tuple[Indices, float]] = []

    def judge(self, moves: Indices, cost: int) -> None:
        """Compare an ant's plan, given as places in the rows, with the last k plans."""
        if len(self._recent) == self._recent.maxlen:
            average = sum(self._recent) / len(self._recent)
            change = trail_change(self._step, cost, average, self._bound)
            self._pending.append((moves, change))
        self._recent.append(cost)

    def update(self) -> None:
        """Formula 14, once all ants are home."""
        floor = FAINTEST * self.first_level
        if self._evaporation < 1:
            np.maximum(self._evaporation * self.levels, floor, out=self.levels)
        for moves, change in self._pending:
            self.levels[moves] += change
        for moves, _ in self._pending:
            self.levels[moves] = np.maximum(self.levels[moves], floor)
        self._pending.clear()

    def forget(self) -> None:
        """Back to the first trails, with no plan in the window."""
        self.levels[:] = self._first_levels
        self._recent.clear()

"""Choose the carriers that one step of neighbourhood search may move."""

import numpy as np

from fapmip.model import BLOCKED, EXACT
from fapmip.model.arrays import Flags, Integers
from fapmip.model.pairs import broken_pairs
from fapmip.presolve.model import Level, Model, Shape


class RegionChooser:
    """It frees carriers that cost something, their neighbours, and some that have moved."""

    def __init__(self, model: Model, generator: np.random.Generator) -> None:
        self.model, self.generator = model, generator
        rules = model.rules
        self.source = np.append(rules.first, rules.second)
        self.target = np.append(rules.second, rules.first).astype(np.int64)
        self.linked = np.flatnonzero(np.tile(rules.is_of(EXACT), 2))

    def choose(self, plan: Integers, size: int) -> Flags:
        """The carriers of about `size` requests."""
        request = self.model.carrier_request
        free = np.zeros(len(self.model.demand), np.bool_)
        free[request[self._costly(plan)]] = True
        # Moved carriers may go back, which frees a move for another.
        away = np.flatnonzero(self.model.moved(plan))
        free[request[self._some(away, self.generator.integers(1 + size // 3))]] = True
        self._add_partners(free)
        while (room := size - int(free.sum())) > 0:
            border = self.target[free[self.source] & ~free[self.target]]
            candidates = border if len(border) else np.flatnonzero(~free)
            if not len(candidates):
                break
            free[self._some(candidates, (room + 2) // 3)] = True
            self._add_partners(free)
        return free[request]

    def _add_partners(self, free: Flags) -> None:
        free[self.target[self.linked[free[self.source[self.linked]]]]] = True

    def _some(self, candidates: Integers, count: int | np.integer) -> Integers:
        return self.generator.choice(candidates, min(int(count), len(candidates)), replace=False)

    def _costly(self, plan: Integers) -> Integers:
        """Carriers that must all move for the objective to fall."""
        model = self.model
        if model.shape is Shape.COUNT:
            frequencies, users = np.unique(plan, return_counts=True)
            odds = users**-2.0
            return np.flatnonzero(plan == self.generator.choice(frequencies, p=odds / odds.sum()))
        if model.shape is Shape.LEVEL:
            from_below = model.level is Level.SPAN and self.generator.random() < 0.5
            return np.flatnonzero(plan == (plan.min() if from_below else plan.max()))
        paying = [pairs.first for pairs in broken_pairs(model, plan)]
        paying.append(np.flatnonzero((plan == BLOCKED) | (model.prices_paid(plan) > 0)))
        costly = np.concatenate(paying)
        return self._some(costly if len(costly) else np.flatnonzero(model.moved(plan)), 1)

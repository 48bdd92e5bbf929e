"""Choose the carriers that one step of neighbourhood search may move."""

import numpy as np

from fapmip.model import BLOCKED, EXACT, Objective, Task
from fapmip.model.arrays import Flags, Integers
from fapmip.model.evaluator import moved, prices_paid
from fapmip.model.pairs import broken_pairs


class Destroyer:
    """It frees carriers that cost something, their neighbours, and some that have moved."""

    def __init__(self, task: Task, generator: np.random.Generator) -> None:
        self.task, self.problem, self.generator = task, task.problem, generator
        rules = task.problem.rules
        self.source = np.append(rules.first, rules.second)
        self.target = np.append(rules.second, rules.first).astype(np.int64)
        self.linked = np.flatnonzero(np.tile(rules.is_of(EXACT), 2))

    def choose(self, plan: Integers, size: int) -> Flags:
        """The carriers of about `size` requests."""
        request = self.problem.carrier_request
        free = np.zeros(len(self.problem.requests), np.bool_)
        free[request[self._costly(plan)]] = True
        # Moved carriers may go back, which frees a move for another.
        away = np.flatnonzero(moved(self.problem, plan))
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
        match self.task.objective:
            case Objective.ORDER:
                frequencies, users = np.unique(plan, return_counts=True)
                odds = users**-2.0
                return np.flatnonzero(
                    plan == self.generator.choice(frequencies, p=odds / odds.sum())
                )
            case Objective.SPAN if self.generator.random() < 0.5:
                return np.flatnonzero(plan == plan.min())
            case Objective.SPAN | Objective.MAX_FREQUENCY:
                return np.flatnonzero(plan == plan.max())
            case Objective.BLOCKING:
                return self._some(np.flatnonzero(plan == BLOCKED), 1)
            case Objective.INTERFERENCE:
                broken = [pairs.first for pairs in broken_pairs(self.problem, plan)]
                broken.append(np.flatnonzero(prices_paid(self.problem, plan)))
                return self._some(np.concatenate(broken), 1)
        return self._some(np.flatnonzero(moved(self.problem, plan)), 1)

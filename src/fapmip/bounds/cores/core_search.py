"""Answer a question by turns on the whole network and on the part where its search fails most."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fapmip.bounds.cores.backtracking import Backtracking, Question
from fapmip.bounds.cores.network import TableNetwork
from fapmip.model.arrays import Floats, Integers
from heuristics.proofs.backtracking.csp import OPEN, REFUTED, SOLVED

SLICE = 500_000  # of effort: about ten milliseconds
FIRST_EFFORT = 200_000
SETUP_EFFORT = 30_000  # what making an attempt counts as
GROWTH = 1.6
HINT_WEIGHT = 10.0  # that the hardest variable starts with


@dataclass
class Hints:
    """What one search tells the next, by variable."""

    weights: Floats
    preferred: Integers | None = None

    @classmethod
    def of(cls, network: TableNetwork) -> "Hints":
        """Before any search, the hardest variables are those whose rules bar the most."""
        arcs = network.arcs
        barred = np.bincount(arcs.source, network.packed.reach[arcs.table], len(network))
        return cls(_scaled(barred))

    def learn(self, weights: Floats) -> None:
        self.weights = _scaled(self.weights / 4 + _scaled(weights))

    def ranking(self) -> Integers:
        return np.argsort(-self.weights, kind="stable")


def _scaled(weights: NDArray) -> Floats:
    return HINT_WEIGHT * (weights / max(weights.max(), 1e-9))


class CoreSearch:
    """It ends with `values` for all variables, or with a `core` of them that has no solution."""

    def __init__(self, network: TableNetwork, question: Question, hints: Hints) -> None:
        self.network, self.question, self.hints = network, question, hints
        self.values: Integers | None = None
        self.core: Backtracking | None = None
        self.spent = 0
        self._effort = FIRST_EFFORT
        self._solvable: list[set[int]] = []
        self._suspect: Backtracking | None = None  # the last part that stayed open

    @property
    def is_open(self) -> bool:
        return self.values is None and self.core is None

    def round(self) -> Iterator[None]:
        """Try harder than the last time. It yields wherever it may be paused."""
        whole = self._attempt(self.hints.ranking())
        yield from self._run(whole)
        if whole.verdict == SOLVED:
            self.values = whole.values[np.argsort(whole.variables)]
            return
        self.hints.learn((whole.weights - whole.weights.min())[np.argsort(whole.variables)])
        if whole.verdict == REFUTED:
            self.core = whole
        yield from self._try_parts(self.hints.ranking())
        if self.core is None and self._suspect is not None:
            yield from self._try_parts(_by_weight(self._suspect))
        self._effort = int(GROWTH * self._effort)

    def _try_parts(self, ranking: Integers) -> Iterator[None]:
        """Go through ever longer beginnings of the ranking, up to one that is not solved."""
        size = 1
        while (size := size + 1 + size // 12 + size // 24) < len(ranking):
            chosen = set(ranking[:size].tolist())
            if any(chosen <= each for each in self._solvable):
                continue
            part = self._suspect
            if part is None or chosen != set(part.variables.tolist()):
                part = self._attempt(ranking[:size])
            yield from self._run(part)
            if part.verdict == SOLVED:
                self._solvable = [each for each in self._solvable if not each <= chosen] + [chosen]
                self._suspect = None if part is self._suspect else self._suspect
            elif part.verdict == REFUTED:
                self.core = part
                return
            else:
                self._suspect = part
                if self.core is None:
                    return

    def _attempt(self, variables: Integers) -> Backtracking:
        attempt = Backtracking(self.network, self.question, variables)
        attempt.guide(self.hints.weights, self.hints.preferred)
        self.spent += SETUP_EFFORT
        return attempt

    def _run(self, attempt: Backtracking) -> Iterator[None]:
        limit = attempt.effort + self._effort
        while attempt.verdict == OPEN and (before := attempt.effort) < limit:
            attempt.advance(min(SLICE, self._effort))
            self.spent += attempt.effort - before
            yield


def _by_weight(attempt: Backtracking) -> Integers:
    return attempt.variables[np.argsort(-attempt.weights, kind="stable")]

"""Answer a question by clause learning, on ever more of the variables that are hardest.

The order encoding (Tamura et al., 2009) has a literal for each "this variable's value is v or
more", so one clause bars a whole run of a neighbour's values. Glucose solves it: of python-sat's
solvers it is as quick here as CaDiCaL, and unlike that it lets other threads run meanwhile.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fapmip.bounds.cores.backtracking import Question
from fapmip.bounds.cores.core_search import Hints
from fapmip.bounds.cores.network import TableNetwork
from fapmip.model.arrays import Integers

if TYPE_CHECKING:
    from pysat.solvers import Glucose42

CONFLICTS = 1000  # between two pauses
PAUSES = 10  # in a round
EFFORT = 200  # of a conflict, in the backtracking's terms
STUBBORN = 30  # pauses: a part that only just has a plan is harder than a larger one with none
GROWTH = 1.15
MOST_CLAUSES = 4_000_000


class Core(NamedTuple):
    variables: Integers
    clique: list[int]


class ClauseSearch:
    """It ends as a `CoreSearch` does. What the solver has learnt stays as variables are added."""

    def __init__(self, network: TableNetwork, question: Question, hints: Hints) -> None:
        self.network, self.question, self.hints = network, question, hints
        self.values: Integers | None = None
        self.core: Core | None = None
        self.spent = 0
        self._usable = np.flatnonzero(question.usable & question.usable[network.image])
        self._members: list[int] = []
        self._place = np.full(len(network), -1)
        self._solver: Glucose42 | None = None
        self._is_solved, self._runs = True, cache(self._barred_runs)

    @property
    def is_open(self) -> bool:
        return self.values is None and self.core is None

    def round(self) -> Iterator[None]:
        solver = self._solver = self._solver or self._new_solver()
        for _ in range(PAUSES):
            if self._is_solved or self.spent % (EFFORT * CONFLICTS * STUBBORN) == 0:
                yield from self._widen(solver)
            if solver.nof_clauses() > MOST_CLAUSES:
                raise TooManyClauses
            solver.conf_budget(CONFLICTS)
            verdict = solver.solve_limited(expect_interrupt=True)
            self._is_solved, self.spent = bool(verdict), self.spent + EFFORT * CONFLICTS
            if verdict is False:
                self.core = Core(np.array(self._members), [])
            elif verdict and len(self._members) == len(self.network):
                solution = np.array(solver.get_model())
                above = (
                    solution[self._ladder(np.arange(len(self.network))[:, None])[:, 1:-1] - 1] > 0
                )
                self.values = self._usable[above.sum(axis=1)]
            if not self.is_open:
                self._solver = solver.delete()
                return
            yield

    def _new_solver(self) -> Glucose42:
        """For order, the first literals say which channels are used."""
        # Imported only now, since most proofs on cores end without clause learning.
        from pysat.card import ITotalizer
        from pysat.solvers import Glucose42

        solver, most, count = Glucose42(), self.question.channels, len(self.network.spectrum)
        self._first = count + 1
        channels = np.unique(np.minimum(self._usable, self.network.image[self._usable])) + 1
        if most is not None and most < len(channels):
            with ITotalizer(channels.tolist(), most, top_id=count) as counter:
                solver.append_formula([*counter.cnf.clauses, [-counter.rhs[most]]])
                self._first = max(counter.top_id, count) + 1
        return solver

    def _ladder(self, variable: int | Integers) -> Integers:
        """The literals for each usable value or more. The first is true, and one more is false."""
        rungs = len(self._usable) + 1
        return self._first + self._place[variable] * rungs + np.arange(rungs)

    def _widen(self, solver: Glucose42) -> Iterator[None]:
        ranking = self.hints.ranking()
        count = 1 + int((GROWTH - 1) * len(self._members))
        for variable in ranking[self._place[ranking] < 0][:count].tolist():
            self._place[variable] = len(self._members)
            self._members.append(variable)
            for clauses in self._clauses(variable):
                solver.append_formula(clauses.tolist())
            if self.hints.preferred is not None:
                above = np.append(self._usable <= self.hints.preferred[variable], False)
                solver.set_phases((self._ladder(variable) * np.where(above, 1, -1)).tolist())
            yield

    def _clauses(self, variable: int) -> Iterator[Integers]:
        network, usable, ladder = self.network, self._usable, self._ladder(variable)
        yield np.array([[ladder[0]], [-ladder[-1]]])
        yield np.c_[ladder[:-1], -ladder[1:]]
        elsewhere = np.c_[-ladder[:-1], ladder[1:]]
        yield elsewhere[~network.allowed[variable, usable]]
        if self.question.channels is not None:
            yield np.c_[elsewhere, np.minimum(usable, network.image[usable]) + 1]
        if len(self._members) == 1 and len(usable) and self._can_mirror():
            yield np.array([[-ladder[(len(usable) + 1) // 2]]])
        arcs = network.arcs
        for arc in np.flatnonzero((arcs.source == variable) & (self._place[arcs.target] >= 0)):
            value, start, end = self._runs(int(arcs.table[arc]))
            other = self._ladder(int(arcs.target[arc]))
            yield np.c_[elsewhere[value], -other[start], other[end]]

    def _barred_runs(self, table: int) -> tuple[Integers, Integers, Integers]:
        """Each value with the start and the end of each run of the other's values that it bars."""
        barred = ~self.network.tables[table][np.ix_(self._usable, self._usable)]
        edges = np.diff(barred.astype(np.int8), axis=1, prepend=0, append=0)
        value, start = np.nonzero(edges > 0)
        return value, start, np.nonzero(edges < 0)[1]

    def _can_mirror(self) -> bool:
        """Whether a plan turned upside down is a plan too, so that one variable can stay low."""
        network, usable = self.network, self._usable
        allowed, tables = network.allowed[:, usable], network.tables[:, usable][:, :, usable]
        is_even = (allowed == allowed[:, ::-1]).all() and (tables == tables[:, ::-1, ::-1]).all()
        return bool(is_even) and (network.ends == 1 or self.question.channels is None)


class TooManyClauses(Exception):
    pass

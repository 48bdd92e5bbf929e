"""The objective spacing: the widest minimum distance at which a method finds a valid plan."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from math import inf

import numpy as np

from fapmip.board.run import Run
from fapmip.bounds.clique.graph import conflict_graph
from fapmip.bounds.cores.witness import SpacingWitness
from fapmip.model import MINIMUM, Objective, Problem, Progress, Status, Task
from fapmip.model.limits import MAX_SCALED
from fapmip.presolve.cliques import maximum_clique
from fapmip.presolve.spectrum import common_step, packing
from fapmip.solve.bounding import bound_method
from fapmip.solve.driver import drive
from fapmip.solve.limiting import only_on, with_spacing
from fapmip.solve.methods import Method

FIRST_SECONDS, FIRST_ITERATIONS = 0.1, 20  # of one trial; each round doubles them
PAIRS_PER_SECOND = 150_000  # that a trial can set up and place once
CLIQUE_SECONDS = 0.3
ANY_PLAN = 2 * MAX_SCALED
Trial = Generator[Progress, None, Status]


def by_thresholds(method: Method) -> Method:
    return replace(method, search=partial(_search, method), parallel=False)


def _search(method: Method, run: Run) -> Iterator[Progress]:
    return _Thresholds(method, run).search()


class _Thresholds:
    def __init__(self, method: Method, run: Run) -> None:
        self.method, self.run, self.board, self.task = method, run, run.board, run.task
        self.spectrum = run.task.problem.spectrum
        self.step = common_step(self.spectrum)
        self.effort, self.seeds = 1, count(run.settings.seed * 1009)

    def search(self) -> Iterator[Progress]:
        while self.board.value is None:
            if (yield from self._try(0)) is Status.INFEASIBLE:
                return
            self.effort *= 1 + (self.board.value is None)
        yield from self._bound_by_clique()
        while not self.run.finished:
            yield from self._bisect(on_grid=True)
            yield from self._creep()
            yield from self._bisect(on_grid=False)
            self.effort *= 2

    @property
    def _reached(self) -> int:
        return -(self.board.value or 0)

    def _bound_by_clique(self) -> Iterator[Progress]:
        """Carriers that must all keep apart share out the spectrum's width."""
        joined = Task(with_spacing(self.task, 1), Objective.ORDER).relaxed(frozenset({MINIMUM}))
        deadline = self.board.seconds() + CLIQUE_SECONDS
        clique = maximum_clique(
            conflict_graph(joined),
            stop=lambda: self.board.stopped or self.board.seconds() > deadline,
        )
        if clique.size > 1:
            wanted = (int(np.ptp(self.spectrum)) // (clique.size - 1) // self.step + 1) * self.step
            crowd = with_spacing(self.task, wanted).subnetwork(clique.vertices)
            settings = replace(self.run.settings, time_limit=5, target=None, start=None)
            task = Task(crowd, Objective.MAX_FREQUENCY)
            result = drive(
                task, bound_method("clique"), None, settings, outer=self.board, shrinks=False
            )
            if result.status is Status.INFEASIBLE and result.witness:
                witness = SpacingWitness(wanted, result.witness)
                yield Progress(bound=self.step - wanted, witness=witness)

    def _bisect(self, on_grid: bool) -> Iterator[Progress]:
        """Evenly spaced frequencies make a small search. Only the whole spectrum gives proofs."""
        low, high = self._reached, -self.board.bound
        while low < high:
            wanted = low + self.step * -((low - high) // (2 * self.step))
            status = yield from self._try(wanted, on_grid)
            if status is Status.UNKNOWN and not on_grid:
                low = wanted
            elif self._reached < wanted:
                high = wanted - self.step
            low = max(low, self._reached)

    def _creep(self) -> Iterator[Progress]:
        """From the best plan, in ever longer strides while they succeed."""
        stride = self.step
        while (wanted := self._reached + stride) <= -self.board.bound:
            yield from self._try(wanted)
            if self._reached < wanted and stride == self.step:
                return
            stride = 2 * stride if self._reached >= wanted else self.step

    def _try(self, wanted: int, on_grid: bool = False) -> Trial:
        problem: Problem = with_spacing(self.task, wanted)
        if on_grid:
            problem = only_on(problem, packing(self.spectrum, wanted))
        run, counted = self.run, self.run.settings.iterations
        seconds = self.effort * (FIRST_SECONDS + problem.pairs_per_rule.sum() / PAIRS_PER_SECOND)
        settings = replace(
            run.settings,
            time_limit=min(inf if counted else float(seconds), self.board.seconds_left()),
            iterations=counted and min(FIRST_ITERATIONS * self.effort, counted - run.iterations),
            seed=next(self.seeds),
            target=ANY_PLAN,
            start=None if on_grid else self.board.best,
        )
        task = Task(problem, Objective.MAX_FREQUENCY, self.task.max_moves)
        result = drive(
            task, self.method, run.params, settings, outer=self.board, shrinks=not wanted
        )
        plan = result.plan or result.attempt
        yield Progress(plan=problem.encode(plan) if plan else None)
        news = Progress(max(result.iterations, 1))
        if result.status is Status.INFEASIBLE and result.witness and not on_grid:
            witness = SpacingWitness(wanted, result.witness)
            if wanted:
                news = replace(news, bound=self.step - wanted, witness=witness)
            else:
                conflict = tuple(problem.index[name] for name in result.conflict)
                news = replace(news, conflict=conflict, witness=witness)
        yield news
        return result.status

"""What the methods of one run have found: the best plan, judged, and the best bound."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from threading import RLock
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fapmip.board.hints import Hint
from fapmip.board.ledger import Ledger
from fapmip.board.once import Once
from fapmip.model import Kinds, Progress, trivial_bound
from fapmip.model.arrays import Integers
from fapmip.model.errors import SolverError
from fapmip.model.evaluator import Score, evaluate
from fapmip.model.objective import Task
from fapmip.model.result import TracePoint, Witness


class Board:
    """Any thread may post to it and read from it."""

    def __init__(
        self,
        task: Task,
        time_limit: float = inf,
        target: int | None = None,
        clock: Callable[[], float] = perf_counter,
    ) -> None:
        self.task, self.time_limit, self.target = task, time_limit, target
        self.best: Integers | None = None  # the closest attempt, while `value` is None
        self.score: Score | None = None
        self.bound = trivial_bound(task)
        self.conflict: tuple[int, ...] | None = None
        self.witness: Witness | None = None
        self.confirmed = True  # whether the bound or the conflict has been checked
        self.plan_by = self.bound_by = ""  # as in `Progress`
        self.shrinks = True  # whether the run goes on after a conflict, to find a smaller one
        self.lacks_model = False  # an exact method has not got as far as its solver
        self.seconds_to_best: float | None = None
        self.iterations = 0
        self.trace: list[TracePoint] = []
        self.log: list[dict[str, Any]] = []
        # By request, how often the repair was stuck on it, which shows where cores lie.
        self.trouble: Hint[NDArray] = Hint()
        # In a landscape's rows, what the dual ascent finds each option to cost above the best.
        self.reduced_costs: Hint[NDArray[np.float32]] = Hint()
        self.once, self.ledger = Once(), Ledger()
        self._clock, self._began = clock, clock()
        self._stopped = False
        self.lock = RLock()
        self._interrupts: list[Callable[[], object]] = []
        self._relaxations: dict[Kinds, Board] = {}

    @property
    def value(self) -> int | None:
        """Of the best valid plan."""
        score = self.score
        return None if score is None or score.hard_violations else score.value

    @property
    def plan(self) -> Integers | None:
        """The best valid plan."""
        return None if self.value is None else self.best

    def seconds(self) -> float:
        return max(0.0, self._clock() - self._began)  # a clock that is paused may jitter

    def seconds_left(self) -> float:
        return max(0.0, self.time_limit - self.seconds())

    @property
    def stopped(self) -> bool:
        """Whether the run is over: stopped, out of time, at its target or proved optimal."""
        value = self.value
        enough = self.bound if self.target is None else max(self.bound, self.target)
        if self.conflict is not None and not self.shrinks:
            return True
        return self._stopped or (value is not None and value <= enough) or not self.seconds_left()

    def stop(self) -> None:
        """End the run. A solver may miss an interrupt while it starts, so repeat this."""
        with self.lock:
            self._stopped = True
            for interrupt in self._interrupts:
                interrupt()
            for relaxation in self._relaxations.values():
                relaxation.stop()

    @contextmanager
    def interruptible(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Have `interrupt` called, from another thread, if the run ends inside this block."""
        with self.lock:
            self._interrupts.append(interrupt)
        try:
            yield
        finally:
            with self.lock:
                self._interrupts.remove(interrupt)

    def relaxed(self, kinds: Kinds) -> "Board":
        """The board for code that understands only these kinds of rule."""
        understood = self.task.problem.kinds & kinds
        if understood == self.task.problem.kinds:
            return self
        with self.lock:
            if understood not in self._relaxations:
                self._relaxations[understood] = _Relaxation(self, understood)
            return self._relaxations[understood]

    def post(self, progress: Progress) -> bool:
        """Judge and keep what is new, and say whether anything was."""
        score = None if progress.plan is None else evaluate(self.task, progress.plan)
        with self.lock:
            self.iterations += progress.iterations
            self.log += progress.records
            old_value, old_bound, old_conflict = self.value, self.bound, self.conflict
            now = self.seconds()
            new_plan = self._take_plan(progress.plan, score, now)
            new_proof = self._take_proof(progress)
            self.plan_by = progress.by if new_plan else self.plan_by
            self.bound_by = progress.by if new_proof else self.bound_by
            self._refuse_contradiction()
            if (self.value, self.bound, self.conflict) != (old_value, old_bound, old_conflict):
                self._record(now, self.value != old_value, self.bound != old_bound)
            relaxations = (
                list(self._relaxations.values()) if new_plan and self.value is not None else []
            )
        for relaxation in relaxations:
            Board.post(relaxation, Progress(plan=progress.plan))
        return new_plan or new_proof

    def _record(self, now: float, new_plan: bool, new_bound: bool) -> None:
        value = None if self.value is None else self.task.number(self.value)
        bound = self.task.number(self.bound)
        if new_plan or new_bound:
            self.trace.append(TracePoint(now, value, bound))
        self.ledger.credit(
            value=value if new_plan else None,
            bound=bound if new_bound else None,
            conflict=self.conflict is not None,
        )

    def _take_plan(self, plan: Integers | None, score: Score | None, now: float) -> bool:
        if plan is None or score is None or (self.score is not None and self.score <= score):
            return False
        self.best, self.score = plan.copy(), score
        if not score.hard_violations:
            self.seconds_to_best = now
        return True

    def _take_proof(self, progress: Progress) -> bool:
        if progress.conflict is not None:
            if self.conflict is not None and len(self.conflict) <= len(progress.conflict):
                return False
            self.conflict, self.witness = tuple(sorted(progress.conflict)), progress.witness
            self.confirmed = progress.confirmed
            return True
        if self.conflict is not None or progress.bound is None or progress.bound <= self.bound:
            return False
        self.bound, self.witness = int(progress.bound), progress.witness
        self.confirmed = progress.confirmed
        return True

    def _refuse_contradiction(self) -> None:
        if self.value is not None and (self.conflict is not None or self.bound > self.value):
            claim = "infeasibility" if self.conflict is not None else f"the bound {self.bound}"
            source = self.witness.kind if self.witness else "no witness"
            raise SolverError(f"a valid plan of value {self.value} refutes {claim} ({source})")


class _Relaxation(Board):
    """Its bounds and conflicts hold for the whole task, whose board judges its plans again."""

    def __init__(self, whole: Board, kinds: Kinds) -> None:
        super().__init__(whole.task.relaxed(kinds), whole.time_limit, clock=whole._clock)
        self._whole, self._began, self.lock = whole, whole._began, whole.lock
        self.ledger = whole.ledger
        super().post(Progress(plan=whole.best))

    @property
    def stopped(self) -> bool:
        return super().stopped or self._whole.stopped

    def post(self, progress: Progress) -> bool:
        return self._whole.post(progress) | super().post(progress)

    def _record(self, now: float, new_plan: bool, new_bound: bool) -> None:
        """Only what holds for the whole task is traced and credited."""

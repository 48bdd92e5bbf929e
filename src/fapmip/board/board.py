"""What the methods of one run have found: the best plan, judged, and the best bound."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import inf
from threading import RLock
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fapmip.board.core import CoreWitness
from fapmip.board.hints import Hint
from fapmip.board.ledger import Ledger
from fapmip.board.once import Once
from fapmip.model import BLOCKED, Kinds, Progress
from fapmip.model.arrays import Integers
from fapmip.model.errors import SolverError
from fapmip.model.evaluator import Score
from fapmip.model.result import Witness
from fapmip.presolve.cuts.relax import UngroupedWitness, expand, relax
from fapmip.presolve.model import Model


class Board:
    """Any thread may post to it and read from it."""

    time_limit: float
    _clock: Callable[[], float]
    _began: float

    def __init__(
        self,
        model: Model,
        time_limit: float = inf,
        target: int | None = None,
        clock: Callable[[], float] = perf_counter,
        judge: Callable[[Integers], Score] | None = None,
        bound: int | None = None,
        began: float | None = None,
        whole: "Board | None" = None,
    ) -> None:
        """A board of a cut has the clock and the lock of the `whole`, and ends with it."""
        if whole:
            time_limit, clock, began = whole.time_limit, whole._clock, whole._began
        self.model, self.time_limit, self.target, self.whole = model, time_limit, target, whole
        self.judge = judge or model.score
        self.start: Integers | None = None  # the warm start, with BLOCKED where it lacks a carrier
        self.best: Integers | None = None  # the closest attempt, while `value` is None
        self.score: Score | None = None
        self.bound = model.trivial_bound if bound is None else bound
        self.conflict: tuple[int, ...] | None = None
        self.witness: Witness | None = None
        self.plan_by = self.bound_by = ""  # as in `Progress`
        self.shrinks = True  # whether the run goes on after a conflict, to find a smaller one
        self.lacks_model = False  # an exact method has not got as far as its solver
        self.seconds_to_best: float | None = None
        self.iterations = 0
        self.trace: list[tuple[float, int | None, int]] = []  # seconds, value and bound
        self.log: list[dict[str, Any]] = []
        # By request, how often the repair was stuck on it, which shows where cores lie.
        self.stuck: Hint[NDArray] = Hint()
        # In a landscape's rows, what the dual ascent finds each option to cost above the best.
        self.reduced_costs: Hint[NDArray[np.float32]] = Hint()
        self.once, self.ledger = Once(), Ledger()
        self._clock, self._began = clock, clock() if began is None else began
        self._stopped = False
        self.lock: RLock = whole.lock if whole else RLock()
        self.parts: list[Board] = []  # once the model is split
        self.placed_last = 0  # the requests that are in none of them
        self._interrupts: list[Callable[[], object]] = []
        self._relaxations: dict[Kinds | None, Board] = {}  # None has the expansion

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
        if (self.conflict is not None and not self.shrinks) or (self.whole and self.whole.stopped):
            return True
        return self._stopped or (value is not None and value <= enough) or not self.seconds_left()

    def stop(self) -> None:
        """End the run. A solver may miss an interrupt while it starts, so repeat this."""
        with self.lock:
            self._stopped = True
            for interrupt in self._interrupts:
                interrupt()
            for cut in (*self._relaxations.values(), *self.parts):
                cut.stop()

    def resume(self, time_limit: float, target: int | None) -> None:
        """For another run of a method, which keeps the best plan and bound but nothing else."""
        self.time_limit, self.target, self._stopped = time_limit, target, False
        self.once, self.ledger, self.parts, self._relaxations = Once(), Ledger(), [], {}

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
        understood = self.model.kinds & kinds
        if understood == self.model.kinds:
            return self
        with self.lock:
            if understood not in self._relaxations:
                self._relaxations[understood] = _Relaxation(self, relax(self.model, understood))
            return self._relaxations[understood]

    def expanded(self) -> "Board":
        """The board of the same model, with a rule for each pair of its large groups."""
        model = self.once(expand, self.model)
        with self.lock:
            if None not in self._relaxations:
                self._relaxations[None] = _Relaxation(self, model, is_equal=True)
            return self._relaxations[None]

    @property
    def is_expanded(self) -> bool:
        return None in self._relaxations

    def settle_without_choices(self) -> bool:
        """Where a carrier has no frequency to choose from, there may be nothing to search for."""
        model = self.model
        if not model.stranded.any():
            return False
        if not model.may_block:
            self.post(Progress(conflict=(int(model.carrier_request[model.stranded][0]),)))
        elif (model.stranded | model.fixed).all():
            self.post(Progress(plan=np.where(model.fixed, model.current, BLOCKED)))
            conflict = (
                None
                if self.value is not None or len(model.spectrum)
                else tuple(range(len(model.demand)))
            )
            self.post(Progress(bound=self.value, conflict=conflict))
        return self.conflict is not None or self.value == self.bound

    def post(self, progress: Progress) -> bool:
        """Judge and keep what is new, and say whether anything was."""
        score = None if progress.plan is None else self.judge(progress.plan)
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
        value, bound = self.value, self.bound
        if new_plan or new_bound:
            self.trace.append((now, value, bound))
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
            self.conflict = tuple(sorted(progress.conflict))
            self.witness = progress.witness or self._core(self.conflict, None)
            return True
        if self.conflict is not None or progress.bound is None or progress.bound <= self.bound:
            return False
        self.bound = int(progress.bound)
        self.witness = progress.witness or self._core(None, self.bound)
        return True

    def _core(self, requests: tuple[int, ...] | None, bound: int | None) -> CoreWitness:
        return CoreWitness(self.model, requests, bound, found_by="method")

    def _refuse_contradiction(self) -> None:
        if self.value is not None and (self.conflict is not None or self.bound > self.value):
            claim = "infeasibility" if self.conflict is not None else f"the bound {self.bound}"
            source = self.witness.kind if self.witness else "no witness"
            raise SolverError(f"a valid plan of value {self.value} refutes {claim} ({source})")


class _Relaxation(Board):
    """Its bounds and conflicts hold for the whole model, whose board judges its plans again."""

    def __init__(self, whole: Board, model: Model, is_equal: bool = False) -> None:
        super().__init__(model, judge=whole.judge if is_equal else None, whole=whole)
        self.ledger, self.start = whole.ledger, whole.start
        self.lacks_groups = bool(whole.model.groups) and not (model.groups or is_equal)
        super().post(Progress(plan=whole.best))

    def post(self, progress: Progress) -> bool:
        assert self.whole
        passed = progress
        if self.lacks_groups and (progress.bound is not None or progress.conflict is not None):
            core = self._core(progress.conflict, None if progress.conflict else progress.bound)
            passed = replace(progress, witness=UngroupedWitness(progress.witness or core))
        return self.whole.post(passed) | super().post(progress)

    def _record(self, now: float, new_plan: bool, new_bound: bool) -> None:
        """Only what holds for the whole model is traced and credited."""

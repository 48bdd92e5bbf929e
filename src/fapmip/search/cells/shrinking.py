"""Span and highest frequency on any network: repair inside an ever narrower window."""

from collections.abc import Generator, Iterator
from threading import Lock

from fapmip.board.run import Run
from fapmip.model import Objective, Progress, Task, limits
from fapmip.model.arrays import Integers
from fapmip.presolve import CeilingTooLow, Presolved, presolve, safe_ceiling
from fapmip.presolve.spectrum import highest_named
from fapmip.search.cells.grid import can_slide
from fapmip.search.cells.windows import Window, Windows
from fapmip.search.repair.batch_repair import BatchRepair, share_trouble

STEPS_PER_UNIT = 10  # in the first try of a window
FEWEST_STEPS = 2000
TRIES_BEFORE_WIDENING = 3  # of an open spectrum in which no plan is known
SLACK = 1.5  # a landscape is built afresh once it is so many times too wide


def shrink_window(run: Run) -> Iterator[Progress]:
    """End when no window is left that could hold a better plan."""
    counts = run.even_slices(4)
    task, problem = run.task, run.task.problem
    guess = highest_named(task.problem) + 8 * (int(problem.rules.operand.max(initial=0)) + 1)
    again = True
    while again and not run.finished:
        ceiling = _ceiling(task, run.board.plan)
        if ceiling is None and problem.is_open:
            ceiling, guess = min(guess, safe_ceiling(task)), 2 * guess
        if problem.is_open and _too_wide(task, ceiling or 0):
            return
        try:
            presolved = _landscape(run, ceiling)
        except CeilingTooLow:
            again = ceiling != safe_ceiling(task)
            yield Progress(1)
        else:
            again = yield from _Descent(run, presolved, counts).descend()


class _Landscapes:
    """The workers share the latest landscape while it fits, since a large one is dear."""

    def __init__(self, task: Task) -> None:
        self.task, self._lock = task, Lock()
        self._latest: Presolved | None = None
        self._ceiling = 0

    def up_to(self, ceiling: int) -> Presolved:
        with self._lock:
            if not self._latest or ceiling > self._ceiling or _is_roomy(self._latest, ceiling):
                self._latest = None
                self._latest = presolve(self.task, ceiling=ceiling, hard_only=True)
                self._ceiling = ceiling
            return self._latest


def _landscape(run: Run, ceiling: int | None) -> Presolved:
    if ceiling is None:
        return run.presolved(hard_only=True)
    return run.board.once(_Landscapes, run.task).up_to(ceiling)


def _is_roomy(presolved: Presolved, ceiling: int) -> bool:
    lowest, highest = presolved.spectrum[[0, -1]]
    return bool(highest - lowest > SLACK * (ceiling - lowest))


def _too_wide(task: Task, ceiling: int) -> bool:
    too_many = (ceiling + 1) * task.problem.carrier_count > limits.MAX_OPTIONS // 2
    return too_many or ceiling > limits.MAX_FREQUENCIES


def _ceiling(task: Task, plan: Integers | None) -> int | None:
    """A frequency above which there is no need to look for a plan better than this one."""
    if plan is None:
        return None
    if task.objective is Objective.MAX_FREQUENCY or can_slide(task.problem):
        return max(int(plan.max()), highest_named(task.problem))
    if task.problem.is_open:
        return max(int(plan.max()), highest_named(task.problem) + int(plan.max() - plan.min()))
    return None


class _Descent:
    """The search on one landscape."""

    def __init__(self, run: Run, presolved: Presolved, counts: Iterator[int]) -> None:
        self.run, self.presolved, self.counts = run, presolved, counts
        self.repair = BatchRepair(presolved, run.generator)
        self.windows = Windows(presolved, run.generator)
        self.plan: Integers | None = None  # the narrowest that keeps all rules
        self.stride = 1  # how far below its width to aim
        self.failures = 0
        self.home = presolved.options(run.task.problem.current) if run.task.limits_moves else None
        self.repair.start_from(run.task.problem.current if run.start is None else run.start)

    def descend(self) -> Generator[Progress, None, bool]:
        """Return whether to go on with another landscape."""
        run = self.run
        while not run.finished:
            self._follow_board()
            if self._landscape_is_unfit():
                return True
            window = self._next_window()
            if window is not None:
                yield from self._try(window)
            elif self.stride > 1:
                self.stride //= 2
            elif self.home is not None and self.plan is not None:
                self.plan = None
            else:
                return self.plan is None
        return False

    def _follow_board(self) -> None:
        """Where moves count, the best plan need not be the narrowest, so the search starts over."""
        best, width_of = self.run.board.plan, self.windows.width_of
        if self.home is not None:
            if self.failures > TRIES_BEFORE_WIDENING and self.plan is not None:
                self.plan, self.failures = None, 0
                self.repair.start_from(self.run.task.problem.current)
        elif best is not None and (self.plan is None or width_of(best) < width_of(self.plan)):
            self.plan, self.stride = best, 1
            self.repair.start_from(best)

    def _landscape_is_unfit(self) -> bool:
        task = self.run.task
        if self.plan is None:
            may_grow = task.problem.is_open and self.run.board.plan is None
            return may_grow and self.failures >= TRIES_BEFORE_WIDENING and self._below_safe()
        ceiling = _ceiling(task, self.run.board.plan)
        return ceiling is not None and _is_roomy(self.presolved, ceiling)

    def _below_safe(self) -> bool:
        return bool(self.presolved.spectrum[-1] < safe_ceiling(self.run.task))

    def _next_window(self) -> Window | None:
        if self.plan is None:
            return self.windows.choose(self.windows.width_of(self.presolved.spectrum), 0)
        width = self.windows.width_of(self.plan) - self.stride
        return self.windows.choose(width, int(self.plan.min()))

    def _try(self, window: Window) -> Iterator[Progress]:
        run, repair = self.run, self.repair
        units = len(self.presolved.landscape.units)
        window.tries, window.fewest, repair.window = window.tries + 1, units, window.channels
        steps, known = max(FEWEST_STEPS, STEPS_PER_UNIT * units) * window.tries, run.board.value
        for count in self.counts:
            window.fewest = min(window.fewest, repair.work(count))
            if repair.is_valid:
                yield Progress(count, self._take_plan())
                return
            share_trouble(run.board, self.presolved, repair.trouble)
            steps -= count * repair.steps
            closest = run.board.value is None and not len(repair.waiting)
            yield Progress(count, repair.plan() if closest else None)
            if steps <= 0 or run.board.value != known:
                break
        self.stride, self.failures = max(1, self.stride // 4), self.failures + 1

    def _take_plan(self) -> Integers:
        if self.home is not None:
            self.repair.go_back(self.home)
        plan, width_of = self.repair.plan(), self.windows.width_of
        if self.plan is not None and self.home is None and not self.failures:
            self.stride = width_of(self.plan) - width_of(plan) + 1 + self.stride // 2
        self.plan, self.failures = plan, 0
        return plan

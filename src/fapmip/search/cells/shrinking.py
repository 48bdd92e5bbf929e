"""Span and highest frequency on any network: repair inside an ever narrower window."""

from collections.abc import Generator, Iterator
from threading import Lock

from fapmip.board.run import Run
from fapmip.model import Progress, limits
from fapmip.model.arrays import Integers
from fapmip.presolve.cuts.level import Stride
from fapmip.presolve.model import Level, Model
from fapmip.presolve.presolved import CeilingTooLow, Presolved, presolve
from fapmip.search.cells.windows import Window, Windows
from fapmip.search.repair.batch_repair import BatchRepair, share_stuck_counts

STEPS_PER_UNIT = 10  # in the first try of a window
FEWEST_STEPS = 2000
TRIES_BEFORE_WIDENING = 3  # of an open spectrum in which no plan is known
SLACK = 1.5  # a landscape is built afresh once it is so many times too wide


def shrink_window(run: Run) -> Iterator[Progress]:
    """End when no window is left that could hold a better plan."""
    counts = run.even_slices(4)
    model = run.model
    guess = model.highest_named + 8 * (int(model.rules.operand.max(initial=0)) + 1)
    again = True
    while again and not run.finished:
        ceiling = _ceiling(model, run.board.plan)
        if ceiling is None and model.window:
            ceiling, guess = min(guess, model.window[-1]), 2 * guess
        if model.window and _too_wide(model, ceiling or 0):
            return
        try:
            presolved = landscape_up_to(run, ceiling)
        except CeilingTooLow:
            again = not model.window or ceiling != model.window[-1]
            yield Progress(1)
        else:
            again = yield from _Descent(run, presolved, counts).descend()


class _Landscapes:
    """The workers share the latest landscape while it fits, since a large one is dear."""

    def __init__(self, model: Model) -> None:
        self.model, self._lock = model, Lock()
        self._latest: Presolved | None = None
        self._ceiling = 0

    def up_to(self, ceiling: int) -> Presolved:
        with self._lock:
            if not self._latest or ceiling > self._ceiling or _is_roomy(self._latest, ceiling):
                self._latest = None
                self._latest = presolve(self.model, ceiling=ceiling, hard_only=True)
                self._ceiling = ceiling
            return self._latest


def landscape_up_to(run: Run, ceiling: int | None) -> Presolved:
    if ceiling is None:
        return run.presolved(hard_only=True)
    return run.board.once(_Landscapes, run.model).up_to(ceiling)


def _is_roomy(presolved: Presolved, ceiling: int) -> bool:
    lowest, highest = presolved.spectrum[[0, -1]]
    return bool(highest - lowest > SLACK * (ceiling - lowest))


def _too_wide(model: Model, ceiling: int) -> bool:
    too_many = (ceiling + 1) * model.carrier_count > limits.MAX_OPTIONS // 2
    return too_many or ceiling > limits.MAX_FREQUENCIES


def _ceiling(model: Model, plan: Integers | None) -> int | None:
    """A frequency above which there is no need to look for a plan better than this one."""
    if plan is None:
        return None
    if model.level is Level.HIGHEST or model.can_slide:
        return max(int(plan.max()), model.highest_named)
    if model.window:
        return max(int(plan.max()), model.highest_named + int(plan.max() - plan.min()))
    return None


class _Descent:
    """The search on one landscape."""

    def __init__(self, run: Run, presolved: Presolved, counts: Iterator[int]) -> None:
        self.run, self.presolved, self.counts = run, presolved, counts
        self.repair = BatchRepair(presolved, run.generator)
        self.windows = Windows(presolved, run.generator)
        self.plan: Integers | None = None  # the narrowest that keeps all rules
        self.stride = Stride()  # how far below its width to aim
        self.failures = 0
        self.home = presolved.options(run.model.current) if run.model.limits_moves else None
        self.repair.start_from(run.model.current if run.start is None else run.start)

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
            elif self.stride.length > 1:
                self.stride.note(False)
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
                self.repair.start_from(self.run.model.current)
        elif best is not None and (self.plan is None or width_of(best) < width_of(self.plan)):
            self.plan, self.stride = best, Stride()
            self.repair.start_from(best)

    def _landscape_is_unfit(self) -> bool:
        model = self.run.model
        if self.plan is None:
            may_grow = self.run.board.plan is None and self.failures >= TRIES_BEFORE_WIDENING
            return bool(
                may_grow and model.window and self.presolved.spectrum[-1] < model.window[-1]
            )
        ceiling = _ceiling(model, self.run.board.plan)
        return ceiling is not None and _is_roomy(self.presolved, ceiling)

    def _next_window(self) -> Window | None:
        if self.plan is None:
            return self.windows.choose(self.windows.width_of(self.presolved.spectrum), 0)
        width = self.windows.width_of(self.plan) - self.stride.length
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
            share_stuck_counts(run.board, self.presolved, repair.stuck)
            steps -= count * repair.steps
            closest = run.board.value is None and not len(repair.waiting)
            yield Progress(count, repair.plan() if closest else None)
            if steps <= 0 or run.board.value != known:
                break
        self.stride.note(False)
        self.failures += 1

    def _take_plan(self) -> Integers:
        if self.home is not None:
            self.repair.go_back(self.home)
        plan = self.repair.plan()
        if self.plan is not None and self.home is None and not self.failures:
            self.stride.note(True)
        self.plan, self.failures = plan, 0
        return plan

"""Share the workers among the strategies, by what is making progress."""

from collections.abc import Iterator
from dataclasses import replace
from time import sleep

from fapmip.board import Board
from fapmip.board.run import Run, next_or_retire
from fapmip.model import Progress
from fapmip.presolve.units import Unservable
from fapmip.solve.engine import Engine, Phase, for_traits
from fapmip.solve.traits import Traits

IDLE_SECONDS = 0.01
LONGEST_START = 2.0  # seconds
FIRST_TURN = 0.3  # seconds that a strategy which starts late is likely to need
MEMORY = 0.1  # how much the time before a strategy's last gain counts against it


class _Runner:
    """A strategy at work, with the time that it has had."""

    def __init__(self, strategy: Engine, traits: Traits, run: Run) -> None:
        self.strategy, self.ledger, self.run = strategy, run.board.ledger, run
        self.steps = strategy.work(run)
        self.share = for_traits(strategy.share, traits)
        self.delay = for_traits(strategy.delay, traits)
        self.busy = self.ended = False
        self.spent = self.spent_at_gain = self.left_at = 0.0
        self.next_turn = FIRST_TURN if self.delay else 0.0  # a guess at its length

    def debt(self) -> float:
        """The strategy with the least goes next. Time that led to a gain hardly counts."""
        return (self.spent - (1 - MEMORY) * self.spent_at_gain + self.next_turn) / self.share

    def is_able(self, whole: Board) -> bool:
        wanted = self.strategy.explains == (whole.conflict is not None)
        return wanted and not self.ended and self.strategy.ready(self.run.board)

    def take_turn(self, iterations_so_far: int) -> Progress:
        board, name = self.run.board, self.strategy.name
        began = board.seconds()
        self.run.paused += began - self.left_at
        self.run.iterations = iterations_so_far
        with self.ledger.working_for(name, board.seconds):
            try:
                progress = None if board.stopped else next_or_retire(self.steps, name)
            except Unservable as unit:  # its requests are those of this board's model
                board.post(Progress(conflict=unit.requests))
                progress = None
            self.ended, progress = progress is None, progress or Progress()
            gained = board.post(replace(progress, iterations=0, records=()))
        self.left_at = board.seconds()
        self.next_turn = (self.left_at - began) * bool(self.spent)  # a first turn loads code
        self.spent += self.left_at - began
        self.ledger.iterations[name] += progress.iterations
        if gained:
            self.spent_at_gain = self.spent
        if self.ended:
            self.ledger.end(name)
        self.busy = False
        return Progress(progress.iterations, records=progress.records)


class Schedule:
    """The strategies of one run. Each worker calls `share_time` or `take_turns`."""

    def __init__(self, board: Board, strategies: list[Engine], traits: Traits) -> None:
        self.board, self.strategies, self.traits = board, strategies, traits
        self._runners: dict[tuple[str, int], _Runner] = {}
        # Loading the kernels makes a first turn long, and must not use up the search's head start.
        self._search_began: float | None = None
        for strategy in strategies:
            board.ledger.expect(strategy.name)

    def share_time(self, run: Run) -> Iterator[Progress]:
        """Work until all strategies have ended. Once a conflict is known, only on explaining it."""
        board = self.board
        runners = [self._runner(each, run, each.every_worker) for each in self.strategies]
        while True:
            with board.lock:
                able = [each for each in runners if each.is_able(board)]
                if any(each.strategy.opens for each in able):
                    able = [e for e in able if e.strategy.opens or e.strategy.is_cheap]
                searched = board.seconds() - (self._search_began or board.seconds())
                due = [each for each in able if each.delay <= searched] or able
                runner = min(
                    (each for each in due if not each.busy), key=_Runner.debt, default=None
                )
                if runner:
                    runner.busy = True
                elif not able and (board.conflict is not None or not any(e.busy for e in runners)):
                    return
            if runner:
                progress = runner.take_turn(run.iterations)
                if progress.iterations or board.seconds() > LONGEST_START:
                    self._search_began = self._search_began or board.seconds()
                yield progress
            else:
                sleep(IDLE_SECONDS)
                yield Progress()

    def take_turns(self, run: Run) -> Iterator[Progress]:
        """For a run that counts iterations: phase by phase, whatever the clock says."""
        alone = [each for each in self.strategies if each.phase < Phase.ENDLESS and not run.worker]
        for strategy in sorted(alone, key=lambda each: each.phase):
            yield from self._in_turn(run, [strategy])
        yield from self._in_turn(
            run, [each for each in self.strategies if each.phase is Phase.ENDLESS]
        )
        if self.board.conflict is not None:
            yield from self.share_time(run)

    def _in_turn(self, run: Run, strategies: list[Engine]) -> Iterator[Progress]:
        """One turn of each after the other, until all have ended or wait for a plan."""
        runners = [self._runner(each, run, True) for each in strategies]
        while able := [each for each in runners if each.is_able(self.board)]:
            for runner in able:
                yield runner.take_turn(run.iterations)

    def _runner(self, strategy: Engine, run: Run, is_own: bool) -> _Runner:
        key = strategy.name, run.worker if is_own else 0
        with self.board.lock:
            if key not in self._runners:
                board = self.board.relaxed(strategy.accepts)
                view = run.on(board, key[1])
                self._runners[key] = _Runner(strategy, self.traits, view)
            return self._runners[key]

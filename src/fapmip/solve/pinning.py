"""A few unusual requests are pinned, so that the fast searches can take the rest, and in turn
the rest is pinned while they move."""

from collections.abc import Iterator
from dataclasses import replace
from threading import Lock
from typing import NamedTuple

import numpy as np

from fapmip.board import Board
from fapmip.board.parts import PinnedBoard
from fapmip.board.run import Run
from fapmip.model import BLOCKED, PAIRWISE, Progress
from fapmip.presolve.cuts.pin import pin
from fapmip.presolve.cuts.relax import relax
from fapmip.solve.engines import searches_for
from fapmip.solve.schedule import Schedule
from fapmip.solve.traits import Traits, unusual_requests

FIRST_SECONDS, FIRST_ITERATIONS = 0.4, 200  # of a turn of the usual requests
GROWTH = 5  # from one such turn to the next, since a long annealing beats several short ones
LAST_TURN = 0.3  # a turn that would take this share of what is left takes nearly all
LEAST_SHARE = 0.03  # of the time, for the unusual requests


class _Turn(NamedTuple):
    board: PinnedBoard
    schedule: Schedule
    end: float  # of the run's budget


class _Turns:
    """They alternate. The workers of a timed run share them.

    The usual requests choose first. If that leaves the others no room, those choose first.
    """

    def __init__(self, board: Board) -> None:
        model, self._lock = board.model, Lock()
        self.unusual = unusual_requests(model)[model.carrier_request]
        self.share = max(LEAST_SHARE, float(self.unusual.mean()))
        self.plan = model.current if board.start is None else board.start
        self.count, self._has_reversed = 0, False
        self._present: _Turn | None = None

    def after(self, ended: _Turn | None, run: Run) -> _Turn:
        with self._lock:
            if self._present is None or self._present is ended:
                self._present = self._next(run)
            return self._present

    def _next(self, run: Run) -> _Turn:
        whole = run.board
        if self._present:
            self.plan = self._present.board.whole_plan
            found_no_room = self.count == 2 and self._present.board.value is None
            if found_no_room and not self._has_reversed:
                self.plan = np.where(self.unusual | whole.model.fixed, self.plan, BLOCKED)
                self.count, self._has_reversed = 1, True
        moves_usual = self.count % 2 == 0
        # After the usual requests have moved, the others may yet mend the products that they make.
        if whole.plan is not None and (moves_usual or not whole.model.show):
            self.plan = whole.plan
        part = pin(whole.model, self.plan, self.unusual == moves_usual)
        if moves_usual:
            part = part._replace(model=relax(part.model, PAIRWISE))
        board, traits = PinnedBoard(whole, part, self.plan), Traits.of(part.model)
        searches = [e for e in searches_for(traits) if run.params.allows_inside(e.name)]
        end = run.spent() + self._length(run, moves_usual)
        if run.settings.iterations is None:
            board.time_limit = min(end, whole.time_limit)
        self.count += 1
        return _Turn(board, Schedule(board, searches, traits), end)

    def _length(self, run: Run, moves_usual: bool) -> float:
        first = FIRST_SECONDS if run.settings.iterations is None else FIRST_ITERATIONS
        length, left = first * float(GROWTH) ** min(self.count // 2, 20), run.budget() - run.spent()
        if not moves_usual:
            return max(first / 2, self.share * length)
        return (1 - self.share) * left if length > LAST_TURN * left else length


def search_by_pinning(run: Run) -> Iterator[Progress]:
    counted, turn = run.settings.iterations, None
    turns = _Turns(run.board) if counted else run.board.once(_Turns, run.board)
    while not run.finished:
        turn = turns.after(turn, run)
        view = run.on(turn.board)
        if counted:
            view.settings = replace(run.settings, iterations=min(int(turn.end) + 1, counted))
        steps = turn.schedule.take_turns(view) if counted else turn.schedule.share_time(view)
        view.iterations = run.iterations
        for progress in steps:
            yield progress
            view.iterations = run.iterations
            if view.finished:
                break
        yield Progress(1)

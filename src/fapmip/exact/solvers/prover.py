"""CP-SAT on a whole model, in turns that start from the board and post to it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from math import inf

from fapmip.board import Board
from fapmip.exact.formulations.choice import MAX_ENTRIES, FormulationName
from fapmip.exact.formulations.formulation import Formulation
from fapmip.exact.formulations.program import Stopped, Sum
from fapmip.exact.solvers.configurations import (
    NO_PRESOLVE,
    Configuration,
    Settings,
    configurations_for,
    settings_for,
)
from fapmip.exact.solvers.cpsat import Answer, Minimisation
from fapmip.exact.solvers.model_cache import BuiltModel, ModelCache
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Shape

LEAST_WORK = 1e-4  # that a search counts for, so that every budget runs out
GROWTH = 2  # of the budget, from one round of configurations to the next


@dataclass
class Prover:
    """Plans go to the board. Bounds and conflicts go to `claim`, which may add a witness."""

    board: Board
    claim: Callable[[Progress], object]
    formulation: FormulationName = "auto"
    start: Integers | None = None  # guides the search while the board has no plan
    seed: int = 0
    workers: int = 1
    most_entries: float = MAX_ENTRIES

    def __post_init__(self) -> None:
        self.work = 0.0  # deterministic seconds so far
        model, limits = self.board.model, (self.board, self.formulation, self.most_entries)
        self._whole = self._bare = ModelCache(model, *limits)
        if model.shape is not Shape.SUM:  # the same plans are valid, and the model is smaller
            self._bare = ModelCache(model.with_goal(Shape.SUM), *limits)
        self._turns = 0

    @property
    def over(self) -> bool:
        return self.board.stopped or self.board.conflict is not None

    def rounds(self, first: float) -> Iterator[tuple[Configuration, float]]:
        """Each configuration with its budget, again and again with more, until the run is over."""
        for number in count():
            for configuration in configurations_for(self.board.model):
                if self.over:
                    return
                yield configuration, first * configuration.share * GROWTH**number

    def turn(self, configuration: Configuration, work: float = inf, seconds: float = inf) -> None:
        """Search for at most so much work and time, once the model is built.

        Raises `TooLarge` if no model fits.
        """
        model, self._turns = self.board.model, self._turns + 1
        limits = {
            "max_deterministic_time": work,
            "max_time_in_seconds": seconds,
            "random_seed": (self.seed * 1009 + self._turns) % 2**31,
        }
        capped = model.max_moves is not None and not model.counts_only_moves
        first = self.board.value is None and (capped or model.shape is not Shape.SUM)
        search = (
            "core" if first and capped and configuration.search == "sat" else configuration.search
        )
        settings = settings_for(search, self.workers, repeatable=work < inf) | limits
        with suppress(Stopped):
            if first:
                if built := self._bare.take(configuration.role, None):
                    self._find_first_plan(built, settings)
            else:
                cutoff = self._highest_wanted() if model.shape is Shape.LEVEL else None
                if built := self._whole.take(configuration.role, cutoff):
                    self._optimise(built, settings)

    def _highest_wanted(self) -> int | None:
        """One worker seeks a better plan. Several also search near the best, so they need it."""
        value = self.board.value
        return None if value is None else value - (self.workers == 1)

    def _hint(self, made: Formulation) -> dict[int, int]:
        board = self.board
        guide = self.start if board.value is None and self.start is not None else board.best
        return {} if guide is None else made.hint(guide)

    def _find_first_plan(self, built: BuiltModel, settings: Settings) -> None:
        """Without the objective, a plan or the proof that there is none comes much sooner."""
        moves = Sum() if self.board.model.max_moves is None else built.made.moves()
        goal = Minimisation(moves, None, None, self._hint(built.made))
        answer = self._solve(built, goal, settings | NO_PRESOLVE)
        if answer.finished and answer.bound is None:
            self._conclude(goal, answer)

    def _optimise(self, built: BuiltModel, settings: Settings) -> None:
        # A model that was cut down says nothing of plans above its cutoff.
        high = self._highest_wanted() if built.cutoff is None else built.cutoff
        low = max(self.board.bound, built.made.least)
        goal = Minimisation(built.made.program.objective, low, high, self._hint(built.made))
        self._claim_bound(goal, low)
        if self.over:
            return
        answer = self._solve(built, goal, settings | NO_PRESOLVE, partial(self._claim_bound, goal))
        if answer.finished:
            self._conclude(goal, answer)

    def _solve(
        self,
        built: BuiltModel,
        goal: Minimisation,
        settings: Settings,
        on_bound: Callable[[int], None] | None = None,
    ) -> Answer:
        def post(solution: Sequence[int]) -> None:
            self.board.post(Progress(plan=built.made.plan(solution)))
            if self.board.stopped:
                self.board.stop()

        self.board.lacks_model = False
        answer = built.solver.solve(goal, self.board, settings, post, on_bound)
        self.work += max(answer.work, LEAST_WORK)
        return answer

    def _claim_bound(self, goal: Minimisation, bound: int) -> None:
        # What the solver proves holds for the plans up to `high` only.
        bound = bound if goal.high is None else min(bound, goal.high + 1)
        if bound > self.board.bound:
            self.claim(Progress(bound=bound))

    def _conclude(self, goal: Minimisation, answer: Answer) -> None:
        high, value = goal.high if answer.bound is None else answer.bound - 1, self.board.value
        if value is not None and (high is None or value <= high):
            return
        if high is None:
            self.claim(Progress(conflict=tuple(range(len(self.board.model.demand)))))
        elif high >= self.board.bound:
            self.claim(Progress(bound=high + 1))

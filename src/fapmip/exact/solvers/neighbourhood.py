"""Large neighbourhood search: CP-SAT solves a part of a plan, while the rest stays as it is."""

from collections.abc import Sequence

import numpy as np

from fapmip.board import Board
from fapmip.exact.formulations.choice import formulate, watch_of
from fapmip.exact.formulations.formulation import Formulation
from fapmip.exact.formulations.program import Stopped, Sum, TooLarge, ones
from fapmip.exact.solvers.configurations import NO_PRESOLVE, SEARCHES
from fapmip.exact.solvers.cpsat import CpSat, Minimisation
from fapmip.exact.solvers.destroy import RegionChooser
from fapmip.model.arrays import Integers
from fapmip.presolve.cuts.part import Part
from fapmip.presolve.cuts.pin import pin

FIRST_SIZE, LEAST_SIZE = 30.0, 4.0  # requests
GROWTH, SHRINKAGE = 1.1, 0.75  # after a neighbourhood that was solved, and one that was not
WORK, SECONDS = 0.1, 0.5  # for one neighbourhood
MOST_ENTRIES = 400_000


class NeighbourhoodSearch:
    """Of two plans of equal value it prefers fewer moves, which leaves room under a cap."""

    def __init__(self, board: Board, generator: np.random.Generator) -> None:
        self.board, self.model, self.generator = board, board.model, generator
        self.destroyer = RegionChooser(board.model, generator)
        self.size = FIRST_SIZE
        self.plan: Integers | None = None

    def step(self) -> Integers:
        """Solve one neighbourhood, and give the best plan. The board must hold a valid one."""
        posted = self.board.plan
        assert posted is not None
        plan = self.plan = posted if self.plan is None else min(self.plan, posted, key=self._rank)
        try:
            solved = self._solve(
                plan, pin(self.model, plan, ~self.destroyer.choose(plan, int(self.size)))
            )
        except (TooLarge, Stopped):
            solved = False
        size = self.size * (GROWTH if solved else SHRINKAGE)
        self.size = max(LEAST_SIZE, min(size, len(self.model.demand)))
        return self.plan

    def _rank(self, plan: Integers) -> tuple[int, int, int]:
        return *self.model.score(plan), int(self.model.moved(plan).sum())

    def _solve(self, plan: Integers, part: Part) -> bool:
        watch, start = watch_of(self.board), plan[part.carriers]
        if not len(start):
            return True
        value = part.model.score(start).value
        made = formulate(part.model, cutoff=value, most_entries=MOST_ENTRIES, watch=watch)

        def take(solution: Sequence[int]) -> None:
            assert self.plan is not None
            self.plan = min(part.put(made.plan(solution), plan), self.plan, key=self._rank)

        search = SEARCHES["core" if self.generator.random() < 0.5 else "sat"]
        limits = {"num_workers": 1, "max_deterministic_time": WORK, "max_time_in_seconds": SECONDS}
        seed = int(self.generator.integers(2**31))
        settings = search | NO_PRESOLVE | limits | {"random_seed": seed}
        solver = CpSat(made.program, watch)
        return solver.solve(_goal(made, start, value), self.board, settings, take).finished


def _goal(made: Formulation, plan: Integers, value: int) -> Minimisation:
    """The value first and the moves second, both in one sum."""
    objective, scale = made.program.objective, len(made.moved) + 1
    step = objective.step
    both = Sum().add((each, scale * cost // step) for each, cost in objective.factors.items())
    both.add(ones(made.moved.values()))
    high = scale * ((value - objective.constant) // step) + len(made.moved)
    return Minimisation(both, None, high, made.hint(plan))

"""What every published method works on: a landscape, a state, and steps that can pause."""

from collections.abc import Callable, Iterator

import numpy as np

from fapmip.board.run import Run
from fapmip.model import Objective, Progress
from fapmip.model.arrays import Integers, starts_of
from fapmip.presolve.presolved import Presolved
from fapmip.presolve.terms import group_starts
from heuristics.state.chance import new_chance
from heuristics.state.incremental import load, new_state
from heuristics.state.landscape import NONE, Landscape

WORK_PER_CALL = 20_000_000  # entries of rows, for some tens of milliseconds

Steps = Iterator[Progress]


class Workspace:
    """Kernels do `stride` moves a call. That depends on the network alone, not on the clock."""

    def __init__(self, run: Run, presolved: Presolved) -> None:
        self.run, self.presolved, self.landscape = run, presolved, presolved.landscape
        self.state = new_state(self.landscape)
        self.chance = new_chance(run.generator)
        self.stride = _stride(self.landscape)
        self.rows: Integers = self.landscape.units["row"].copy()
        self.option_counts: Integers = self.landscape.units["options"].copy()
        self.first_carriers = presolved.units.first_carriers
        self.best: tuple[int, ...] | None = None  # the rank of the best plan told so far

    @property
    def total(self) -> int:
        return int(self.state.total[0])

    def warm_start(self) -> Integers:
        """Options, with NONE for the gaps. Where moves count, the plan on the air is one."""
        task, start = self.run.task, self.run.start
        if start is None and (task.limits_moves or task.objective is Objective.MOVES):
            start = task.problem.current
        return self.presolved.options(start)

    def random_options(self) -> Integers:
        return self.run.generator.integers(self.option_counts)

    def warm_or_random_options(self) -> Integers:
        start = self.warm_start()
        return np.where(start == NONE, self.random_options(), start)

    def twins(self) -> Integers:
        """For each unit, the first of the carriers of its request that nothing tells apart."""
        leads = group_starts(self.presolved.model, grouped=True)[self.first_carriers]
        own = self.landscape.own
        priced = np.logical_or.reduceat((own > 0) & (own < self.landscape.forbidden), self.rows)
        leads |= priced | np.roll(priced, 1)
        return np.maximum.accumulate(np.arange(len(leads)) * leads)

    def clear(self) -> None:
        """Take every unit's option away."""
        self.state.option[:], self.state.cost[:], self.state.total[0] = NONE, self.landscape.own, 0

    def load(self, options: Integers) -> Steps:
        differing = np.flatnonzero(self.state.option != options)
        for part in range(0, len(differing), self.stride):
            if part:
                yield Progress()
            partway, units = self.state.option.copy(), differing[part : part + self.stride]
            partway[units] = options[units]
            load(self.landscape, self.state, partway)

    def finish(self, kernel: Callable[..., bool], *arguments: object, stride: int = 0) -> Steps:
        """Call `kernel(landscape, state, *arguments, stride)` until it says that it is done."""
        while not kernel(self.landscape, self.state, *arguments, stride or self.stride):
            yield Progress()

    def news(self, options: Integers, *rank: int, iterations: int = 0) -> Progress:
        """Progress with this plan if it ranks below all before it, since judging takes time."""
        if self.best is not None and rank >= self.best:
            return Progress(iterations)
        self.best = rank
        return Progress(iterations, self.presolved.frequencies(options))


def _stride(landscape: Landscape) -> int:
    units, arcs = landscape.units, landscape.arcs
    reached = starts_of(arcs["end"] - arcs["first"])
    neighbours = (reached[units["end_arc"]] - reached[units["first_arc"]]).mean()
    work = (neighbours + 4) * (units["options"].mean() + 32) + 4 * len(units)
    return max(1, int(WORK_PER_CALL / work))


def positive_costs(landscape: Landscape) -> Integers:
    """The prices of rules and moves, with that of a hard rule only if there is no other."""
    own = landscape.own[landscape.own > 0]
    costs = np.concatenate((landscape.terms["cost"], own[own < landscape.forbidden]))
    costs = costs[costs < landscape.hard_cost]
    return costs if len(costs) else np.array([landscape.hard_cost], np.int64)

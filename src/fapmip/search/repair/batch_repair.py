"""A weighted repair that works in batches, inside a window of channels."""

import numpy as np

from fapmip.board import Board
from fapmip.model.arrays import Integers
from fapmip.presolve.presolved import Presolved
from heuristics.compiler.arrays import Indices
from heuristics.state.chance import new_chance
from heuristics.state.landscape import NONE, Landscape
from heuristics.state.repair import CONFLICTS, new_repair, repair_plan

MOST_STEPS = 500  # in one iteration
WORK = 100_000  # carriers whose rows one iteration may update


class BatchRepair:
    """An iteration places some waiting units or, once none waits, takes some steps of repair."""

    def __init__(self, presolved: Presolved, generator: np.random.Generator) -> None:
        self.presolved, self.generator = presolved, generator
        self.landscape = landscape = presolved.landscape
        self.repair, self.chance = new_repair(landscape), new_chance(generator, landscape)
        self.window = np.array([0, len(presolved.spectrum) - 1])
        self.waiting = self.start = np.zeros(0, np.int64)
        self.stuck = self.repair.stuck
        self.steps = _steps_per_iteration(landscape)

    def start_from(self, plan: Integers | None) -> None:
        self.start = self.presolved.options(plan)
        self.waiting = hardest_first(self.landscape, self.start, self.generator)

    def work(self, iterations: int) -> int:
        """Return the fewest units that were in conflict or waiting."""
        steps = iterations * self.steps
        units, self.waiting = self.waiting[:steps], self.waiting[steps:]
        fewest = self._advance(units, self.start[units], steps - len(units))
        return fewest + len(self.waiting)

    def go_back(self, options: Integers) -> None:
        """Move units to these options where that breaks no rule."""
        units = np.flatnonzero((options != NONE) & (options != self.repair.state.option))
        for _ in range(2):  # one unit's return may make room for another's
            self._advance(units, options[units], NONE)

    @property
    def is_valid(self) -> bool:
        return not len(self.waiting) and not self.repair.counts[CONFLICTS]

    def plan(self) -> Integers:
        return self.presolved.frequencies(self.repair.state.option)

    def _advance(self, units: Integers, to: Integers, steps: int) -> int:
        return repair_plan(self.landscape, self.repair, self.chance, self.window, units, to, steps)


def _steps_per_iteration(landscape: Landscape) -> int:
    """A move updates each neighbour's row. A new weight does so for each carrier of a cell."""
    largest_cell = int((landscape.arcs["end"] - landscape.arcs["first"]).max(initial=1))
    neighbours = largest_cell * len(landscape.arcs) // len(landscape.units)
    return int(np.clip(WORK // max(neighbours, largest_cell**2), 1, MOST_STEPS))


def hardest_first(landscape: Landscape, start: Indices, generator: np.random.Generator) -> Indices:
    """Units that have a start, then those with the most rules for an option."""
    units = landscape.units
    rules = np.append(0, np.cumsum(landscape.arcs["end_term"] - landscape.arcs["first_term"]))
    pressure = (1 + rules[units["end_arc"]] - rules[units["first_arc"]]) / units["options"]
    pressure *= generator.uniform(1, 1.2, len(units))
    return np.lexsort((-pressure, units["options"] > 1, start == NONE))


def share_stuck_counts(board: Board, presolved: Presolved, stuck: Indices) -> None:
    """Tell the proofs which requests the repair struggles with."""
    model = board.model
    by_carrier = stuck[presolved.units.carrier_unit]
    board.stuck.tell(np.bincount(model.carrier_request, by_carrier, len(model.demand)))

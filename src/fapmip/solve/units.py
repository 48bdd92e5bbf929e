"""Units, options and incremental costs, for a method of one's own. docs/studies.md describes them.

These names are stable. What lies behind them is not.
"""

from typing import NamedTuple

import numpy as np

from fapmip.board.run import Run
from fapmip.model.arrays import Integers
from heuristics.compiler.jit import helper, inline
from heuristics.state import incremental
from heuristics.state.landscape import NONE, Landscape

__all__ = ["NO_OPTION", "Costs", "Units", "move", "option_cost", "total_cost"]

NO_OPTION = NONE


class Costs(NamedTuple):
    """What each option would cost while the other units stay. Only `move` may change it."""

    option: Integers  # by unit
    option_counts: Integers  # by unit
    landscape: Landscape
    state: incremental.State


class Units:
    """A run's network as units, each of which takes one of its options."""

    def __init__(self, run: Run) -> None:
        self._presolved = run.presolved()
        self._landscape = self._presolved.landscape
        self.option_counts: Integers = self._landscape.units["options"].copy()
        self.hard_cost = int(self._landscape.hard_cost)

    def __len__(self) -> int:
        return len(self.option_counts)

    def carriers(self, unit: int) -> Integers:
        return self._presolved.carriers(unit).copy()

    def frequencies(self, unit: int) -> Integers:
        """A row for each option, and a column for each of the unit's carriers."""
        return self._presolved.option_frequencies(unit).T.copy()

    def neighbours(self, unit: int) -> Integers:
        """The units that share a rule with it."""
        about = self._landscape.units[unit]
        arcs = self._landscape.arcs[about["first_arc"] : about["end_arc"]]
        reached = [np.arange(each["first"], each["end"]) for each in arcs]
        return np.setdiff1d(np.concatenate([[unit], *reached]), [unit])

    def costs(self) -> Costs:
        """New ones, in which no unit has an option."""
        state = incremental.new_state(self._landscape)
        return Costs(state.option, self.option_counts, self._landscape, state)

    def plan(self, options: Integers) -> Integers:
        return self._presolved.frequencies(np.asarray(options))

    def options(self, plan: Integers | None) -> Integers:
        """NO_OPTION for a unit that has none in this plan, and for all if there is no plan."""
        return self._presolved.options(plan)


@inline
def option_cost(costs: Costs, unit: int, option: int) -> int:
    """The option's own cost, and that of the rules that it would break."""
    return incremental.cost_of(costs.landscape, costs.state, unit, option)


@inline
def total_cost(costs: Costs) -> int:
    """Of the units that have an option."""
    return costs.state.total[0]


@helper
def move(costs: Costs, unit: int, option: int) -> None:
    """Give a unit an option, or NO_OPTION. Only compiled code can call it."""
    incremental.move(costs.landscape, costs.state, unit, option)

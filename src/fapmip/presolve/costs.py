"""What rules and moves cost the search, in the steps of a task's value."""

import numpy as np

from fapmip.model import BLOCKED, HARD, Objective, Task
from fapmip.model.arrays import Integers, enumerate_blocks
from fapmip.model.limits import MAX_TOTAL_COST, refuse_above
from fapmip.presolve.terms import Bindings
from fapmip.presolve.units import Units
from heuristics.compiler.arrays import LANES, Costs, Records, aligned_zeros
from heuristics.state.landscape import forbidden_cost


class Prices:
    """With `hard_only`, a broken hard rule costs 1 and nothing else costs anything."""

    def __init__(self, task: Task, hard_only: bool, most_hard: int | None = None) -> None:
        problem, weight = task.problem, task.weight * (not hard_only)
        hard = task.rule_cost == HARD
        soft = np.maximum(task.rule_cost, 0)
        leaving = np.full(problem.carrier_count, int(task.objective is Objective.MOVES))
        if task.objective is Objective.INTERFERENCE:
            leaving = problem.move_cost
        movable = (problem.current != BLOCKED) & ~problem.fixed
        price = task.move_price * (not hard_only)
        self.blocked = problem.blocking_cost * (weight * (task.objective is Objective.BLOCKING))
        self.frequency = weight * problem.has_prices  # the factor of the exclusions' costs

        total = weight * (int(soft @ problem.pairs_per_rule) + int(leaving[movable].sum()))
        total += price * int(movable.sum()) + sum(self.blocked.tolist())
        total += self.frequency and self.frequency * problem.dearest_prices
        refuse_above(total, MAX_TOTAL_COST, "steps of cost")
        # The cap keeps sums inside 64 bits. Below `total` the search is a relaxation still.
        hard_pairs = int(problem.pairs_per_rule[hard].sum())
        self.hard = min(total + 1, 4 * MAX_TOTAL_COST // (hard_pairs + 1), most_hard or total + 1)
        self.rule: Integers = np.where(hard, self.hard, weight * soft)
        self.move: Integers = movable * (weight * leaving + price)


def own_costs(
    task: Task, units: Units, records: Records, prices: Prices, inner: Bindings, most_added: float
) -> Costs:
    """The rows of own costs, in the narrowest type that has room for `most_added` more."""
    problem, rules = task.problem, task.problem.rules
    rows, options = records["row"], records["options"]
    own = np.zeros(rows[-1] + -(-options[-1] // LANES) * LANES, np.int64)

    def row_and_frequencies(carrier: int) -> tuple[Integers, Integers]:
        unit = units.carrier_unit[carrier]
        frequencies = units.kinds[units.kind[unit]][units.carrier_end[carrier]]
        return own[rows[unit] : rows[unit] + options[unit]], frequencies

    for carrier in np.flatnonzero(
        (prices.move > 0) | (prices.blocked > 0) | (prices.frequency > 0)
    ).tolist():
        row, frequencies = row_and_frequencies(carrier)
        row += prices.move[carrier] * (frequencies != problem.current[carrier])
        row += prices.blocked[carrier] * (frequencies == BLOCKED)
        if prices.frequency:
            row += prices.frequency * problem.prices(carrier, frequencies)
    for rule, one, other in zip(inner.rule, inner.one, inner.other, strict=True):
        (row, ones), (_, others) = row_and_frequencies(one), row_and_frequencies(other)
        row += prices.rule[rule] * rules.broken(rule, ones, others)

    narrow = own.max() + most_added < forbidden_cost(np.int32) // 2
    stored = aligned_zeros(len(own), np.int32 if narrow else np.int64)
    stored[:] = own
    unit, place = enumerate_blocks(-options % LANES)
    stored[rows[unit] + options[unit] + place] = forbidden_cost(stored.dtype)
    return stored

"""Interference, from multipliers on the rows of the orientation model (the ANTS report's LP1).

Every valid plan keeps the rows. So with any multipliers of 0 or more, it costs at least the least
of (costs - multipliers * slacks) with each variable anywhere in its range.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from typing import Any

import numpy as np

from fapmip.checker.claims import Confirmed, carriers_named, require, require_time, whole_number
from fapmip.checker.facts import least_value_from, move_costs
from fapmip.model import BLOCKED, HARD, Objective, Task
from fapmip.model.pairs import carrier_pairs

# A row is its factors of the frequencies by carrier, of its own 0-1 variables, and its least sum.
Row = tuple[dict[int, int], tuple[int, ...], int]


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    problem = task.problem
    require(task.objective is Objective.INTERFERENCE, f"it does not bound {task.objective}")
    require(not problem.is_open, "it needs a network that lists its frequencies")
    ends = [carriers_named(problem, [rule["first"], rule["second"]]) for rule in data["rules"]]
    unused, lagrangian = _rules_between(task, ends), _Lagrangian(task)
    for (one, other), rule in zip(ends, data["rules"], strict=True):
        distance, exact = whole_number(rule["distance"]), bool(rule["exact"])
        cost = None if rule["cost"] is None else whole_number(rule["cost"])
        key = min(one, other), max(one, other), distance, exact, cost
        require(unused[key], f"{rule['first']} and {rule['second']} have no such rule to count")
        unused[key] -= 1
        lagrangian.add_rule(one, other, distance, exact, cost, rule["multipliers"])
    movers, costs = carriers_named(problem, [e["carrier"] for e in data["moves"]]), move_costs(task)
    for carrier, move in zip(movers, data["moves"], strict=True):
        require(problem.current[carrier] != BLOCKED, f"{move['carrier']} has no current frequency")
        lagrangian.add_move(carrier, int(costs[carrier]), move["multipliers"])
    said = f"multipliers on {len(ends)} rules and {len(movers)} moves bound the costs from below"
    return Confirmed(least_value_from(task, lagrangian.least()), (said,))


def _rules_between(task: Task, ends: list[list[int]]) -> Counter[tuple]:
    """How often the network has each rule between these pairs of carriers."""
    problem, rules, found = task.problem, task.problem.rules, Counter[tuple]()
    wanted = [min(pair) * problem.carrier_count + max(pair) for pair in ends]
    for rule, first, second in carrier_pairs(problem):
        require_time()
        low, high = np.minimum(first, second), np.maximum(first, second)
        kept = np.isin(low * problem.carrier_count + high, wanted)
        columns = low, high, rules.separation[rule], rules.exact[rule], task.rule_cost[rule]
        for *terms, cost in zip(*(column[kept].tolist() for column in columns), strict=True):
            found[*terms, None if cost == HARD else task.weight * cost] += 1
    return found


class _Lagrangian:
    def __init__(self, task: Task) -> None:
        self.problem, self.constant = task.problem, Fraction(0)
        self.slopes = defaultdict[int, Fraction](Fraction)  # by carrier, of its frequency

    def add_rule(
        self, one: int, other: int, distance: int, exact: bool, cost: int | None, multipliers: Any
    ) -> None:
        """Its own variables say that it is broken, and that `other` is the higher carrier."""
        (low, high), (other_low, other_high) = self._range(one), self._range(other)
        fall, rise = high - other_low, other_high - low
        up, down = {other: 1, one: -1}, {one: 1, other: -1}
        rows: list[Row] = [
            (up, (distance, -distance - fall), -fall),
            (down, (distance, distance + rise), distance),
        ]
        if exact:
            rows.append((up, (max(0, fall - distance), 0), -distance))
            rows.append((down, (max(0, rise - distance), 0), -distance))
        self._add(rows, (cost, 0), multipliers)

    def add_move(self, carrier: int, cost: int, multipliers: Any) -> None:
        """Its own variable says that it has moved."""
        (low, high), current = self._range(carrier), int(self.problem.current[carrier])
        rows: list[Row] = [
            ({carrier: 1}, (max(0, current - low),), current),
            ({carrier: -1}, (max(0, high - current),), -current),
        ]
        self._add(rows, (cost,), multipliers)

    def least(self) -> Fraction:
        ends = (min(slope * end for end in self._range(e)) for e, slope in self.slopes.items())
        return sum(ends, self.constant)

    def _add(self, rows: list[Row], costs: tuple[int | None, ...], multipliers: Any) -> None:
        """A variable with no cost is held at 0."""
        require_time()
        exact = [Fraction(max(0.0, float(each))) for each in multipliers]
        weighted = list(zip(exact, rows, strict=True))
        for multiplier, (factors, _, least) in weighted:
            self.constant += multiplier * least
            for carrier, factor in factors.items():
                self.slopes[carrier] -= multiplier * factor
        for place, cost in enumerate(costs):
            if cost is not None:
                self.constant += min(0, cost - sum(by * own[place] for by, (_, own, _) in weighted))

    def _range(self, carrier: int) -> tuple[int, int]:
        problem = self.problem
        if problem.fixed[carrier]:
            return int(problem.current[carrier]), int(problem.current[carrier])
        domain = problem.domains[problem.carrier_domain[carrier]]
        return int(domain[0]), int(domain[-1])

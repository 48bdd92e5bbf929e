"""The costs of a network by unit and pair of units, worked out from its rules alone."""

from collections import defaultdict
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fapmip.checker.claims import require, require_time
from fapmip.checker.facts import move_costs
from fapmip.model import BLOCKED, EXACT, HARD, Objective, Task
from fapmip.model.arrays import Integers
from fapmip.model.pairs import carrier_pairs

LARGEST = 2**60  # of any number, so that a few can be added in 64 bits
MOST_ENTRIES = 1 << 28


class UnitCosts:
    """For any disjoint groups of carriers as units, with costs `scale` times the task's.

    Those are first counted in whole `step`s, rounded down, which can only lower a bound.

    A unit's options are all its ways to keep its hard rules, in ascending order. Between units a
    hard rule costs `hard_cost`: whatever that is, a valid plan does not pay it.
    """

    def __init__(
        self, task: Task, units: list[list[int]], scale: int, hard_cost: int, step: int = 1
    ) -> None:
        self.task, self.units, self.scale, self.step = task, units, scale, step
        self.hard_cost = hard_cost * step
        self._move_costs = move_costs(task)
        self._rules: dict[tuple[int, int], list[int]] = defaultdict(list)
        for pairs in carrier_pairs(task.problem):
            for rule, one, other in zip(*(column.tolist() for column in pairs), strict=True):
                require_time()
                self._rules[min(one, other), max(one, other)].append(rule)

    @cached_property
    def options(self) -> list[dict[int, Integers]]:
        """For each unit and each of its carriers, the frequency in every option."""
        return [self._options(unit) for unit in self.units]

    def own(self, unit: int) -> Integers:
        require_time()
        problem, options = self.task.problem, self.options[unit]
        blocking = self.task.weight * (self.task.objective is Objective.BLOCKING)
        terms = []
        for carrier, frequencies in options.items():
            terms.append((int(self._move_costs[carrier]), frequencies != problem.current[carrier]))
            terms.append((blocking * int(problem.blocking_cost[carrier]), frequencies == BLOCKED))
            if problem.has_prices:
                prices = problem.prices(carrier, frequencies)
                terms += [(self.task.weight * e, prices == e) for e in set(prices.tolist())]
            for other in options:
                if other < carrier:
                    terms += self._rule_terms(carrier, frequencies, other, options[other])
        return self._sum(terms, terms[0][1].shape)

    def between(self, one: int, other: int) -> Integers:
        ones, others = self.options[one], self.options[other]
        shape = len(ones[self.units[one][0]]), len(others[self.units[other][0]])
        require(shape[0] * shape[1] <= MOST_ENTRIES, "two units have too many pairs of options")
        terms = [
            term
            for carrier, column in ones.items()
            for partner, row in others.items()
            for term in self._rule_terms(carrier, column[:, None], partner, row)
        ]
        return self._sum(terms, shape)

    def _sum(self, terms: list[tuple[int, NDArray]], shape: tuple[int, ...]) -> Integers:
        terms = [(cost // self.step * self.scale, where) for cost, where in terms if where.any()]
        require(sum(cost for cost, _ in terms) <= LARGEST, "the scaled costs are too large")
        return sum((cost * where for cost, where in terms), np.zeros(shape, np.int64))

    def _rules_between(self, one: int, other: int) -> list[int]:
        return self._rules.get((min(one, other), max(one, other)), [])

    def _rule_terms(
        self, one: int, ones: Integers, other: int, others: Integers
    ) -> list[tuple[int, NDArray]]:
        costs, weight = self.task.rule_cost, self.task.weight
        return [
            (
                self.hard_cost if costs[rule] == HARD else weight * int(costs[rule]),
                self._broken(rule, one, ones, others),
            )
            for rule in self._rules_between(one, other)
        ]

    def _broken(self, rule: int, carrier: int, its: Integers, others: Integers) -> NDArray:
        problem = self.task.problem
        is_first = problem.carrier_request[carrier] == problem.rules.first[rule]
        return problem.rules.broken(rule, *((its, others) if is_first else (others, its)))

    def _hard_rules(self, one: int, other: int) -> list[int]:
        return [
            rule for rule in self._rules_between(one, other) if self.task.rule_cost[rule] == HARD
        ]

    def _choices(self, carrier: int) -> Integers:
        problem = self.task.problem
        if problem.fixed[carrier]:
            return problem.current[carrier : carrier + 1]
        domain = problem.domains[problem.request_domain[problem.carrier_request[carrier]]]
        return np.append(domain, BLOCKED) if self.task.objective is Objective.BLOCKING else domain

    def _options(self, unit: list[int]) -> dict[int, Integers]:
        require_time()
        exact = self.task.problem.rules.is_of(EXACT)
        placed = {unit[0]: self._choices(unit[0])}

        def is_linked(carrier: int) -> bool:
            return any(exact[self._hard_rules(carrier, other)].any() for other in placed)

        while len(placed) < len(unit):
            # Following the links keeps the options few on the way.
            carrier = max((each for each in unit if each not in placed), key=is_linked)
            choices = self._choices(carrier)
            shape = len(placed[unit[0]]), len(choices)
            require(shape[0] * shape[1] <= MOST_ENTRIES, "a unit has too many options")
            kept = np.ones(shape, np.bool_)
            for other, column in placed.items():
                for rule in self._hard_rules(carrier, other):
                    kept &= ~self._broken(rule, other, column[:, None], choices)
            old, new = np.nonzero(kept)
            placed = {each: column[old] for each, column in placed.items()} | {
                carrier: choices[new]
            }
        ascending = np.lexsort([placed[carrier] for carrier in reversed(unit)])
        return {carrier: placed[carrier][ascending] for carrier in unit}

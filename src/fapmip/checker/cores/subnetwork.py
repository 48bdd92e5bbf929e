"""Some requests of a network, as plain carriers and the rules between pairs of them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import permutations
from math import lcm
from typing import NamedTuple

import numpy as np

from fapmip.checker.claims import require_time
from fapmip.model import BLOCKED, DISTANCES, EXACT, HARD, MINIMUM, Kind, Problem, RuleTable, Task
from fapmip.model.kinds import PAIRS, RELATIONS, UNEQUAL
from fapmip.model.pairs import carrier_pairs
from fapmip.model.products import FACTORS

MAX_VALUES_ROUNDED = 1000
FEW_CARRIERS, LONG_LIST = 16, 100


class CarrierRule(NamedTuple):
    """A rule between two carriers."""

    kind: Kind
    distance: int
    cost: int
    terms: tuple[int, ...] = ()  # of a rule that is no distance, and its first request

    @classmethod
    def of(cls, rules: RuleTable, number: int, distance: int, cost: int) -> "CarrierRule":
        rule = cls(rules.kind(number), int(distance), int(cost))
        if rule.kind in DISTANCES:
            return rule
        first = rules.first[number] if rule.kind == PAIRS else -1
        return rule._replace(terms=(*rules.terms(number), int(first)))

    def is_broken_at(self, gap: int) -> bool:
        """Whether any two frequencies this far apart break it."""
        if not self.terms:
            return not self.kind.holds(np.array(gap), self.distance)
        relation, _, tolerance, modulo, pairs, _ = self.terms
        gap = min(gap % modulo, -gap % modulo) if modulo else gap
        if (kind := RELATIONS[relation].kind) == UNEQUAL:
            return not pairs and abs(gap - self.distance) <= tolerance
        return not (pairs or kind.holds(np.array(gap), self.distance))


class Subnetwork:
    def __init__(self, task: Task, requests: Sequence[int] | None) -> None:
        problem = task.problem
        self.task = task
        self.chosen = np.full(len(problem.requests), requests is None)
        self.chosen[list(requests or ())] = True
        inside = self.chosen[problem.carrier_request]
        self.carriers: list[int] = np.flatnonzero(inside).tolist()
        self.rules_between: dict[int, dict[int, list[CarrierRule]]] = {
            each: {} for each in self.carriers
        }
        separation = _rounded_separations(task)
        for numbers, ones, others in carrier_pairs(problem):
            kept = inside[ones] & inside[others]
            for each, one, other in np.transpose((numbers, ones, others))[kept].tolist():
                require_time()
                rule = CarrierRule.of(problem.rules, each, separation[each], task.rule_cost[each])
                if rule.kind != MINIMUM or rule.distance:  # any plan keeps a minimum of 0
                    self.rules_between[other][one] = self.rules_between[one].setdefault(other, [])
                    self.rules_between[one][other].append(rule)

    def pairs(self) -> Iterator[tuple[int, int, list[CarrierRule]]]:
        for one, row in self.rules_between.items():
            yield from ((one, other, rules) for other, rules in row.items() if one < other)

    def products(self) -> Iterator[tuple[int, dict[int, int], int, int]]:
        """Each victim, its sources with their factors, its margin and its window."""
        problem, show = self.task.problem, self.task.problem.show
        if not show:
            return
        setup = show.setup[problem.carrier_request]
        for victim in self.carriers:
            heard = [
                e for e in self.carriers if e != victim and show.hears[setup[victim], setup[e]]
            ]
            for factors, margin in zip(FACTORS, show.margins[setup[victim]].tolist(), strict=True):
                for sources in permutations(heard, len(factors)) if margin else ():
                    require_time()
                    is_repeat = len(sources) == 3 and sources[0] > sources[1]
                    if not (is_repeat or problem.fixed[[victim, *sources]].all()):
                        terms = dict(zip(sources, factors, strict=True))
                        yield victim, terms, margin, int(show.window[setup[victim]])

    def must_differ(self, one: int, other: int) -> bool:
        rules = self.rules_between[one].get(other, ())
        return any(rule.cost == HARD and rule.is_broken_at(0) for rule in rules)

    @property
    def is_few_on_long_lists(self) -> bool:
        problem = self.task.problem
        is_long = not problem.is_open and len(problem.spectrum) >= LONG_LIST
        return is_long and len(self.carriers) <= FEW_CARRIERS

    @cached_property
    def moduli(self) -> set[int]:
        return {rule.terms[3] for *_, rules in self.pairs() for rule in rules if rule.terms}

    def crowds(self) -> list[tuple[tuple[int, ...], int]]:
        """Sets of carriers of which each two must keep a distance, the most demanding first."""
        apart = {
            (one, other): max(
                [int(self.must_differ(one, other))]
                + [e.distance for e in rules if e.cost == HARD and not e.terms]
            )
            for one, row in self.rules_between.items()
            for other, rules in row.items()
        }
        found: dict[tuple[int, ...], int] = {}
        for (one, other), distance in sorted(apart.items(), key=lambda each: -each[1]):
            members = [one, other]
            for carrier in self.carriers if distance else ():
                if all(apart.get((carrier, each), 0) >= distance for each in members):
                    members.append(carrier)
            if len(members) > 3:
                found.setdefault(tuple(sorted(members)), distance)
        crowds = sorted(found.items(), key=lambda each: (1 - len(each[0])) * each[1])
        return crowds[: len(self.carriers)]

    def listed_choices(self, carrier: int) -> list[int]:
        """A carrier's frequencies. It has none if it is stranded, or free on an open spectrum."""
        problem = self.task.problem
        if problem.fixed[carrier]:
            return [int(problem.current[carrier])]
        return problem.domains[problem.request_domain[problem.carrier_request[carrier]]].tolist()

    def open_ceiling(self, *others: Problem) -> int:
        """Above all that is named, a gap wider than every rule can lose whole circles for free.

        `others` are networks on the same carriers, whose rules and exclusions count too.
        """
        problem, rules = self.task.problem, [rule for *_, rules in self.pairs() for rule in rules]
        current = problem.current[self.carriers]
        named = [current[current != BLOCKED]]
        for network in (problem, *others):
            named.append(network.rules.pair_sets.rows[:, 1:])
            named += (network.excluded.ranges(view)[1] for view in network.views)
        widest = max((rule.distance + sum(rule.terms[2:3]) for rule in rules), default=0)
        circle = lcm(*{rule.terms[3] or 1 for rule in rules if rule.terms})
        for more in (each.rules for each in others):
            widest = max(widest, int((more.operand + more.tolerance).max(initial=0)))
            circle = lcm(circle, *np.unique(more.modulo.clip(1)).tolist())
        return int(max(each.max(initial=0) for each in named)) + len(self.carriers) * (
            widest + circle
        )

    def interchangeable(self) -> Iterator[list[int]]:
        """Lists of carriers that any plan can be rearranged to have in ascending order."""
        classes: dict[tuple, list[list[tuple[int, ...]]]] = defaultdict(list)
        for group in self.groups():
            alike = classes[tuple(map(self._outline, group))]
            home = next((each for each in alike if self._can_swap(each[0], group)), None)
            if home is None:
                alike.append([group])
            else:
                home.append(group)
        return ([group[0] for group in each] for alike in classes.values() for each in alike)

    def groups(self) -> Iterator[tuple[int, ...]]:
        """Links and single carriers."""
        taken: set[int] = set()
        for one, row in self.rules_between.items():
            if one not in taken:
                linked = (
                    other
                    for other, rules in row.items()
                    if any(rule.kind == EXACT for rule in rules)
                )
                group = (one, *[other for other in linked if other not in taken][:1])
                taken.update(group)
                yield group

    def _outline(self, carrier: int) -> tuple:
        problem = self.task.problem
        domain = problem.request_domain[problem.carrier_request[carrier]]
        rules = sorted(rule for rules in self.rules_between[carrier].values() for rule in rules)
        costs = problem.move_cost[carrier], problem.blocking_cost[carrier]
        # A forbidden pair tells its two requests apart, whatever else they share.
        request = problem.carrier_request[carrier] if any(e.kind == PAIRS for e in rules) else None
        setup = problem.show and problem.show.setup[problem.carrier_request[carrier]]
        return domain, setup, problem.current[carrier], costs, request, *rules

    def _can_swap(self, ones: tuple[int, ...], others: tuple[int, ...]) -> bool:
        swap = dict(zip(ones + others, others + ones, strict=True))
        return all(
            sorted(rules) == sorted(self.rules_between[image].get(swap.get(other, other), ()))
            for carrier, image in swap.items()
            for other, rules in self.rules_between[carrier].items()
        )


def _rounded_separations(task: Task) -> np.ndarray:
    """Minimum distances raised to one that the spectrum has, which shows more twins."""
    problem, rules = task.problem, task.problem.rules
    if problem.is_open or not 0 < len(problem.spectrum) <= MAX_VALUES_ROUNDED:
        return rules.operand
    gaps = np.unique(np.abs(problem.spectrum[:, None] - problem.spectrum))
    raised = np.append(gaps, gaps[-1] + 1)[np.searchsorted(gaps, rules.operand)]
    return np.where(rules.is_of(MINIMUM), raised, rules.operand)

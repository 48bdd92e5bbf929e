"""Some requests of a network, as plain carriers and the rules between pairs of them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations
from math import lcm
from typing import NamedTuple

import numpy as np

from fapmip.checker.claims import keep_time
from fapmip.model import BLOCKED, DISTANCES, EXACT, HARD, MINIMUM, Kind, Task
from fapmip.model.kinds import PAIRS
from fapmip.model.pairs import carrier_pairs
from fapmip.model.products import FACTORS

MAX_VALUES_ROUNDED = 1000


class Tie(NamedTuple):
    """A rule between two carriers."""

    kind: Kind
    distance: int
    cost: int
    terms: tuple[int, ...] = ()  # of a rule that is no distance, and its first request


class Subnetwork:
    def __init__(self, task: Task, requests: Sequence[int] | None) -> None:
        problem = task.problem
        self.task = task
        self.chosen = np.full(len(problem.requests), requests is None)
        self.chosen[list(requests or ())] = True
        inside = self.chosen[problem.carrier_request]
        self.carriers: list[int] = np.flatnonzero(inside).tolist()
        self.ties: dict[int, dict[int, list[Tie]]] = {each: {} for each in self.carriers}
        separation = _rounded_separations(task)
        for rule, ones, others in carrier_pairs(problem):
            kept = inside[ones] & inside[others]
            for each, one, other in np.transpose((rule, ones, others))[kept].tolist():
                keep_time()
                tie = Tie(
                    problem.rules.kind(each), int(separation[each]), int(task.rule_cost[each])
                )
                if tie.kind not in DISTANCES:
                    first = problem.rules.first[each] if tie.kind == PAIRS else -1
                    tie = tie._replace(terms=(*problem.rules.terms(each), int(first)))
                if tie.kind != MINIMUM or tie.distance:  # any plan keeps a minimum of 0
                    self.ties[other][one] = self.ties[one].setdefault(other, [])
                    self.ties[one][other].append(tie)

    def pairs(self) -> Iterator[tuple[int, int, list[Tie]]]:
        for one, row in self.ties.items():
            yield from ((one, other, ties) for other, ties in row.items() if one < other)

    def products(self) -> Iterator[tuple[int, dict[int, int], int, int]]:
        """Each victim, its sources with their factors, its margin and its window."""
        problem, show = self.task.problem, self.task.problem.show
        if not show:
            return
        kit = show.kit[problem.carrier_request]
        for victim in self.carriers:
            heard = [e for e in self.carriers if e != victim and show.hears[kit[victim], kit[e]]]
            for factors, margin in zip(FACTORS, show.margins[kit[victim]].tolist(), strict=True):
                for sources in permutations(heard, len(factors)) if margin else ():
                    keep_time()
                    is_repeat = len(sources) == 3 and sources[0] > sources[1]
                    if not (is_repeat or problem.fixed[[victim, *sources]].all()):
                        terms = dict(zip(sources, factors, strict=True))
                        yield victim, terms, margin, int(show.window[kit[victim]])

    def must_differ(self, one: int, other: int) -> bool:
        ties = self.ties[one].get(other, ())
        return any(tie.cost == HARD and tie.distance and not tie.terms for tie in ties)

    def listed_choices(self, carrier: int) -> list[int]:
        """A carrier's frequencies. It has none if it is stranded, or free on an open spectrum."""
        problem = self.task.problem
        if problem.fixed[carrier]:
            return [int(problem.current[carrier])]
        return problem.domains[problem.request_domain[problem.carrier_request[carrier]]].tolist()

    def open_ceiling(self) -> int:
        """Above all that is named, a gap wider than every rule can lose whole circles for free."""
        problem, ties = self.task.problem, [tie for *_, ties in self.pairs() for tie in ties]
        current = problem.current[self.carriers]
        named = [current[current != BLOCKED], problem.rules.pair_sets.rows[:, 1:]]
        named += (problem.excluded.ranges(view)[1] for view in problem.views)
        widest = max((tie.distance + sum(tie.terms[2:3]) for tie in ties), default=0)
        circle = lcm(*{tie.terms[3] or 1 for tie in ties if tie.terms})
        return int(max(each.max(initial=0) for each in named)) + len(self.carriers) * (
            widest + circle
        )

    def twins(self) -> Iterator[list[int]]:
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
        for one, row in self.ties.items():
            if one not in taken:
                linked = (
                    other for other, ties in row.items() if any(tie.kind == EXACT for tie in ties)
                )
                group = (one, *[other for other in linked if other not in taken][:1])
                taken.update(group)
                yield group

    def _outline(self, carrier: int) -> tuple:
        problem = self.task.problem
        domain = problem.request_domain[problem.carrier_request[carrier]]
        ties = sorted(tie for ties in self.ties[carrier].values() for tie in ties)
        costs = problem.move_cost[carrier], problem.blocking_cost[carrier]
        # A forbidden pair tells its two requests apart, whatever else they share.
        request = problem.carrier_request[carrier] if any(e.kind == PAIRS for e in ties) else None
        kit = problem.show and problem.show.kit[problem.carrier_request[carrier]]
        return domain, kit, problem.current[carrier], costs, request, *ties

    def _can_swap(self, ones: tuple[int, ...], others: tuple[int, ...]) -> bool:
        swap = dict(zip(ones + others, others + ones, strict=True))
        return all(
            sorted(ties) == sorted(self.ties[image].get(swap.get(other, other), ()))
            for carrier, image in swap.items()
            for other, ties in self.ties[carrier].items()
        )


def _rounded_separations(task: Task) -> np.ndarray:
    """Minimum distances raised to one that the spectrum has, which shows more twins."""
    problem, rules = task.problem, task.problem.rules
    if problem.is_open or not 0 < len(problem.spectrum) <= MAX_VALUES_ROUNDED:
        return rules.operand
    gaps = np.unique(np.abs(problem.spectrum[:, None] - problem.spectrum))
    raised = np.append(gaps, gaps[-1] + 1)[np.searchsorted(gaps, rules.operand)]
    return np.where(rules.is_of(MINIMUM), raised, rules.operand)

"""Fewest moves: the carriers that stay must not clash where they are now.

Choosing them is the objective blocking on one channel, however many frequencies the network has.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fapmip.model import BLOCKED, Objective, Problem, Progress, Request, RuleTable, Task
from fapmip.model.arrays import Integers
from fapmip.model.evaluator import misplaced
from fapmip.model.pairs import broken_pairs
from fapmip.model.products import hits


@dataclass(frozen=True)
class StayingWitness:
    kind: ClassVar[str] = "staying"

    groups: list[list[str]]  # of carriers that all clash with each other
    hits: list[list[str]]  # of a victim and its sources

    def to_json(self) -> dict[str, Any]:
        return {"groups": self.groups, "hits": self.hits}


class Clashes:
    """Among the current frequencies of a task of the objective moves."""

    def __init__(self, task: Task) -> None:
        problem, self.task = task.problem, task
        found = [np.column_stack(pairs[1:]) for pairs in broken_pairs(problem, problem.current)]
        ends = np.unique(np.vstack(found), axis=0)
        self.leaving = misplaced(task, problem.current) & (problem.current != BLOCKED)
        self.leaving[ends[problem.fixed[ends[:, ::-1]]]] = True
        self.open, ends = np.unique(ends[~self.leaving[ends].any(axis=1)], return_inverse=True)
        self.near = defaultdict(list)
        for one, other in np.vstack((ends, ends[:, ::-1])).tolist():
            self.near[one].append(other)
        self.blocking: Task | None = None
        if len(self.open):
            requests = [Request(problem.carrier_names[each], [0]) for each in self.open]
            self.blocking = Task(
                Problem(requests, RuleTable.of(ends[:, 0], ends[:, 1], 1)), Objective.BLOCKING
            )

    def bounds(self, generator: np.random.Generator) -> Iterator[Progress]:
        """Cover the clashes by few groups. Taking the last cover's groups in turn never adds one.

        That is the iterated greedy colouring of Culberson and Luo (1996), on the complement.
        """
        names = [self.task.problem.carrier_names[each] for each in self.open]
        groups = [[each] for each in sorted(self.near, key=lambda each: len(self.near[each]))]
        while True:
            groups = self._first_fit(each for group in groups for each in group)
            groups_named = [[names[each] for each in group] for group in groups if len(group) > 1]
            hit = self._hits_apart(groups_named)
            moves = int(self.leaving.sum()) + len(names) - len(groups) + len(hit)
            yield Progress(
                bound=moves * (self.task.weight + self.task.move_price),
                witness=StayingWitness(groups_named, hit),
                confirmed=True,
            )
            groups = [groups[each] for each in generator.permutation(len(groups))]

    def _hits_apart(self, groups: list[list[str]]) -> list[list[str]]:
        """Products at the current frequencies that share no free carrier. Each needs a move."""
        problem, found = self.task.problem, []
        taken = self.leaving.copy()
        taken[[problem.carrier_index[name] for group in groups for name in group]] = True
        for victim, _, sources in hits(problem, np.where(taken, BLOCKED, problem.current)):
            for row in sources[~taken[sources].any(axis=1) & ~taken[victim]][:1]:
                members = np.append(row, victim)
                taken[members] = ~problem.fixed[members]
                found.append([problem.carrier_names[each] for each in members])
        return found

    def _first_fit(self, order: Iterable[int]) -> list[list[int]]:
        groups: list[list[int]] = []
        place: dict[int, int] = {}
        for vertex in order:
            met = Counter(place[each] for each in self.near[vertex] if each in place)
            whole = (group for group, count in met.items() if count == len(groups[group]))
            place[vertex] = min(whole, default=len(groups))
            groups += [[]] * (place[vertex] == len(groups))
            groups[place[vertex]].append(vertex)
        return groups

    def staying(self, plan: Integers) -> Integers:
        """The current frequencies, less those that must go or that this plan blocks."""
        kept = np.where(self.leaving, BLOCKED, self.task.problem.current)
        kept[self.open[plan == BLOCKED]] = BLOCKED
        return kept

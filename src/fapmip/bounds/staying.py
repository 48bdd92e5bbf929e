"""Fewest moves: the carriers that stay must not clash where they are now.

Choosing them is a problem of blocking on one channel, however many frequencies the network has.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, ClassVar

import numpy as np

from fapmip.board import Board
from fapmip.model import BLOCKED, Progress, RuleTable
from fapmip.model.arrays import Integers
from fapmip.model.pairs import broken_pairs
from fapmip.model.products import hits
from fapmip.presolve.building import plain_model
from fapmip.presolve.model import Model

COVERS = 15  # in one go


@dataclass(frozen=True)
class StayingWitness:
    kind: ClassVar[str] = "staying"

    groups: list[list[str]]  # of carriers that all clash with each other
    hits: list[list[str]]  # of a victim and its sources

    def to_json(self) -> dict[str, Any]:
        return {"groups": self.groups, "hits": self.hits}


def staying_bounds(board: Board) -> Iterator[Progress]:
    return islice(Clashes(board.model).bounds(np.random.default_rng(0)), COVERS)


class Clashes:
    """Among the current frequencies of a sum in which every carrier is served."""

    def __init__(self, model: Model) -> None:
        self.model = model
        found = [
            np.transpose(e[1:])[model.hard[e.rule]] for e in broken_pairs(model, model.current)
        ]
        if model.groups:
            found += [np.transpose(e[1:]) for e in model.groups.broken_pairs(model.current)]
        ends = np.unique(np.vstack(found), axis=0)
        self.leaving = model.misplaced(model.current) & (model.current != BLOCKED)
        self.leaving[ends[model.fixed[ends[:, ::-1]]]] = True
        self.open, ends = np.unique(ends[~self.leaving[ends].any(axis=1)], return_inverse=True)
        self.near = defaultdict(list)
        for one, other in np.vstack((ends, ends[:, ::-1])).tolist():
            self.near[one].append(other)
        self.blocking: Model | None = None
        if len(self.open):
            rules, costs = RuleTable.of(ends[:, 0], ends[:, 1], 1), model.leaving[self.open]
            on_one_channel = plain_model(rules, (np.zeros(1, np.int64),), 0 * costs)
            self.blocking = replace(on_one_channel, unserved=costs, may_block=True)

    def bounds(self, generator: np.random.Generator) -> Iterator[Progress]:
        """Cover the clashes by few groups. Taking the last cover's groups in turn never adds one.

        That is the iterated greedy colouring of Culberson and Luo (1996), on the complement.
        """
        costs, labels = self.model.leaving, self.model.labels.carriers
        groups = [[each] for each in sorted(self.near, key=lambda each: len(self.near[each]))]
        while True:
            groups = self._first_fit(each for group in groups for each in group)
            crowds = [self.open[group] for group in groups if len(group) > 1]
            hit = self._hits_apart(crowds)
            bound = costs[self.leaving].sum() + sum(costs[e].sum() - costs[e].max() for e in crowds)
            bound += sum(costs[each[~self.model.fixed[each]]].min() for each in hit)
            named = ([labels[each].tolist() for each in sets] for sets in (crowds, hit))
            yield Progress(bound=int(bound), witness=StayingWitness(*named))
            groups = [groups[each] for each in generator.permutation(len(groups))]

    def _hits_apart(self, groups: list[Integers]) -> list[Integers]:
        """Products at the current frequencies that share no free carrier. Each needs a move."""
        model, found = self.model, []
        taken = self.leaving.copy()
        taken[[each for group in groups for each in group]] = True
        for victim, _, sources in hits(model, np.where(taken, BLOCKED, model.current)):
            for row in sources[~taken[sources].any(axis=1) & ~taken[victim]][:1]:
                members = np.append(row, victim)
                taken[members] = ~model.fixed[members]
                found.append(members)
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
        kept = np.where(self.leaving, BLOCKED, self.model.current)
        kept[self.open[plan == BLOCKED]] = BLOCKED
        return kept

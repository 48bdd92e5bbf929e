"""Shrink a set of requests that has no valid plan, until each of them is needed."""

from collections.abc import Generator, Iterator
from math import inf

import numpy as np

from fapmip.board import Board
from fapmip.board.core import CoreWitness
from fapmip.bounds.cores.decision import Decisions
from fapmip.model import (
    BLOCKED,
    DISTANCES,
    EXACT,
    Progress,
)
from fapmip.model.arrays import Integers
from fapmip.model.pairs import broken_pairs
from fapmip.presolve.cuts.part import part_of
from fapmip.presolve.model import Model, Shape

LEAST_SECONDS = 4.0  # it may take this long, or as long as the proof took
FIRST_EFFORT = 50_000_000  # of the search, to find the conflict again
TRIAL_EFFORT = 3_000_000  # for each smaller set
TRIAL_SECONDS = 0.5  # likewise, for CP-SAT

Requests = tuple[int, ...]
Trial = Generator[Progress, None, Requests | None]


def shrink_conflict(board: Board) -> Iterator[Progress]:
    """Ever smaller conflicts inside the board's. The last is irreducible unless time ran out."""
    if board.conflict is not None and len(board.conflict) > 1:
        yield from _Shrinker(board, board.conflict).work()


def fixed_conflicts(board: Board) -> Iterator[Progress]:
    if pair := _fixed_pair(board.model):
        yield _conflict(board.model, pair)


def _fixed_pair(model: Model) -> Requests | None:
    """Of two fixed carriers that break a hard rule, if there are any."""
    if model.fixed.sum() > 1:
        for pairs in broken_pairs(model, np.where(model.fixed, model.current, BLOCKED)):
            for at in np.flatnonzero(model.hard[pairs.rule])[:1]:
                owners = model.carrier_request[[pairs.first[at], pairs.second[at]]]
                return tuple(np.unique(owners).tolist())
    return None


def _conflict(model: Model, requests: Requests, found_by: str = "search") -> Progress:
    witness = CoreWitness(model, requests, None, found_by=found_by)
    return Progress(conflict=requests, witness=witness)


class _Shrinker:
    def __init__(self, board: Board, conflict: Requests) -> None:
        self.board, self.model, self.kept = board, board.model, conflict
        self.deadline = board.seconds() + max(LEAST_SECONDS, board.seconds())
        self.test = ConflictTest(board, self.deadline)

    def work(self) -> Iterator[Progress]:
        if (pair := _fixed_pair(self.model)) and len(pair) < len(self.kept):
            yield from self._keep(pair)
        else:
            found, _ = yield from self.test.search(self._part(self.kept), FIRST_EFFORT)
            yield from self._keep(found and tuple(self.kept[each] for each in found))
        # Whole links first: a network of links alone is much quicker to search.
        links = self._links()
        yield from self._drop(links)
        if len(links) < len(self.kept) or any(len(link) > 1 for link in links):
            yield from self._drop([(each,) for each in self.kept])

    def _keep(self, requests: Requests | None) -> Iterator[Progress]:
        if requests is not None and len(requests) < len(self.kept):
            self.kept = requests
            yield _conflict(self.model, requests, self.test.found_by)

    def _links(self) -> list[Requests]:
        """The kept requests, in pairs where an exact rule joins them, the least bound first."""
        rules, free = self.model.rules.select(self.model.hard), set(self.kept)
        rules = rules.select(np.isin(rules.first, self.kept) & np.isin(rules.second, self.kept))
        groups: list[Requests] = []
        for link in np.transpose((rules.first, rules.second))[rules.is_of(EXACT)].tolist():
            if free.issuperset(link):
                groups.append(tuple(set(link)))
                free.difference_update(link)
        ends = np.concatenate((rules.first, rules.second))
        degree = np.bincount(ends, minlength=len(self.model.demand)).tolist()
        groups += [(each,) for each in sorted(free)]
        return sorted(groups, key=lambda group: sum(degree[each] for each in group))

    def _drop(self, groups: list[Requests]) -> Iterator[Progress]:
        """Try to do without each group: many at once while that works, then fewer."""
        count = max(1, len(groups) // 2)
        while groups and self.board.seconds() < self.deadline:
            dropped = set().union(*groups[:count])
            smaller = yield from self._try(tuple(e for e in self.kept if e not in dropped))
            yield from self._keep(smaller)
            if smaller is not None:
                left = set(smaller)
                groups = [group for group in groups[count:] if left.intersection(group)]
                count = max(1, min(2 * count, len(groups) // 2))
            elif count > 1:
                count //= 2
            else:
                groups = groups[1:]

    def _try(self, requests: Requests) -> Trial:
        """A conflict among these requests, if one is found."""
        if not self.model.demand[list(requests)].any():
            return None
        found = yield from self.test.conflict_of(self._part(requests))
        return found and tuple(requests[each] for each in found)

    def _part(self, requests: Requests) -> Model:
        return part_of(self.model, requests).model.with_goal(Shape.SUM)


class ConflictTest:
    """Short tries at proving that a model has no plan, within the run of a board."""

    def __init__(self, board: Board, deadline: float = inf) -> None:
        self.board, self.deadline = board, min(deadline, board.time_limit)
        self.found_by = "search"  # of the latest try
        self.plan: Integers | None = None  # likewise, if it found one

    def has_conflict(self, model: Model) -> bool:
        steps = self.conflict_of(model)
        while True:
            try:
                next(steps)
            except StopIteration as ended:
                return ended.value is not None

    def conflict_of(self, model: Model) -> Trial:
        conflict, settled = yield from self.search(model, TRIAL_EFFORT)
        self.found_by = "search" if settled else "cpsat"
        if settled:
            return conflict
        from fapmip.exact import TooLarge, solve_part

        try:
            solved = solve_part(model, self.board, seconds=TRIAL_SECONDS, target=model.dearest_plan)
        except TooLarge:
            return None
        self.plan = solved.plan
        yield Progress()
        return None if solved.conflict is None else tuple(range(len(model.demand)))

    def search(
        self, model: Model, effort: int
    ) -> Generator[Progress, None, tuple[Requests | None, bool]]:
        """A conflict of hard rules alone, and whether CP-SAT would have nothing to add."""
        self.plan = None
        if model.may_block:
            found = _fixed_pair(model)
            settled = model.max_moves is None and not model.loads
        elif model.kinds <= DISTANCES and (decision := Decisions(model).make(None)):
            while decision.plan is None and not decision.is_proved and decision.spent < effort:
                yield from (Progress() for _ in decision.round())
                if self.board.seconds() > self.deadline:
                    break
            found, self.plan = (
                decision.proof().conflict if decision.is_proved else None,
                decision.plan,
            )
            settled = decision.plan is None or not model.score(decision.plan).hard_violations
        else:
            return None, False
        return found, settled or bool(found)

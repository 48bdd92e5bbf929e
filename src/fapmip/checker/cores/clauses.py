"""A core's claim as clauses, which have a solution if a plan of the core is below the bound."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import accumulate, count, pairwise

import numpy as np
from pysat.card import CardEnc

from fapmip.checker.claims import require_time
from fapmip.checker.cores.slots import FrequencySlots
from fapmip.checker.cores.subnetwork import Subnetwork
from fapmip.model import GAPS, HARD, WIDTHS, Objective, Task
from fapmip.model.arrays import Integers
from fapmip.model.pairs import carrier_pairs
from fapmip.sat import solve_clauses

MOST_VALUES, MOST_CLAUSES = 4096, 10_000_000


class Formula:
    """`_from[c][v]` says that carrier c has the v-th of the `values` or a higher one.

    It leaves out soft rules, caps on moves and products, so having no solution is what counts.
    """

    def __init__(
        self,
        task: Task,
        requests: Sequence[int] | None,
        bound: int | None,
        window: tuple[int | None, int | None],
        clique: Sequence[int] = (),
    ) -> None:
        """`clique` suggests carriers that share no frequency, and is not trusted."""
        self.task, self.core, self._hint = task, Subnetwork(task, requests), clique
        self.assumed: list[str] = []  # in words: how the clauses single out one of like plans
        self.most = None if bound is None else (bound - 1) // task.weight
        self.values = self._values(*window)
        self._fresh, self._runs = count(1), dict[tuple, Integers]()

    def fits(self) -> bool:
        """Whether these clauses can state all that the claim rests on."""
        task, problem = self.task, self.task.problem
        is_level = self.most is None or task.objective in (*WIDTHS, Objective.ORDER)
        has_all = not problem.show and not (problem.is_open and problem.exclusions)
        return (
            is_level and has_all and task.objective is not Objective.BLOCKING and self._is_small()
        )

    def clauses(self) -> list[list[int]]:
        self._from = {each: self._ladder() for each in self.core.carriers}
        found = [clause for each in self.core.carriers for clause in self._domain(each)]
        found += self._rules()
        if self.most is not None and self.task.objective is Objective.ORDER:
            found += self._order(self.most)
        elif self.most is not None and self.task.objective is Objective.SPAN:
            found += self._span(self.most)
        twins = [each for each in self.core.interchangeable() if len(each) > 1]
        return [*found, *self._ascending(twins), *self._mirror(twins)]

    @property
    def first_variables(self) -> dict[int, int]:
        """By carrier, that for the lowest of the `values`. Those for the others follow it."""
        return {carrier: ladder[0] for carrier, ladder in self._from.items()}

    def _names(self, carriers: Sequence[int]) -> str:
        return ", ".join(self.task.problem.carrier_names[each] for each in carriers)

    def _values(self, lowest: int | None, highest: int | None) -> Integers:
        problem, objective = self.task.problem, self.task.objective
        values = problem.spectrum
        if problem.is_open:
            top = self.core.open_ceiling()
            slides = problem.kinds <= GAPS and not problem.fixed[self.core.carriers].any()
            if self.most is not None and objective in WIDTHS:
                top = min(top, self.most) if slides or objective is not Objective.SPAN else top
            values = np.arange(min(top, MOST_VALUES) + 1)
        if self.most is not None and objective is Objective.MAX_FREQUENCY:
            values = values[values <= self.most]
        values = values if lowest is None else values[values >= lowest]
        return values if highest is None else values[values <= highest]

    def _ladder(self) -> list[int]:
        return [next(self._fresh) for _ in range(len(self.values) + 1)]

    def _allowed(self, carrier: int) -> np.ndarray:
        problem = self.task.problem
        is_free = problem.is_open and not problem.fixed[carrier]
        return np.isin(self.values, self.core.listed_choices(carrier)) | is_free

    def _domain(self, carrier: int) -> Iterator[list[int]]:
        ladder = self._from[carrier]
        yield from ([ladder[0]], [-ladder[-1]])
        for (here, higher), is_allowed in zip(
            pairwise(ladder), self._allowed(carrier), strict=True
        ):
            yield [here, -higher]
            if not is_allowed:
                yield [-here, higher]

    def _is_small(self) -> bool:
        """A rule modulo m bars many runs for each value, so the runs are what is counted."""
        if len(self.values) > MOST_VALUES:
            return False
        runs = (len(each) for *_, each in self._barred_runs())
        size = len(self.values) * len(self.core.carriers)
        if slots := self._few_slots:  # a carrier outside the clique may equal each, value by value
            others = len(self.core.carriers) - len(slots.clique) * slots.ends
            each_slot = 2 * others * len(self.values) + sum(1 for _ in self.core.pairs())
            size += slots.channels * slots.ends * each_slot
        return all(each <= MOST_CLAUSES for each in accumulate(runs, initial=size))

    def _barred_runs(self) -> Iterator[tuple[int, int, Integers]]:
        """Two carriers, and each value of the first with the start and end of a run it bars."""
        rules = self.task.problem.rules
        for pairs in carrier_pairs(self.task.problem):
            inside = np.isin(pairs[1:], self.core.carriers).all(axis=0)
            inside &= self.task.rule_cost[pairs.rule] == HARD
            for rule, one, other in np.transpose(pairs)[inside].tolist():
                require_time()
                if (terms := rules.terms(rule)) not in self._runs:
                    broken = rules.broken(rule, self.values[:, None], self.values)
                    value, edge = np.nonzero(np.diff(broken, axis=1, prepend=False, append=False))
                    self._runs[terms] = np.c_[value[::2], edge[::2], edge[1::2]]
                yield one, other, self._runs[terms]

    def _rules(self) -> Iterator[list[int]]:
        """A carrier on one value keeps the other out of each run of values that it bars."""
        for one, other, runs in self._barred_runs():
            mine, theirs = self._from[one], self._from[other]
            for at, start, end in runs.tolist():
                yield [-mine[at], mine[at + 1], -theirs[start], theirs[end]]

    @cached_property
    def _few_slots(self) -> FrequencySlots | None:
        if self.most is None or self.task.objective is not Objective.ORDER:
            return None
        slots = FrequencySlots(self.core, self.most, self._hint) if self.core.carriers else None
        return slots if slots and slots.channels and slots.are_few else None

    def _order(self, most: int) -> Iterator[list[int]]:
        return self._slots(self._few_slots) if self._few_slots else self._count(most)

    def _slots(self, slots: FrequencySlots) -> Iterator[list[int]]:
        """Each carrier has the frequency of one of the slots, and a clique has the first ones."""
        ladders = [self._from[carrier] for group in slots.clique for carrier in group]
        while len(ladders) < slots.channels * slots.ends:
            ladders.append(self._ladder())
        takes = {}
        for group in slots.groups:
            require_time()
            chosen = [next(self._fresh) for _ in ladders]
            yield chosen
            if group in slots.clique:
                own = chosen[slots.clique.index(group) * slots.ends]
                yield from ([each if each == own else -each] for each in chosen)
            for end, carrier in enumerate(group):
                takes[carrier] = [chosen[slot ^ end] for slot in range(len(ladders))]
                for taken, ladder in zip(takes[carrier], ladders, strict=True):
                    for mine, its in zip(self._from[carrier], ladder, strict=True):
                        if group not in slots.clique:
                            yield from ([-taken, -mine, its], [-taken, mine, -its])
        for one, other, _ in self.core.pairs():
            if self.core.must_differ(one, other):
                yield from ([-a, -b] for a, b in zip(takes[one], takes[other], strict=True))
        leaders = self._names([carrier for group in slots.clique for carrier in group])
        self.assumed.append(f"{leaders} must all differ, so their frequencies are counted first")
        if slots.ends > 1:
            self.assumed.append("each frequency has one duplex partner, so they are used in pairs")

    def _count(self, most: int) -> Iterator[list[int]]:
        used = self._ladder()
        for ladder in self._from.values():
            yield from ([-ladder[at], ladder[at + 1], used[at]] for at in range(len(self.values)))
        if most < 0:
            yield from ([used[-1]], [-used[-1]])
        elif most < len(self.values):
            yield from CardEnc.atmost(used[:-1], most, top_id=used[-1]).clauses

    def _span(self, most: int) -> Iterator[list[int]]:
        """If some carrier reaches a value, all are within `most` below it."""
        reached, starts = self._ladder(), np.searchsorted(self.values, self.values - most).tolist()
        for ladder in self._from.values():
            for at, start in enumerate(starts):
                if start:
                    yield from ([-ladder[at], reached[at]], [-reached[at], ladder[start]])

    def _ascending(self, twins: list[list[int]]) -> Iterator[list[int]]:
        for alike in twins:
            self.assumed.append(
                f"{self._names(alike)} can change places, and are in ascending order"
            )
            for one, other in pairwise(alike):
                yield from (
                    [-a, b] for a, b in zip(self._from[one], self._from[other], strict=True)
                )

    def _mirror(self, twins: list[list[int]]) -> Iterator[list[int]]:
        """Where a plan turned upside down is as good, the busiest lone carrier stays low."""
        steps, carriers = np.diff(self.values), self.core.carriers
        sorted_ones = {each for alike in twins for each in alike}
        lone = [e for group in self.core.groups() if group[0] not in sorted_ones for e in group]
        is_even = self.task.problem.kinds <= GAPS and (steps == steps[::-1]).all()
        if is_even and lone and all((e == e[::-1]).all() for e in map(self._allowed, carriers)):
            rules = self.core.rules_between
            busiest = max(lone, key=lambda e: sum(t[0].distance for t in rules[e].values()))
            low = f"carrier {self._names([busiest])} is not above the middle of the frequencies"
            self.assumed.append(f"a plan can be turned upside down, so {low}")
            yield [-self._from[busiest][(len(self.values) + 1) // 2]]


def has_solution(clauses: list[list[int]], deadline: float) -> bool:
    return solve_clauses(clauses, partial(require_time, deadline)).solution is not None

"""DMNS (Alrajhi): the three phases of Figure 2, for one time period after another."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from fapmip.board.params import require
from fapmip.board.run import Run
from fapmip.model import EXACT, Progress
from fapmip.presolve.model import Model, Shape
from fapmip.presolve.presolved import Presolved, presolve
from fapmip.published.colouring import Colouring
from fapmip.published.dmns_bundles import BundleChange, Bundles, DomainBounds
from fapmip.published.dmns_log import Log
from fapmip.published.timeline import PeriodParams, SubProblem, Timeline
from fapmip.published.variant import published
from fapmip.published.workspace import Steps
from heuristics.published.colouring.reassignment import Preference
from heuristics.published.colouring.waiting import new_waiting
from heuristics.published.dmns.greedy import serve_greedily
from heuristics.published.dmns.kempe import new_chain, try_chains
from heuristics.published.dmns.neighbourhoods import new_memory, take_moves, try_swap
from heuristics.state.landscape import NONE

KEMPE_MOVES = 500  # spent on chains before the search diversifies


@dataclass(frozen=True)
class DmnsParams(PeriodParams):
    steps: int = 10_000  # iterations of one improvement phase
    patience: int = 100  # moves in a row without improvement, before a swap is tried
    diversifications: int = 20  # in one improvement phase
    tenure: int = 30  # the shortest, in iterations; the longest is twice as long
    pair_tenure: int = 3  # in diversifications
    cliques: bool = True  # the bounds for each domain
    links: bool = True  # false: exact distances may be broken like any other rule
    reuse: bool = False  # the greedy start prefers frequencies that are in use
    kempe: bool = False
    focus: bool = True  # moves and swaps look only at units in a violation
    second_start: bool = True  # if the improvement fails on the first

    PAPER: ClassVar[dict[str, Any]] = PeriodParams.PAPER | {"known": 1.0, "second_start": False}

    def __post_init__(self) -> None:
        super().__post_init__()
        require(min(self.steps, self.patience) >= 1, "steps and patience must be at least 1")
        for name in ("diversifications", "tenure", "pair_tenure"):
            require(getattr(self, name) >= 0, f"{name} cannot be negative")


class _Dmns:
    def __init__(self, run: Run) -> None:
        self.run, self.params = run, run.params
        self.space = space = Colouring(run, None if run.params.links else _unlinked(run))
        self.timeline = Timeline(space, run.params)
        self.bounds = DomainBounds(space, run.params.cliques)
        self.bundles = Bundles(space, self.bounds)
        self.memory = new_memory(space.landscape, run.params.tenure, run.params.focus)
        self.chain = new_chain(space.landscape)
        self.log = Log(active=run.worker == 0)
        self.shared = space.landscape, space.state, space.chance, space.palette

    def passes(self) -> Steps:
        yield from self.space.tell_clique_bound(self.params.bounds == "strong")
        yield from self.space.load(self.space.warm_start())
        while True:
            for period in self.timeline.periods():
                self.log.period = period.number
                yield from self._solve(period)
            if not self.params.restart:
                return
            self.log.active = False
            self.space.clear()

    def _solve(self, period: SubProblem) -> Steps:
        """Section 5.3. The state ends on the period's last feasible plan, if it has one."""
        space, feasible = self.space, None
        yield from self._initial_solution(period)
        yield self._step("start")
        least_order = yield from self.timeline.least_order(period)
        yield from self.bounds.enter(self.timeline, period)
        if self.params.second_start:
            yield from self._improve(period)
            if space.total:  # no phase adds a frequency, and the start may have too few
                yield space.plan_news(space.open_count)
                yield from space.release_violations()
                yield from self._initial_solution(period)
        while True:
            yield from self._improve(period)
            order = space.close_unused()
            yield space.plan_news(order)
            if space.total:
                break
            feasible = space.state.option.copy()
            if (
                order <= least_order
                or period.is_over()
                or not (yield from self._create_violations())
            ):
                break
        if feasible is not None:
            yield from space.load(feasible)

    def _initial_solution(self, period: SubProblem) -> Steps:
        """Section 6.2."""
        space = self.space
        space.close_unused()
        new = period.units[space.state.option[period.units] == NONE]
        waiting = new_waiting(new, space.twin, space.palette)
        arguments = space.chance, space.palette, waiting, self.params.reuse
        yield from space.finish(serve_greedily, *arguments, stride=space.scanning_stride)
        if space.total:
            yield from space.descend()
        yield space.plan_news(space.close_unused())

    def _create_violations(self) -> Generator[Progress, None, bool]:
        """Section 6.3: the displaced take a feasible used pair, or else any at random."""
        change = yield from _first(self.bundles.removals())
        if change:
            yield from self._apply(change, Preference(told_apart=1))
            yield self._step("remove")
        return change is not None

    def _improve(self, period: SubProblem) -> Steps:
        """Section 6.4, until no violation is left or rule (ii) or (iii) of section 6.5 holds."""
        space, params, memory = self.space, self.params, self.memory
        end, diversified = self.run.iterations + params.steps, 0
        tabu_until = np.zeros(len(space.palette.channels), np.int64)
        memory.fewest[0], memory.stalled[0] = space.total, 0
        while space.total and self.run.iterations < end and not period.is_over():
            if memory.stalled[0] < params.patience:
                yield from self._moves(end)
                continue
            if try_swap(*self.shared, memory):
                yield self._step("swap")
            elif params.kempe and try_chains(
                *self.shared, self.chain, min(KEMPE_MOVES, space.stride)
            ):
                yield self._step("kempe")
            elif diversified == params.diversifications:
                return
            else:
                change = yield from self._diversify(tabu_until > diversified)
                diversified += 1
                if change:
                    tabu_until[[change.old, change.new]] = diversified + params.pair_tenure
                    memory.fewest[0] = space.total
            memory.stalled[0] = 0

    def _moves(self, end: int) -> Steps:
        space, limit = self.space, self.run.settings.iterations
        most = min(end, limit or end) - self.run.iterations
        violations = np.zeros(min(most, space.scanning_stride), np.int64)
        taken = take_moves(*self.shared, self.memory, self.params.patience, violations)
        yield self.log.steps("move", space.open_count, violations[:taken].tolist())

    def _diversify(self, tabu: np.ndarray) -> Generator[Progress, None, BundleChange | None]:
        for for_all in (True, False):
            change = yield from _first(self.bundles.replacements(tabu, for_all))
            if change:
                yield from self._apply(change, Preference(bundle=change.new))
                yield self._step("diversify")
                return change
        return None

    def _apply(self, change: BundleChange, preference: Preference) -> Steps:
        self.space.palette.is_open[:] = change.is_open
        yield from self.space.reassign(change.displaced, preference)

    def _step(self, neighbourhood: str) -> Progress:
        return self.log.steps(neighbourhood, self.space.open_count, [self.space.total])


def _first(
    changes: Iterator[BundleChange | None],
) -> Generator[Progress, None, BundleChange | None]:
    for tried, change in enumerate(changes, 1):
        if change:
            return change
        if tried % 32 == 0:
            yield Progress()
    return None


def _unlinked(run: Run) -> Presolved:
    if EXACT not in run.model.kinds:
        return run.presolved(hard_only=True)
    return run.board.once(_without_links, run.model)


def _without_links(model: Model) -> Presolved:
    """A landscape in which every rule costs 1, so that presolve merges no link."""
    rules = replace(model.rules, cost=np.ones_like(model.rules.cost))
    return presolve(replace(model, rules=rules, leaving=0 * model.leaving, shape=Shape.SUM))


dmns = published(lambda run: _Dmns(run).passes())

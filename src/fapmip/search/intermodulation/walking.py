"""Rounds of the walk over valid plans, each with settings of its own, for any objective."""

from collections.abc import Generator, Iterator
from itertools import count, cycle
from math import exp, inf
from typing import NamedTuple

import numpy as np

from fapmip.board.run import Run
from fapmip.model import BLOCKED, Progress
from fapmip.model.arrays import Flags, Integers, starts_of
from fapmip.presolve.model import Level, Shape
from fapmip.search.intermodulation.template import ShowTemplate
from heuristics.intermodulation.bars import NOWHERE
from heuristics.intermodulation.walk import LEAST, Walk, WalkSettings, walk_on
from heuristics.state.chance import new_chance

STEPS_AT_ONCE = 16  # in one iteration
FRESH_SHARE = 0.6  # of the rounds in a small show, those that begin with nothing in place
SMALL = 150  # carriers in place
POSTING_SHARE = 0.1  # of the time, that the judge may take
THRESHOLDS = 4  # among the costs of rules


class _Gait(NamedTuple):
    """Each round draws its settings from these ranges."""

    steps: tuple[int, int]  # for each carrier in place
    tabu: tuple[int, int]  # steps for which a frequency that was left stays barred
    hot: tuple[float, float]  # times the cost of a waiting carrier, for a few dozen carriers
    cold: float
    pulls: tuple[float, ...]
    neighbour: float


# Without products of three, many more carriers fit, and each has few other places to go to.
WITH_TRIPLES = _Gait((150, 1500), (30, 1000), (0.16, 0.26), 0.12, (0, 0.5, 1, 1.5), 0.5)
WITHOUT_TRIPLES = _Gait((1000, 3000), (5, 12), (0.25, 0.3), 0.17, (0.3, 0.6), 0.2)


class _Rounds:
    def __init__(self, run: Run) -> None:
        self.run, self.board, self.model, self.random = run, run.board, run.model, run.generator
        model = run.model
        self.chance, self.slices = new_chance(run.generator), run.slices(steady=16)
        self.may_block = self.model.may_block
        self.movable = np.flatnonzero(~model.fixed)
        self.waiting = model.unserved.astype(float)
        if not self.may_block:
            self.waiting = np.ones(model.carrier_count)
        self.unit = float(np.min(self.waiting[self.waiting > 0], initial=self.waiting.max() or 1))
        self.latest = model.current if run.start is None else run.start
        self.failures, self.posting_due = 0, 0.0
        self.gait = WITH_TRIPLES if model.has_triples else WITHOUT_TRIPLES

    def search(self) -> Iterator[Progress]:
        costs = np.append(self.model.rules.cost, self.model.range_costs)
        costs = np.unique(costs[costs > 0])
        kept = [*costs[:: len(costs) // THRESHOLDS + 1].tolist(), inf]
        for number, least_kept in zip(count(), cycle(kept)):
            self.template = self.board.once(ShowTemplate, self.model, least_kept)
            had_plan = yield from self._round(number)
            self.failures = 0 if had_plan else self.failures + 1
            yield Progress(1)
            if self.run.finished:
                return

    def _round(self, number: int) -> Generator[Progress, None, bool]:
        start, ends = self._start(number), self._ends()
        cells = self.template.cells(start)
        cells[(cells < ends[0]) | (cells >= ends[1])] = NOWHERE
        order = np.lexsort((self.random.random(len(cells)), -self.waiting))
        bars = self.template.bars(order, cells[order], self._awake(cells, number))
        walk = self._walk(ends, is_whole=NOWHERE not in bars.cell)
        settings = WalkSettings(1.0, 0.0, 0.0, 0.0, 0.0)
        walk_on(self.template.arrays, bars, walk, self.chance, settings, 1)
        placed = int(bars.filled.sum())
        steps = placed * self._draw(self.gait.steps) * min(1, (number + 1) / 4)
        settings, done, posted = self._settings(placed, ends), 0, inf
        coolness = min(1, (SMALL / max(placed, 1)) ** 0.4)
        for batches in self.slices:
            is_over = done >= steps or walk.cost[LEAST] <= 1e-6
            if walk.cost[LEAST] < posted and (is_over or self._may_post()):
                posted = walk.cost[LEAST]
                yield from self._post(walk.best)
            if is_over:
                break
            cooled = (self.gait.cold / settings.heat) ** (done / steps)
            heat = self.unit * coolness * settings.heat * cooled
            batches = min(batches, int(steps) // STEPS_AT_ONCE // 8 + 1)
            now = settings._replace(heat=heat)
            walk_on(self.template.arrays, bars, walk, self.chance, now, batches * STEPS_AT_ONCE)
            done += batches * STEPS_AT_ONCE
            yield Progress(batches)
        self.latest = self.template.plan(walk.best)
        return self.may_block or NOWHERE not in walk.best

    def _draw(self, between: tuple[float, float]) -> float:
        return exp(self.random.uniform(*np.log(between)))

    def _may_post(self) -> bool:
        board = self.board
        is_ending = board.seconds_left() < 1 or self.run.settings.iterations is not None
        return is_ending or board.seconds() >= self.posting_due

    def _post(self, cells: Integers) -> Iterator[Progress]:
        """The judge is slow on a large show, so it sees only plans that may be the best."""
        plan, board, began = self.template.plan(cells), self.board, self.board.seconds()
        if board.value is not None:
            missing = self.waiting[cells == NOWHERE].sum()
            if missing >= board.value if self.may_block else missing:
                return
        yield Progress(plan=plan)
        self.posting_due = began + min((board.seconds() - began) / POSTING_SHARE, 1)

    def _start(self, number: int) -> Integers:
        best = self.board.plan
        if not number:
            return self.latest if best is None else best
        is_small = np.count_nonzero(self.latest != BLOCKED) <= SMALL
        if is_small and self.random.random() < FRESH_SHARE:
            return self.model.current
        return self.latest if best is None or self.random.random() < 0.3 else best

    def _ends(self) -> Integers:
        """For a width, the cells of a range in which any whole plan beats the best."""
        spectrum, best = self.template.spectrum, self.board.plan
        if best is None or self.model.shape is not Shape.LEVEL:
            return np.array([0, len(spectrum)])
        if self.model.level is Level.HIGHEST:
            return np.array([0, max(1, spectrum.searchsorted(best.max()))])
        span, fixed = np.ptp(best), self.model.current[self.model.fixed]
        tops = [each[-1] for each in self.model.domains if len(each)] or spectrum[-1:]
        last = min(*tops, *fixed, max(spectrum[-1] - span + 1, spectrum[0]))
        first = max([*(each[0] for each in self.model.domains if len(each)), *fixed]) - span + 1
        lows = np.flatnonzero((first <= spectrum) & (spectrum <= last))
        low = spectrum.searchsorted(best.min())
        if len(lows) and (low not in lows or self.random.random() < 0.4):
            low = self.random.choice(lows)
        return np.array([low, max(low + 1, spectrum.searchsorted(spectrum[low] + span))])

    def _awake(self, cells: Integers, number: int) -> Flags:
        """The row of a setup that has found no place is costly, and mostly of no use."""
        placed = (
            np.bincount(self.template.setup, cells != NOWHERE, len(self.template.show.window)) > 0
        )
        is_settled = self.may_block and number and placed.any()
        return placed | (self.random.random(len(placed)) < (0.2 if is_settled else 1))

    def _walk(self, ends: Integers, is_whole: bool) -> Walk:
        template, count = self.template, self.model.carrier_count
        home, leaving = template.cells(self.model.current), self._leaving_costs(is_whole)
        members = self.movable[np.argsort(template.group[self.movable], kind="stable")]
        return Walk(
            self.movable,
            starts_of(np.bincount(template.group[members], minlength=len(template.leaders))),
            members,
            self.waiting * (count if is_whole and not self.may_block else 1),
            leaving * (home != NOWHERE),
            home,
            ends,
            np.array([0, inf]),
            np.full(count, NOWHERE),
            np.zeros(len(template.leaders), np.int64),
            np.full(int(self._draw(self.gait.tabu)), NOWHERE),
            np.zeros(4 * count + 9, np.int64),
        )

    def _leaving_costs(self, is_whole: bool) -> np.ndarray:
        """While carriers wait, moves get cheaper with each round that fails."""
        costs = self.model.leaving.astype(float)
        if self.model.max_moves is not None:
            costs += self.unit * self.random.uniform(0.01, 1)
        if self.may_block or not costs.any():
            return costs
        return costs / costs.max() * (1 if is_whole else 0.4 / (1 + self.failures))

    def _settings(self, placed: int, ends: Integers) -> WalkSettings:
        random, on_air = self.random, (self.model.current[self.movable] != BLOCKED).any()
        pull = self.unit * random.choice(self.gait.pulls) * min(1, SMALL / (placed + 1))
        pull, heat = (not on_air) * pull / (ends[1] - ends[0]), self._draw(self.gait.hot)
        second = random.uniform(0.1, 0.7) * (1 if on_air or placed <= SMALL else 0.4)
        return WalkSettings(heat, pull, second, self.gait.neighbour, random.uniform(0, 0.6))


def search_by_walking(run: Run) -> Iterator[Progress]:
    if run.model.fixed.all():
        return iter([Progress(plan=run.model.current)])
    return _Rounds(run).search()

"""The hybrid's search for the objectives that are sums: interference, blocking and moves.

Each restart anneals the network, or a part of the best plan, may go on by guided local search,
and then searches regions until they bring nothing. Its result is crossed with those of earlier
restarts and with the run's best plan.
"""

from collections import deque
from collections.abc import Iterator
from math import exp, inf

import numpy as np

from fapmip.board.run import Run
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.presolved import Presolved
from heuristics.compiler.arrays import Costs, Indices
from heuristics.interference.guided import mirror_terms, new_guided_search, search_guided
from heuristics.interference.regions import connected_units
from heuristics.interference.search import (
    COLDEST,
    cool,
    cross_with,
    new_cooling,
    new_region_search,
    search_regions,
)
from heuristics.state.chance import new_chance
from heuristics.state.incremental import load
from heuristics.state.landscape import NONE

FIRST_PATIENCE = 6.0  # fruitless restarts before all is forgotten; it grows
ELITE = 12  # results of earlier restarts that are kept
DRAWS_AT_ONCE = 4000  # in one iteration of annealing
UNITS_AT_ONCE = 1000  # whose rounds of guided search make one iteration
FRESH_SHARE = 0.3  # of the restarts, those that anneal the whole network
BIASED_SHARE = 0.4
BIAS_STRENGTHS = (100, 3000)  # the ascent spreads a cost thinly, so reduced costs are small
GUIDED_SHARE = 0.4
GUIDED_ROUNDS = 4  # for each unit, between two crossovers
GUIDED_PATIENCE = 20  # crossovers that gain less than this share:
GUIDED_GAIN = 0.02


class Restarts:
    """One worker's search. Its generators pause after each slice of work."""

    def __init__(self, run: Run, presolved: Presolved) -> None:
        self.run, self.presolved, self.landscape = run, presolved, presolved.landscape
        self.search = new_region_search(self.landscape)
        self.state = self.search.state
        self.chance = new_chance(run.generator, self.landscape)
        self.units = np.arange(len(self.landscape.units))
        self.best, self.least = self.state.option.copy(), inf
        self.elite: deque[Indices] = deque(maxlen=ELITE)
        self.isolated = False  # from the run's best plan, whose pull would end all variety
        self.mirror = mirror_terms(self.landscape)
        self.slices = run.slices(steady=16)

    def first(self, start: Integers | None = None) -> Iterator[Progress]:
        """Go on from `start`, the best plan so far, the warm start or the plan on the air."""
        known = start, self.run.board.plan, self.run.start, self.run.model.current
        options = self.presolved.options(next(each for each in known if each is not None))
        load(self.landscape, self.state, options)
        waiting = np.flatnonzero(options == NONE)
        yield from self._anneal(waiting, COLDEST * self.search.cheapest, 1)
        yield self._progress(0)
        yield from self._guide(self.search.dearest / 3, GUIDED_PATIENCE // 5)
        yield from self._settle()

    def until_stalled(self, patience: float) -> Iterator[Progress]:
        stalled = 0
        while stalled < patience and self.least > 0:
            before = self.least
            yield from self.another()
            stalled = 0 if self.least < before else stalled + 1

    def start_afresh(self) -> None:
        self.best, self.least, self.isolated = np.full_like(self.best, NONE), inf, True
        self.elite.clear()

    def rejoin(self) -> Iterator[Progress]:
        self.isolated = False
        yield from self._settle()

    def another(self) -> Iterator[Progress]:
        generator, units = self.run.generator, self.units
        if self.elite and generator.random() > FRESH_SHARE:
            size = 1 + int(len(units) * generator.uniform(0.2, 0.6))
            units = connected_units(self.landscape, generator, size)
        dearest_paid = self.state.cost[self.landscape.units["row"] + self.state.option].max()
        bias = self._dual_bias()
        self._shift_own_costs(bias)
        yield from self._anneal(units, self.search.dearest, generator.uniform(3, 30))
        self._shift_own_costs(-bias)
        if generator.random() < GUIDED_SHARE:
            step = self._between(dearest_paid / 10, self.search.dearest)
            yield from self._guide(step, GUIDED_PATIENCE)
        yield from self._settle()

    def _between(self, one: float, other: float) -> float:
        return exp(self.run.generator.uniform(*np.log(sorted((max(one, 1), max(other, 1))))))

    def _guide(self, step: float, patience: int) -> Iterator[Progress]:
        """Cross the plans of a guided local search with the state, until they bring nothing."""
        guided = new_guided_search(self.landscape, self.state, self.mirror, 1 + int(step))
        stalled = 0
        while stalled < patience:
            for _ in range(1 + len(self.units) // UNITS_AT_ONCE):
                rounds = GUIDED_ROUNDS * min(len(self.units), UNITS_AT_ONCE)
                search_guided(self.landscape, guided, self.chance, rounds)
                yield Progress(1)
            before = self.state.total[0]
            self._cross(guided.best)
            self._cross(guided.state.option)
            stalled = 0 if self.state.total[0] < (1 - GUIDED_GAIN) * before else stalled + 1
            yield self._progress(0)

    def _dual_bias(self) -> Costs:
        """Some restarts lean towards the options that the dual ascent finds cheap."""
        own, run = self.landscape.own, self.run
        reduced = run.board.reduced_costs.read()
        other_task = self.presolved.model is not run.model
        if reduced is None or other_task or run.generator.random() > BIASED_SHARE:
            return np.zeros_like(own)
        bias = self._between(*BIAS_STRENGTHS) * reduced.astype(float)
        return np.minimum(bias, self.landscape.forbidden // 4).astype(own.dtype)

    def _shift_own_costs(self, change: Costs) -> None:
        self.state.cost[:] += change
        self.state.total[0] += change[self.landscape.units["row"] + self.state.option].sum()

    def _anneal(self, units: Indices, temperature: float, sweeps: float) -> Iterator[Progress]:
        cooling = new_cooling(units, temperature, COLDEST * self.search.cheapest, sweeps)
        while cool(self.landscape, self.state, self.chance, cooling, DRAWS_AT_ONCE):
            yield Progress(1)

    def _settle(self) -> Iterator[Progress]:
        """Search regions, cross, and end at the best plan."""
        yield from self._search_regions(len(self.units) // 2)
        result, least = self.state.option.copy(), self.least
        for member in self.elite:
            self._cross(member)
        self.elite.append(result)
        self._cross(self.best)
        if not self.isolated:
            self._cross(self.presolved.options(self.run.board.plan))
        if self.state.total[0] < least or len(self.elite) == 1:
            yield from self._search_regions(len(self.units))
        yield self._progress(1)
        self.best = self.state.option.copy()

    def _search_regions(self, patience: int) -> Iterator[Progress]:
        self.search.stalled[0] = 0
        yield self._progress(0)
        for regions in self.slices:
            done = search_regions(self.landscape, self.search, self.chance, regions, patience + 20)
            if done < regions:
                yield self._progress(done)
                return
            yield self._progress(done)

    def _cross(self, donor: Indices) -> None:
        """The state ends no worse than it was, and no worse than `donor`."""
        if NONE not in donor:
            cross_with(self.landscape, self.state, self.search.crossover, donor.copy(), self.units)

    def _progress(self, iterations: int) -> Progress:
        if self.state.total[0] >= self.least:
            return Progress(iterations)
        self.best, self.least = self.state.option.copy(), self.state.total[0]
        return Progress(iterations, self.presolved.frequencies(self.best))


def search_cheap_plans(run: Run) -> Iterator[Progress]:
    restarts = Restarts(run, run.presolved(grouped=False, all_tables=True))
    yield from restarts.first()
    patience = FIRST_PATIENCE
    while True:
        yield from restarts.until_stalled(patience)
        yield from restarts.rejoin()
        if restarts.least == 0:
            return
        restarts.start_afresh()
        patience *= 1.15

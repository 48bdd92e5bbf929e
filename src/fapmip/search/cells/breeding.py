"""Interference and blocking on cells: a pool of plans, crossed and annealed.

Which channels a site has is settled while an annealing is still hot, and mostly by chance. So the
pool is founded on many annealings. A child takes whole sites from either parent, and needs only a
short, cool annealing to join them up.
"""

from collections.abc import Iterator
from math import inf

import numpy as np

from fapmip.board import Board
from fapmip.board.run import Run
from fapmip.model import Progress
from fapmip.model.pairs import broken_pairs
from fapmip.search.cells.annealing import (
    HARD_WEIGHT,
    iterations_for,
    temperatures,
    template_below,
)
from fapmip.search.cells.crossover import PlanCrossover
from fapmip.search.cells.fields import FieldTemplate
from fapmip.search.cells.population import Pool
from heuristics.cells.anneal import BEST_COST, UNPRICED, VISITS, anneal
from heuristics.state.landscape import NONE

FOUNDER_PASSES = 500  # over all carriers
# A child's annealing is the hotter and longer, the more children fail to keep the hard rules.
CHILD_HEAT, CHILD_PASSES = (0.07, 0.25), (32, 64)  # the heat is a share of that which melts a plan
FADING = 0.005
STAGES = 8
SIZES = (6, 150)  # of the pool
VISITS_PER_SECOND = 2e6  # that a worker gives to this search, roughly


def search_by_breeding(run: Run) -> Iterator[Progress]:
    """The workers share one pool, unless the run counts iterations."""
    given, is_timed = (run.board, _pool_size(run)), run.settings.iterations is None
    template, hot, cold, crossover, pool = (
        run.board.once(_breeding_setup, *given) if is_timed else _breeding_setup(*given)
    )
    chance, founders, least = template.new_chance(run.generator), 0, inf
    tightness = 0.0
    while not run.finished:
        if not len(pool) or (len(pool) < pool.size and founders < 2 * pool.size):
            start = np.full(len(template.field.channel), NONE)
            heat, passes, founders = hot, FOUNDER_PASSES, founders + 1
        else:
            one, other = pool.parents(run.generator)
            start = crossover.child(one, other, run.generator)
            heat = max(hot * np.interp(tightness, (0, 0.3), CHILD_HEAT), cold)
            passes = int(np.interp(tightness, (0, 0.3), CHILD_PASSES))
        annealer = template.annealer_on(HARD_WEIGHT * hot, start)
        each = iterations_for(template, passes // STAGES)
        for temperature in (*np.geomspace(heat, cold, STAGES - 1), cold / 10):
            anneal(annealer, chance, temperature, FADING * (temperature > 2 * cold), each)
        cost = annealer.tally[BEST_COST]
        tightness += 0.02 * ((cost == UNPRICED) - tightness)
        if cost < UNPRICED:
            pool.offer(annealer.best, cost, 1 - run.spent() / run.budget())
        yield Progress(STAGES * each, template.plan(annealer.best) if cost < least else None)
        least = min(least, cost)


def _breeding_setup(
    board: Board, size: int
) -> tuple[FieldTemplate, float, float, PlanCrossover, Pool]:
    """The best plan's costs set the temperatures."""
    template, plan = template_below(board), board.plan
    assert plan is not None
    load = np.zeros(len(plan))
    for rule, *ends in broken_pairs(board.model, plan):
        for end in ends:
            load += np.bincount(end, board.model.rules.cost[rule].clip(0), len(plan))
    crossover = PlanCrossover(template.field, load)
    return template, *temperatures(template, plan), crossover, Pool(size, crossover.distances)


def _pool_size(run: Run) -> int:
    """A pool of n plans needs some 8n² children, whose crossing takes as long as their passes."""
    is_timed = run.settings.iterations is None
    visits = run.budget() * (run.settings.workers * VISITS_PER_SECOND if is_timed else VISITS)
    children = visits / (2 * CHILD_PASSES[0] * run.model.carrier_count)
    return int(np.clip((children / 8) ** 0.5, *SIZES))

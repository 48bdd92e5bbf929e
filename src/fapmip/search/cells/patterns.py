"""Reuse patterns: a plan for a share of every demand, on a circle of channels, laid end to end.

Where demands are about equal, the best plans repeat like a crystal, and a search that places
carriers one at a time seldom finds them. The circle is a small network of links: each carrier
has a twin one period above it, which its neighbours must avoid too.
"""

from collections.abc import Iterator

import numpy as np

from fapmip.board.run import Run
from fapmip.model import Progress, RuleTable
from fapmip.model.arrays import Integers, enumerate_blocks, starts_of
from fapmip.model.kinds import AT_LEAST, EXACTLY
from fapmip.presolve.building import plain_model
from fapmip.presolve.model import Level, Model, Shape
from fapmip.presolve.presolved import presolve
from fapmip.search.cells.cells import Cells
from fapmip.search.cells.sweeps import shared_layout
from fapmip.search.repair.batch_repair import BatchRepair
from heuristics.cells.sweep import SweepLayout

MOST_WASTE = 0.06  # the share of carriers that rounding the demands up may add
MOST_PAIRS = 50_000  # of carriers with a rule, on the circle
LONGEST_PERIOD = 200
FIRST_STEPS = 20_000
ROUNDS = 8  # over all numbers of repeats, each with twice the steps of the last


def search_patterns(run: Run) -> Iterator[Progress]:
    """For a network whose plans can slide, and that has no exact rules."""
    cells, layout = shared_layout(run)
    counts, choices = run.even_slices(4), _repeat_counts(layout)
    for doublings in range(ROUNDS):
        for repeats in choices:
            found = True
            while found and (period := _channels_to_fill(run, cells) // repeats):
                if not layout.separation.max(initial=1) <= period <= LONGEST_PERIOD:
                    break
                shares = -(-layout.demand // repeats)
                repair = BatchRepair(
                    presolve(_circle(layout, shares, period), hard_only=True), run.generator
                )
                repair.start_from(None)
                steps, found = FIRST_STEPS << doublings, False
                while steps > 0 and not found and (count := next(counts, 0)):
                    repair.work(count)
                    steps, found = steps - count * repair.steps, repair.is_valid
                    plan = _laid_out(cells, shares, repair.plan(), period) if found else None
                    yield Progress(count, plan)


def _repeat_counts(layout: SweepLayout) -> list[int]:
    """Those that waste little and make a small circle, the largest first."""
    demand, source = layout.demand, _sources(layout)
    counts = []
    for repeats in np.unique(demand.max() // np.arange(1, 13))[::-1].tolist():
        shares = -(-demand // max(repeats, 1))
        frugal = repeats * shares.sum() <= (1 + MOST_WASTE) * demand.sum()
        if repeats > 1 and frugal and shares[source] @ shares[layout.neighbour] <= 2 * MOST_PAIRS:
            counts.append(repeats)
    return counts


def _channels_to_fill(run: Run, cells: Cells) -> int:
    """The most channels in which serving every carrier would be a gain."""
    plan, model = run.board.plan, run.model
    if plan is not None and run.model.shape is Shape.LEVEL:
        top = plan.max() - (plan.min() if run.model.level is Level.SPAN else cells.grid.lowest)
        return int(top) // cells.grid.step
    return 0 if run.board.value == 0 else len(model.spectrum)


def _sources(layout: SweepLayout) -> Integers:
    return enumerate_blocks(np.diff(layout.first_arc))[0]


def _circle(layout: SweepLayout, shares: Integers, period: int) -> Model:
    """Request i is a carrier on the circle, and request `count` + i is its twin."""
    source, target, first = _sources(layout), layout.neighbour, starts_of(shares)
    arc, place = enumerate_blocks(shares[source] * shares[target])
    row, column = np.divmod(place, shares[target[arc]])
    one, other = first[source[arc]] + row, first[target[arc]] + column
    count, once, apart = int(first[-1]), one < other, one != other
    every, separation = np.arange(count), layout.separation[arc]
    rules = RuleTable.of(
        np.r_[every, one[once], one[apart]],
        np.r_[every + count, other[once], other[apart] + count],
        np.r_[np.full(count, period), separation[once], separation[apart]],
        np.r_[np.full(count, EXACTLY), np.full(once.sum() + apart.sum(), AT_LEAST)],
    )
    domains = np.arange(period), np.arange(period, 2 * period)
    return plain_model(rules, domains, np.repeat((0, 1), count))


def _laid_out(cells: Cells, shares: Integers, circle: Integers, period: int) -> Integers:
    cell, place = enumerate_blocks(cells.demand)
    lap, seat = np.divmod(place, shares[cell])
    return cells.grid.frequencies(circle[starts_of(shares)[cell] + seat] + lap * period)

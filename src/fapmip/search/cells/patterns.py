"""Reuse patterns: a plan for a share of every demand, on a circle of channels, laid end to end.

Where demands are about equal, the best plans repeat like a crystal, and a search that places
carriers one at a time seldom finds them. The circle is a small network of links: each carrier
has a twin one period above it, which its neighbours must avoid too.
"""

from collections.abc import Generator, Iterator

import numpy as np

from fapmip.board.run import Run
from fapmip.model import Progress, RuleTable
from fapmip.model.arrays import Integers, enumerate_blocks, starts_of
from fapmip.model.kinds import AT_LEAST, EXACTLY
from fapmip.presolve.building import plain_model
from fapmip.presolve.model import Level, Model, Shape
from fapmip.presolve.presolved import presolve
from fapmip.search.cells.cells import Cells
from fapmip.search.cells.shrinking import landscape_up_to
from fapmip.search.repair.batch_repair import BatchRepair

MOST_WASTE = 0.06  # the share of carriers that rounding the demands up may add
MOST_PAIRS = 50_000  # of carriers with a rule, on the circle
LONGEST_PERIOD = 200
FIRST_STEPS = 20_000
ROUNDS = 8  # over all numbers of repeats, each with twice the steps of the last


def search_patterns(run: Run) -> Iterator[Progress]:
    """A pattern knows only the minimum distances. A repair then sees to the few other terms."""
    cells = run.board.once(Cells.of, run.model)
    cells = cells.with_arcs(cells.is_minimum & cells.is_free)
    counts, demand = run.even_slices(4), cells.demand * ~cells.fixed
    for doublings in range(ROUNDS):
        for repeats in _repeat_counts(cells, demand):
            shares, steps, has_gained = -(-demand // repeats), FIRST_STEPS << doublings, True
            while has_gained and not run.finished:
                value, period = run.board.value, _channels_to_fill(run, cells) // repeats
                if not cells.separation.max(initial=1) <= period <= LONGEST_PERIOD:
                    break
                circle = presolve(_circle(cells, shares, period), hard_only=True)
                found = yield from _repaired(
                    BatchRepair(circle, run.generator), None, steps, counts
                )
                if found is not None:
                    plan = _laid_out(cells, shares, found, period)
                    yield from _mended(run, plan, steps, counts)
                has_gained = run.board.value != value


def _repaired(
    repair: BatchRepair, start: Integers | None, steps: int, counts: Iterator[int]
) -> Generator[Progress, None, Integers | None]:
    repair.start_from(start)
    while steps > 0 and (count := next(counts, 0)):
        repair.work(count)
        steps -= count * repair.steps
        yield Progress(count)
        if repair.is_valid:
            return repair.plan()
    return None


def _mended(run: Run, plan: Integers, steps: int, counts: Iterator[int]) -> Iterator[Progress]:
    """The plan, and if it breaks a rule, a repair of it in its own band."""
    yield Progress(0, plan)
    if run.model.score(plan).hard_violations and (best := run.board.plan) is not None:
        ceiling = int(max(plan.max(), best.max())) if run.model.window else None
        presolved = landscape_up_to(run, ceiling)
        repair = BatchRepair(presolved, run.generator)
        if run.model.shape is Shape.LEVEL:
            ends = plan.min(), plan.max()
            repair.window = presolved.spectrum.searchsorted(ends).clip(*repair.window)
        yield Progress(0, (yield from _repaired(repair, plan, steps // 4, counts)))


def _repeat_counts(cells: Cells, demand: Integers) -> list[int]:
    """Those that waste little and make a small circle, the largest first."""
    counts = []
    for repeats in np.unique(demand.max() // np.arange(1, 13))[::-1].tolist():
        shares = -(-demand // max(repeats, 1))
        frugal = repeats * shares.sum() <= (1 + MOST_WASTE) * demand.sum()
        if repeats > 1 and frugal and shares[cells.source] @ shares[cells.target] <= 2 * MOST_PAIRS:
            counts.append(repeats)
    return counts


def _channels_to_fill(run: Run, cells: Cells) -> int:
    """The most channels in which serving every carrier would be a gain."""
    plan, model = run.board.plan, run.model
    if plan is not None and run.model.shape is Shape.LEVEL:
        top = plan.max() - (plan.min() if run.model.level is Level.SPAN else cells.grid.lowest)
        return int(top) // cells.grid.step
    return 0 if run.board.value == 0 else len(model.spectrum)


def _circle(cells: Cells, shares: Integers, period: int) -> Model:
    """Request i is a carrier on the circle, and request `count` + i is its twin."""
    source, target, first = cells.source, cells.target, starts_of(shares)
    arc, place = enumerate_blocks(shares[source] * shares[target])
    row, column = np.divmod(place, shares[target[arc]])
    one, other = first[source[arc]] + row, first[target[arc]] + column
    count, once, apart = int(first[-1]), one < other, one != other
    every, separation = np.arange(count), cells.separation[arc]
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
    lap, seat = np.divmod(place, np.maximum(shares[cell], 1))
    laid = cells.grid.frequencies(circle[starts_of(shares)[cell] + seat] + lap * period)
    return np.where(cells.model.fixed, cells.model.current, laid)

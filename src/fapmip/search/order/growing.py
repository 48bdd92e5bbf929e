"""Large networks: choose the channels on one region, and grow a plan on them from there."""

from collections.abc import Generator, Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from fapmip.board.run import Run
from fapmip.model import BLOCKED, Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.cuts.part import part_of
from fapmip.presolve.model import Shape
from fapmip.presolve.presolved import Presolved, presolve
from fapmip.search.order.choosing import one_fewer, open_options
from fapmip.search.order.closing import new_search
from heuristics.order.channels import new_channels
from heuristics.order.growth import WAITING, grow, new_growth, settle_channels
from heuristics.order.search import BEST_ORDER, MANY, search_order
from heuristics.state.chance import new_chance
from heuristics.state.repair import new_repair

REGIONS = (100, 150, 220, 330, 500)  # units
ROOTS = 0.05  # the share of the units, the tightest, that a region may start from
SLACK = 2  # frequencies that a wider region may need beyond the first
EFFORT = 150  # iterations of the search on a region without a gain
TURNS = 100  # of growth in one iteration
PATIENCE = 12  # iterations without a larger plan, which make a stall
UNITS_PER_STALL = 300  # a growth that has got further may stall more often


def search_by_growing(run: Run) -> Iterator[Progress]:
    """Unless channels are counted, it ends with the first valid plan."""
    presolved, board = run.presolved(hard_only=True), run.board
    ties = board.once(_ties, presolved)
    roots, thinned, nearness = _tightest(ties), None, 0.0
    if not run.worker:
        yield from _grow(run, presolved, presolved.spectrum, run.start, 0)
    wants_few = run.model.shape is Shape.COUNT
    while len(roots) and not run.finished and (board.value is None or wants_few):
        root, plan = int(run.generator.choice(roots)), board.plan
        # Where regions need far fewer channels than the plan, one channel less is little gain.
        if plan is not None and plan is not thinned and run.generator.random() < nearness**2:
            thinned = plan
            if (frequencies := one_fewer(presolved, plan, run.generator)) is not None:
                yield from _grow(run, presolved, frequencies, plan, root)
        seed, order = yield from _solve_regions(run, presolved, _outward(ties, root))
        nearness = order / (board.value or order)
        if seed is not None:
            yield from _grow(run, presolved, _frequencies_for(presolved, seed), seed, root)


def _ties(presolved: Presolved) -> csr_array:
    """Between two units, about the share of the spectrum that one bars to the other."""
    model, unit = presolved.model, presolved.units.carrier_unit
    rules, spectrum = model.rules, presolved.spectrum
    one, other = (unit[model.first_carrier[each]] for each in (rules.first, rules.second))
    barred = (2 * rules.operand / (np.ptp(spectrum) + 1)).clip(1 / len(spectrum), 0.5)
    shape = (len(presolved.landscape.units),) * 2
    ties = csr_array((barred * (one != other), (one, other)), shape)
    return csr_array(ties + ties.T)


def _tightest(ties: csr_array) -> Integers:
    """Few sets of channels suit the surroundings of these units, so they tell the most."""
    _, part = connected_components(ties, directed=False)
    able = np.flatnonzero(np.bincount(part)[part] >= REGIONS[0])
    tightness = ties @ (ties @ ties.sum(axis=1))
    return able[np.argsort(-tightness[able], kind="stable")[: int(ROOTS * len(able)) + 1]]


def _outward(ties: csr_array, root: int) -> Integers:
    """Each next unit is the one that is tied most to those before it."""
    pull, found = np.zeros(ties.shape[0]), [root]
    while len(found) < REGIONS[-1]:
        own = slice(*ties.indptr[found[-1] : found[-1] + 2])
        pull[ties.indices[own]] += ties.data[own]
        pull[found[-1]] = -np.inf
        if pull[following := int(pull.argmax())] <= 0:
            break
        found.append(following)
    return np.array(found)


def _solve_regions(
    run: Run, whole: Presolved, outward: Integers
) -> Generator[Progress, None, tuple[Integers | None, int]]:
    """Ever more of the units `outward`. Channels that suit only the first are given up early.

    Return the widest region's plan, and the frequencies that a region may need.
    """
    plan, most = np.full(run.model.carrier_count, BLOCKED), MANY
    for size in REGIONS:
        wider = yield from _solve_region(run, whole, outward[:size], plan)
        if wider is None or len(np.unique(wider)) > most:
            return plan if size > REGIONS[2] else None, most
        plan, most = wider, min(most, len(np.unique(wider)) + SLACK)
    return plan, most


def _solve_region(
    run: Run, whole: Presolved, units: Integers, start: Integers
) -> Generator[Progress, None, Integers | None]:
    """A plan on few frequencies for these units, with all other carriers BLOCKED."""
    model = run.model
    requests = np.unique(model.carrier_request[np.isin(whole.units.carrier_unit, units)])
    region = part_of(model, requests)
    part, inside = presolve(region.model, hard_only=True), region.carriers
    search, chance = new_search(run, part, start[inside]), new_chance(run.generator, part.landscape)
    enough, stalled = run.board.bound // model.weight * (model.shape is Shape.COUNT), 0
    for count in run.even_slices(10):
        before = search.tally[BEST_ORDER]
        done = search_order(part.landscape, search, chance, count, enough)
        yield Progress(max(done, 1))
        stalled = 0 if search.tally[BEST_ORDER] < before else stalled + count
        if done < count or stalled > EFFORT:
            break
    if search.tally[BEST_ORDER] == MANY:
        return None
    plan = np.full(model.carrier_count, BLOCKED)
    plan[inside] = part.frequencies(search.best)
    return plan


def _frequencies_for(whole: Presolved, seed: Integers) -> Integers:
    """Those of the seed, and any that other units cannot lack."""
    frequencies = np.unique(seed[seed != BLOCKED])
    for kind, is_open in zip(whole.units.kinds, open_options(whole, frequencies), strict=True):
        if not is_open.any():
            lacking = (~np.isin(kind, frequencies)).sum(axis=0)
            frequencies = np.union1d(frequencies, kind[:, lacking.argmin()])
    return frequencies


def _grow(
    run: Run, presolved: Presolved, frequencies: Integers, plan: Integers | None, root: int
) -> Iterator[Progress]:
    """A channel opens at each stall. Give up after too many, or once the plan cannot be best."""
    landscape, board, count = presolved.landscape, run.board, len(presolved.landscape.units)
    repair, chance = new_repair(landscape), new_chance(run.generator, landscape)
    preferred, channels = presolved.options(plan), new_channels(repair)
    growth = new_growth(np.roll(np.arange(count), -root))
    repair.is_open[:] = np.isin(presolved.spectrum, frequencies)
    settle_channels(landscape, repair, channels, chance, False)
    reached = stalled = stalls = 0
    while not run.finished and stalls <= 1 + reached // UNITS_PER_STALL:
        if board.value is not None and (
            run.model.shape is not Shape.COUNT or repair.is_open.sum() >= board.value
        ):
            return
        if grow(landscape, repair, growth, chance, preferred, TURNS):
            yield Progress(1, presolved.frequencies(repair.state.option))
            return
        placed = count - growth.tally[WAITING]
        reached, stalled = max(reached, placed), 0 if placed > reached else stalled + 1
        if stalled > PATIENCE * (1 + reached // UNITS_PER_STALL) ** 0.5:
            settle_channels(landscape, repair, channels, chance, True)
            stalled, stalls = 0, stalls + 1
        yield Progress(1)

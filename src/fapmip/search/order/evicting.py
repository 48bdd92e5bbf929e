"""Order on sparse networks: seat all units by eviction, on a channel fewer than the best plan."""

from collections.abc import Iterator

import numpy as np

from fapmip.board.run import Run
from fapmip.model import Progress
from fapmip.search.order.choosing import nearest_to_current, one_fewer, open_options
from fapmip.search.repair.batch_repair import hardest_first
from heuristics.order.eviction import evict, new_eviction, opposite_arcs
from heuristics.state.chance import new_chance

STEPS = 1000  # in one iteration
FIRST_PATIENCE = 30  # iterations for a set of channels; it doubles with each failure


def search_by_eviction(run: Run) -> Iterator[Progress]:
    presolved, board = run.presolved(hard_only=True), run.board
    landscape, counts, patience = presolved.landscape, run.slices(steady=10), FIRST_PATIENCE
    chance, back = new_chance(run.generator, landscape), opposite_arcs(landscape)
    while not run.finished:
        plan, value = board.plan, board.value
        assert plan is not None
        if (frequencies := one_fewer(presolved, plan, run.generator)) is None:
            return
        queue = hardest_first(landscape, presolved.options(None), run.generator)
        search = new_eviction(landscape, back, queue)
        starts = np.unique(landscape.units["values"])  # of each kind's options
        for start, is_open in zip(starts, open_options(presolved, frequencies), strict=True):
            search.toll[start : start + len(is_open)] = landscape.forbidden * ~is_open
        left = patience
        while left > 0 and board.value == value and (count := next(counts, 0)):
            done = evict(landscape, search, chance, count * STEPS)
            if done < count * STEPS:
                plan = nearest_to_current(run.model, presolved.frequencies(search.option))
                yield Progress(1 + done // STEPS, plan)
                break
            left -= count
            yield Progress(count)
        patience *= 1 + (left <= 0)

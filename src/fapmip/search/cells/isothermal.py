"""Span by annealing at a fixed temperature, in one channel fewer, until no rule is broken.

Where a repair mends one conflict at a time, this keeps many rules broken at once. It is slower
to take an easy channel off, and better at the last few.
"""

from collections.abc import Iterator

from fapmip.board.run import Run
from fapmip.model import Progress, limits
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Level
from fapmip.search.cells.annealing import iterations_for
from fapmip.search.cells.fields import field_template
from fapmip.search.cells.grid import Grid
from heuristics.cells.anneal import BEST_COST, UNPRICED, anneal

TEMPERATURE = 1000.0  # only weights matter, and they are whole numbers
FIRM, LOOSE = 8, 2  # a rule's first weight in temperatures, after a gain and after a failure
# Fading times the number of arcs, which sets how many rules are broken at any moment.
LEAST_FADING, MOST_FADING = 0.6, 3.5
FEWEST_ARCS = 1000  # added, so that a small network's weights outlast a few looks
FIRST_PASSES = 8000
GROWTH = 1.15  # of a try, after a failure


def search_isothermally(run: Run) -> Iterator[Progress]:
    board, grid, counts = run.board, Grid.of(run.model), run.slices(steady=50)
    weight, passes = FIRM, float(FIRST_PASSES)
    while not run.finished:
        plan, value = board.plan, board.value
        assert plan is not None
        channels = _one_fewer(run, grid.channels(plan))
        if not 0 < len(channels) * len(run.model.demand) <= limits.MAX_OPTIONS // 4:
            return
        template = field_template(run.model, channels)
        annealer = template.new_annealer(weight * TEMPERATURE, plan)
        fading = LEAST_FADING * (MOST_FADING / LEAST_FADING) ** run.generator.random()
        fading /= FEWEST_ARCS + len(annealer.hard_arcs)
        left, found = iterations_for(template, int(passes)), False
        while left > 0 and not found and board.value == value and (count := next(counts, 0)):
            anneal(annealer, template.new_chance(run.generator), TEMPERATURE, fading, count)
            left, found = left - count, annealer.tally[BEST_COST] < UNPRICED
            yield Progress(count, template.plan(annealer.best) if found else None)
        weight, passes = (LOOSE, passes * GROWTH) if left <= 0 else (FIRM, passes)


def _one_fewer(run: Run, used: Integers) -> range:
    if run.model.level is Level.HIGHEST:
        return range(used.max())
    drops_lowest = not run.model.can_slide and run.generator.random() < 0.5
    return range(used.min() + drops_lowest, used.max() + drops_lowest)

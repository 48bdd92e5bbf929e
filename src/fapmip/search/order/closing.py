"""The hybrid's search for the fewest frequencies."""

from collections.abc import Iterator

from fapmip.board.run import Run
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.presolved import Presolved
from fapmip.search.repair.batch_repair import hardest_first, share_stuck_counts
from heuristics.order.search import BEST_ORDER, MANY, OrderSearch, new_order_search, search_order
from heuristics.state.chance import new_chance

# A worker keeps its own search, unless it lags behind the best plan for so many slices.
SLICES_BEHIND = 20


def search_few_frequencies(run: Run) -> Iterator[Progress]:
    presolved = run.presolved(hard_only=True)
    landscape, board = presolved.landscape, run.board
    chance = new_chance(run.generator, landscape)
    search = new_search(run, presolved, run.start)
    behind, weight = 0, run.model.weight
    for count in run.slices():
        before = search.tally[BEST_ORDER]
        enough = 0 if run.model.limits_moves else max(board.bound, board.target or 0)
        done = search_order(landscape, search, chance, count, enough // weight)
        share_stuck_counts(board, presolved, search.repair.stuck)
        order = search.tally[BEST_ORDER]
        if order < before:
            yield Progress(done, presolved.frequencies(search.best))
        elif order == MANY and board.value is None:
            yield Progress(done, presolved.frequencies(search.repair.state.option))
        else:
            yield Progress(done)
        lags = board.value is not None and board.value < weight * int(order)
        lags &= not run.model.limits_moves
        behind = behind + 1 if lags else 0
        if behind > SLICES_BEHIND:
            search, behind = new_search(run, presolved, board.plan), 0


def new_search(run: Run, presolved: Presolved, plan: Integers | None) -> OrderSearch:
    start = presolved.options(plan)
    queue = hardest_first(presolved.landscape, start, run.generator)
    return new_order_search(presolved.landscape, start, queue)

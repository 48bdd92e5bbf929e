"""The ascent on a board: a quick cooling that guides the search, slower ones, clusters."""

from collections.abc import Iterable, Iterator
from itertools import count, pairwise

import numpy as np

from fapmip.board import Board
from fapmip.bounds.dual.ascent import Ascent, in_steps, new_ascent
from fapmip.bounds.dual.messages import Dual
from fapmip.model import Progress

FIRST_SWEEPS = 100
MOST_LATER_COOLINGS = 3
ROUNDS_BEFORE_COOLING = (3, 12)
PLANS_PER_COOLING = 10  # in its colder half
WORTH_GOING_ON = 0.002  # the share by which a cooling must raise the bound
STRATUM, MOSTLY = 50, 0.9  # a ratio of two costs; a share of the best plan's value
WEAK, STRONG = 0.1, 0.7  # shares of the best plan's value that messages prove


def first_cooling(board: Board) -> Iterator[Progress]:
    """It follows neither the clock nor chance."""
    if ascent := board.once(new_ascent, board):
        yield Progress(plan=ascent.plan())
        yield from _cooling(board, ascent, FIRST_SWEEPS, ascent.hottest, ascent.coldest)


def dual_bounds(board: Board) -> Iterator[Progress]:
    """Messages alone."""
    yield from first_cooling(board)
    if ascent := board.once(new_ascent, board):
        for number in range(1, 1 + MOST_LATER_COOLINGS):
            before = ascent.bound
            yield from later_cooling(board, ascent, number)
            if ascent.bound <= (1 + WORTH_GOING_ON) * before:
                return


def later_cooling(board: Board, ascent: Ascent, number: int) -> Iterator[Progress]:
    """Each is slower and ends colder than the one before. It is left out if none has paid."""
    if ascent.bound:
        sweeps, coldest = FIRST_SWEEPS * 4**number, ascent.coldest / 4**number
        yield from _cooling(board, ascent, sweeps, ascent.hottest / 3, coldest)


def cluster_bounds(
    board: Board, generator: np.random.Generator | None = None
) -> Iterator[Progress]:
    """Messages and clusters, until the board's best plan is proved optimal."""
    ascent, generator = board.once(new_ascent, board), generator or np.random.default_rng(0)
    if ascent and not ascent.best:
        yield from first_cooling(board)
    if not ascent or not ascent.best or board.score is None:
        return
    for step in _strata(board):
        if coarse := new_ascent(board, step):
            yield from _cooling(board, coarse, FIRST_SWEEPS, coarse.hottest, coarse.coldest)
            yield from _clusters(board, coarse, generator)
    yield from _clusters(board, ascent, generator)


def _strata(board: Board) -> Iterator[int]:
    """Costs far above all cheaper ones, dearest first, while the best plan pays mostly such.

    Without the cheaper ones a cluster has few values, and is far quicker to solve.
    """
    costs = np.unique(board.model.rules.cost[~board.model.hard]).tolist()
    for cheaper, step in reversed(list(pairwise(costs))):
        plan, value = board.plan, board.value or 0
        if step >= STRATUM * cheaper and plan is not None and value - board.bound > step:
            paid = step * in_steps(board.model, step).score(plan).value
            yield from [step] * (paid >= MOSTLY * value)


def _clusters(board: Board, ascent: Ascent, generator: np.random.Generator) -> Iterator[Progress]:
    if not ascent.best or board.score is None:
        return
    if ascent.bound > STRONG * board.score.value:
        # A few small clusters may close the gap before better messages are ready.
        for number, rounds in enumerate(ROUNDS_BEFORE_COOLING, 1):
            yield from _pack(board, ascent, ascent.best, generator, range(rounds))
            yield from later_cooling(board, ascent, number)
    else:
        yield from later_cooling(board, ascent, 1)
    # Weak messages only blur the costs, which are quicker to search as whole numbers.
    is_weak = ascent.bound < WEAK * board.score.value
    dual = (is_weak and ascent.dual(blank=True)) or ascent.best
    yield from _pack(board, ascent, dual, generator, count())


def _cooling(
    board: Board, ascent: Ascent, sweeps: int, hottest: float, coldest: float
) -> Iterator[Progress]:
    left = sweeps
    for heat in ascent.cool(sweeps, hottest, coldest):
        left -= heat is not None
        if heat is None or 2 * left > sweeps or left % (sweeps // 2 // PLANS_PER_COOLING):
            yield Progress()
            continue
        if (not left or not ascent.best) and ascent is board.once(new_ascent, board):
            board.reduced_costs.tell(ascent.reduced * np.float32(ascent.step))
        yield Progress(plan=ascent.plan(heat))
        yield Progress(plan=ascent.plan())
    dual = ascent.dual()
    if dual is not None and dual.bound >= ascent.bound:
        ascent.best = dual
        yield dual.progress()


def _pack(
    board: Board, ascent: Ascent, dual: Dual, generator: np.random.Generator, rounds: Iterable[int]
) -> Iterator[Progress]:
    from fapmip.bounds.dual.packing import Packing
    from fapmip.bounds.dual.remaining import RemainingCosts
    from fapmip.bounds.dual.whole import WholeSearch

    remaining = RemainingCosts(dual)
    packing, whole = Packing(remaining, generator), WholeSearch(remaining)
    followed, told = None, 0

    def steps(number: int) -> Iterator[None]:
        nonlocal followed
        if followed is not board.best:
            followed = board.best
            yield from remaining.follow(np.maximum(dual.presolved.options(followed), 0))
        if number == 0:
            yield from remaining.weigh_ties()
        yield from packing.improve() if number else packing.fill()
        yield
        if remaining.gap >= dual.scale:
            yield from whole.keep_up(packing.spent)

    for number in rounds:
        for _ in steps(number):
            clusters, proved = tuple(remaining.claimed.values()), remaining.proved
            if whole.cluster and whole.cluster.bound > proved:
                clusters, proved = (whole.cluster,), whole.cluster.bound
            news, told = proved > told, max(told, proved)
            yield dual.progress(clusters) if news else Progress()
        if whole.options is not None:
            yield Progress(plan=dual.presolved.frequencies(whole.options))
        if remaining.gap < dual.scale or whole.is_complete:
            return
        yield Progress(plan=ascent.polished(*remaining.patched_plan()))

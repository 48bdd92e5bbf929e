"""A second objective, improved among the plans that are no worse in the first."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from math import comb, inf

import numpy as np

from fapmip.board.second import SecondBoard
from fapmip.model import BLOCKED, Objective, Progress
from fapmip.model.arrays import Integers
from fapmip.model.chain import Chain
from fapmip.model.limits import MAX_TOTAL_COST
from fapmip.presolve.building import build_model, weighted
from fapmip.presolve.cuts.level import listed, only_on, spaced_by, up_to
from fapmip.presolve.model import Level, Model, Shape
from fapmip.solve.driver import Driver
from fapmip.solve.methods import find_method
from fapmip.solve.trials import Trials

MOST_SUBSETS = 300  # of the spectrum, that are all tried to prove an order
# Under these a value is a plain limit on the network, so the second is solved as any objective.
LIMITS = (Objective.MOVES, Objective.MAX_FREQUENCY, Objective.SPACING)


def is_direct(chain: Chain) -> bool:
    """Whether the method will be given the second objective itself."""
    is_limit = chain.first.objective in LIMITS and not chain.first.move_price
    return is_limit and chain.second.objective is not Objective.SPACING


def search_second(driver: Driver, board: SecondBoard) -> None:
    from fapmip.solve.levels import LevelSearch

    if driver.method.reads_task:  # which cannot state the limit
        hybrid = find_method("hybrid")
        driver = replace(driver, method=hybrid, params=hybrid.params())
    trials, second = Trials(driver, board), board.model
    most_listed = inf if second.level is Level.SPACING else driver.method.most_listed
    first = build_model(board.chain.first, most_listed)
    if is_direct(board.chain):
        goal = replace(_limited(first, board.limit), shape=second.shape, level=second.level)
        _solve_at_once(trials, replace(goal, leaving=second.leaving), 0)
    elif second.shape is Shape.SUM:
        # With this weight, a step of the first is worth more than all that the second can gain.
        reach = first.dearest_plan + abs(board.limit) + 1
        weight = max(1, min((board.value or 0) + 1, MAX_TOTAL_COST // 4 // reach))
        _solve_at_once(trials, _weighted_sum(first, weight, second), weight * board.limit)
    elif second.shape is Shape.LEVEL:
        LevelSearch(trials, first, board.limit).run()
    else:
        while not trials.is_over:
            _drop_frequency(trials, first, board.limit)


def _limited(model: Model, limit: int) -> Model:
    if model.shape is Shape.SUM:
        return replace(model, max_moves=limit if model.movable.any() else None)
    cut = spaced_by(model, -limit) if model.level is Level.SPACING else up_to(model, limit)
    assert cut
    return cut


def _weighted_sum(first: Model, weight: int, second: Model) -> Model:
    """All that the second can charge a valid plan of the first is its moves, and a constant."""
    return replace(
        first,
        rules=replace(first.rules, cost=weighted(first.rules.cost, weight)),
        ranges=tuple(np.vstack((each[:2], weighted(each[2], weight))) for each in first.ranges),
        leaving=weight * first.leaving + second.leaving,
        unserved=weight * first.unserved,
        weight=weight * first.weight,
    )


def _solve_at_once(trials: Trials, model: Model, of_first: int) -> None:
    """The model's value is the second's, less a constant, plus at most `of_first`."""
    board, trials.effort = trials.board, inf
    assert board.best is not None and board.value is not None
    constant = board.value + of_first - model.score(board.best).value
    if model.may_block:  # two carriers that always clash pay only while both are served
        constant = board.bound
    tried = trials.run(model, None, board.best)
    witness = None if of_first or constant else tried.witness
    board.post(Progress(bound=tried.bound - of_first + constant, witness=witness))


def _drop_frequency(trials: Trials, first: Model, limit: int) -> None:
    """Try the best plan's frequencies less one, and then every set of that size if they are few."""
    board, plan, before = trials.board, trials.board.best, trials.board.value
    assert plan is not None and before is not None
    if window := replace(first, shape=Shape.COUNT, level=None).window:
        highest = int(plan[plan != BLOCKED].max(initial=0)) + first.highest_named
        first = listed(first, max(window[-1], highest))
    fixed = np.unique(first.current[first.fixed])
    free, room = np.setdiff1d(first.spectrum, fixed), before - 1 - len(fixed)
    is_proved = are_few = room < 0 or comb(len(free), room) <= MOST_SUBSETS
    for kept in _subsets(plan, free, room, are_few) if room >= 0 else ():
        tried = trials.run(only_on(first, np.union1d(kept, fixed)), limit, plan)
        is_proved &= tried.conflict is not None or tried.bound > limit
        if board.best is not plan or trials.is_over:
            return
    trials.effort *= 2
    if is_proved:
        board.post(Progress(bound=before))


def _subsets(plan: Integers, free: Integers, room: int, every: bool) -> Iterator[Integers]:
    used, users = np.unique(plan[np.isin(plan, free)], return_counts=True)
    yield from (np.delete(used, at) for at in np.argsort(users, kind="stable"))
    if every:
        yield from (np.array(each, np.int64) for each in combinations(free, room))

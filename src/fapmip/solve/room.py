"""The fewest moves found that make room for an unserved carrier."""

from dataclasses import replace

import numpy as np

from fapmip.board import Board
from fapmip.board.settings import Settings
from fapmip.model import BLOCKED, Task, evaluate
from fapmip.model.alternatives import Options, options_of
from fapmip.model.arrays import Integers
from fapmip.presolve.building import build_model
from fapmip.presolve.cuts.part import part_of
from fapmip.presolve.model import Shape
from fapmip.solve.driver import Driver, charged_clock
from fapmip.solve.methods import find_method

MOST_TRIED, MOST_EVICTED = 30, 3  # frequencies, and carriers for one of them
MOST_SEARCHED = 2000  # carriers of a network in which a search follows


def make_room(
    task: Task, plan: Integers, carrier: int, options: Options, seconds: float
) -> Integers | None:
    """A plan that serves it and all that `plan` serves. The task's objective is blocking."""
    found = _by_eviction(task, plan, carrier, options)
    is_least = found is not None and np.count_nonzero(found != plan) <= 2
    if is_least or len(plan) > MOST_SEARCHED or not len(options.frequencies):
        return found
    searched = _by_search(task, plan, carrier, found, seconds)
    return found if searched is None else searched


def _by_eviction(task: Task, plan: Integers, carrier: int, options: Options) -> Integers | None:
    """Those in its way each go to a frequency that is free."""
    near, due = options.near, None
    is_stuck = task.problem.fixed[near.other] @ options.bars
    rank = options.hard + len(plan) * (is_stuck | (options.products > 0))
    for at in np.lexsort((options.paid, rank))[:MOST_TRIED]:
        if rank[at] > MOST_EVICTED:
            break
        trial, evicted = plan.copy(), np.unique(near.other[options.bars[:, at]])
        trial[carrier], trial[evicted] = options.frequencies[at], BLOCKED
        for other in evicted.tolist():
            own = options_of(task, trial, other)
            free = own.frequencies[own.hard + own.products == 0]
            if not len(free):
                break
            trial[other] = free[0]
        else:
            due = evaluate(task, plan).hard_violations if due is None else due
            if evaluate(task, trial).hard_violations <= due:
                return trial
    return None


def _by_search(
    task: Task, plan: Integers, carrier: int, start: Integers | None, seconds: float
) -> Integers | None:
    whole, served = build_model(task), (plan != BLOCKED) | (np.arange(len(plan)) == carrier)
    whole = replace(whole, current=np.where(whole.fixed, whole.current, plan), may_block=False)
    part = part_of(whole, np.arange(len(whole.demand)), served)
    board = Board(part.model.with_goal(Shape.SUM), seconds, clock=charged_clock)
    hybrid = find_method("hybrid")
    driver = Driver(task, hybrid, hybrid.params(), Settings.of(task, seconds))
    driver.run(board, (plan if start is None else start)[part.carriers])
    driver.outwait()
    return None if board.plan is None else part.put(board.plan, plan)

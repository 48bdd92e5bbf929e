"""A later objective, improved among the plans that are no worse in the earlier ones.

Each earlier value becomes a hard term where it can. The others are searched with the later
objective as one sum, in which a step of an earlier one is worth more than all that follows.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from math import comb, inf

import numpy as np

from fapmip.board.second import SecondBoard
from fapmip.model import BLOCKED, SUMS, Objective, Progress, Task
from fapmip.model.arrays import Integers
from fapmip.model.chain import Chain
from fapmip.model.limits import MAX_TOTAL_COST
from fapmip.presolve.building import build_model
from fapmip.presolve.cuts.keep import kept_below, weighted_sum, without_goal
from fapmip.presolve.cuts.level import listed, only_on
from fapmip.presolve.model import Level, Model, Shape
from fapmip.solve.driver import Driver
from fapmip.solve.trials import Trials, able_driver

MOST_SUBSETS = 300  # of the spectrum, that are all tried to prove an order


def is_one_sum(first: Task, chains: tuple[Chain, ...]) -> bool:
    """Whether the searches for the later objectives go on improving the first."""
    return all(each.objective in SUMS for each in (first, *chains[-1].later))


def search_second(driver: Driver, board: SecondBoard) -> None:
    from fapmip.solve.levels import LevelSearch

    earlier = _Earlier(board, driver.method.most_listed)
    last, model = earlier.goal_of(board.chain.last), earlier.model
    if last.shape is Shape.SUM:
        earlier.add(last, board.value or 0)
        model = earlier.model
    elif earlier.are_all_hard and last.level is not Level.SPACING:
        model = model.with_goal(last.shape, last.level)
    trials = Trials(able_driver(driver, model), board, proves=earlier.is_whole)
    if last.shape is Shape.SUM:
        _solve_at_once(trials, model, earlier.limit - last.score(earlier.plan).value)
    elif model is not earlier.model:
        _solve_at_once(trials, model, 0)
    elif last.shape is Shape.LEVEL:
        LevelSearch(trials, model, earlier.limit).run()
    else:
        while not trials.is_over:
            _drop_frequency(trials, model, earlier.limit)


class _Earlier:
    """A model in which the plans that are no worse in the earlier objectives cost at most `limit`.

    Unless it `is_whole`, it lacks some of them, and proves nothing.
    """

    def __init__(self, board: SecondBoard, most_listed: float) -> None:
        assert board.best is not None
        chain, self.plan = board.chain, board.best
        is_spaced = any(each.objective is Objective.SPACING for each in chain.later)
        needs_pairs = is_spaced or any(each.objective is Objective.WORST for each in chain.later)
        self._chain, first = chain, build_model(chain.first, inf if needs_pairs else most_listed)
        self.model, self.limit, self.are_all_hard, self.is_whole = (
            without_goal(first),
            0,
            True,
            True,
        )
        goals = [first, *map(self.goal_of, chain.between)]
        waiting = []
        for goal, value in zip(goals, board.limits, strict=True):
            # A later objective's model lacks what fixed clashes cost while both are served.
            is_exact = goal.level is Level.SPACING or goal.score(self.plan).value == value
            if is_exact and (kept := kept_below(self.model, goal, value, hardens=not is_spaced)):
                self.model = kept
            else:
                self.is_whole &= is_exact or not first.may_block
                waiting.append(goal)
        for goal in waiting:
            self.add(goal, goal.score(self.plan).value)

    def goal_of(self, task: Task) -> Model:
        is_paid = task.objective in (Objective.INTERFERENCE, Objective.WORST)
        return build_model(self._chain.charging(task) if is_paid else task, most_listed=0)

    def add(self, goal: Model, value: int) -> None:
        """As the next in rank. No engine takes two levels or counts, or one beside soft rules."""
        if goal.shape is not Shape.SUM and not self.are_all_hard:
            self._stay_within(goal)
            return
        if goal.shape is not Shape.SUM:
            self.model = replace(
                self.model.with_goal(goal.shape, goal.level),
                leaving=goal.leaving,
                weight=goal.weight,
            )
        else:
            has_rules = (goal.rules.cost > 0).any() or goal.has_prices or goal.worst_weight
            if self.model.shape is not Shape.SUM and has_rules:
                self._stay_within(self.model)
                self.model = without_goal(self.model)
            reach = self.model.dearest_plan + abs(self.limit) + 1
            weight = max(1, min(value + 1, MAX_TOTAL_COST // 4 // reach))
            self.model = weighted_sum(self.model, weight, goal)
        self.limit, self.are_all_hard = self.model.score(self.plan).value, False

    def _stay_within(self, goal: Model) -> None:
        """The frequencies that the best plan uses, or those between its lowest and its highest."""
        used = np.unique(self.plan[self.plan != BLOCKED])
        model = listed(self.model, int(used.max(initial=0)))
        if goal.shape is Shape.LEVEL:
            used = model.spectrum[model.spectrum >= used[:1].sum()]
        self.model, self.is_whole = only_on(model, used), False


def _solve_at_once(trials: Trials, model: Model, of_earlier: int) -> None:
    """The model's value is the last objective's, less a constant, plus at most `of_earlier`."""
    board, trials.effort = trials.board, inf
    assert board.best is not None and board.value is not None
    constant = board.value + of_earlier - model.score(board.best).value
    if model.may_block:  # two carriers that always clash pay only while both are served
        constant = 0 if model.has_prices else board.bound
    tried = trials.run(model, None, board.best)
    witness = None if of_earlier or constant else tried.witness
    trials.prove(Progress(bound=tried.bound - of_earlier + constant, witness=witness))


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
        trials.prove(Progress(bound=before))


def _subsets(plan: Integers, free: Integers, room: int, every: bool) -> Iterator[Integers]:
    used, users = np.unique(plan[np.isin(plan, free)], return_counts=True)
    yield from (np.delete(used, at) for at in np.argsort(users, kind="stable"))
    if every:
        yield from (np.array(each, np.int64) for each in combinations(free, room))

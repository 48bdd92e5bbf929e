"""A second objective, improved among the plans that are no worse in the first."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, count
from math import comb, inf
from typing import Any

import numpy as np

from fapmip.board.settings import Settings
from fapmip.model import (
    BLOCKED,
    InputError,
    Objective,
    Plan,
    Problem,
    Result,
    Task,
    evaluate,
    trivial_bound,
)
from fapmip.model.arrays import Integers
from fapmip.model.evaluator import least_spacing
from fapmip.model.result import Second
from fapmip.presolve import safe_ceiling
from fapmip.solve.driver import charged_clock, drive
from fapmip.solve.limiting import only_on, with_spacing, with_span, within
from fapmip.solve.methods import Method, choose_method
from fapmip.solve.outcome import with_plan

FIRST_SHARE = 2 / 3  # of the time, unless the first objective is settled sooner
FIRST_SECONDS = 0.25  # of one trial; each round doubles them
MOST_SPANNED = 300  # requests, of which each two get a rule that limits the span
MOST_SUBSETS = 300  # of the spectrum, that are all tried to prove an order
COUNTED_ROUNDS = 2
# Under these a value is a plain limit on the network, so the second is solved as any objective.
LIMITS = (Objective.MOVES, Objective.MAX_FREQUENCY, Objective.SPACING)


class SecondSearch:
    def __init__(
        self,
        task: Task,
        objective: Objective,
        method: Method,
        params: Any,
        settings: Settings,
        on_plan: Callable[[Plan], None] | None,
    ) -> None:
        self.task, self.objective, self.problem = task, objective, task.problem
        self.method, self.params, self.settings, self.on_plan = method, params, settings, on_plan
        if objective is task.objective:
            raise InputError(f"the second objective must be another than {objective}")
        self.second = Task(task.problem, objective)
        if objective is Objective.SPACING and not task.spaced.any():
            raise InputError("spacing needs a hard minimum distance between some carriers")
        if self._is_direct:
            choose_method(method, self.second)
        self.first_settings = replace(settings, time_limit=FIRST_SHARE * settings.time_limit)
        self.end = charged_clock() + settings.time_limit
        self.seconds, self.seeds, self.is_interrupted = FIRST_SECONDS, count(settings.seed), False

    def improve(self, first: Result) -> Result:
        """The result of the first objective, with a plan that is better in the second."""
        if first.plan is None:
            return replace(first, then=Second(self.objective, None, None))
        began, self.is_interrupted = charged_clock(), first.interrupted
        self.plan = self.problem.encode(first.plan)
        self.limit, self.value = self._values(self.plan)
        self.bound = self._plain_bound()
        try:
            self._search()
        except KeyboardInterrupt:
            self.is_interrupted = True
        return replace(
            with_plan(first, self.task, self.plan),
            seconds=first.seconds + charged_clock() - began,
            interrupted=self.is_interrupted,
            then=Second(self.objective, *map(self.second.number, (self.value, self.bound))),
        )

    def _plain_bound(self) -> int:
        """The first objective may block carriers, or pay for what the second excludes."""
        allows_more = self.task.objective is Objective.BLOCKING or self.problem.has_prices
        if not allows_more:
            return trivial_bound(self.second)
        if self.objective is Objective.SPACING:
            return -int(np.ptp(self.problem.spectrum))
        return min(0, int(self.problem.spectrum.min(initial=0)))

    @property
    def _is_direct(self) -> bool:
        return self.task.objective in LIMITS and not self.task.move_price

    @property
    def _is_over(self) -> bool:
        return self.is_interrupted or self.value <= self.bound or charged_clock() >= self.end

    def _search(self) -> None:
        if self._is_over:
            return
        if self._is_direct:
            return self._solve_directly()
        if self.objective in (Objective.MOVES, Objective.INTERFERENCE):
            return self._price_moves()
        for _ in range(COUNTED_ROUNDS) if self.settings.iterations else count():
            self._drop_frequencies() if self.objective is Objective.ORDER else self._bisect()
            self.seconds *= 2
            if self._is_over:
                return

    def _values(self, plan: Integers) -> tuple[int, int]:
        if self.objective is Objective.SPACING:  # by the rules that are hard under the first
            return evaluate(self.task, plan).value, -least_spacing(self.task, plan)
        return evaluate(self.task, plan).value, evaluate(self.second, plan).value

    def _run(self, task: Task, seconds: float = inf, target: int | None = None) -> Result:
        seconds = inf if self.settings.iterations else seconds
        settings = replace(
            self.settings,
            time_limit=max(min(seconds, self.end - charged_clock()), 1e-3),
            seed=next(self.seeds),
            target=target,
            start=self.plan,
        )
        result = drive(task, self.method, self.params, settings, shrinks=False)
        self.is_interrupted |= result.interrupted
        if result.plan is not None:
            plan = self.problem.encode(result.plan)
            values = self._values(plan)
            if values < (self.limit, self.value) and not evaluate(self.task, plan).hard_violations:
                self.plan, (self.limit, self.value) = plan, values
                if self.on_plan:
                    self.on_plan(result.plan)
        return result

    def _solve_directly(self) -> None:
        first, cap = self.task.objective, self.task.max_moves
        problem: Problem | None = self.problem
        if first is Objective.MOVES:
            cap = self.limit if (self.problem.current != BLOCKED).any() else None
        elif first is Objective.SPACING:
            problem = with_spacing(self.task, -self.limit)
        else:
            problem = within(self.problem, None, self.limit)
        assert problem
        if self.objective is Objective.INTERFERENCE:  # every rule stays hard
            problem = problem.with_costs(self.task.rule_cost)
        result = self._run(Task(problem, self.objective, cap))
        if result.bound is not None:
            self.bound = max(self.bound, self.second.scaled(result.bound))

    def _price_moves(self) -> None:
        """At a price so low that all moves together are worth less than a step of the first."""
        task, movable = self.task, int((self.problem.current != BLOCKED).sum())
        price = Decimal(1).scaleb(-task.decimals - len(str(movable)))
        priced = replace(task, move_cost=Decimal(str(task.move_cost)) + price)
        result = self._run(priced)
        if result.bound is not None and self.objective is Objective.MOVES:
            above = priced.scaled(result.bound) - self.limit * 10 ** len(str(movable))
            self.bound = max(self.bound, above)

    def _is_ruled_out(self, problem: Problem | None) -> bool:
        """Try for a plan of this network that is no worse in the first objective."""
        if problem is None:
            return True
        task = replace(self.task, problem=problem)
        result = self._run(task, self.seconds, self.limit)
        return result.bound is None or task.scaled(result.bound) > self.limit

    def _bisect(self) -> None:
        low = self.bound
        while low < self.value and not self._is_over:
            wanted = (low + self.value - 1) // 2
            if self._is_beyond_reach(wanted):
                self.bound = wanted + 1
            low = max(self.bound, wanted + 1 if self.value > wanted else low)

    def _is_beyond_reach(self, value: int) -> bool:
        problem = self.problem
        if self.objective is Objective.SPACING:
            return self._is_ruled_out(with_spacing(self.task, -value))
        if self.objective is Objective.MAX_FREQUENCY:
            return self._is_ruled_out(within(problem, None, value))
        if len(problem.requests) <= MOST_SPANNED:
            return self._is_ruled_out(with_span(self.task, value))
        lowest = int(self.plan.min())
        self._is_ruled_out(within(problem, lowest, lowest + value))
        return False

    def _drop_frequencies(self) -> None:
        problem = self.problem
        if problem.is_open:  # with a channel to spare for any plan that was found
            top = max(safe_ceiling(self.second), int(self.plan[self.plan != BLOCKED].max()))
            problem = within(problem, None, top) or problem
        while not self._is_over:
            before, fixed = self.value, np.unique(problem.current[problem.fixed])
            free, room = np.setdiff1d(problem.spectrum, fixed), before - 1 - len(fixed)
            is_whole = room < 0 or comb(len(free), room) <= MOST_SUBSETS
            for kept in self._subsets(free, room, is_whole):
                is_whole &= self._is_ruled_out(only_on(problem, np.union1d(kept, fixed)))
                if self.value < before or self._is_over:
                    break
            else:
                self.bound = self.value if is_whole else self.bound
                return

    def _subsets(self, free: Integers, room: int, every: bool) -> Iterator[Integers]:
        """First the plan's own frequencies less one, the least used first."""
        used, users = np.unique(self.plan[np.isin(self.plan, free)], return_counts=True)
        if room >= 0:
            yield from (np.delete(used, at) for at in np.argsort(users, kind="stable"))
        if room >= 0 and every:
            yield from (np.array(each, np.int64) for each in combinations(free, room))

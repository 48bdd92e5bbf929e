"""From the arguments of `solve` to what is searched, and from a search's result to its answer."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from fapmip.board.settings import Settings
from fapmip.model import BLOCKED, InputError, Objective, Problem, Result, Task
from fapmip.model.arrays import Integers
from fapmip.model.chain import Chain, chains_of
from fapmip.model.errors import warn
from fapmip.model.numbers import NumberLike
from fapmip.model.objective import choose_objectives
from fapmip.solve.job import Job
from fapmip.solve.outcome import with_plan
from fapmip.solve.quiet import quietest
from fapmip.solve.remarks import with_remarks
from fapmip.solve.sparing import WANTED_SHARE, with_spares
from fapmip.solve.trade_off import require_trade_off

ALL_FIXED = (
    "every carrier is fixed on its current frequency, so nothing may move. To allow it, give the "
    "requests a move_cost, which may be 0, as with --default move_cost=0"
)


@dataclass(frozen=True)
class Posed:
    task: Task
    chains: tuple[Chain, ...]  # one for each later objective
    is_chosen: bool  # the objective was named, and is not the network's default
    trade_off: bool
    prefer_quiet: bool

    @classmethod
    def of(
        cls,
        problem: Problem,
        objective: str | None,
        max_moves: int | None = None,
        move_cost: NumberLike = 0,
        then: str | Iterable[str] | None = None,
        replan: bool = False,
        trade_off: bool = False,
        prefer_quiet: bool = False,
    ) -> Self:
        first, *later = choose_objectives(problem, objective, then, replan)
        task = Task(problem, first, max_moves, move_cost, keeps_costs=replan)
        if problem.fixed.all() and not problem.is_derived:
            warn(ALL_FIXED)
        problem.with_spares.warn_of_own_signals()
        if trade_off:
            require_trade_off(task, bool(later))
        if prefer_quiet and problem.scan is None:
            raise InputError("--prefer-quiet needs a --scan")
        return cls(task, chains_of(task, later), objective is not None, trade_off, prefer_quiet)

    @property
    def start(self) -> Integers | None:
        """A chain that counts moves is searched from the plan on the air."""
        objectives = {self.task.objective, *(each.last.objective for each in self.chains)}
        counts_moves = self.chains and objectives & {Objective.MOVES, Objective.CHANGES}
        current = self.task.problem.current
        return current if (counts_moves or self.trade_off) and (current != BLOCKED).any() else None

    def limits(self, settings: Settings) -> Settings:
        """For the wanted carriers."""
        share = WANTED_SHARE if self.task.given.spare_names else 1
        return replace(settings, time_limit=settings.time_limit * share)

    def answer(self, result: Result, settings: Settings, job: Job) -> Result:
        problem = self.task.given
        if self.prefer_quiet and result.plan is not None and not result.interrupted:
            plan = quietest(self.task, self.chains, problem.encode(result.plan), self.trade_off)
            result = with_plan(result, self.task, plan)
        if problem.spare_names:
            may_move = not (self.prefer_quiet or self.trade_off)
            result = with_spares(result, self.task, settings, job, may_move, self.prefer_quiet)
        problem.with_spares.warn_of_unscanned(result.plan or {})
        return with_remarks(result, self.task, self.is_chosen)

"""Run CP-SAT on a `Program`.

This fills CP-SAT's model message directly. The usual `cp_model` layer on top of it imports pandas,
which takes longer than solving a small network.
"""

from collections.abc import Callable, Iterator, Sequence
from math import ceil, inf
from typing import Any, NamedTuple, TypeVar

import numpy as np
from ortools.sat.python import cp_model_helper as sat

from fapmip.board import Board
from fapmip.exact.formulations.program import TRUE, Program, Spread, Sum, TooLarge, Watch

Item = TypeVar("Item")

LOWEST, HIGHEST = -(2**63), 2**63 - 1
WATCH_EVERY = 2_000  # constraints


class Minimisation(NamedTuple):
    """Minimise `objective`, whose optimum is at least `low`, among solutions up to `high`."""

    objective: Sum
    low: int | None
    high: int | None
    hint: dict[int, int]


class Answer(NamedTuple):
    finished: bool  # then `bound` is the optimum, or None if the goal has no solution
    bound: int | None  # on the solutions of the goal
    work: float  # in CP-SAT's deterministic seconds


class CpSat:
    """A program in CP-SAT's form, to be solved any number of times."""

    def __init__(self, program: Program, watch: Watch) -> None:
        self.proto: Any = sat.CpModelProto()
        self._watch = watch
        self._add_variables(program)
        self._add_logic(program)
        self._add_rows(program)
        for spread in self._watched(program.spreads):
            self._add_spread(spread)

    def solve(
        self,
        goal: Minimisation,
        board: Board,
        settings: dict[str, Any],
        on_solution: Callable[[Sequence[int]], object],
        on_bound: Callable[[int], object] | None = None,
    ) -> Answer:
        """`settings` are CP-SAT's own parameters. It stops when the board's run ends."""
        objective, step = goal.objective, goal.objective.step
        if not self._set_goal(goal):
            return Answer(True, None, 0.0)

        def unscaled(bound: float) -> int:
            # Past 2^53 a double may have been rounded up.
            return objective.constant + step * (ceil(bound - 1e-6) - int(abs(bound) * 2**-50))

        solver, listener = sat.SolveWrapper(), _Listener(on_solution)
        solver.set_parameters(_parameters(settings, board.seconds_left()))
        solver.add_solution_callback(listener)
        if on_bound is not None and objective.factors:
            solver.add_best_bound_callback(listener.guarded(lambda at: on_bound(unscaled(at))))
        with board.interruptible(solver.stop_search):
            response = solver.solve(self.proto)
        if listener.error is not None:
            raise listener.error
        work = response.deterministic_time
        match response.status:
            # An interleaved search may say so and hold no solution.
            case sat.CpSolverStatus.OPTIMAL if len(response.solution) == len(self.proto.variables):
                on_solution(solution := list(response.solution))
                return Answer(True, objective.value(solution), work)
            case sat.CpSolverStatus.INFEASIBLE:
                return Answer(True, None, work)
            case sat.CpSolverStatus.MODEL_INVALID:
                reason = response.solution_info.partition("\n")[0]
                raise TooLarge(f"CP-SAT cannot hold this network's numbers: {reason}")
        # An unfinished response holds a bound of 0 even when none was proved.
        return Answer(False, None, work)

    def _set_goal(self, goal: Minimisation) -> bool:
        """Say whether any value lies in its range."""
        factors = goal.objective.factors
        constant = goal.objective.constant
        step = goal.objective.step
        low = LOWEST if goal.low is None else -((constant - goal.low) // step)
        high = HIGHEST if goal.high is None else (goal.high - constant) // step
        if sum(map(abs, factors.values())) // step > HIGHEST // 2:
            raise TooLarge("the costs have too many digits for an exact model; round them")
        self.proto.clear_objective()
        self.proto.clear_solution_hint()
        if factors:
            self.proto.objective.vars.extend(list(factors))
            self.proto.objective.coeffs.extend([each // step for each in factors.values()])
            self.proto.objective.domain.extend([low, high])
        self.proto.solution_hint.vars.extend(list(goal.hint))
        self.proto.solution_hint.values.extend(list(goal.hint.values()))
        return low <= high if factors else low <= 0 <= high

    def _watched(self, items: Any) -> Iterator[Any]:
        for count, item in enumerate(items):
            if count % WATCH_EVERY == 0:
                self._watch()
            yield item

    def _add_variables(self, program: Program) -> None:
        add = self.proto.variables.add
        for variable, ends in self._watched(
            enumerate(zip(program.lows, program.highs, strict=True))
        ):
            values = program.listed.get(variable)
            add().domain.extend(ends if values is None else _intervals(values))

    def _add_logic(self, program: Program) -> None:
        add = self.proto.constraints.add
        for literals in self._watched(program.exactly_ones):
            add().exactly_one.literals.extend(literals)
        for literals in self._watched(program.at_most_ones):
            add().at_most_one.literals.extend(literals)
        for literals in self._watched(program.clauses):
            add().bool_or.literals.extend(literals)

    def _add_rows(self, program: Program) -> None:
        for factors, low, high, when in self._watched(program.rows):
            constraint = self.proto.constraints.add()
            constraint.enforcement_literal.extend(when)
            linear = constraint.linear
            linear.vars.extend(list(factors))
            linear.coeffs.extend(list(factors.values()))
            linear.domain.extend(
                (LOWEST if low is None else low, HIGHEST if high is None else high)
            )

    def _add_spread(self, spread: Spread) -> None:
        constraints, first = self.proto.constraints, len(self.proto.constraints)
        for variable, present in zip(spread.variables, spread.present, strict=True):
            constraint = constraints.add()
            constraint.enforcement_literal.extend([present] * (present != TRUE))
            interval = constraint.interval
            for edge in (interval.start, interval.end):
                edge.vars.append(variable)
                edge.coeffs.append(1)
            interval.size.offset = interval.end.offset = spread.distance
        intervals = list(range(first, len(constraints)))
        constraints.add().no_overlap.intervals.extend(intervals)


class _Listener(sat.SolutionCallback):
    """An exception must not pass through the solver's threads, so it is kept for later."""

    def __init__(self, on_solution: Callable[[Sequence[int]], object]) -> None:
        super().__init__()
        self.error: BaseException | None = None
        self._report = self.guarded(on_solution)

    def OnSolutionCallback(self) -> None:
        self._report(list(self.Response().solution))

    def guarded(self, action: Callable[[Item], object]) -> Callable[[Item], None]:
        def act(item: Item) -> None:
            try:
                action(item)
            except BaseException as error:
                self.error = error
                self.StopSearch()

        return act


def _parameters(settings: dict[str, Any], seconds: float) -> Any:
    parameters = sat.SatParameters()
    seconds = min(seconds, settings.get("max_time_in_seconds", inf))
    fixed = {"catch_sigint_signal": False, "absolute_gap_limit": 0, "max_time_in_seconds": seconds}
    for name, value in (settings | fixed).items():
        if isinstance(value, list):
            getattr(parameters, name).extend(value)
        else:
            setattr(parameters, name, value)
    return parameters


def _intervals(values: Any) -> list[int]:
    """The first and last of each run of consecutive values."""
    breaks = np.flatnonzero(np.diff(values) > 1)
    firsts, lasts = np.append(0, breaks + 1), np.append(breaks, len(values) - 1)
    return np.column_stack((values[firsts], values[lasts])).ravel().tolist()

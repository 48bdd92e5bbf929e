"""LP1 of the ANTS report: the orientation model of interference, with its variables relaxed.

The solver only suggests multipliers. The bound is worked out from them in exact arithmetic.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, isfinite

import numpy as np

from fapmip.board import Board
from fapmip.model import BLOCKED, HARD, Objective, Task
from fapmip.model.arrays import Floats, Integers
from fapmip.model.pairs import carrier_pairs
from fapmip.presolve import safe_ceiling

MAX_RULES = 20_000  # that bind, for a solve of seconds

Row = tuple[dict[int, int], int]  # the sum of coefficient * variable is at least the number


@dataclass(frozen=True, eq=False)
class Orientation:
    bound: int
    frequencies: Floats  # by carrier, scaled, and often between those of its domain


@dataclass
class _Program:
    """Minimise the costs of variables within their ranges. The first are the frequencies."""

    low: list[int]
    high: list[int]
    cost: list[int]
    rows: list[Row] = field(default_factory=list)

    def share(self, cost: int, most: int = 1) -> int:
        """A new variable from 0 to `most`."""
        self.low.append(0)
        self.high.append(most)
        self.cost.append(cost)
        return len(self.cost) - 1


def relax_orientation(board: Board) -> Orientation | None:
    """None if the objective is not interference, or LP1 is too large, infeasible or out of time."""
    task = board.task
    if task.objective is not Objective.INTERFERENCE:
        return None
    low, high = _ranges(task)
    binding = _binding_pairs(task, low, high)
    if len(binding) > MAX_RULES:
        return None
    program = _Program(low.tolist(), high.tolist(), [0] * len(low))
    for rule, one, other in binding.tolist():
        _add_rule(program, task, rule, one, other)
    _add_moves(program, task)
    solution = _solve(program, board) if program.rows else (low, [])
    if solution is None:
        return None
    values, multipliers = solution
    return Orientation(_safe_bound(program, multipliers), np.array(values[: len(low)], float))


def _ranges(task: Task) -> tuple[Integers, Integers]:
    """Constraint 4': each carrier's lowest and highest frequency."""
    problem = task.problem
    if problem.is_open:
        ends = np.array([(0, safe_ceiling(task))])
    else:
        ends = np.array([(domain[0], domain[-1]) for domain in problem.domains])
    ends = ends[problem.request_domain[problem.carrier_request]]
    low, high = np.where(problem.fixed, problem.current, ends.T)
    return low, high


def _binding_pairs(task: Task, low: Integers, high: Integers) -> Integers:
    """Rows of a rule and two carriers.

    A minimum distance that fits either way round is left out: whatever the frequencies, some
    fractional orientation satisfies it for free.
    """
    rules, found, count = task.problem.rules, [np.zeros((0, 3), np.int64)], 0
    for rule, one, other in carrier_pairs(task.problem):
        room = np.minimum(high[one] - low[other], high[other] - low[one])
        binds = (room < rules.separation[rule]) | rules.exact[rule]
        found.append(np.column_stack((rule[binds], one[binds], other[binds])))
        count += len(found[-1])
        if count > MAX_RULES:
            break
    return np.concatenate(found)


def _add_rule(program: _Program, task: Task, rule: int, one: int, other: int) -> None:
    """Constraints 9' and 9'', with the least M and Φ that are valid for this rule."""
    rules, cost = task.problem.rules, int(task.rule_cost[rule])
    distance = int(rules.separation[rule])
    broken = program.share(0, most=0) if cost == HARD else program.share(task.weight * cost)
    upward = program.share(0)
    fall = program.high[one] - program.low[other]
    rise = program.high[other] - program.low[one]
    program.rows += [
        ({other: 1, one: -1, broken: distance, upward: -(distance + fall)}, -fall),
        ({one: 1, other: -1, broken: distance, upward: distance + rise}, distance),
    ]
    if rules.exact[rule]:
        program.rows += [
            ({other: 1, one: -1, broken: max(0, fall - distance)}, -distance),
            ({one: 1, other: -1, broken: max(0, rise - distance)}, -distance),
        ]


def _add_moves(program: _Program, task: Task) -> None:
    """Constraint 12, for each direction that a carrier can move in."""
    problem = task.problem
    for carrier in np.flatnonzero((problem.current != BLOCKED) & ~problem.fixed).tolist():
        current = int(problem.current[carrier])
        moved = program.share(task.weight * int(problem.move_cost[carrier]) + task.move_price)
        program.rows += [
            ({carrier: 1, moved: max(0, current - program.low[carrier])}, current),
            ({carrier: -1, moved: max(0, program.high[carrier] - current)}, -current),
        ]


def _solve(program: _Program, board: Board) -> tuple[list[float], list[float]] | None:
    """The variables' values and the rows' multipliers."""
    import ortools.linear_solver.pywraplp as pywraplp

    solver = pywraplp.Solver.CreateSolver("GLOP")
    variables, rows = [], []
    for low, high, cost in zip(program.low, program.high, program.cost, strict=True):
        variables.append(solver.NumVar(float(low), float(high), ""))
        solver.Objective().SetCoefficient(variables[-1], float(cost))
    for coefficients, least in program.rows:
        if board.stopped:
            return None
        rows.append(solver.Constraint(float(least), solver.infinity()))
        for variable, coefficient in coefficients.items():
            rows[-1].SetCoefficient(variables[variable], float(coefficient))
    solver.SetTimeLimit(ceil(1000 * min(board.seconds_left(), 1e6)) + 1)
    with board.interruptible(solver.InterruptSolve):
        if solver.Solve() != solver.OPTIMAL:
            return None
    return [each.solution_value() for each in variables], [each.dual_value() for each in rows]


def _safe_bound(program: _Program, multipliers: list[float]) -> int:
    """The Lagrangian bound, which holds for any multipliers of 0 or more."""
    reduced: list[Fraction | int] = list(program.cost)
    bound = Fraction(0)
    for (coefficients, least), suggested in zip(program.rows, multipliers, strict=True):
        if suggested > 0 and isfinite(suggested):
            bound += Fraction(suggested) * least
            for variable, coefficient in coefficients.items():
                reduced[variable] -= Fraction(suggested) * coefficient
    for cost, low, high in zip(reduced, program.low, program.high, strict=True):
        bound += min(cost * low, cost * high)
    return max(0, ceil(bound))

"""LP1 of the ANTS report: the orientation model of interference, with its variables relaxed.

The solver only suggests multipliers. The bound is worked out from them in exact arithmetic.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from math import ceil, inf
from typing import Any, ClassVar, NamedTuple

import numpy as np

from fapmip.board import Board
from fapmip.model import HARD, Progress
from fapmip.model.arrays import Floats, Integers
from fapmip.model.pairs import carrier_pairs
from fapmip.presolve.model import Model

MAX_RULES = 20_000  # that bind, for a solve of seconds

Row = tuple[dict[int, int], int]  # the sum of coefficient * variable is at least the number


@dataclass(frozen=True, eq=False)
class OrientationWitness:
    kind: ClassVar[str] = "orientation"
    model: Model
    binding: Integers  # rows of a rule and two carriers
    multipliers: list[float]

    def to_json(self) -> dict[str, Any]:
        model, names, left = self.model, self.model.labels.carriers, iter(self.multipliers)
        rules = [
            {
                "first": names[one],
                "second": names[other],
                "distance": int(model.rules.separation[rule]),
                "exact": bool(model.rules.exact[rule]),
                "cost": None if model.hard[rule] else int(model.rules.cost[rule]),
                "multipliers": list(islice(left, 4 if model.rules.exact[rule] else 2)),
            }
            for rule, one, other in self.binding.tolist()
        ]
        moves = [{"carrier": e, "multipliers": list(islice(left, 2))} for e in names[model.movable]]
        return {"rules": [each for each in rules if any(each["multipliers"])], "moves": moves}


class RelaxedOrientation(NamedTuple):
    proof: Progress
    frequencies: Floats  # by carrier, scaled, and often between those of its domain


@dataclass
class OrientationProgram:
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


def orientation_bound(board: Board) -> Iterator[Progress]:
    if relaxed := relax_orientation(board):
        yield relaxed.proof


def relax_orientation(board: Board) -> RelaxedOrientation | None:
    """For a sum that blocks no carrier. None if LP1 is too large, infeasible or out of time."""
    model = board.model
    low, high = frequency_ranges(model)
    binding = _binding_pairs(model, low, high)
    if len(binding) > MAX_RULES:
        return None
    program = OrientationProgram(low.tolist(), high.tolist(), [0] * len(low))
    for rule, one, other in binding.tolist():
        _add_rule(program, model, rule, one, other)
    add_moves(program, model)
    solution = solve_program(program, board) if program.rows else (low, [])
    if solution is None:
        return None
    values, suggested = solution
    multipliers = [each if 0 < each < inf else 0.0 for each in suggested]
    # What the ends of a window add to the bound, no witness can show.
    bound = 0 if model.window else _safe_bound(program, multipliers)
    proof = Progress(bound=bound, witness=OrientationWitness(model, binding, multipliers))
    return RelaxedOrientation(proof, np.array(values[: len(low)], float))


def frequency_ranges(model: Model) -> tuple[Integers, Integers]:
    """Constraint 4': each carrier's lowest and highest frequency."""
    if model.window:
        ends = np.array([(0, model.window[-1])] * len(model.domains))
    else:
        ends = np.array([(domain[0], domain[-1]) for domain in model.domains])
    ends = ends[model.carrier_domain]
    low, high = np.where(model.fixed, model.current, ends.T)
    return low, high


def _binding_pairs(model: Model, low: Integers, high: Integers) -> Integers:
    """Rows of a rule and two carriers.

    A minimum distance that fits either way round is left out: whatever the frequencies, some
    fractional orientation satisfies it for free.
    """
    rules, found, count = model.rules, [np.zeros((0, 3), np.int64)], 0
    for rule, one, other in carrier_pairs(model):
        room = np.minimum(high[one] - low[other], high[other] - low[one])
        binds = (room < rules.separation[rule]) | rules.exact[rule]
        found.append(np.column_stack((rule[binds], one[binds], other[binds])))
        count += len(found[-1])
        if count > MAX_RULES:
            break
    return np.concatenate(found)


def _add_rule(program: OrientationProgram, model: Model, rule: int, one: int, other: int) -> None:
    """Constraints 9' and 9'', with the least M and Φ that are valid for this rule."""
    rules, cost = model.rules, int(model.rules.cost[rule])
    distance = int(rules.separation[rule])
    broken = program.share(0, most=0) if cost == HARD else program.share(cost)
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


def add_moves(program: OrientationProgram, model: Model) -> None:
    """Constraint 12, for each direction that a carrier can move in."""
    for carrier in np.flatnonzero(model.movable).tolist():
        current = int(model.current[carrier])
        moved = program.share(int(model.leaving[carrier]))
        program.rows += [
            ({carrier: 1, moved: max(0, current - program.low[carrier])}, current),
            ({carrier: -1, moved: max(0, program.high[carrier] - current)}, -current),
        ]


def solve_program(
    program: OrientationProgram, board: Board
) -> tuple[list[float], list[float]] | None:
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


def _safe_bound(program: OrientationProgram, multipliers: list[float]) -> int:
    """The Lagrangian bound, which holds for any multipliers of 0 or more."""
    reduced: list[Fraction | int] = list(program.cost)
    bound = Fraction(0)
    for (coefficients, least), suggested in zip(program.rows, multipliers, strict=True):
        if suggested:
            bound += Fraction(suggested) * least
            for variable, coefficient in coefficients.items():
                reduced[variable] -= Fraction(suggested) * coefficient
    for cost, low, high in zip(reduced, program.low, program.high, strict=True):
        bound += min(cost * low, cost * high)
    return max(0, ceil(bound))

"""The best prices for a group: the duals of the linear program of its shortest walk."""

from itertools import product
from math import floor, inf

from fapmip.board import Board
from fapmip.bounds.span.walks import RequestGroup, Walks

DENOMINATOR = 2**24
MOST_WORK = 0.3  # in GLOP's deterministic seconds, since the search waits for the worker
MARGIN = 2  # taken off each price, so that rounding errors leave no cycle that pays


def best_prices(board: Board, group: RequestGroup, walks: Walks) -> tuple[int, ...] | None:
    """A flow of one walk and any cycles, which serves each request as often as it must."""
    from ortools.linear_solver.python import model_builder_helper as lp

    unit = max(1, int(walks.wait.max()))
    states, count = walks.wait.shape
    model = lp.ModelBuilderHelper()
    limits = [(-float(state == 0), inf) for state in range(states)]  # on inflow less outflow
    for low, high in [*limits, *((each, each) for each in group.visits.tolist())]:
        row = model.add_linear_constraint()
        model.set_constraint_lower_bound(row, low)
        model.set_constraint_upper_bound(row, high)
    followings, waits = walks.following.tolist(), walks.wait.tolist()
    for state, request in product(range(states), range(count)):
        following = followings[state][request]
        step = model.add_var()
        model.set_var_lower_bound(step, 0)
        model.set_var_upper_bound(step, inf)
        model.set_var_objective_coefficient(step, waits[state][request] / unit)
        model.add_term_to_constraint(states + request, step, 1)
        if following != state:
            model.add_term_to_constraint(state, step, -1)
            model.add_term_to_constraint(following, step, 1)

    solver = lp.ModelSolverHelper("glop")
    solver.set_solver_specific_parameters(f"max_deterministic_time: {MOST_WORK}")
    solver.set_time_limit_in_seconds(min(board.seconds_left(), 1e6) + 0.01)
    with board.interruptible(solver.interrupt_solve):
        solver.solve(model)
    if solver.status() != lp.SolveStatus.OPTIMAL:
        return None
    duals = (solver.dual_value(states + request) for request in range(count))
    return tuple(floor(dual * DENOMINATOR - MARGIN) * unit for dual in duals)

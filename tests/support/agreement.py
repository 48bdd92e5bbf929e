"""Methods, bounds and certificates against brute force, on one network of mixed rules."""

import warnings

import numpy as np

import fapmip
from fapmip.model import BLOCKED, InputError, Objective, Task, evaluate
from fapmip.solve.methods import find_method
from tests.support.brute_force import every_plan, least_gaps, optimum

EXACT_ROUTES = [
    ("hybrid", {}),
    ("cpsat", {}),
    ("cpsat", {"model": "assignment", "greedy": False}),
    ("scip", {}),
]
HEURISTICS = ("ants", "daco", "dmns", "ipso", "dsatur", "tabu", "sa1", "sa2", "multistart")


def solved(task, method, **options):
    limits = {"max_moves": task.max_moves, "move_cost": task.move_cost}
    with warnings.catch_warnings():
        warnings.filterwarnings("error")  # a strategy that fails is retired with a warning
        warnings.filterwarnings("ignore", category=fapmip.InputWarning)
        return fapmip.solve(task.given, task.objective, method, 5, workers=1, **limits, **options)


def assert_closed(task, method, params, folder):
    best, result = optimum(task), solved(task, method, params=params)
    due = ("infeasible", None) if best is None else ("optimal", task.number(best))
    assert (result.status, result.value) == due, f"{result.status} {result.value}, not {due}"
    fapmip.write_certificate(folder / "proof.json", task.given, result)
    verdict = fapmip.verify(task.given, folder / "proof.json")
    assert verdict, verdict.reason


def assert_sound(task, method):
    """For a heuristic or a bound. Returns whether it serves the task."""
    if find_method(method).lacks(task):
        return False
    best, result = optimum(task), solved(task, method, iterations=5)
    if best is None:
        assert result.plan is None
    else:
        assert result.status != "infeasible"
        assert task.scaled(result.bound) <= best
        assert result.value is None or task.scaled(result.value) >= best
    return True


def assert_second(task, then):
    """Returns whether the second objective was proved, or None if it does not apply."""
    try:
        second, result = Task(task.given, then), solved(task, "hybrid", then=then)
    except InputError:
        return None
    plans, values, valid = every_plan(task)
    if not valid.any():
        return None
    plans = plans[valid & (values == values[valid].min())]
    if then is Objective.SPACING:
        best = -least_gaps(task, plans).max()
    else:
        best = min(evaluate(second, each).value for each in plans[:2000])
    assert result.value == task.number(values[valid].min())
    assert second.scaled(result.then.bound) <= best, f"bound {result.then}, best {best}"
    is_whole = len(plans) <= 2000 and not (np.any(plans == BLOCKED) or task.move_price)
    assert not is_whole or second.scaled(result.then.value) == best, f"{result.then}, not {best}"
    return result.then.value == result.then.bound

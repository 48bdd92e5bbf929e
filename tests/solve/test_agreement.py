"""CP-SAT, SCIP and the hybrid against brute force."""

from functools import cache

import numpy as np
import pytest

import fapmip
from fapmip.model import MINIMISED, Objective, Task
from tests.support.brute_force import optimum
from tests.support.networks import small_task

ROUTES = [
    ("cpsat", {"model": "assignment", "greedy": False}, 40),
    ("cpsat", {"model": "orientation"}, 40),
    ("scip", {"model": "assignment"}, 30),
    ("scip", {"model": "orientation", "greedy": False}, 30),
    ("hybrid", {}, 50),
]


@cache
def known(objective, number):
    """Every third network has current frequencies, with a cap or a price on moves."""
    seed = 1000 * MINIMISED.index(objective) + number
    limits = {} if number % 3 else {"currents": True, "move_limits": True}
    task = small_task(seed, objective, **limits)
    return task, optimum(task)


def solved(task, method, **options):
    limits = {"max_moves": task.max_moves, "move_cost": task.move_cost}
    return fapmip.solve(task.given, task.objective, method, 60, workers=1, **limits, **options)


def hard_part(task, names):
    """The named requests alone, with the rules that are hard in the whole task."""
    problem = task.problem
    hard = fapmip.Problem(problem.requests, problem.rules.select(task.rule_cost < 0))
    part = hard.subnetwork(sorted(problem.index[name] for name in names))
    cap = task.max_moves if any(each.current for each in part.requests) else None
    return Task(part, Objective.BLOCKING if task.objective == "blocking" else Objective.MOVES, cap)


@pytest.mark.parametrize("objective", MINIMISED)
@pytest.mark.parametrize(("method", "params", "count"), ROUTES)
def test_every_small_network_is_closed_as_brute_force_closes_it(method, params, count, objective):
    for number in range(count):
        task, best = known(objective, number)
        result = solved(task, method, params=params, seed=number)
        if best is None:
            assert result.status == "infeasible", number
            assert optimum(hard_part(task, result.conflict)) is None, number
        else:
            assert (result.status, result.value) == ("optimal", task.number(best)), number
            assert all(point.bound <= result.value for point in result.trace), number


def test_the_networks_include_feasible_and_infeasible_ones():
    feasible = [known(each, number)[1] is not None for each in MINIMISED for number in range(30)]
    assert 0.4 < np.mean(feasible) < 0.9


def scattered(count, reach, rule):
    """Requests on Wi-Fi's three clear channels, with a rule between those within reach."""
    places = np.random.default_rng(0).random((count, 2)) * count**0.5
    near = np.argwhere(np.triu(np.linalg.norm(places[:, None] - places, axis=2) < reach, 1))
    requests = [fapmip.Request(f"r{each}", (1, 6, 11)) for each in range(count)]
    return fapmip.Problem(requests, [fapmip.Rule(f"r{a}", f"r{b}", 5, **rule) for a, b in near])


@pytest.mark.parametrize(
    ("objective", "cap"), [("interference", None), ("blocking", None), ("interference", 8)]
)
def test_the_hybrid_proves_a_planners_network_at_the_value_that_scip_proves(objective, cap):
    problem = scattered(50, 1.3, {"cost": 2})
    if cap is not None:
        problem = problem.with_current(dict.fromkeys(problem.carrier_names, 6))
    one, other = (solved(Task(problem, Objective(objective), cap), m) for m in ("hybrid", "scip"))
    assert (one.status, other.status, one.value) == ("optimal", "optimal", other.value)
    assert one.value > 0


@pytest.mark.parametrize("feasible", [True, False])
def test_the_exact_strategies_alone_settle_whether_a_large_network_has_a_plan(feasible):
    """A cycle of 3,002 or 3,003 requests on two channels."""
    count = 3002 + (not feasible)
    requests = [fapmip.Request(f"r{each}", (1, 2) if each else (1,)) for each in range(count)]
    rules = [fapmip.Rule(f"r{each}", f"r{(each + 1) % count}", 1) for each in range(count)]
    result = solved(
        Task(fapmip.Problem(requests, rules), Objective.ORDER),
        "hybrid",
        params={"only": "cpsat,any-plan", "confirm": False},
    )
    assert result.status == ("optimal" if feasible else "infeasible")

"""How CP-SAT and SCIP are run: limits, warm starts, large costs and doubtful verdicts."""

import _thread
import random
from itertools import combinations

import pytest

import fapmip
from fapmip.exact.formulations.assignment import Assignment
from fapmip.exact.solvers.scip import safe_bound
from fapmip.model import Objective, Problem, Request, Rule, Task
from tests.support.brute_force import optimum
from tests.support.networks import needs_public_networks

METHODS = ("cpsat", "scip")


def crowded(count, channels, costs, seed=0):
    chance = random.Random(seed)
    requests = [Request(f"r{each}", range(channels)) for each in range(count)]
    rules = [
        Rule(one.name, other.name, chance.randint(1, 3), cost=chance.choice(costs))
        for one, other in combinations(requests, 2)
    ]
    return Problem(requests, rules)


def hard_network():
    return crowded(18, 8, range(1, 10))


@pytest.mark.parametrize("model", ["assignment", "orientation"])
@pytest.mark.parametrize("method", METHODS)
def test_costs_of_a_million_beside_costs_of_one_are_closed_exactly(method, model):
    for seed in range(4):
        problem = crowded(6, 5, (1, 100, 10**4, 10**6), seed)
        result = fapmip.solve(problem, method=method, workers=1, params={"model": model})
        assert result.value == result.bound == optimum(Task(problem, Objective.INTERFERENCE))


@pytest.mark.parametrize(("method", "cost"), [("scip", 10**11), ("cpsat", 10**15)])
def test_huge_costs_never_lift_a_bound_above_the_optimum(method, cost):
    for seed in range(4):
        problem = crowded(6, 3, (1, cost - 1, cost), seed)
        best = optimum(Task(problem, Objective.INTERFERENCE))
        result = fapmip.solve(problem, method=method, workers=1)
        assert best * (1 - 1e-6) <= result.bound <= best <= result.value


@pytest.mark.parametrize(
    ("bound", "largest_cost", "safe"),
    [(3.2, 1, 4), (3.00001, 1, 3), (2.9999, 1, 3), (1e6 + 0.05, 10**6, 10**6), (50, 10**9, -50)],
)
def test_a_floating_point_bound_is_rounded_up_only_past_the_tolerances(bound, largest_cost, safe):
    assert safe_bound(bound, largest_cost) == safe


@pytest.mark.parametrize(("method", "iterations"), [("cpsat", 60), ("scip", 2)])
def test_iterations_end_a_run_and_make_it_repeatable(method, iterations):
    problem = hard_network() if method == "cpsat" else crowded(9, 5, range(1, 10))
    one, other = (
        fapmip.solve(problem, method=method, iterations=iterations, workers=1) for _ in range(2)
    )
    assert one.status == "feasible"
    assert (one.plan, one.bound, one.iterations) == (other.plan, other.bound, iterations)


@pytest.mark.parametrize("method", METHODS)
def test_a_warm_start_is_never_lost(method):
    start = fapmip.solve(hard_network(), method="cpsat", iterations=30, workers=1)
    result = fapmip.solve(hard_network(), method=method, time_limit=0.2, start=start.plan)
    assert result.value <= start.value


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_keeps_the_plan_and_bound_that_came_so_far(method):
    def press_once_bounded(point):
        if point.bound > 0:
            _thread.interrupt_main()

    result = fapmip.solve(hard_network(), None, method, 60, on_progress=press_once_bounded)
    assert result.interrupted
    assert 0 < result.bound < result.value


@pytest.mark.parametrize("method", METHODS)
def test_an_infeasible_network_is_narrowed_to_its_conflict(method):
    requests = [Request(name, (1, 2)) for name in "abcde"]
    rules = [Rule(*pair, 1) for pair in ("ab", "bc", "cd", "db", "de")]
    assert fapmip.solve(Problem(requests, rules), method=method).conflict == ("b", "c", "d")


@needs_public_networks
def test_scen05_is_feasible():
    problem = fapmip.read("scen05")
    result = fapmip.solve(problem, "max-frequency", "cpsat", 120, workers=1)
    assert (result.status, result.value) == ("optimal", 792)
    assert fapmip.solve(problem, "max-frequency", "scip", 2).status != "infeasible"


@pytest.mark.parametrize("method", ["cpsat", "scip"])
def test_without_time_for_a_model_the_first_plan_is_kept(monkeypatch, method):
    monkeypatch.setattr(Assignment, "estimate", classmethod(lambda *_: 7_000_000))
    problem = fapmip.read("links")
    start = fapmip.solve(problem, "order", workers=1, iterations=20).plan
    with pytest.warns(UserWarning, match="too many for the time limit"):
        result = fapmip.solve(
            problem, "order", method, 10, start=start, params={"model": "assignment"}
        )
    assert (result.status, result.plan) == ("feasible", start)


@pytest.mark.parametrize("method", ["cpsat", "scip"])
@pytest.mark.parametrize("objective", ["span", "max-frequency"])
def test_a_rule_that_a_limit_keeps_soft_gives_no_bound_on_a_cells_span(method, objective):
    cell = fapmip.Request("a", range(21), 3, limit=1)
    problem = fapmip.Problem([cell], [fapmip.Rule("a", "a", 5, cost=1)])
    result = fapmip.solve(problem, objective, method)
    assert (result.value, result.bound) == (5, 5)

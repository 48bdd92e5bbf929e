"""What holds for every published method, on small random networks."""

import pytest

import fapmip
from fapmip import InputError, Problem, Request, Rule, Status, solve
from fapmip.generate import radio_links
from fapmip.model import Objective, Task, evaluate
from tests.support.brute_force import optimum
from tests.support.networks import needs_public_networks, small_task

FEW = {"periods": 2, "ants": 3, "generations": 3, "trials": 50}
SHORT = {"periods": 2, "patience": 5, "diversifications": 4}
FOR_SUMS = [
    ("ants", {}),
    ("ants", {"trails": "uniform", "prune": False, "evaporation": 0.9}),
    ("ants", {"trails": "dual", "attractiveness": "dual"}),
    *((name, {}) for name in ("dsatur", "tabu", "sa1", "sa2", "multistart")),
]
FOR_ORDER = [
    ("daco", FEW),
    ("daco", FEW | {"trail": "request", "visibility": "degree", "known": 1}),
    ("dmns", SHORT),
    ("dmns", SHORT | {"links": False, "cliques": False, "kempe": True, "reuse": True}),
    ("ipso", {"particles": 3, "sweeps": 5}),
    ("ipso", {"particles": 3, "sweeps": 5, "repair": "used"}),
]
EVERY = [(*each, "interference") for each in FOR_SUMS] + [(*each, "order") for each in FOR_ORDER]
every_method = pytest.mark.parametrize(("method", "params", "objective"), EVERY)


def run(task, method, params, **arguments):
    arguments = {"workers": 1, "iterations": 300 if method == "dmns" else 30} | arguments
    limits = {"max_moves": task.max_moves, "move_cost": task.move_cost}
    return solve(task.problem, task.objective, method, params=params, **limits, **arguments)


@every_method
def test_plans_are_valid_and_most_are_optimal_but_none_is_better(method, params, objective):
    solvable = met = 0
    for seed in range(40):
        others = objective != "order" and seed % 4 == 0
        task = small_task(seed, ("blocking", "moves")[seed % 8 // 4] if others else objective)
        result, best = run(task, method, params), optimum(task)
        if best is None:
            assert result.plan is None
            continue
        assert result.status is not Status.INFEASIBLE and result.bound <= task.number(best)
        if result.plan is not None:
            score = evaluate(task, task.problem.encode(result.plan))
            assert score.hard_violations == 0 and score.value >= best
            met += score.value == best
        solvable += 1
    assert met >= (0.6 if method == "dsatur" else 0.8) * solvable > 0


@pytest.mark.parametrize("objective", ["interference", "blocking", "moves"])
def test_the_exact_variant_of_ants_proves_the_optimum(objective):
    for seed in range(60):
        task = small_task(seed, objective, move_limits=False)
        result = run(task, "ants", {"exact": True, "bound": False}, iterations=10**6)
        if (best := optimum(task)) is None:
            assert result.status is Status.INFEASIBLE
        else:
            assert (result.status, result.value) == (Status.OPTIMAL, task.number(best))


@every_method
def test_a_seed_and_iterations_fix_the_plan(method, params, objective):
    task = Task(radio_links(40, objective=objective, seed=1).problem, Objective(objective))
    one, other = (run(task, method, params, seed=5) for _ in range(2))
    assert (one.plan or one.attempt) == (other.plan or other.attempt) is not None
    assert one.value is None or one.trace[-1].value == one.value


@every_method
def test_a_partial_warm_start_with_a_fault_is_completed(method, params, objective):
    requests = [Request(name, range(20, 40)) for name in "abc"]
    task = Task(Problem(requests, [Rule("a", "b", 3), Rule("b", "c", 3)]), Objective(objective))
    plan = run(task, method, params, start={"a": 33, "b": 99}, target=3).plan
    assert plan["a"] == 33 or method == "ipso"
    assert abs(plan["a"] - plan["b"]) >= 3 <= abs(plan["c"] - plan["b"])


@pytest.mark.parametrize("method", ["daco", "dmns", "ipso"])
def test_order_methods_stop_at_the_clique_bound(method):
    requests = [Request(name, range(4)) for name in "abc"]
    problem = Problem(requests, [Rule(one, other, 1) for one, other in ("ab", "bc", "ac")])
    result = solve(problem, method=method, workers=2)
    assert (result.status, result.value, result.witness.kind) == (Status.OPTIMAL, 3, "clique")


@pytest.mark.parametrize("method", ["ants", "tabu", "sa1", "sa2", "multistart"])
def test_interference_methods_stop_at_the_dual_bound(method):
    requests = [Request("a", [1, 2, 9]), Request("b", [1, 2, 9]), Request("c", [1, 9])]
    problem = Problem(requests, [Rule("a", "b", 9, cost=7), Rule("b", "c", 1, cost=1)])
    result = solve(problem, method=method, workers=1)
    assert (result.status, result.value) == (Status.OPTIMAL, 7)


@pytest.mark.parametrize(
    ("method", "objective", "named"), [("ants", "order", "dmns"), ("daco", "interference", "sa1")]
)
def test_a_method_names_those_that_serve_another_objective(method, objective, named):
    with pytest.raises(InputError, match=f"does not serve.*{named}"):
        solve(small_task(0).problem, objective, method)


@pytest.mark.parametrize(
    ("method", "key", "value"),
    [
        ("ants", "alpha", 2),
        ("tabu", "shortest", 99),
        ("sa1", "distance", 0),
        ("sa2", "cooling", 1),
        ("daco", "evaporation", 1),
        ("dmns", "known", 30),
        ("ipso", "particles", 0),
    ],
)
def test_a_parameter_out_of_range_is_named(method, key, value):
    objective = "order" if method in ("daco", "dmns", "ipso") else "interference"
    with pytest.raises(InputError, match=key):
        solve(small_task(0).problem, objective, method, params={key: value})


@needs_public_networks
@pytest.mark.parametrize(("name", "order"), [("scen02", 14), ("graph01", 18), ("graph14", 8)])
def test_dmns_meets_its_table_3(name, order):
    result = solve(fapmip.read(name), method="dmns", workers=1, iterations=10**6)
    assert (result.status, result.value) == (Status.OPTIMAL, order)


@needs_public_networks
def test_ants_meets_its_table_1_on_scen10():
    problem = fapmip.read("scen10")
    assert solve(problem, method="ants", workers=1, iterations=5000, target=31516).value == 31516

"""Each reduction and inequality, on the kind of network that sets it off."""

import random
from itertools import combinations

import numpy as np
import pytest

from fapmip.board import Board
from fapmip.exact import TooLarge
from fapmip.exact.formulations.choice import formulate
from fapmip.exact.formulations.program import Stopped
from fapmip.exact.solvers.configurations import Configuration
from fapmip.exact.solvers.prover import Prover
from fapmip.model import MINIMISED, Objective, Problem, Progress, Request, Rule, Task, evaluate
from fapmip.presolve.building import build_model
from tests.support.brute_force import every_plan, optimum
from tests.support.networks import small_task

MODELS = ("assignment", "orientation")


def regular_task(seed):
    """Few domains and distances, so that channels and carriers are often interchangeable."""
    chance = random.Random(seed)
    objective = chance.choice(MINIMISED)
    domains = chance.choice(([range(4)], [range(5)], [range(3), range(5)], [(1, 2, 4, 7, 8)]))
    distances = chance.choice(((1,), (1,), (2,), (1, 2)))
    requests, left, on_air = [], 6, chance.random() < 0.4
    while left:
        demand = chance.randint(1, min(left, 3))
        left -= demand
        current = [chance.randrange(4) for _ in range(demand * (on_air and chance.random() < 0.6))]
        requests.append(Request(f"r{left}", chance.choice(domains), demand, current or None, 0))
    soft = objective is Objective.INTERFERENCE
    rules = [
        Rule(one.name, other.name, chance.choice(distances), cost=chance.choice(costs))
        for place, one in enumerate(requests)
        for other in requests[place:]
        for costs in [(None, 1, 2, 3) if soft else (None,)] * chance.choice((0, 1, 1, 1 + soft))
    ]
    limited = any(each.current for each in requests)
    limits = chance.choice(((None, 0), (2, 0), (None, 0.5))) if limited else ()
    return Task(Problem(requests, rules), objective, *limits)


def assert_closed(task, formulation, search="sat", start=None):
    board, best = Board(build_model(task)), optimum(task)
    board.post(Progress(plan=start))
    prover = Prover(board, board.post, formulation, start)
    while not prover.over:
        prover.turn(Configuration(search))
    assert (board.value, board.conflict is not None) == (best, best is None)
    assert best is None or board.bound == best


@pytest.mark.parametrize("model", MODELS)
def test_symmetry_breaking_and_cliques_keep_an_optimal_plan(model):
    for seed in range(200):
        task, search = regular_task(seed), ("core", "lp", "sat")[seed % 3]
        assert_closed(task, model, search)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("make", [small_task, regular_task])
def test_any_warm_start_leads_to_the_optimum(make, model):
    for seed in range(80):
        task = make(seed)
        plans, _, valid = every_plan(task)
        start = random.Random(seed).choice(plans[valid] if valid.any() else plans)
        assert_closed(task, model, start=start)


def test_a_hint_is_an_equally_good_plan_that_obeys_symmetry_breaking():
    requests = [Request(name, range(5)) for name in "abcd"]
    rules = [Rule(*pair, 1) for pair in ("ab", "bc", "ca", "cd")]
    task = Task(Problem(requests, rules), Objective.ORDER)
    made = formulate(build_model(task), "assignment")
    solution = np.zeros(len(made.program.lows), np.int64)
    for variable, value in made.hint(np.array([4, 2, 3, 4])).items():
        solution[variable] = value
    plan = made.plan(solution)
    assert evaluate(task, plan) == (0, 3)
    assert set(plan) == {0, 1, 2}


def test_a_request_with_a_demand_has_one_variable_a_frequency():
    requests = [Request(name, range(30), 10) for name in "ab"]
    problem = Problem(requests, [Rule("a", "a", 2), Rule("b", "b", 2), Rule("a", "b", 1)])
    made = formulate(build_model(Task(problem, Objective.MOVES)), "assignment")
    assert len(made.program.lows) == 1 + 2 * 30


def test_the_ends_of_a_duplex_link_share_their_variables():
    requests = [Request(name, (1, 2, 11, 12)) for name in "ab"]
    made = formulate(
        build_model(Task(Problem(requests, [Rule("a", "b", 10, "=")]), Objective.MOVES))
    )
    assert len(made.program.lows) == 1 + 4


def microphones(count):
    requests = [Request(f"m{each}", range(400)) for each in range(count)]
    rules = [Rule(one.name, other.name, 16) for one, other in combinations(requests, 2)]
    return Problem(requests, [*rules, Rule("m0", "m1", 20)])


def test_wide_domains_get_the_orientation_model():
    task = Task(microphones(20), Objective.SPAN)
    assert formulate(build_model(task)).name == "orientation"


@pytest.mark.parametrize("model", MODELS)
def test_the_estimate_is_near_the_size(model):
    task = Task(microphones(12), Objective.SPAN)
    made = formulate(build_model(task), model)
    assert made.program.size / 2 < made.estimate(made.reduced) < 4 * made.program.size


def test_a_model_that_does_not_fit_is_refused_in_words():
    with pytest.raises(TooLarge, match=r"about [\d,]+ entries"):
        formulate(build_model(Task(microphones(20), Objective.SPAN)), most_entries=100)
    crowd = Problem([Request("cell", range(9), 3000)], [Rule("cell", "cell", 1)])
    with pytest.raises(TooLarge, match="4,498,500 pairs"):
        formulate(build_model(Task(crowd, Objective.BLOCKING)))


def test_building_ends_when_the_run_does():
    calls = []

    def watch():
        calls.append(None)
        if len(calls) == 10:
            raise Stopped

    with pytest.raises(Stopped):
        formulate(build_model(Task(microphones(20), Objective.SPAN)), "assignment", watch=watch)

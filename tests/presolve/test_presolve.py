from itertools import pairwise, product

import numpy as np
from hypothesis import assume, given, settings

from fapmip import Problem, Request, Rule
from fapmip.model import Objective, Task, evaluate
from fapmip.presolve.building import build_model
from fapmip.presolve.presolved import presolve
from fapmip.presolve.units import Unservable
from heuristics.state.landscape import NONE
from tests.support.brute_force import optimum
from tests.support.networks import seeds, small_task


@settings(max_examples=150)
@given(seeds)
def test_the_options_keep_an_optimal_plan(seed):
    task = small_task(seed, is_open=seed % 3 == 0)
    try:
        presolved = presolve(build_model(task))
    except Unservable as unit:
        alone = task.problem.subnetwork(unit.requests)
        assert optimum(Task(alone, task.objective)) is None or not alone.has_costs
        assert optimum(task) is None
        return
    counts = presolved.landscape.units["options"]
    assume(counts.prod() <= 400)
    plans = (presolved.frequencies(np.array(each)) for each in product(*map(range, counts)))
    best = min(evaluate(task, plan) for plan in plans)
    assert (None if best.hard_violations else best.value) == optimum(task)


def test_a_chain_of_links_is_one_unit():
    requests = [Request(name, [0, 2, 5, 7]) for name in "abc"]
    rules = [Rule("a", "c", 2, "="), Rule("c", "b", 5, "=")]
    presolved = presolve(build_model(Task(Problem(requests, rules), Objective.ORDER)))
    assert presolved.option_frequencies(0).T.tolist() == [
        [0, 7, 2],
        [2, 5, 0],
        [5, 2, 7],
        [7, 0, 5],
    ]


def test_equal_rules_share_a_table():
    requests = [Request(f"{link}{end}", range(6)) for link in "abcd" for end in "12"]
    rules = [Rule(f"{link}1", f"{link}2", 3, "=") for link in "abcd"]
    rules += [Rule(f"{one}1", f"{other}1", 2) for one, other in pairwise("abcd")]
    arcs = presolve(build_model(Task(Problem(requests, rules), Objective.ORDER))).landscape.arcs
    assert arcs["table"].tolist() == [0] * 6


def test_rules_between_cells_are_not_multiplied_out():
    requests = [Request(name, range(300), demand=50) for name in "ab"]
    rules = [Rule("a", "a", 3), Rule("a", "b", 1)]
    arcs = presolve(build_model(Task(Problem(requests, rules), Objective.SPAN))).landscape.arcs
    assert arcs[["first", "end", "table"]].tolist() == [
        (0, 50, NONE),
        (50, 100, NONE),
        (0, 50, NONE),
    ]


@settings(max_examples=40)
@given(seeds)
def test_new_prices_give_the_landscape_of_the_task_with_those_prices(seed):
    problem = small_task(seed, costs=True, currents=True).problem.with_current({"r0": 3})
    priced = Task(problem, Objective.INTERFERENCE, move_cost=7)
    try:
        presolved = presolve(build_model(Task(problem, Objective.INTERFERENCE)), all_tables=True)
    except Unservable:
        return
    found = presolved.repriced(priced.move_price).landscape
    assert all(map(np.array_equal, found, presolve(build_model(priced), all_tables=True).landscape))

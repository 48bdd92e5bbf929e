"""Each search for few frequencies, on a network whose optimum is planted."""

import random
from itertools import combinations

import numpy as np
import pytest

import fapmip
from fapmip import Problem, Request, Rule
from fapmip.board import Board
from fapmip.board.run import Run
from fapmip.board.settings import Settings
from fapmip.generate import radio_links
from fapmip.model import BLOCKED, Objective, Task
from fapmip.presolve.building import build_model
from fapmip.presolve.presolved import presolve
from fapmip.search.order.growing import _solve_region
from heuristics.order.growth import grow, new_growth
from heuristics.order.tabu import cross_classes
from heuristics.state.chance import new_chance
from heuristics.state.landscape import NONE
from heuristics.state.repair import CONFLICTS, new_repair


def planted(count, colours, density, distance=1):
    """The first requests are a clique, and request i can have the frequency 3 (i mod colours)."""
    chance, band = random.Random(count), range(0, 9 * colours, 3)
    requests = [Request(str(each), band) for each in range(count)]
    rules = [
        Rule(str(one), str(other), min(distance, 3 * abs(one % colours - other % colours)))
        for one, other in combinations(range(count), 2)
        if (one - other) % colours and (other < colours or chance.random() < density)
    ]
    return Problem(requests, rules)


def from_first_fit(problem, name, iterations):
    start = fapmip.solve(problem, "order", iterations=1, workers=1, params={"only": "closing"})
    options = {"iterations": iterations, "workers": 1, "params": {"only": f"{name},clique"}}
    return start.value, fapmip.solve(problem, "order", start=start.plan, **options)


@pytest.mark.parametrize("name", ["crossing", "eviction"])
def test_a_hidden_colouring_is_found(name):
    first, result = from_first_fit(planted(150, 8, 0.4), name, 3000)
    assert first > 9 and (result.value, result.status) == (8, "optimal")


def test_crossing_keeps_distances_wider_than_a_channel():
    first, result = from_first_fit(planted(90, 6, 0.4, distance=4), "crossing", 300)
    assert result.value < first


def test_a_child_takes_whole_classes_from_both_parents():
    parents = np.array([[0, 0, 0, 1, 1, 2, 2], [0, 1, 2, 1, 2, 2, 2]])
    child, chance = np.zeros(7, np.int64), new_chance(np.random.default_rng(0))
    cross_classes(np.zeros(3, np.int64), chance, parents, child, np.zeros((3, 3), np.int64))
    assert child.tolist() == [0, 0, 0, 1, 2, 2, 2]


def test_a_tight_network_is_grown_on_the_channels_of_one_region():
    network = radio_links(2600, rules=26_000, seed=1)
    options = {"iterations": 30_000, "workers": 1, "params": {"only": "growing,clique"}}
    assert fapmip.solve(network.problem, target=network.optimum, **options).value == network.optimum


def test_clashes_do_not_pile_up_in_a_network_of_small_parts():
    requests = [Request(str(each), [1]) for each in range(600)]
    rules = [Rule(str(each), str(each + 1), 1) for each in range(0, 600, 2)]
    landscape = presolve(
        build_model(Task(Problem(requests, rules), Objective.ORDER)), hard_only=True
    ).landscape
    repair, chance = new_repair(landscape), new_chance(np.random.default_rng(0), landscape)
    grow(landscape, repair, new_growth(np.arange(600)), chance, np.full(600, NONE), 500)
    assert repair.counts[CONFLICTS] < 50


def test_a_region_without_costs_keeps_its_hard_rules():
    requests = [Request(name, range(3)) for name in "abcd"]
    problem = Problem(requests, [Rule("a", "b", 1), Rule("c", "d", 1, cost=1)])
    task = Task(problem, Objective.INTERFERENCE)
    run = Run(task, Board(build_model(task)), Settings.of(task, iterations=50, workers=1), None)
    steps = _solve_region(run, run.presolved(hard_only=True), np.arange(2), np.full(4, BLOCKED))
    with pytest.raises(StopIteration) as ended:
        while True:
            run.iterations += next(steps).iterations
    assert len(set(ended.value.value[:2])) == 2

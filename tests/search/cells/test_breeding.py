import random
import tracemalloc
from itertools import combinations

import numpy as np

import fapmip
from fapmip import Problem, Request, Rule
from fapmip.board import Board
from fapmip.model import Objective, Progress, Task
from fapmip.presolve.building import build_model
from fapmip.search.cells.annealing import template_below
from fapmip.search.cells.crossover import PlanCrossover
from fapmip.search.cells.fields import field_template
from fapmip.search.cells.population import Pool


def sites(count, channels=17, barring=None):
    """Three cells a site, whose carriers take every second channel and are listed one by one."""
    chance, cells = random.Random(0), range(3 * count)
    requests = [Request(f"{cell}-{at}", range(channels)) for cell in cells for at in range(3)]
    costs = {pair: chance.choice((0, 1, 3, 10, 30)) for pair in combinations(cells, 2)}
    rules = []
    for one, other in combinations(range(len(requests)), 2):
        ends, pair = (requests[one].name, requests[other].name), (one // 3, other // 3)
        if one // 9 == other // 9:
            rules.append(Rule(*ends, 3 if pair[0] == pair[1] else 2, cost=barring))
        elif costs[pair]:
            rules.append(Rule(*ends, 1, cost=costs[pair]))
    return Problem(requests, rules)


def crossover_of(problem):
    return PlanCrossover(field_template(build_model(Task(problem, Objective.INTERFERENCE))).field)


def hamming(plan, others):
    return (others != plan).sum(axis=1)


def test_a_pool_keeps_plans_apart_until_the_time_is_up():
    def pool_after(share_left):
        pool = Pool(2, hamming)
        pool.offer(np.zeros(10, int), 5, 1)
        pool.offer(np.ones(10, int), 9, 1)
        pool.offer(np.arange(10) == 0, 6, share_left)
        return sorted(pool.costs)

    assert (pool_after(1), pool_after(0)) == ([5, 9], [5, 6])


def test_twins_and_mirror_images_make_no_distance():
    crossover, plan = crossover_of(sites(2)), np.tile([0, 6, 12, 2, 8, 14, 4, 10, 16], 2)
    swapped, moved = plan[[1, 0, *range(2, 18)]], np.r_[1, plan[1:]]
    assert crossover.distances(plan, np.array([swapped, 16 - plan, moved])).tolist() == [0, 0, 1]


def test_interchangeable_channels_are_matched_up():
    requests = [Request(str(each), range(3)) for each in range(4)]
    crossover = crossover_of(
        Problem(requests, [Rule(str(a), str(a + 1), 1, cost=1) for a in range(3)])
    )
    plan = np.array([0, 1, 2, 0])
    assert crossover.matched(plan, (plan + 1) % 3).tolist() == plan.tolist()


def test_prohibitive_costs_do_not_blur_the_others():
    board = Board(build_model(Task(sites(2, barring=10**9), Objective.INTERFERENCE)))
    assert template_below(board).factor < 0.01
    board.post(Progress(plan=np.tile([0, 6, 12, 2, 8, 14, 4, 10, 16], 2)))
    assert template_below(board).factor > 100


def test_children_beat_their_founders():
    problem = sites(12, channels=21)
    start = problem.decode(np.tile([0, 6, 12, 2, 8, 14, 4, 10, 16], 12))
    options = {"start": start, "workers": 1, "params": {"only": "breeding"}}
    founders, bred = (fapmip.solve(problem, iterations=n, **options) for n in (900, 12_000))
    assert bred.value < founders.value


def test_only_the_channels_in_use_are_matched_up():
    requests = [Request(str(each), range(3000)) for each in range(4)]
    crossover = crossover_of(
        Problem(requests, [Rule(str(a), str(a + 1), 1, cost=1) for a in range(3)])
    )
    plan, other = np.array([0, 1, 2999, 0]), np.array([7, 2000, 1, 7])
    tracemalloc.start()
    matched, (_, peak) = crossover.matched(plan, other), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert matched.tolist() == plan.tolist() and peak < 10**6


def test_only_carriers_with_the_same_rules_become_one_cell():
    def demands(problem):
        model = build_model(Task(problem, Objective.INTERFERENCE))
        return field_template(model).field.cells["demand"].tolist()

    requests = [Request(name, range(9)) for name in "abcd"]
    rules = [Rule(*pair, 2, cost=1) for pair in combinations("abc", 2)]
    rules += [Rule(name, "d", 1, cost=5) for name in "ab"]
    assert demands(sites(2)) == [3] * 6
    assert demands(Problem(requests, rules)) == [2, 1, 1]
    assert demands(Problem(requests, [*rules, Rule("a", "d", 4, "!=")])) == [1] * 4


def test_carriers_that_pay_nothing_hardly_set_plans_apart():
    field = field_template(build_model(Task(sites(6), Objective.INTERFERENCE))).field
    crossover, plan = PlanCrossover(field, 1.0 * (np.arange(54) < 9)), np.arange(54) % 3
    paying, idle = crossover.distances(plan, np.array([[7, *plan[1:]], [*plan[:-1], 7]]))
    assert paying > 5 * idle

from itertools import combinations, count, islice

import pytest

from fapmip.bounds.cores.conflicts import fixed_conflicts, shrink_conflict
from fapmip.checker.witnesses import confirm
from fapmip.model import BLOCKED, HARD, Objective, Problem, Progress, Request, Rule, Task
from tests.support.brute_force import optimum
from tests.support.cores import duplex_task, run_on_board
from tests.support.networks import small_task


def shrunk(task):
    everything = Progress(conflict=tuple(range(len(task.problem.requests))))
    return run_on_board(shrink_conflict, task, everything)


def has_plan(task, requests):
    problem = task.problem
    hard = Problem(problem.requests, problem.rules.select(task.rule_cost == HARD))
    part = hard.subnetwork(requests)
    objective = Objective.BLOCKING if task.objective is Objective.BLOCKING else Objective.MOVES
    cap = task.max_moves if (part.current != BLOCKED).any() else None
    return optimum(Task(part, objective, cap)) is not None


def capped_task(seed, objective):
    return small_task(seed, objective, currents=True, move_limits=True)


@pytest.mark.parametrize(
    ("make", "objective"),
    [
        (small_task, "order"),
        (small_task, "interference"),
        (duplex_task, "span"),
        (capped_task, "blocking"),
        (capped_task, "moves"),
    ],
)
def test_a_shrunk_conflict_has_no_plan_and_needs_each_of_its_requests(make, objective):
    tasks = (make(seed, objective) for seed in count())
    for task in islice((each for each in tasks if optimum(each) is None), 15):
        board = shrunk(task)
        assert not has_plan(task, board.conflict)
        for fewer in combinations(board.conflict, len(board.conflict) - 1):
            assert not fewer or has_plan(task, fewer)
        if board.witness is not None:
            assert confirm(task, "core", board.witness.to_json()).bound is None


def test_a_cap_on_moves_can_be_part_of_a_conflict():
    requests = [Request(name, [1, 2], current=1, move_cost=0) for name in "abcde"]
    problem = Problem(requests, [Rule("a", "b", 1), Rule("d", "e", 1)])
    assert shrunk(Task(problem, Objective.ORDER, max_moves=1)).conflict == (0, 1, 3, 4)


def test_fixed_carriers_conflict_only_over_a_hard_rule():
    requests = [Request(name, [1, 2], current=1) for name in "abc"]
    problem = Problem(requests, [Rule("a", "c", 1, cost=5)])
    assert run_on_board(fixed_conflicts, Task(problem, Objective.BLOCKING)).conflict == (0, 2)
    assert run_on_board(fixed_conflicts, Task(problem, Objective.INTERFERENCE)).conflict is None

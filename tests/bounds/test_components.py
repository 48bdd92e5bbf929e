from dataclasses import replace

import networkx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fapmip import Problem, Request, Rule
from fapmip.board import Board
from fapmip.bounds import components as bounding
from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm
from fapmip.model import SUMS, Objective, Progress, Task
from fapmip.presolve.building import build_model
from fapmip.presolve.cuts.split import components
from tests.support.brute_force import every_plan
from tests.support.networks import seeds, small_task


@given(seeds)
def test_parts_are_the_connected_components(seed):
    graph = networkx.gnm_random_graph(40, 30, seed)
    label = components(build_model(Task(Problem.from_networkx(graph, [1]), Objective.MOVES)), [])
    assert all(
        set(label[list(part)]) == {min(part)} for part in networkx.connected_components(graph)
    )


@settings(max_examples=150)
@given(seeds, st.sampled_from(SUMS))
def test_parts_add_up_to_the_optimum(monkeypatch, seed, objective):
    monkeypatch.setattr(bounding, "SMALLEST", 1)
    task = small_task(seed, objective)
    rules = task.problem.rules
    halves = Problem(task.problem.requests, rules.select(rules.first % 2 == rules.second % 2))
    task = replace(task, problem=halves, max_moves=None)
    plans, values, valid = every_plan(task)
    assume(valid.any())
    board = Board(build_model(task))
    assume(len(set(components(board.model, [])) - {-1}) > 1)
    board.post(Progress(plan=plans[np.argmax(values * valid + valid)]))
    for progress in bounding.component_bounds(board):
        board.post(progress)
    assert board.value == board.bound == values[valid].min()
    if board.witness:
        assert confirm(task, "parts", board.witness.to_json()).bound == board.bound


def test_a_part_cannot_count_twice():
    problem = Problem([Request("a", [1]), Request("b", [1])], [Rule("a", "b", 1, cost=3)])
    part = {"bound": 3, "requests": ["a", "b"], "later_cases": [], "clique": []}
    task = Task(problem, Objective.INTERFERENCE)
    assert confirm(task, "parts", {"parts": [part]}).bound == 3
    with pytest.raises(Refused, match="twice"):
        confirm(task, "parts", {"parts": [part, part]})

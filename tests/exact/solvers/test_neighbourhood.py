import random

import numpy as np
import pytest

from fapmip.board import Board
from fapmip.exact.formulations.choice import formulate
from fapmip.exact.formulations.program import unwatched
from fapmip.exact.solvers.cpsat import CpSat, Minimisation
from fapmip.exact.solvers.neighbourhood import NeighbourhoodSearch
from fapmip.model import Objective, Problem, Progress, Request, Rule, Task, evaluate
from fapmip.presolve.building import build_model
from fapmip.presolve.cuts.pin import pin
from tests.support.brute_force import every_plan
from tests.support.networks import small_task


@pytest.mark.parametrize("model", ["assignment", "orientation"])
def test_a_region_is_solved_as_brute_force_solves_it(model):
    for seed in range(150):
        task, chance = small_task(seed, is_open=False), random.Random(seed)
        plans, values, valid = every_plan(task)
        if not valid.any():
            continue
        plan = chance.choice(plans[valid])
        free = np.array([chance.random() < 0.6 for _ in plan])
        best = values[valid & (plans == plan)[:, ~free].all(axis=1)].min()
        part = pin(build_model(task), plan, ~free)
        if not len(part.carriers):
            continue
        made = formulate(part.model, model, cutoff=part.model.score(plan[part.carriers]).value)
        found, goal = [], Minimisation(made.program.objective, None, None, {})
        solver = CpSat(made.program, unwatched)
        solver.solve(goal, Board(part.model), {"num_workers": 1}, found.append)
        assert evaluate(task, part.put(made.plan(found[-1]), plan)) == (0, best), seed


def test_it_spends_a_cap_on_closing_the_rare_channels():
    """A path on two channels, but for five requests that each have a channel to themselves."""
    current = [each % 2 if each % 40 else 2 + each // 40 for each in range(200)]
    requests = [Request(f"r{each}", range(8), 1, at, 0) for each, at in enumerate(current)]
    rules = [Rule(f"r{each}", f"r{each + 1}", 1) for each in range(199)]
    board = Board(build_model(Task(Problem(requests, rules), Objective.ORDER, max_moves=3)))
    board.post(Progress(plan=np.array(current)))
    search = NeighbourhoodSearch(board, np.random.default_rng(0))
    for _ in range(10):
        board.post(Progress(plan=search.step()))
    assert board.value == 7 - 3

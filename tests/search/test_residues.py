"""The search on residues, and the choice of who stays."""

import random
from itertools import combinations

import numpy as np
import pytest

import fapmip
from fapmip import Problem, Request, Rule
from fapmip.board import Board
from fapmip.board.run import Run
from fapmip.board.settings import Settings
from fapmip.model import Objective, Task, evaluate
from fapmip.presolve.building import build_model
from fapmip.search.cells.residues import _ResidueSearch
from heuristics.cells.residues import BROKEN_RESIDUES, BROKEN_VALUES
from tests.support.brute_force import optimum


def cells(seed, count, values):
    """Planted: the cells' places in a shuffle keep every hard rule."""
    chance = random.Random(seed)
    planted = [chance.randrange(values) for _ in range(count)]
    rules = []
    for one, other in combinations(range(count), 2):
        ends, gap = (str(one), str(other)), planted[one] - planted[other]
        rules += [Rule(*ends, 1)] * (gap != 0 and chance.random() < 0.9)
        rules += [Rule(*ends, 1, modulo=3)] * (gap % 3 != 0 and chance.random() < 0.05)
        rules += [Rule(*ends, 1, cost=chance.randint(1, 3), modulo=3)] * (chance.random() < 0.6)
    requests = [Request(str(each), range(values)) for each in range(count)]
    return Task(Problem(requests, rules), Objective.INTERFERENCE)


def alone(task, iterations, target=None):
    options = {"iterations": iterations, "workers": 1, "params": {"only": "residues"}}
    return fapmip.solve(task.problem, target=target, **options)


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_the_optimum_of_a_few_cells(seed):
    task = cells(seed, 6, 6)
    assert alone(task, 600).value == optimum(task)


def test_scarce_values_overrule_the_cheapest_residues():
    assert alone(cells(0, 60, 12), 2500, target=10**6).status == "feasible"


def test_the_tally_follows_the_plan_as_weights_grow():
    task = cells(1, 30, 6)
    search = _ResidueSearch(Run(task, Board(build_model(task)), Settings.of(task), None))
    search._reset()
    for heat in np.geomspace(30_000, 10, 200):
        search._anneal(True, heat, 0.5, 1)
        broken = search.state.tally[[BROKEN_RESIDUES, BROKEN_VALUES]]
        hard = evaluate(task, search.layout.frequencies[search.state.slot]).hard_violations
        assert broken.min() >= 0 and bool(broken.any()) == bool(hard)
    assert search.state.equal.edges[:, 2].max() > search.layout.equal.edges[:, 2].max()


def test_one_of_each_crowd_stays():
    crowds = [[f"{crowd}-{each}" for each in range(8)] for crowd in range(15)]
    requests = [Request(name, range(500), 1, 7, 0) for crowd in crowds for name in crowd]
    rules = [Rule(*pair, 20) for crowd in crowds for pair in combinations(crowd, 2)]
    result = fapmip.solve(Problem(requests, rules), "moves", params={"only": "staying"})
    assert (result.status, result.value, result.evidence) == ("optimal", 105, "staying")

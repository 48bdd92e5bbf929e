from itertools import combinations

import pytest
from hypothesis import given, settings

from fapmip.bounds.cores import prover
from fapmip.bounds.cores.prover import core_bound
from fapmip.checker.witnesses import confirm
from fapmip.formats import read
from fapmip.model import Objective, Problem, Request, Rule, Task
from tests.support.brute_force import optimum
from tests.support.cores import colouring_task, duplex_task, run_on_board
from tests.support.networks import needs_public_networks, seeds, small_task

LEVELLED = ["order", "span", "max-frequency"]


def assert_confirmed(board):
    if board.witness is not None:
        confirmed = confirm(board.task, board.witness.kind, board.witness.to_json())
        assert confirmed.bound == (board.bound if board.conflict is None else None)


@pytest.mark.parametrize("objective", LEVELLED)
@pytest.mark.parametrize("make", [small_task, duplex_task, colouring_task])
@settings(max_examples=25)
@given(seed=seeds)
def test_it_meets_brute_force_with_a_witness_that_holds(make, objective, seed):
    task = make(seed, objective)
    board, best = run_on_board(core_bound, task), optimum(task)
    assert_confirmed(board)
    if task.limits_moves:
        assert best is None or (board.conflict is None and board.bound <= best)
    elif best is None:
        assert board.conflict is not None
    else:
        assert board.value == board.bound == best


@pytest.mark.parametrize("objective", ["interference", "moves"])
@settings(max_examples=25)
@given(seed=seeds)
def test_under_other_objectives_it_decides_the_hard_rules(objective, seed):
    task = small_task(seed, objective, move_limits=False)
    board, feasible = run_on_board(core_bound, task), optimum(task) is not None
    assert (board.value is not None, board.conflict is None) == (feasible, feasible)
    assert_confirmed(board)


@pytest.mark.parametrize("objective", [*LEVELLED, "interference"])
def test_a_network_too_large_as_a_whole_is_bounded_by_its_regions(objective, monkeypatch):
    monkeypatch.setattr(prover, "SUBNETWORK_SIZES", (2, 4))
    proofs = 0
    for seed in range(40 if objective in LEVELLED else 250):  # costs leave few conflicts
        task = small_task(seed, objective)
        monkeypatch.setattr(prover, "is_small", lambda asked, whole=task: asked is not whole)
        board, best = run_on_board(core_bound, task), optimum(task)
        assert best is None or (board.conflict is None and board.bound <= best)
        assert_confirmed(board)
        proofs += board.witness is not None
    assert proofs >= 4


def test_an_odd_ring_of_cliques_needs_more_frequencies_than_any_clique():
    ring = [Request(str(place), range(12), demand=3) for place in range(5)]
    rules = [Rule(str(place), str((place + step) % 5), 1) for place in range(5) for step in (0, 1)]
    board = run_on_board(core_bound, Task(Problem(ring, rules), Objective.ORDER))
    assert board.value == board.bound == 8  # a frequency serves at most 2 of the 15 carriers


def test_twins_make_light_of_a_pigeonhole_on_a_spectrum_of_several_words():
    names = [f"r{each}" for each in range(25)]
    rules = [Rule(*pair, 7) for pair in combinations(names, 2)]
    problem = Problem([Request(name) for name in names], rules)
    board = run_on_board(core_bound, Task(problem, Objective.SPAN))
    assert board.value == board.bound == 24 * 7


@needs_public_networks
@pytest.mark.parametrize(
    ("name", "objective", "best"),
    [("scen03", "order", 14), ("graph08", "order", 18), ("scen05", "span", 776)],
)
def test_public_networks_are_closed_and_confirmed(name, objective, best):
    board = run_on_board(core_bound, Task(read(name), Objective(objective)))
    assert board.value == board.bound == best
    assert_confirmed(board)

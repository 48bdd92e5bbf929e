import json

import numpy as np
import pytest
from hypothesis import assume, given, settings

import fapmip
from fapmip.bounds.dual.ascent import new_ascent
from fapmip.bounds.dual.climb import first_cooling
from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm
from fapmip.model import Objective, Problem, Request, Rule, Task
from fapmip.presolve.units import Unservable
from tests.support.brute_force import every_plan
from tests.support.cores import board_of
from tests.support.networks import needs_public_networks, seeds, small_task

# b can avoid a or c, but not both.
CHAIN = Problem(
    [Request("a", [1]), Request("b", [1, 2]), Request("c", [2])],
    [Rule("a", "b", 1, cost=3), Rule("b", "c", 1, cost=5)],
)


def climbed(task):
    board = board_of(task)
    for progress in first_cooling(board):
        board.post(progress)
    return board, board.once(new_ascent, board).best


def stored(witness):
    return json.loads(json.dumps(witness.to_json()))


def test_the_bound_of_a_chain_is_its_optimum():
    board, dual = climbed(Task(CHAIN, Objective.INTERFERENCE))
    assert board.bound == board.value == 3
    assert board.reduced_costs.read()[8:10] == pytest.approx([0, 2], abs=0.01)
    assert (dual.total + dual.reduced[8:10]) / dual.scale == pytest.approx([3, 5], abs=0.01)


def test_huge_costs_count_in_their_common_step():
    rules = [Rule("a", "b", 1, cost=3 * 10**12), Rule("b", "c", 1, cost=5 * 10**12)]
    task = Task(Problem(CHAIN.requests, rules), Objective.INTERFERENCE)
    board, dual = climbed(task)
    witness = stored(board.witness)
    assert dual.step == 10**12
    assert board.bound == confirm(task, "dual", witness).bound == 3 * 10**12
    for step in (1, 10**12 - 1, 2 * 10**12, 10**13):
        assert confirm(task, "dual", witness | {"step": step}).bound <= 3 * 10**12


@pytest.mark.parametrize("objective", ["interference", "blocking", "moves"])
@settings(max_examples=70)
@given(seeds)
def test_no_plan_beats_the_bound_plus_its_reduced_costs(objective, seed):
    task = small_task(seed, objective, is_open=False)
    try:
        dual = climbed(task)[1]
    except Unservable:
        assume(False)
    plans, values, valid = every_plan(task)
    progress = dual.progress()
    assert confirm(task, "dual", stored(progress.witness)).bound == progress.bound
    assert progress.conflict is None or not valid.any()
    plans, values = plans[valid], values[valid]
    for best in np.argsort(values)[:20]:
        rows = dual.presolved.landscape.units["row"] + dual.presolved.options(plans[best])
        assert dual.bound <= values[best]
        assert (dual.total + dual.reduced[rows] <= values[best] * dual.scale).all()


@settings(max_examples=50)
@given(seeds)
def test_no_messages_whatever_confirm_too_much(seed):
    task = Task(CHAIN, Objective.INTERFERENCE)
    witness, chance = stored(climbed(task)[0].witness), np.random.default_rng(seed)
    for message in (each for pair in witness["messages"] for each in pair):
        message[:] = (message + chance.integers(-99_999, 99_999, len(message))).tolist()
    assert confirm(task, "dual", witness).bound <= 3


@pytest.mark.parametrize(
    "change",
    [
        {"scale": 0},
        {"scale": 2**62},
        {"edges": [[0, 1], [1, 0]]},
        {"edges": [[0, 1], [-2, 2]]},
        {"units": [["a"], ["b"], ["b"]]},
        {"messages": [[[0], [0]], [[0, 0], [0]]]},
        {"messages": [[[0.5], [0, 0]], [[0, 0], [0]]]},
        {"messages": [[[2**63], [0, 0]], [[0, 0], [0]]]},
    ],
)
def test_a_malformed_witness_is_refused(change):
    task = Task(CHAIN, Objective.INTERFERENCE)
    with pytest.raises(Refused):
        confirm(task, "dual", stored(climbed(task)[0].witness) | change)


@needs_public_networks
@pytest.mark.parametrize(("name", "optimum"), [("graph05", 221), ("scen10", 31516)])
def test_the_first_cooling_closes_public_networks(name, optimum):
    board, _ = climbed(Task(fapmip.read(name), Objective.INTERFERENCE))
    assert board.value == board.bound == optimum
    assert confirm(board.task, "dual", stored(board.witness)).bound == optimum

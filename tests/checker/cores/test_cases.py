import json

import pytest
from hypothesis import given, settings

from fapmip.board.core import Case, CoreWitness
from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm
from fapmip.formats import read
from fapmip.model import MINIMISED, Objective, Problem, Request, Rule, Task
from fapmip.presolve.building import build_model
from tests.support.brute_force import optimum
from tests.support.cores import colouring_task, duplex_task
from tests.support.networks import needs_public_networks, seeds, small_task


def holds(task, *claim, **hints):
    data = json.loads(json.dumps(CoreWitness(build_model(task), *claim, **hints).to_json()))
    try:
        confirm(task, "core", data)
    except Refused:
        return False
    return True


def assert_holds_up_to_the_optimum(task, **hints):
    best = optimum(task)
    assert holds(task, None, None) == (best is None)
    if best is not None:
        assert holds(task, None, best, **hints)
        assert not holds(task, None, best + 1, **hints)


@pytest.mark.parametrize("objective", MINIMISED)
@settings(max_examples=30)
@given(seed=seeds)
def test_a_whole_network_is_confirmed_up_to_its_optimum_and_no_further(objective, seed):
    assert_holds_up_to_the_optimum(small_task(seed, objective))


@pytest.mark.parametrize("make", [duplex_task, colouring_task])
@settings(max_examples=30)
@given(seed=seeds)
def test_a_false_clique_proves_nothing_more(make, seed):
    task = make(seed, "order")
    assert_holds_up_to_the_optimum(task, clique=tuple(range(task.problem.carrier_count)))


def two_bands():
    """a and b are 4 apart in the low band, c and d in the high one, and each pair 1 elsewhere."""
    low, high = [0, 4, 10, 11], [0, 1, 10, 14]
    requests = [Request("a", low), Request("b", low), Request("c", high), Request("d", high)]
    return Task(Problem(requests, [Rule("a", "b", 1), Rule("c", "d", 1)]), Objective.SPAN)


def test_each_case_of_a_span_needs_its_own_core():
    task = two_bands()
    assert holds(task, (0, 1), 4, (Case(10, (2, 3)),))
    assert not holds(task, (0, 1), 4)
    assert not holds(task, (2, 3), 4, (Case(10, (0, 1)),))
    assert not holds(task, (0, 1), 4, (Case(11, (2, 3)),))
    assert not holds(task, (0, 1), 5, (Case(10, (2, 3)),))


def test_no_requests_prove_nothing():
    assert not holds(two_bands(), (), 4)
    assert not holds(two_bands(), (), None)


@pytest.mark.parametrize(
    "damage",
    [
        {"bound": 4.0},
        {"bound": 10**30},
        {"requests": ["a", "nobody"]},
        {"clique": 7},
        {"later_cases": [{"lowest": 10, "requests": None}, {"lowest": 4, "requests": None}]},
        {"later_cases": [{"lowest": 10**30, "requests": None}]},
        {"later_cases": [{"requests": None}]},
    ],
)
def test_a_malformed_witness_is_refused(damage):
    task = two_bands()
    with pytest.raises(Refused):
        confirm(task, "core", CoreWitness(build_model(task), None, 4).to_json() | damage)


def test_rules_that_cost_by_default_are_no_conflict_in_a_core():
    pair = Problem([Request("a", [1]), Request("b", [1])], [Rule("a", "b", 1)])
    assert holds(Task(pair, Objective.ORDER), (0, 1), None)
    assert not holds(Task(pair, Objective.INTERFERENCE), (0, 1), None)


def test_a_long_odd_ring_of_exact_rules_is_confirmed_to_have_no_plan():
    requests = [Request(str(each), range(12)) for each in range(41)]
    rules = [Rule(str(each), str((each + 1) % 41), 2, "=") for each in range(41)]
    assert holds(Task(Problem(requests, rules), Objective.ORDER), None, None)


@needs_public_networks
def test_scen05_is_not_called_infeasible():
    assert not holds(Task(read("scen05"), Objective.ORDER), None, None)

import pytest
from hypothesis import given, settings

from fapmip.bounds.cores.hitting_sets import HittingSetSearch, RequiredSets
from fapmip.bounds.cores.network import build_network
from fapmip.bounds.cores.witness import HittingSetWitness
from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm
from fapmip.model import Objective, Problem, Request, Rule, Task, evaluate
from fapmip.presolve.building import build_model
from tests.support.brute_force import every_plan, optimum
from tests.support.cores import colouring_task, duplex_task
from tests.support.networks import seeds, small_task


def listed_task(seed, objective):
    return small_task(seed, objective, is_open=False, move_limits=False)


MAKERS = pytest.mark.parametrize("make", [listed_task, duplex_task, colouring_task])


def holds(task, witness):
    try:
        return confirm(task, witness.kind, witness.to_json()).bound == witness.bound
    except Refused:
        return False


@MAKERS
@settings(max_examples=30)
@given(seed=seeds)
def test_each_number_of_channels_gets_the_verdict_of_brute_force(make, seed):
    task = make(seed, "order")
    network, best = build_network(build_model(task), task.problem.spectrum), optimum(task)
    required = RequiredSets(network)
    for most in range(1, len(network.spectrum) // network.ends + 1):
        choice, order = HittingSetSearch(required, most), most * network.ends
        list(choice.run(10**9))
        assert choice.is_proved == (best is None or best > order)
        if choice.is_proved:
            assert holds(task, required.witness(order + network.ends))
        else:
            assert evaluate(task, network.plan(choice.values)) <= (0, order)
            assert not holds(task, required.witness(best + 1))


@MAKERS
@settings(max_examples=20)
@given(seed=seeds)
def test_a_required_set_is_confirmed_only_if_every_plan_has_it(make, seed):
    task = make(seed, "order")
    plans, _, valid = every_plan(task)
    spectrum = task.problem.spectrum.tolist()
    for need in (spectrum[:1], spectrum[:3], spectrum[1::2]):
        is_needed = all(set(plan) & set(need) for plan in plans[valid].tolist())
        assert holds(task, HittingSetWitness((tuple(need),), 1)) == is_needed


def test_required_sets_say_nothing_of_another_objective():
    problem = Problem([Request("a", [1, 2]), Request("b", [1, 2])], [Rule("a", "b", 1)])
    witness = HittingSetWitness(((1,), (2,)), 2)
    assert holds(Task(problem, Objective.ORDER), witness)
    assert not holds(Task(problem, Objective.SPAN), witness)

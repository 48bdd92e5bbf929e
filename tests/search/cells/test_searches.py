import pytest
from hypothesis import assume, given, settings

import fapmip
from fapmip.generate import hexagonal_cells
from fapmip.model import BLOCKED, Objective, Problem, Request, Rule, Task, evaluate
from fapmip.presolve.building import build_model
from fapmip.presolve.units import Unservable
from fapmip.search.cells.annealing import search_by_annealing
from fapmip.search.cells.patterns import search_patterns
from fapmip.search.cells.shrinking import shrink_window
from fapmip.search.cells.sweeps import search_by_sweeps
from fapmip.solve.engines import is_cellular
from fapmip.solve.traits import Traits
from tests.support.brute_force import optimum
from tests.support.networks import needs_public_networks, seeds, small_task
from tests.support.searches import searched


def plain_task(seed, objective, **features):
    return small_task(seed, objective, links=False, **features)


@settings(max_examples=80)
@given(seeds)
@pytest.mark.parametrize("objective", ["span", "max-frequency"])
def test_the_window_shrinks_to_the_optimum(objective, seed):
    task = small_task(seed, objective, move_limits=False)
    best = optimum(task)
    assume(best is not None)
    assert searched(shrink_window, task, 3000, best)[0].value == best


@settings(max_examples=40)
@given(seeds)
def test_the_window_copes_with_limits_on_moves_and_with_no_plan(seed):
    task = small_task(seed, "span", currents=True, move_limits=True)
    try:
        value = searched(shrink_window, task, 60)[0].value
    except Unservable:
        value = None
    if task.max_moves is None:
        assert (value is None) == (optimum(task) is None)


@settings(max_examples=80)
@given(seeds)
def test_a_sweep_breaks_no_rule(seed):
    task = plain_task(seed, "blocking", move_limits=False)
    assume(optimum(task) is not None)
    _, plans = searched(search_by_sweeps, task, 100)
    assert plans and not any(evaluate(task, plan).hard_violations for plan in plans)


def test_sweeps_keep_wide_separations_and_gather_near_a_fixed_channel():
    requests = [Request("a", demand=3), Request("b", demand=2), Request("c", current=10**6)]
    rules = [Rule("a", "a", 301), Rule("b", "b", 100), Rule("a", "b", 99), Rule("a", "c", 1)]
    board, _ = searched(search_by_sweeps, Task(Problem(requests, rules), Objective.SPAN), 500)
    assert 602 <= board.value <= 603


@pytest.mark.parametrize(("name", "span"), [("p2", 426), ("p8", 524)])
def test_sweeps_learn_their_way_to_the_optimum(name, span):
    task = Task(fapmip.read(name), Objective.SPAN)
    board, plans = searched(search_by_sweeps, task, 50_000, span)
    assert board.value == span
    assert not any(evaluate(task, plan).hard_violations for plan in plans)


def test_a_pattern_of_nine_channels_serves_equal_demands():
    task = Task(fapmip.read("p6").with_channels(180), Objective.BLOCKING)
    assert searched(search_patterns, task, 5000)[0].value == 0


def test_a_sweep_serves_many_cells_at_once():
    task = Task(hexagonal_cells(2000), Objective.SPAN)
    assert searched(search_by_sweeps, task, 1)[0].value < 130


@pytest.mark.parametrize("objective", ["interference", "blocking"])
def test_annealing_finds_the_optimum(objective):
    for seed in range(60):
        task = plain_task(seed, objective, is_open=False, move_limits=False)
        if (best := optimum(task)) is not None:
            assert searched(search_by_annealing, task, 2000, best)[0].value == best, seed


def test_blocked_carriers_of_a_sweep_get_a_channel_under_interference():
    task = Task(fapmip.read("p4").with_channels(240), Objective.INTERFERENCE)
    board, plans = searched(search_by_sweeps, task, 500)
    assert all((plan != BLOCKED).all() for plan in plans)
    assert 0 < board.value < 30


def test_hard_rules_outweigh_moves_however_many_there_are():
    requests = [Request("a", range(400), 300, current=[0] * 300, move_cost=1)]
    task = Task(Problem(requests, [Rule("a", "a", 1)]), Objective.INTERFERENCE)
    assert searched(search_by_annealing, task, 300)[0].value == 299


@needs_public_networks
def test_annealing_keeps_the_tight_rules_of_swisscom():
    task = Task(fapmip.read("Swisscom"), Objective.INTERFERENCE)
    assert task.number(searched(search_by_annealing, task, 15_000)[0].value) < 30


@pytest.mark.parametrize("objective", ["span", "interference"])
def test_a_seed_and_iterations_give_one_plan(objective):
    problem = hexagonal_cells(36).with_channels(200 if objective == "span" else 50)
    one, other = (fapmip.solve(problem, objective, iterations=400, workers=1) for _ in range(2))
    assert one.plan is not None and one.plan == other.plan


def test_cellular_means_many_plain_carriers_on_a_grid():
    def suits(problem):
        return is_cellular(Traits.of(build_model(Task(problem, Objective.INTERFERENCE))))

    assert suits(hexagonal_cells(36).with_channels(50))
    assert not suits(hexagonal_cells(4).with_channels(50))
    assert not suits(fapmip.generate.radio_links(200, objective="interference").problem)

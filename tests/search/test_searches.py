"""The hybrid's own searches, each alone, with no bound or exact model to cover for it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fapmip
from fapmip.board import Board
from fapmip.board.run import Run
from fapmip.board.settings import Settings
from fapmip.formats.catalogue import best_known
from fapmip.generate import radio_links
from fapmip.model import Objective, Task, evaluate
from fapmip.presolve.building import build_model
from fapmip.presolve.units import Unservable
from fapmip.search.interference.restarts import Restarts, search_cheap_plans
from fapmip.search.order.closing import search_few_frequencies
from fapmip.search.repair.repair import search_valid_plan
from fapmip.solve.methods import Method
from tests.support.brute_force import optimum
from tests.support.networks import needs_public_networks, seeds, small_task


def value_found(search, task, iterations):
    best = optimum(task)
    result = fapmip.solve(
        task.problem,
        task.objective,
        Method("alone", search),
        workers=1,
        iterations=2 if best is None else iterations,
        target=None if best is None else task.number(best),
    )
    return result.value, None if best is None else task.number(best)


@settings(max_examples=120)
@given(seeds)
def test_the_order_search_finds_small_optima(seed):
    found, best = value_found(
        search_few_frequencies, small_task(seed, "order", move_limits=False), 1500
    )
    assert found == best


@settings(max_examples=120)
@given(seeds, st.sampled_from(["interference", "blocking", "moves"]))
def test_the_region_search_finds_small_optima(seed, objective):
    found, best = value_found(
        search_cheap_plans, small_task(seed, objective, move_limits=False), 2000
    )
    assert found == best


@settings(max_examples=60)
@given(seeds)
def test_repair_finds_a_valid_plan_where_there_is_one(seed):
    found, best = value_found(search_valid_plan, small_task(seed, "moves", move_limits=False), 5)
    assert (found is None) == (best is None)


@settings(max_examples=40)
@given(seeds)
def test_regions_and_crossover_keep_the_state_exact(seed):
    task = small_task(seed, "interference", move_limits=False, costs=True)
    run = Run(task, Board(build_model(task)), Settings.of(task, seed=seed), None)
    try:
        restarts = Restarts(run, run.presolved(grouped=False, all_tables=True))
    except Unservable:
        return
    for restart in (restarts.first, restarts.another, restarts.another):
        list(restart())
        hard, value = evaluate(task, restarts.presolved.frequencies(restarts.state.option))
        assert restarts.state.total[0] == hard * restarts.landscape.hard_cost + value
        assert restarts.state.total[0] == restarts.least
        assert np.array_equal(restarts.best, restarts.state.option)


@pytest.mark.parametrize("objective", [Objective.ORDER, Objective.INTERFERENCE])
@pytest.mark.parametrize("seed", range(3))
def test_a_planted_optimum_is_found(objective, seed):
    planted = radio_links(120, objective=objective, domains=6, seed=seed)
    result = fapmip.solve(planted.problem, workers=1, iterations=20_000, target=planted.optimum)
    assert result.value == planted.optimum
    assert evaluate(Task(planted.problem, objective), planted.problem.encode(result.plan))[0] == 0


@needs_public_networks
@pytest.mark.parametrize(
    ("name", "objective"),
    [("scen01", "order"), ("scen11", "order"), ("graph08", "order"), ("scen06", "interference")],
)
def test_public_networks_reach_their_best_known_values(name, objective):
    best = best_known(name, objective)
    result = fapmip.solve(fapmip.read(name), objective, workers=1, iterations=50_000, target=best)
    assert result.value == best

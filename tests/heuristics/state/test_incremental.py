from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fapmip import Problem, Request, Rule
from fapmip.model import SUMS, Objective, Task
from fapmip.presolve import tables
from fapmip.presolve.building import build_model
from fapmip.presolve.presolved import presolve
from fapmip.presolve.units import Unservable
from heuristics.compiler.jit import kernel
from heuristics.state.chance import new_chance
from heuristics.state.incremental import cheapest_option, draw_option, load, new_state
from heuristics.state.landscape import NONE
from tests.support.brute_force import optimum
from tests.support.networks import seeds, small_task


def judged_cost(presolved, options):
    score = replace(presolved.model, max_moves=None).score(presolved.frequencies(options))
    return score.hard_violations * presolved.landscape.hard_cost + score.value


def check_random_moves(presolved, generator):
    landscape, state = presolved.landscape, new_state(presolved.landscape)
    for _ in range(4):
        load(landscape, state, generator.integers(NONE, landscape.units["options"]))
        options = generator.integers(landscape.units["options"])
        load(landscape, state, options)
        assert state.total[0] == judged_cost(presolved, options)
        assert (presolved.options(presolved.frequencies(options)) == options).all()
        unit, changed = generator.integers(len(options)), options.copy()
        changed[unit] = generator.integers(landscape.units["options"][unit])
        row = state.cost[landscape.units["row"][unit] :]
        change = int(row[changed[unit]]) - int(row[options[unit]])
        assert state.total[0] + change == judged_cost(presolved, changed)


@settings(max_examples=400)
@given(seeds, st.sampled_from(SUMS), st.booleans(), st.booleans())
def test_the_state_agrees_with_the_evaluator_after_any_moves(seed, objective, grouped, everywhere):
    task = small_task(seed, objective)
    try:
        presolved = presolve(build_model(task), grouped=grouped, all_tables=everywhere)
    except Unservable:
        assert optimum(task) is None
    else:
        check_random_moves(presolved, np.random.default_rng(seed))


@settings(max_examples=100)
@given(seeds, st.sampled_from(SUMS))
def test_links_without_tables_agree_with_the_evaluator(monkeypatch, seed, objective):
    monkeypatch.setattr(tables, "MAX_TABLE_BYTES", 0)
    with suppress(Unservable):
        presolved = presolve(build_model(small_task(seed, objective, links=True, demands=False)))
        assert not presolved.landscape.tables.size
        check_random_moves(presolved, np.random.default_rng(seed))


def test_huge_costs_get_wide_rows_and_stay_exact():
    requests = [Request(name, range(0, 40, 3)) for name in "abcd"]
    rules = [Rule("a", "b", 6, "="), Rule("a", "c", 20, cost=10**14 + 1), Rule("c", "d", 9)]
    presolved = presolve(build_model(Task(Problem(requests, rules), Objective.INTERFERENCE)))
    assert presolved.landscape.own.dtype == np.int64
    check_random_moves(presolved, np.random.default_rng(0))


@kernel
def draw_many(landscape, state, chance, temperature, drawn, cheapest):
    for index in range(len(drawn)):
        drawn[index] = draw_option(landscape, state, chance, 0, temperature)
        cheapest[index] = cheapest_option(landscape, state, chance, 0)


def test_draws_follow_boltzmann_and_the_cheapest_are_shared_out():
    problem = Problem([Request("a", range(11)), Request("b", [0])], [Rule("a", "b", 9, cost=1)])
    landscape = presolve(build_model(Task(problem, Objective.INTERFERENCE))).landscape
    state, (drawn, cheapest) = new_state(landscape), np.zeros((2, 20_000), np.int64)
    load(landscape, state, np.array([0, 0]))
    chance = new_chance(np.random.default_rng(0), landscape)
    draw_many(landscape, state, chance, 0.5, drawn, cheapest)
    assert (drawn >= 9).mean() == pytest.approx(2 / (2 + 9 * np.exp(-2)), abs=0.02)
    assert np.bincount(cheapest) / 20_000 == pytest.approx([0] * 9 + [0.5, 0.5], abs=0.03)

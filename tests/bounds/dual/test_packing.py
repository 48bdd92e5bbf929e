import json
import random
from itertools import combinations, islice

import numpy as np
import pytest
from hypothesis import assume, given, settings

from fapmip.bounds.dual import growth, whole
from fapmip.bounds.dual.ascent import new_ascent
from fapmip.bounds.dual.climb import cluster_bounds
from fapmip.bounds.dual.packing import Packing
from fapmip.bounds.dual.remaining import RemainingCosts
from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm
from fapmip.model import Objective, Problem, Request, Rule, Task
from fapmip.presolve.units import Unservable
from tests.support.brute_force import optimum
from tests.support.cores import board_of
from tests.support.networks import seeds, small_task


def crowded_task(seed):
    """Ten requests on three frequencies, where messages alone prove little."""
    chance = random.Random(seed)
    currents = [{"current": chance.randint(1, 3), "move_cost": 2}] + [{}] * 3
    requests = [Request(f"r{each}", [1, 2, 3], **chance.choice(currents)) for each in range(10)]
    rules = [
        Rule(one.name, other.name, chance.choice((1, 1, 2)), cost=chance.choice((1, 3, 10, 0.5)))
        for one, other in combinations(requests, 2)
        if chance.random() < 0.5
    ]
    return Task(Problem(requests, rules), Objective.INTERFERENCE)


def two_triangles():
    """Each must break its cheapest rule, and they share the request c."""
    costs = {"ab": 4, "bc": 5, "ac": 6, "cd": 7, "de": 8, "ce": 9}
    rules = [Rule(*pair, 1, cost=cost) for pair, cost in costs.items()]
    return Task(Problem([Request(name, [1, 2]) for name in "abcde"], rules), Objective.INTERFERENCE)


def bounded(task):
    board = board_of(task)
    for progress in islice(cluster_bounds(board), 600):
        board.post(progress)
        if board.stopped or board.conflict:
            break
    return board


def stored(witness):
    return json.loads(json.dumps(witness.to_json()))


def test_clusters_prove_what_messages_cannot():
    board = bounded(two_triangles())
    assert board.once(new_ascent, board).bound == 0
    confirmed = confirm(board.task, "dual", stored(board.witness))
    assert board.bound == confirmed.bound == 4 + 7
    assert not confirmed.by_solver


def test_a_cluster_that_claims_more_or_counts_twice_is_refused():
    board = bounded(two_triangles())
    witness = stored(board.witness)
    with pytest.raises(Refused, match="counts twice"):
        confirm(board.task, "dual", witness | {"cores": witness["cores"] * 2})
    witness["cores"][0]["bound"] += witness["scale"]
    with pytest.raises(Refused, match="plan below its bound"):
        confirm(board.task, "dual", witness)


@settings(max_examples=12)
@given(seeds)
def test_clusters_around_any_plan_stay_below_the_optimum_and_are_confirmed(seed):
    task, generator = crowded_task(seed), np.random.default_rng(seed)
    ascent = new_ascent(board_of(task))
    list(ascent.cool(seed % 20 + 1, 1.0, 0.1))
    dual = ascent.dual(blank=seed % 3 == 0)
    remaining = RemainingCosts(dual)
    packing = Packing(remaining, generator)
    for step in (packing.fill, packing.improve, packing.improve):
        list(remaining.follow(generator.integers(0, 3, 10)))
        list(remaining.weigh_ties())
        list(step())
    progress = dual.progress(tuple(remaining.claimed.values()))
    assert confirm(task, "dual", stored(progress.witness)).bound == progress.bound <= optimum(task)


@settings(max_examples=12)
@given(seeds)
def test_the_whole_search_finds_and_proves_the_optimum_from_any_plan(seed):
    task = crowded_task(seed)
    ascent = new_ascent(board_of(task))
    list(ascent.cool(seed % 20 + 1, 1.0, 0.1))
    dual = ascent.dual(blank=seed % 3 == 0)
    remaining = RemainingCosts(dual)
    list(remaining.follow(np.random.default_rng(seed).integers(0, 3, 10)))
    search = whole.WholeSearch(remaining)
    list(search.keep_up(1e12))
    progress = dual.progress((search.cluster,) if search.cluster else ())
    assert search.is_complete
    assert confirm(task, "dual", stored(progress.witness)).bound == progress.bound == optimum(task)
    options = remaining.plan if search.options is None else search.options
    assert dual.presolved.model.score(dual.presolved.frequencies(options)).value == progress.bound


def test_the_whole_search_closes_what_clusters_leave(monkeypatch):
    monkeypatch.setattr(growth, "MOST_MEMBERS", 2)
    assert bounded(two_triangles()).bound == 4 + 7
    monkeypatch.setattr(whole, "MOST_EDGES", 0)
    assert bounded(two_triangles()).bound == 0


def test_the_dearest_costs_are_bounded_first_and_alone():
    costs = {"ab": 400, "bc": 400, "ac": 400, "cd": 1, "de": 1, "ce": 1}
    rules = [Rule(*pair, 1, cost=cost) for pair, cost in costs.items()]
    task = Task(Problem([Request(name, [1, 2]) for name in "abcde"], rules), Objective.INTERFERENCE)
    board, claims = board_of(task), []
    for progress in islice(cluster_bounds(board), 2000):
        if board.post(progress) and progress.bound:
            claims.append(stored(progress.witness))
    assert (claims[0]["step"], claims[-1]["step"]) == (400, 1)
    assert [confirm(task, "dual", claims[at]).bound for at in (0, -1)] == [400, 401]


@pytest.mark.parametrize("objective", ["interference", "blocking", "moves"])
@settings(max_examples=40)
@given(seeds)
def test_no_bound_on_a_small_network_exceeds_the_optimum(objective, seed):
    task = small_task(seed, objective, is_open=False)
    best = optimum(task)
    try:
        board = bounded(task)
    except Unservable:
        assume(False)
    assert best is None or (board.bound <= best and board.conflict is None)
    claimed = None if board.conflict else board.bound
    assert not board.witness or confirm(task, "dual", stored(board.witness)).bound == claimed


def test_a_bound_above_all_costs_proves_that_no_plan_is_valid():
    requests = [Request(name, [1, 2], current=1, move_cost=0) for name in "abc"]
    board = bounded(
        Task(Problem(requests, [Rule(*p, 1) for p in ("ab", "bc", "ac")]), Objective.MOVES)
    )
    assert board.conflict == (0, 1, 2)
    assert confirm(board.task, "dual", stored(board.witness)).bound is None


def test_the_check_rounds_a_stratum_up_to_whole_steps_as_the_search_does():
    rules = [Rule("a", "b", 2, cost=400), Rule("a", "c", 1, cost=1)]
    task = Task(Problem([Request(name, [1, 2]) for name in "abc"], rules), Objective.INTERFERENCE)
    witness = {"scale": 2, "step": 400, "hard_cost": 9, "units": [["a"], ["b"]], "edges": [[0, 1]]}
    half_a_step = {"messages": [[[1, 0], [0, 0]]], "cores": []}
    assert confirm(task, "dual", witness | half_a_step).bound == 400 == optimum(task)

"""Each exact formulation and each bound is broken so that it claims too much."""

from contextlib import suppress
from dataclasses import is_dataclass, replace
from itertools import combinations

import pytest

import fapmip
from fapmip import Equipment, Problem, Request, Rule, SolverError
from fapmip.board import Board
from fapmip.exact.formulations.formulation import Formulation
from tests.support.cores import ring


def crowd(names, frequencies, distance=1, cost=None, **request):
    rules = [Rule(*pair, distance, cost=cost) for pair in combinations(names, 2)]
    return Problem([Request(name, frequencies, **request) for name in names], rules)


CELL = Problem([Request("cell", range(20), 4)], [Rule("cell", "cell", 3)])
RULER = Problem([Request("mark", range(12), 3, equipment=Equipment("kit", 1, 1, 1))])
# The kind, an objective, a network on which that kind is tight, and its optimum.
BOUNDS = [
    ("clique", "order", crowd("abc", range(9)), 3),
    ("clique", "span", crowd("abc", range(9), 2), 4),
    ("path", "span", CELL, 9),
    ("sequence", "span", crowd("abc", range(9), 2), 4),
    ("cover", "blocking", crowd("abc", [1, 2]), 1),
    ("orientation", "interference", crowd("ab", [0], 2, cost=1), 1),
    ("differences", "span", RULER, 3),
    ("dual", "interference", crowd("ab", [0, 1], 2, cost=1), 1),
    ("semidefinite", "interference", crowd("abcd", [1, 2], cost=1), 2),
    ("core", "order", ring(range(6)), 3),
    ("core", "interference", crowd("abc", [1, 2], cost=1), 1),
    ("clauses", "span", ring(range(6)), 2),
]
every_bound = pytest.mark.parametrize(
    ("kind", "objective", "problem", "best"), BOUNDS, ids=["-".join(each[:2]) for each in BOUNDS]
)


def inflate_bounds(monkeypatch, drops_plans=False, applies=lambda board: True):
    """Every bound is posted one too high, in its witness too. Gives the list of those posted."""
    post, inflated = Board.post, []

    def too_high(board, progress):
        if applies(board) and progress.bound is not None:
            witness = progress.witness
            if is_dataclass(witness) and vars(witness).get("bound") is not None:
                witness = replace(witness, bound=witness.bound + 1)
            progress = replace(progress, bound=progress.bound + 1, witness=witness)
            inflated.append(progress.bound)
        return post(board, replace(progress, plan=None) if drops_plans else progress)

    monkeypatch.setattr(Board, "post", too_high)
    return inflated


def widen_distances(monkeypatch):
    """Every formulation gets distances one too large. Gives the names of those that were built."""
    build, built = Formulation.__init__, []

    def too_wide(formulation, reduced, watch):
        built.append(formulation.name)
        pairs = reduced.pairs._replace(distance=reduced.pairs.distance + 1)
        build(formulation, replace(reduced, pairs=pairs), watch)

    monkeypatch.setattr(Formulation, "__init__", too_wide)
    return built


@every_bound
def test_an_unbroken_bound_is_confirmed(kind, objective, problem, best):
    found = fapmip.bound(problem, objective, kind, time_limit=10)
    assert (found.bound, found.confirmed) == (best, True)


@every_bound
@pytest.mark.parametrize("drops_plans", [False, True])
def test_an_inflated_bound_is_not(monkeypatch, drops_plans, kind, objective, problem, best):
    """Without plans to contradict it, only the checker stands in its way."""
    inflated = inflate_bounds(monkeypatch, drops_plans)
    with suppress(SolverError):
        found = fapmip.bound(problem, objective, kind, time_limit=1)
        assert not found.confirmed or (found.bound is not None and found.bound <= best)
    assert inflated


@pytest.mark.parametrize("is_broken", [False, True])
def test_a_spacing_is_confirmed_only_if_no_plan_is_wider(monkeypatch, is_broken):
    inflated = inflate_bounds(monkeypatch) if is_broken else []
    try:
        found = fapmip.bound(crowd("abc", range(9)), "spacing", time_limit=10)
    except SolverError:
        assert inflated
    else:
        assert found.confirmed or inflated
        assert found.bound >= 4 or not found.confirmed


EXACT = [
    *(
        (method, {"model": model})
        for method in ("cpsat", "scip")
        for model in ("assignment", "orientation")
    ),
    ("hybrid", {"only": "cpsat"}),
]
every_exact = pytest.mark.parametrize(("method", "params"), EXACT, ids=str)
# One too large, the ring's distances give it a span of 4, or else leave it no plan.
every_band = pytest.mark.parametrize("band", [range(9), range(3)], ids=len)


@every_exact
@every_band
def test_an_unbroken_formulation_is_confirmed(method, params, band):
    result = fapmip.solve(ring(band), "span", method, 10, workers=1, params=params)
    assert (result.status, result.bound, result.confirmed) == ("optimal", 2, True)


@every_exact
@every_band
def test_a_formulation_with_wider_distances_is_not(monkeypatch, method, params, band):
    built = widen_distances(monkeypatch)
    params = params if method == "hybrid" else params | {"greedy": False}
    with suppress(SolverError):
        result = fapmip.solve(ring(band), "span", method, 10, workers=1, params=params)
        assert not result.confirmed or (result.bound is not None and result.bound <= 2)
    assert params.get("model", built[0]) in built


ON_AIR = crowd("abc", range(9), 2, current=4, move_cost=0)


def test_an_unbroken_second_bound_is_confirmed():
    result = fapmip.solve(ON_AIR, "span", then="moves", time_limit=10, workers=1)
    assert (result.then, result.then_confirmed) == (("moves", 2, 2), True)


@pytest.mark.parametrize(("first", "second", "best"), [("span", "moves", 2), ("moves", "span", 4)])
def test_an_inflated_second_bound_is_not(monkeypatch, first, second, best):
    """The search for the first objective, which posts to the first board, stays unbroken."""
    boards = []

    def is_later(board):
        boards.append(board)
        return board is not boards[0]

    inflated = inflate_bounds(monkeypatch, applies=is_later)
    with suppress(SolverError):
        result = fapmip.solve(ON_AIR, first, then=second, time_limit=3, workers=1)
        assert not result.then_confirmed or result.then.bound <= best
    assert inflated

"""The least span of a few carriers, by the orders in which they can lie."""

import random
from itertools import combinations, permutations

import pytest
from hypothesis import given, settings

import fapmip
from fapmip import Problem, Request, Rule
from fapmip.board import Board
from fapmip.bounds.span.sequence import sequence_bounds
from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm
from fapmip.model import WIDTHS, Objective, Task
from fapmip.presolve.building import build_model
from fapmip.solve.methods import bound_method
from tests.support.brute_force import optimum
from tests.support.networks import mixed_task, seeds


def least_span(gaps, count):
    def span(order):
        places = {}
        for one in order:
            places[one] = max([0, *(at + gaps.get((one, e), 0) for e, at in places.items())])
        return max(places.values())

    return min(map(span, permutations(range(count))))


@settings(max_examples=40)
@given(seeds)
def test_search_and_check_agree_with_every_order(seed):
    chance, count = random.Random(seed), 7
    pairs = (e for e in combinations(range(count), 2) if e[0] + 1 == e[1] or chance.random() < 0.7)
    gaps = {pair: chance.choice((1, 1, 2, 3, 9)) for pair in pairs}
    rules = [Rule(str(one), str(other), gap) for (one, other), gap in gaps.items()]
    task = Task(Problem([Request(str(at)) for at in range(count)], rules), Objective.SPAN)
    best = least_span(gaps | {pair[::-1]: gap for pair, gap in gaps.items()}, count)
    board = Board(build_model(task))
    for progress in sequence_bounds(board):
        board.post(progress)
    assert board.bound == confirm(task, "sequence", board.witness.to_json()).bound == best
    with pytest.raises(Refused, match="needs a smaller span"):
        confirm(task, "sequence", {"carriers": list(task.problem.index), "span": best + 1})


@pytest.mark.parametrize("objective", WIDTHS)
@settings(max_examples=60)
@given(seeds)
def test_it_holds_on_any_network(objective, seed):
    task = Task(mixed_task(seed).problem, objective)
    result = fapmip.solve(task.given, objective, bound_method("sequence"), 10, workers=1)
    best = optimum(task)
    assert result.confirmed and (best is None or result.bound <= task.number(best))


def test_a_state_that_is_earlier_anywhere_is_kept():
    apart = [1, 1, 1, 3, 9, 1, 5, 3, 7, 1, 7, 5, 5, 2, 2]
    gaps = dict(zip(combinations(range(6), 2), apart, strict=True))
    rules = [Rule(str(one), str(other), gap) for (one, other), gap in gaps.items()]
    task = Task(Problem([Request(str(at)) for at in range(6)], rules), Objective.SPAN)
    best = least_span(gaps | {pair[::-1]: gap for pair, gap in gaps.items()}, 6)
    with pytest.raises(Refused, match="needs a smaller span"):
        confirm(task, "sequence", {"carriers": list(task.problem.index), "span": best + 1})

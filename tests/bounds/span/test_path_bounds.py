import random
from itertools import combinations_with_replacement

import pytest
from hypothesis import given, settings

import fapmip
from fapmip.board import Board
from fapmip.bounds.span import walks
from fapmip.bounds.span.search import clique_bounds, path_bounds
from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm
from fapmip.model import MINIMISED, Objective, Problem, Request, Rule, Task
from fapmip.presolve.building import build_model
from tests.support.brute_force import optimum
from tests.support.networks import seeds, small_task


def bounded(task, bounds=path_bounds, enough=None):
    board = Board(build_model(task))
    for progress in bounds(board):
        board.post(progress)
        if board.bound == enough:
            break
    return board


def assert_sound(task):
    """Every claim on the way holds, and its witness proves just as much."""
    best = optimum(task)
    for progress in path_bounds(Board(build_model(task))):
        if progress.witness is not None:
            assert (
                confirm(task, progress.witness.kind, progress.witness.to_json()).bound
                == progress.bound
            )
            assert best is None or (progress.conflict is None and progress.bound <= best)


def crowded_cells(seed):
    chance = random.Random(seed)
    channels = range(chance.choice((0, 4)), chance.randint(5, 9))
    demands = chance.choice(((2, 2, 1), (3, 2), (2, 1, 1, 1)))
    requests = [Request(str(cell), channels, demand) for cell, demand in enumerate(demands)]
    pairs = combinations_with_replacement(range(len(demands)), 2)
    return Problem(requests, [Rule(str(a), str(b), chance.randint(0, 3)) for a, b in pairs])


@settings(max_examples=60)
@given(seeds)
@pytest.mark.parametrize("objective", ["span", "max-frequency"])
def test_no_bound_passes_the_optimum(objective, seed):
    assert_sound(small_task(seed, objective))


@settings(max_examples=15)
@given(seeds)
@pytest.mark.parametrize("objective", [each for each in MINIMISED if each != "worst"])
def test_no_bound_passes_the_optimum_of_crowded_cells(objective, seed):
    assert_sound(Task(crowded_cells(seed), objective))


@pytest.mark.parametrize(
    ("name", "span"),
    [("p1", 426), ("p2", 426), ("p3", 257), ("p4", 252), ("p5", 239), ("p8", 524), ("p9", 1713)],
)
def test_philadelphia_is_bounded_at_its_best_known_span(name, span):
    task = Task(fapmip.read(name), Objective.SPAN)
    board = bounded(task, enough=span)
    assert confirm(task, "path", board.witness.to_json()).bound == board.bound == span


def test_a_clique_counts_its_carriers_at_its_least_distance():
    requests = [Request("a", demand=3), Request("b", demand=2)]
    rules = [Rule("a", "a", 4), Rule("b", "b", 3), Rule("a", "b", 2)]
    assert bounded(Task(Problem(requests, rules), Objective.SPAN), clique_bounds).bound == 8


def test_distances_beyond_the_next_carrier_raise_the_bound():
    """One carrier of c between two of a and b would be a shortcut, were their 3 forgotten."""
    requests = [Request(name, demand=demand) for name, demand in (("a", 2), ("b", 2), ("c", 4))]
    rules = [Rule(one, other, 3) for one, other in ("aa", "ab", "bb")]
    rules += [Rule(one, "c", 1) for one in "abc"]
    problem = Problem(requests, rules)
    model = build_model(Task(problem, Objective.SPAN))
    group = walks.group_of(model, walks.parting_rules(model), (0, 1, 2))
    assert walks.least_length(group, walks.full_memory_walks(group), (3, 3, 0), 1) == 9
    assert walks.least_length(group, walks.last_carrier_walks(group), (3, 3, 0), 1) is None


def test_too_few_channels_are_a_conflict_or_block_carriers():
    problem = Problem([Request("a", demand=5)], [Rule("a", "a", 3)]).with_channels(7)
    assert bounded(Task(problem, Objective.SPAN)).conflict == (0,)
    assert bounded(Task(problem, Objective.BLOCKING)).bound == 2
    assert bounded(Task(problem, Objective.INTERFERENCE)).bound == 2


@pytest.mark.parametrize(
    "change",
    [
        {"prices": [10**30]},
        {"prices": [1.5]},
        {"prices": []},
        {"denominator": 0},
        {"requests": ["a", "a"], "prices": [3, 3]},
    ],
)
def test_a_forged_witness_is_refused(change):
    task = Task(Problem([Request("a", demand=5)], [Rule("a", "a", 3)]), Objective.SPAN)
    witness = {"requests": ["a"], "prices": [3], "denominator": 1, "beyond_next": False}
    assert confirm(task, "path", witness).bound == 12
    with pytest.raises(Refused):
        confirm(task, "path", witness | change)


def test_a_rule_on_everyone_with_two_fixed_carriers_is_bounded_under_interference():
    fixed = [Request(f"at {each}", range(5), current=each) for each in (0, 4)]
    problem = Problem([*fixed, Request("new", range(5), 3)], [Rule("*", "*", 2)])
    assert fapmip.solve(problem, "interference", "bound:path", workers=1).bound == 2

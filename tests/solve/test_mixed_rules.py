"""Rules other than distances, spacing and second objectives."""

import json

import pytest

import fapmip
from fapmip import Exclusion, Pair, Problem, Request, Rule
from fapmip.model import Objective, Task
from tests.support import agreement
from tests.support.networks import mixed_task


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize(("method", "params"), agreement.EXACT_ROUTES)
def test_verdicts_and_certificates_agree_with_brute_force(method, params, objective, tmp_path):
    for seed in range(8):
        task = mixed_task(100 * list(Objective).index(objective) + seed, objective)
        agreement.assert_closed(task, method, params, tmp_path)


@pytest.mark.parametrize("method", [*agreement.HEURISTICS, "bound:dual", "bound:core"])
def test_no_heuristic_or_bound_passes_the_optimum(method):
    assert sum(agreement.assert_sound(mixed_task(seed), method) for seed in range(40)) >= 4


@pytest.mark.parametrize("then", Objective)
def test_a_second_objective_is_the_best_among_the_best_plans(then):
    tasks = (mixed_task(seed, is_open=False) for seed in range(14))
    assert sum(bool(agreement.assert_second(task, then)) for task in tasks)


def fixed(name, frequency):
    return Request(name, [frequency], current=frequency)


def test_a_third_sector_takes_the_residue_that_is_left():
    rules = [Rule("new", old, 1, modulo=3) for old in "ab"]
    problem = Problem([fixed("a", 3), fixed("b", 7), Request("new", [0, 1, 4, 8, 9])], rules)
    assert fapmip.solve(problem).plan["new"] == 8
    assert "modulo 3" in str(fapmip.check(problem, {"a": 3, "b": 7, "new": 9}))


def test_a_forbidden_distance_has_a_tolerance():
    rule = Rule("old", "new", 10.7, "!=", tolerance=0.2)
    problem = Problem([fixed("old", 88), Request("new", [98.5, 98.7, 98.9, 99])], [rule])
    assert fapmip.solve(problem).plan["new"] == 99


def test_the_cheapest_of_pairs_and_exclusions_is_paid():
    problem = Problem(
        [fixed("a", 1), Request("b", [1, 2, 3])],
        pairs=[Pair("a", 1, "b", 1), Pair("b", 2, "a", 1, cost=4)],
        exclusions=[Exclusion(3, 3, cost=5)],
    )
    assert fapmip.solve(problem).value == 4


def test_blocking_spares_the_dearest():
    requests = [Request("lead", [1], blocking_cost=2.5), Request("x", [1]), Request("y", [1])]
    problem = Problem(requests, [Rule("lead", each, 1) for each in "xy"])
    result = fapmip.solve(problem, "blocking")
    assert (result.status, result.value, result.plan["lead"]) == ("optimal", 2, 1)


def test_spacing_is_maximised_up_to_its_target():
    problem = Problem([Request("a", range(101), 5)], [Rule("a", "a", 1)])
    best = fapmip.solve(problem, "spacing")
    assert (best.status, best.value, best.bound) == ("optimal", 25, 25)
    assert 10 <= fapmip.solve(problem, "spacing", target=10).value <= 25
    assert "at most 25" in str(fapmip.bound(problem, "spacing"))


def test_the_second_objective_is_in_the_json(cli):
    shown = json.loads(cli("solve", "cells", "--then", "moves", "--time-limit", 3, "--json")[1])
    assert shown["then"]["objective"] == "moves"
    assert shown["then"]["bound"] <= shown["then"]["value"] == shown["moves"] < 21


def test_spacing_ends_when_its_warm_start_is_the_best():
    problem = Problem([Request("a", [0, 9], 2)], [Rule("a", "a", 1)])
    task = Task(problem, Objective.SPACING)
    assert agreement.solved(task, "hybrid", start={"a/0": 0, "a/1": 9}).status == "optimal"


def test_a_rule_for_everyone_does_not_cap_the_spacing_between_fixed_carriers():
    requests = [fixed("a", 0), fixed("b", 4), Request("c", range(41))]
    assert fapmip.solve(Problem(requests, [Rule("*", "*", 2)]), "spacing").value == 36


def test_a_replay_for_spacing_may_begin_without_rules():
    problem = Problem([Request(each, range(9)) for each in "abc"], [Rule("*", "*", 1)])
    replayed = fapmip.replay(problem, "spacing", periods=2, known=0.3, time_limit=3, workers=1)
    assert (replayed.result.objective, replayed.value) == ("spacing", 4)

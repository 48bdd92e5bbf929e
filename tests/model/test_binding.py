"""Which rules bind and what a plan is worth, against the documented rules and stated two ways."""

import random
from itertools import permutations

import numpy as np
import pytest

import fapmip
from fapmip import Equipment, Exclusion, InputError, Problem, Request, Reuse, Rule
from fapmip.model import Objective, Task, evaluate, trivial_bound
from fapmip.model.chain import Chain
from fapmip.model.objective import COSTED
from tests.support.documented import AllPlans
from tests.support.tables import mixed_tables, move_limits, tables_task

pytestmark = pytest.mark.filterwarnings("ignore::fapmip.InputWarning")


def sample(count, seed, most=6):
    return random.Random(seed).sample(range(count), min(count, most))


@pytest.mark.parametrize("objective", Objective)
def test_both_statements_judge_each_plan_as_documented(objective):
    for seed in range(120):
        tables = mixed_tables(seed)
        if objective == "spacing" and not AllPlans(tables, "order").has_spacing:
            for problem in tables.both_ways():
                with pytest.raises(InputError, match="spacing"):
                    Task(problem, objective)
            continue
        limits = move_limits(seed, tables, objective)
        every = AllPlans(tables, objective, **limits)
        for problem in tables.both_ways():
            task = Task(problem, objective, **limits)
            assert task.problem.carrier_names == every.names
            for at in sample(len(every.plans), seed):
                assert evaluate(task, every.plans[at]) == (0, task.scaled(every.values[at])), seed
            for at in sample(len(every.invalid), seed):
                assert evaluate(task, every.invalid[at]).hard_violations, seed
            assert every.best() is None or trivial_bound(task) <= task.scaled(every.best())


@pytest.mark.parametrize(("first", "then"), list(permutations(Objective, 2)))
def test_a_second_objective_has_the_documented_value_and_a_sound_bound(first, then):
    judged = 0
    for seed in sample(10**6, f"{first} {then}", 16):
        tables = mixed_tables(seed)
        if first == "spacing" and not AllPlans(tables, "order").has_spacing:
            continue
        every = AllPlans(tables, first)
        for problem in tables.both_ways():
            if then == "spacing" and not every.has_spacing:
                with pytest.raises(InputError, match="spacing"):
                    Chain(Task(problem, first), Task(problem, then))
                continue
            chain = Chain(Task(problem, first), second := Task(problem, then))
            values = every.values_under(then)
            assert all(chain.trivial_bound <= second.scaled(each) for each in set(values.tolist()))
            for at in sample(len(values), seed, 3):
                plan, judged = every.plans[at], judged + 1
                assert second.number(chain.value(plan)) == values[at], seed
                assert evaluate(chain.first, plan) == evaluate(chain.stated, plan)
                if then != "spacing" or first not in COSTED:  # which leave it fewer rules
                    assert fapmip.check(problem, every.named(plan), then).value == values[at]
    assert judged >= 6


@pytest.mark.parametrize("objective", ["interference", "blocking", "moves"])
def test_the_values_of_parts_that_nothing_joins_add_up(objective):
    for seed in range(60):
        whole = tables_task(seed, objective, islands=2)
        problem, chance = whole.problem, random.Random(seed)
        plan = np.array([chance.randint(0, 4) for _ in problem.carrier_names])
        is_x = np.array([each.name[0] == "x" for each in problem.requests])
        scores = [
            evaluate(whole.part(np.flatnonzero(inside)), plan[inside[problem.carrier_request]])
            for inside in (is_x, ~is_x)
        ]
        uncapped = whole.part(range(len(problem.requests)))
        assert tuple(np.sum(scores, axis=0)) == evaluate(uncapped, plan), seed
        assert evaluate(uncapped, plan).value == evaluate(whole, plan).value


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("part", [[1], [2], [3]])
def test_a_part_is_read_as_the_whole_whatever_it_lacks(objective, part):
    band = [-9, -8, -5]
    requests = [
        Request("odd", [-7.25, -1], 2, -1, 0, blocking_cost=0.001, equipment=Equipment("e", 1)),
        Request("pair", band, 2),
        Request("lone", [-9]),
        Request("idle", band, 0),
    ]
    price = 0 if objective == "spacing" else 0.5
    whole = Task(Problem(requests, [Rule("pair", "pair", 1)]), objective, 1, price)
    task = whole.part(part)
    for key in ("decimals", "weight", "move_price"):
        assert getattr(task, key) == getattr(whole, key)
    assert (task.rule_cost == -1).all()
    plan = whole.problem.encode(
        {"odd/0": -1, "odd/1": -7.25, "pair/0": -9, "pair/1": -5, "lone": -9}
    )
    assert trivial_bound(task) <= evaluate(whole, plan).value


def test_a_link_of_first_carriers_waives_a_general_rule_for_them_alone():
    link = Rule("a", "b", 0, "=", first_carriers="first")
    problem = Problem([Request("a", [1, 9], 2), Request("b", [1, 9])], [link, Rule("*", "*", 5)])
    assert fapmip.check(problem, {"a/0": 1, "a/1": 9, "b": 1}).valid
    assert fapmip.check(problem, {"a/0": 1, "a/1": 1, "b": 1}).hard_violations == 2


def test_a_link_that_binds_no_pair_waives_nothing_and_hides_no_other():
    rules = [Rule("a", "a", 7, "="), Rule("a", "b", 0, "="), Rule("*", "*", 5)]
    assert fapmip.check(Problem([Request(e, [1]) for e in "ab"], rules), {"a": 1, "b": 1}).valid
    requests = [Request("a", [1]), Request("b", [1]), Request("idle", [1], 0)]
    rules = [Rule("a", "idle", 0, "="), Rule("idle", "b", 0, "="), Rule("*", "*", 5)]
    assert not fapmip.check(Problem(requests, rules), {"a": 1, "b": 1}).valid


def test_a_general_link_between_fixed_carriers_is_waived_in_a_network_without_costs():
    requests = [Request("a", [1], current=1), Request("b", [2], current=2)]
    problem = Problem(requests, [Rule("*", "*", 4, "=")])
    assert fapmip.check(problem, {"a": 1, "b": 2}, "interference").valid


def test_a_cost_on_a_row_that_binds_no_pair_keeps_hard_rules_hard():
    requests = [Request("a", [1], position=(0, 0)), Request("b", [1], position=(9, 9))]
    problem = Problem(requests, [Rule("a", "b", 1)], reuse=[Reuse(2, 1, cost=3)])
    assert not fapmip.check(problem, {"a": 1, "b": 1}, "interference").valid


def test_a_split_request_does_not_join_the_group_of_its_name():
    requests = [Request("7", range(9), 3, [0, 0]), Request("b", range(9), group="7")]
    exclusions = [Exclusion(4, 4, group="7"), Exclusion(2, 2, request="7")]
    problem = Problem(requests, [Rule("*", "*", 1)], exclusions=exclusions)
    plan = {"7/0": 0, "7/1": 0, "b": 8}
    assert [fapmip.check(problem, plan | {"7/2": e}).valid for e in (4, 2)] == [True, False]


def test_requests_that_spacing_splits_keep_their_names():
    problem = Problem([Request("a", range(9), 3, [0, 1]), Request("b", [7])], [Rule("*", "*", 1)])
    task = Task(problem, Objective.SPACING)
    assert len(task.problem.requests) == 4
    assert task.request_names([0, 2, 3]) == ("a", "b")
    broken = fapmip.check(problem, {"a/0": 0, "a/1": 1, "a/2": 7, "b": 7}, "spacing").broken
    assert [(each.carriers, each.requests) for each in broken] == [(("a/2", "b"), ("a", "b"))]

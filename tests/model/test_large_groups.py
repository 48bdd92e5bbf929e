"""A network that keeps its groups whole means what it means with every pair listed."""

import warnings
from collections import Counter
from dataclasses import fields

import numpy as np
import pytest

import fapmip
from fapmip import Problem, Request, Rule
from fapmip.checker.fingerprint import fingerprint
from fapmip.formats.overview import describe
from fapmip.model import BLOCKED, MINIMISED, Task, arrays, evaluate
from tests.support.groups import all_groups_large, both_forms, grouped_tables

SEEDS = range(130)


def as_rows(rules):
    ends = np.sort((4 * rules.first + rules.first_scope, 4 * rules.second + rules.second_scope), 0)
    columns = *ends, rules.operand, rules.cost, rules.general, rules.waived
    return Counter(map(tuple, np.transpose(columns).tolist()))


def test_most_of_these_networks_have_groups():
    assert sum(bool(both_forms(seed)[1].groups) for seed in SEEDS) > 0.7 * len(SEEDS)


def test_rules_and_sizes_are_those_of_the_listed_network():
    for seed in SEEDS:
        listed, whole = both_forms(seed)
        assert whole.requests == listed.requests and whole.kinds == listed.kinds, seed
        assert (repr(whole), describe(whole)) == (repr(listed), describe(listed)), seed
        for name in (each.name for each in fields(listed.rules) if each.name != "pair_sets"):
            assert np.array_equal(getattr(whole.rules, name), getattr(listed.rules, name)), seed
        kept = np.random.default_rng(seed).permutation(len(listed.requests))[:3]
        assert as_rows(whole.subnetwork(kept).rules) == as_rows(listed.subnetwork(kept).rules), seed


@pytest.mark.parametrize("at_once", [2, arrays.AT_ONCE])
def test_the_fingerprint_is_that_of_the_listed_network(at_once, monkeypatch):
    monkeypatch.setattr(arrays, "AT_ONCE", at_once)
    for seed in SEEDS:
        listed, whole = both_forms(seed)
        assert fingerprint(whole) == fingerprint(listed), seed


def test_every_plan_gets_the_verdict_of_the_listed_network(monkeypatch):
    monkeypatch.setattr(arrays, "AT_ONCE", 3)
    for seed in SEEDS:
        (listed, whole), chance = both_forms(seed), np.random.default_rng(seed)
        for objective in (each for each in MINIMISED if each != "worst"):  # which lists them
            plan = chance.choice([*range(6), BLOCKED], listed.carrier_count)
            assert evaluate(Task(whole, objective), plan) == evaluate(Task(listed, objective), plan)
            ours, theirs = (fapmip.check(e, e.decode(plan), objective) for e in (whole, listed))
            assert ours.hard_violations == theirs.hard_violations, seed
            assert named(ours) == named(theirs), seed
        assert "rules" not in vars(whole) or not whole.groups


def named(check):
    return Counter((each.kind, frozenset(each.carriers), each.cost) for each in check.broken)


def test_clashes_are_warned_of_as_often():
    def warned(seed):
        with warnings.catch_warnings(record=True, action="always") as given:
            Problem(**vars(grouped_tables(seed)) | {"matrix": None})
        return [str(each.message).split("clash")[-1] for each in given]

    for seed in SEEDS:
        expected = warned(seed)
        with all_groups_large():
            assert warned(seed) == expected, seed


def crowd(count, distance=2):
    return Problem([Request(f"r{at}") for at in range(count)], [Rule("*", "*", distance)])


def test_a_group_may_have_more_pairs_than_can_be_listed():
    problem = crowd(7000)
    assert problem.rule_count == 7000 * 6999 // 2
    assert fingerprint(problem) != fingerprint(crowd(7000, 3))
    with pytest.raises(fapmip.InputError, match="more than the limit"):
        len(problem.rules)


def test_check_counts_the_pairs_that_it_does_not_name(monkeypatch):
    monkeypatch.setitem(fapmip.check.__globals__, "MOST_HITS", 5)
    problem = crowd(1000)
    verdict = fapmip.check(problem, dict.fromkeys(problem.carrier_names, 0))
    assert (verdict.hard_violations, len(verdict.broken)) == (499_500, 5)
    assert str(verdict).endswith("and 499,495 more (hard)")

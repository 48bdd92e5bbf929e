"""A network that is written and read again gives every plan the value that it had."""

import random
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies

import fapmip
from fapmip.formats import read, write
from fapmip.model import BLOCKED, MINIMISED, InputError, Problem, Request, Rule, Task, evaluate
from fapmip.model.errors import InputWarning
from fapmip.model.rules import SCOPES
from tests.formats.support import SAMPLES, contents, copied, refusal
from tests.support.networks import seeds, small_network

pytestmark = pytest.mark.filterwarnings("ignore::fapmip.formats.InputWarning")

TARGETS = {"tables": "a", "json": "a.json", "xlsx": "a.xlsx", "calma": "a", "dimacs": "a.col"}
TARGETS["cost259"] = "a.scen"


def round_trip(problem, format):
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, TARGETS[format]), problem, format)
        return read(Path(folder, TARGETS[format]))


def assert_same_values(problem, again, seed, rules_merged=False):
    """A format that merges rules keeps which plans are valid, and their values."""
    chance = np.random.default_rng(seed)
    choices = np.arange(8) if problem.is_open else problem.spectrum
    for plan in chance.choice([*choices, BLOCKED], (12, problem.carrier_count)):
        plan = np.where(problem.fixed, problem.current, plan)
        for objective in MINIMISED:
            if rules_merged and objective in ("interference", "worst") and not problem.has_costs:
                continue  # it counts rules
            old, new = (evaluate(Task(each, objective), plan) for each in (problem, again))
            if rules_merged:
                assert bool(old.hard_violations) == bool(new.hard_violations)
            if not (rules_merged and old.hard_violations):
                assert old.hard_violations == new.hard_violations
                numbers = Task(problem, objective).number, Task(again, objective).number
                assert numbers[0](old.value) == numbers[1](new.value)


@pytest.mark.parametrize("format", ["tables", "json", "xlsx"])
@settings(max_examples=30)
@given(seed=seeds)
def test_our_own_formats_hold_every_network(format, seed):
    problem = small_network(seed)
    again = round_trip(problem, format)
    assert contents(again) == contents(problem)
    assert_same_values(problem, again, seed)


def cellular_network(seed):
    """Often one that a scenario can hold."""
    chance = random.Random(seed)
    names = "abc"
    requests = [Request(name, chance.sample(range(12), 10), chance.randint(1, 2)) for name in names]
    rules = []
    for _ in range(chance.randint(1, 4)):
        cost = chance.choice((None, None, 0.5, 0.125))
        scopes = chance.choices(SCOPES, k=2 * (cost is None))
        rules.append(Rule(*chance.sample(names, 2), chance.randint(0, 2), ">=", cost, *scopes))
    return Problem(requests, rules)


@pytest.mark.parametrize("format", ["calma", "dimacs", "cost259"])
def test_other_formats_keep_the_values_or_refuse(format):
    written = 0
    for seed in range(60):
        features = {"costs": False, "links": False, "currents": False, "is_open": True}
        problem = small_network(seed, **features if format == "dimacs" and seed % 2 else {})
        problem = cellular_network(seed) if format == "cost259" and seed % 4 else problem
        try:
            again = round_trip(problem, format)
        except InputError as error:
            assert "cannot hold" in str(error)
        else:
            written += 1
            assert_same_values(problem, again, seed, rules_merged=format == "cost259")
    assert 15 < written < 60


names = strategies.text(strategies.characters(exclude_categories=["Cs", "Cc", "Cn"]), max_size=6)
names |= strategies.text("=+-@'\",;\t\n 1a", max_size=4)
decimals = strategies.decimals(-3, 3, places=3)


@pytest.mark.parametrize("format", ["tables", "json", "xlsx"])
@settings(max_examples=40)
@given(
    listed=strategies.lists(names.map(str.strip).filter(bool), min_size=2, max_size=4, unique=True),
    start=decimals,
    step=decimals.filter(bool),
    others=strategies.lists(decimals, max_size=4),
)
def test_any_names_and_decimals_come_back(format, listed, start, step, others):
    band = [start + step * count for count in range(6)] + others
    requests = [Request(name, band, 1, start, abs(step), (0.1, -1e-7)) for name in listed]
    problem = Problem(requests, [Rule(*listed[:2], abs(start), "=", abs(step))])
    assert contents(round_trip(problem, format)) == contents(problem)


def test_a_refusal_lists_what_would_be_lost_and_writes_nothing(tmp_path):
    found = refusal(tmp_path / "a.col", read(SAMPLES / "calma"), call=write)
    assert "cannot hold lists of frequencies; costs; exact distances; current frequencies" in found
    assert not list(tmp_path.iterdir())


def test_lesser_losses_are_named(tmp_path):
    problem = read("p1")
    renamed = [replace(each, name=f"cell {each.name}") for each in problem.requests]
    with pytest.warns(InputWarning, match="cannot hold positions; these names"):
        write(tmp_path / "a.col", Problem(renamed, problem.rules))


def test_tables_are_not_mixed_with_another_networks(tmp_path):
    folder = copied("wifi", tmp_path)
    assert "holds reuse.csv of another network" in refusal(folder, read("links"), call=write)


@pytest.mark.parametrize("name", ["net.json", "net.xlsx"])
def test_one_move_cost_holds_for_a_carrier_that_goes_on_the_air_later(name, tmp_path):
    request = fapmip.Request("a", range(9), 3, current=[1, 2], move_cost=50)
    fapmip.write(tmp_path / name, fapmip.Problem([request], [fapmip.Rule("a", "a", 1)]))
    assert fapmip.read(tmp_path / name).with_current({"a/2": 3}).move_cost.tolist() == [50] * 3

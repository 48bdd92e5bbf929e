"""A few unusual requests leave the fast searches and the bounds on for the others."""

import random
from dataclasses import replace
from itertools import combinations

import pytest

import fapmip
from fapmip import Domain, Equipment, Problem, Request, Rule
from fapmip.model import Objective, Task
from fapmip.presolve.building import build_model
from fapmip.solve import engines
from fapmip.solve.traits import Traits
from tests.support.brute_force import optimum
from tests.support.tables import tables_task

pytestmark = pytest.mark.filterwarnings("ignore:.*more have no")


def cells(*more, rules=()):
    """120 cells on 12 channels, of which a hidden plan breaks no rule."""
    chance = random.Random(0)
    hidden = [chance.randrange(12) for _ in range(120)]
    kept = [
        Rule(str(one), str(other), 1, cost=chance.randint(1, 9))
        for one, other in combinations(range(120), 2)
        if hidden[one] != hidden[other] and chance.random() < 0.3
    ]
    return Problem([*(Request(str(at), range(12)) for at in range(120)), *more], [*kept, *rules])


def microphones():
    pack = Equipment("pack", 1, 1)
    mics = [Request(f"m{at}", range(30), equipment=pack, zone="stage") for at in range(4)]
    return cells(*mics, rules=[Rule(str(at), f"m{at}", 2) for at in range(4)])


def off_grid():
    return cells(Request("odd", Domain(["0.125", "3.375"])), rules=[Rule("0", "odd", 2)])


def chosen(problem, max_moves=None):
    model = build_model(Task(problem, Objective.INTERFERENCE, max_moves))
    return {each.name for each in engines.strategies_for(Traits.of(model))}


@pytest.mark.parametrize("network", [microphones, off_grid])
def test_the_usual_requests_are_annealed_while_the_others_are_pinned(network):
    options = {"iterations": 3000, "workers": 1, "target": 0, "params": {"only": "pinning"}}
    result = fapmip.solve(network(), "interference", **options)
    assert result.value == 0
    assert {"pinning", "semidefinite", "dual"} <= chosen(network())


def test_unusual_requests_that_find_no_room_choose_first():
    problem = microphones()
    crowded = (replace(each, frequencies=range(12)) for each in problem.stated.requests)
    options = {"iterations": 1500, "workers": 1, "params": {"only": "pinning"}}
    everyone = [Rule(str(at), f"m{at % 4}", 1) for at in range(120)]
    assert fapmip.solve(cells(*list(crowded)[120:], rules=everyone), **options).plan


@pytest.mark.parametrize(
    "rule",
    [
        Rule("0", "1", 3, "="),
        Rule("0", "1", 3, "!="),
        Rule("0", "1", 3, "<="),
        Rule("0", "1", 1, modulo=5),
        Rule("0", "1", 40, cost=1),
    ],
)
def test_one_unusual_rule_switches_no_strategy_off(rule):
    assert chosen(cells(rules=[rule])) >= chosen(cells()) >= {"annealing", "semidefinite"}


def test_a_cap_on_moves_leaves_annealing_on():
    problem = cells()
    on_air = problem.changed(replace(each, current=0, move_cost=0) for each in problem.requests)
    assert "annealing" in chosen(on_air, 50)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_forced_on_small_shows_it_gives_no_wrong_verdict(monkeypatch):
    monkeypatch.setattr(engines, "PINNED_SHARE", 0.9)
    monkeypatch.setattr(engines, "PINNING_FROM", 0)
    found = []
    for seed in range(400):
        task = tables_task(seed, random.Random(seed).choice(("interference", "blocking", "order")))
        if task.problem.show and engines.suits_pinning(Traits.of(build_model(task))):
            only = "pinning,cores" if seed % 4 else "pinning,dual"
            limits = {"max_moves": task.max_moves, "move_cost": task.move_cost}
            options = {"iterations": 700, "workers": 1, "params": {"only": only}}
            result = fapmip.solve(task.given, task.objective, **limits, **options)
            if (best := optimum(task)) is None:
                assert result.plan is None
            else:
                assert result.status != "infeasible" and result.bound <= task.number(best)
                if any(each.name == "pinning" for each in result.strategies):
                    found.append(result.value == task.number(best))
    assert len(found) > 20 and sum(found) > 0.6 * len(found)

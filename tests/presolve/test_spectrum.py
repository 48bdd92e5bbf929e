import random

import numpy as np
import pytest

from fapmip.model import BLOCKED, MINIMISED, Objective, Problem, Request, Rule, Task
from fapmip.presolve.building import build_model
from fapmip.presolve.cuts.level import listed
from tests.support.brute_force import every_plan, optimum


def open_network(seed):
    """Three requests, with distances and currents that may have a common divisor."""
    chance = random.Random(seed)
    step = chance.choice((1, 2))
    requests = [
        Request(name, None, 1, [step * chance.randrange(3)], chance.choice((None, 0, 1)))
        if chance.random() < 0.2
        else Request(name)
        for name in "abc"
    ]
    rules = [
        Rule(*pair, step * chance.randrange(4), relation, chance.choice((None, 1, 2)))
        for pair in ("ab", "bc", "ac")
        for relation in (">=", "=")
        if chance.random() < 0.45
    ]
    return Problem(requests, rules)


@pytest.mark.parametrize("objective", MINIMISED)
def test_the_channels_searched_hold_an_optimal_plan(objective):
    for seed in range(60):
        task = Task(open_network(seed), objective)
        plans, values, valid = every_plan(task)
        searched = np.isin(plans, [BLOCKED, *listed(build_model(task)).domains[0]]).all(1)
        assert min(values[valid & searched], default=None) == min(values[valid], default=None)


def test_a_few_wide_rules_widen_the_window_only_for_their_own_carriers(monkeypatch):
    monkeypatch.setattr("fapmip.presolve.spectrum.USUAL_DISTANCES", 0.3)
    objective = Objective.MAX_FREQUENCY
    for seed in range(30):
        chance = random.Random(seed)
        rules = [Rule(*pair, chance.randint(1, 2)) for pair in ("ab", "ac", "bc")]
        for _ in range(2):
            relation, modulo = chance.choice(((">=", None), ("!=", None), ("=", 7), ("=", None)))
            distance = chance.randint(1, 3 if modulo else 9)
            rules.append(Rule("a", chance.choice("bbc"), distance, relation, modulo=modulo))
        task = Task(Problem(map(Request, "abc"), rules), objective)
        assert (optimum(task) or 0) in build_model(task).window
    many = [Rule(str(at), str(at + 1), 2) for at in range(99)] + [Rule("0", "9", 500, "!=")]
    task = Task(Problem([Request(str(at)) for at in range(100)], many), objective)
    assert len(build_model(task).window) < 1300


def test_the_ceiling_does_not_grow_with_the_number_of_links():
    requests = [Request(str(each)) for each in range(1000)]
    rules = [Rule(str(each), str(each + 1), 2) for each in range(1, 999, 2)]
    rules += [Rule(str(each), str(each + 1), 238, "=") for each in range(0, 1000, 2)]
    assert build_model(Task(Problem(requests, rules), Objective.BLOCKING)).window[-1] == 2 * 3 + 238


def test_channels_between_the_multiples_of_all_distances_are_left_out():
    problem = Problem(map(Request, "abc"), [Rule("a", "b", 1000), Rule("b", "c", 3000)])
    (channels,) = listed(build_model(Task(problem, Objective.MOVES))).domains
    assert set(np.diff(channels)) == {1000}

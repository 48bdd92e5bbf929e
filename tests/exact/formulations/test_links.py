"""What the exact methods know of links: their rows, and the first plan."""

from itertools import combinations
from random import Random

import pytest

import fapmip
from fapmip import Problem, Request, Rule
from fapmip.exact.formulations import assignment
from fapmip.exact.formulations.choice import formulate, reduce_if_small
from fapmip.exact.formulations.first_fit import first_fit
from fapmip.exact.formulations.program import unwatched
from fapmip.generate import radio_links
from fapmip.model import Objective, Task, evaluate
from fapmip.presolve.building import build_model
from tests.support.agreement import assert_closed

BAND = [0, 1, 2, 10, 11, 12]


def three_links(seed):
    chance, names = Random(seed), "abcdef"
    rules = [Rule(*names[at : at + 2], 10, "=") for at in (0, 2, 4)]
    pairs = chance.sample(list(combinations(names, 2)), chance.randint(3, 9))
    rules += [Rule(*pair, chance.choice((1, 1, 2, 3, 10))) for pair in pairs]
    lists = (chance.choice((BAND, BAND, BAND[1:])) for _ in names)
    return Task(Problem(map(Request, names, lists), rules), Objective.ORDER)


@pytest.mark.parametrize("method", ["cpsat", "scip"])
def test_the_rows_between_links_keep_the_optimum(method, tmp_path):
    for seed in range(30):
        assert_closed(three_links(seed), method, {"model": "assignment", "greedy": False}, tmp_path)


def test_they_need_no_variables_for_intervals(monkeypatch):
    model = build_model(Task(radio_links(40, rules=300, seed=1).problem, Objective.ORDER))
    with_rows = len(formulate(model, "assignment").program.lows)
    monkeypatch.setattr(assignment, "between_links", lambda _, pairs: pairs.exact)
    assert with_rows < len(formulate(model, "assignment").program.lows) / 2


def test_the_first_plan_leaves_room_for_the_other_end_of_a_link():
    """On its lowest frequency, a would send b to where c must be."""
    requests = [Request("a", [0, 1]), Request("b", [10, 11, 12]), Request("c", [10])]
    rules = [Rule("a", "b", 10, "="), Rule("b", "c", 1, cost=1)]
    task = Task(Problem(requests, rules), Objective.INTERFERENCE)
    assert first_fit(reduce_if_small(build_model(task)), unwatched).tolist() == [1, 11, 10]


def test_the_first_plan_of_loose_links_is_valid_on_few_frequencies():
    for seed in range(5):
        made = radio_links(120, rules=700, tightness=0.3, seed=seed)
        task = Task(made.problem, Objective.ORDER)
        broken, order = evaluate(task, first_fit(reduce_if_small(build_model(task)), unwatched))
        assert not broken and order <= 2 * made.optimum


def test_scip_starts_from_the_plan_of_our_searches():
    problem = radio_links(80, rules=1200, tightness=1, seed=1).problem
    options = {"method": "scip", "iterations": 1, "target": 48}
    assert fapmip.solve(problem, "order", **options).plan_by == "our searches"

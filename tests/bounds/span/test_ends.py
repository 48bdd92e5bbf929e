"""Paths whose dearest requests cannot all be at the ends."""

import pytest

import fapmip
from fapmip import Problem, Request, Rule
from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm
from fapmip.model import WIDTHS, Objective, Task
from tests.support.brute_force import optimum
from tests.support.cores import three_centres


@pytest.mark.parametrize("objective", WIDTHS)
@pytest.mark.parametrize("seed", range(6))
def test_it_meets_the_optimum_where_each_path_alone_falls_short(objective, seed):
    task = Task(three_centres(seed), objective)
    result = fapmip.solve(task.given, objective, "bound:path")
    assert (result.bound, result.evidence, result.confirmed) == (optimum(task), "ends", True)
    paths = result.witness.to_json()["paths"]
    assert all(confirm(task, "path", each).bound < result.bound for each in paths)


def test_requests_that_may_share_a_frequency_are_refused():
    network = Problem([Request(each) for each in "abc"], [Rule("a", "b", 1), Rule("b", "c", 1)])
    path = {"requests": ["a"], "prices": [0], "denominator": 1, "beyond_next": False}
    with pytest.raises(Refused, match="may share a frequency"):
        confirm(Task(network, WIDTHS[0]), "ends", {"paths": [path | {"inner": e} for e in "abc"]})


def test_philadelphia_p6():
    result = fapmip.solve(fapmip.read("p6"), method="bound:path")
    assert (result.bound, result.confirmed) == (179, True)


def test_the_weakest_path_counts_and_an_end_costs_one_step_on_an_open_spectrum():
    """The best plan has a on 0 and 10, b on 1 and 11, and c on 2 and 12."""
    rules = [
        Rule(*pair, 10 if pair[0] == pair[1] else 1)
        for pair in ("aa", "bb", "cc", "ab", "bc", "ac")
    ]
    task = Task(Problem([Request(each, demand=2) for each in "abc"], rules), Objective.SPAN)
    path = {"prices": [10], "denominator": 1, "beyond_next": False}
    paths = [path | {"requests": [each], "inner": each} for each in "abc"]
    assert confirm(task, "ends", {"paths": paths}).bound == 12
    assert confirm(task, "ends", {"paths": [*paths[:2], paths[2] | {"prices": [3]}]}).bound == 5
    with pytest.raises(Refused, match="needs three paths"):
        confirm(task, "ends", {"paths": paths[:2]})

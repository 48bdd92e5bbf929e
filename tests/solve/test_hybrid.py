import json

import pytest

import fapmip
from fapmip.model import Problem, Request, Rule
from tests.support.cores import ring
from tests.support.models import side_by_side


def test_an_order_above_every_clique_is_proved():
    result = fapmip.solve(ring(range(6)), objective="order", workers=1)
    assert (result.status, result.value) == ("optimal", 3)


def test_a_conflict_leaves_out_the_bystanders():
    result = fapmip.solve(ring([1, 2], bystanders=20), objective="order", workers=1)
    assert (result.status, result.conflict) == ("infeasible", ("r0", "r1", "r2", "r3", "r4"))


def test_under_blocking_only_fixed_carriers_conflict():
    requests = [Request("a", [1], current=1), Request("b", [1]), Request("c", [1], current=1)]
    problem = Problem(requests, [Rule("a", "b", 1), Rule("b", "c", 1), Rule("a", "c", 1)])
    assert fapmip.solve(problem, objective="blocking", workers=1).conflict == ("a", "c")


def wheel(spokes, frequencies):
    """An odd rim needs four frequencies, and an even one three."""
    requests = [Request(f"r{each}", frequencies) for each in range(spokes + 1)]
    rules = [Rule(f"r{each}", f"r{(each + 1) % spokes}", 1) for each in range(spokes)]
    return Problem(requests, rules + [Rule(f"r{e}", f"r{spokes}", 1) for e in range(spokes)])


@pytest.mark.parametrize("limit", [{}, {"iterations": 10**5, "workers": 1}])
@pytest.mark.parametrize(
    ("objective", "band", "shift", "best"),
    [
        ("interference", range(2), 0, 25 + 26),
        ("order", range(5), 10, 3 + 3),
        ("order", None, 0, 3),
        ("span", None, 0, 2),
        ("max-frequency", range(5), 10, 12),
    ],
)
def test_two_networks_in_one_are_solved_and_proved_apart(
    tmp_path, objective, band, shift, best, limit
):
    problem = side_by_side(wheel(50, band), wheel(52, band), shift=shift)
    result = fapmip.solve(problem, objective, **limit)
    assert (result.status, result.value, result.confirmed) == ("optimal", best, True)
    assert [each.requests for each in result.parts] == [51, 53]
    fapmip.write_certificate(tmp_path / "proof.json", problem, result)
    assert fapmip.verify(problem, tmp_path / "proof.json")
    assert json.loads((tmp_path / "proof.json").read_text())["witness"]["kind"] == "parts"


def test_a_conflict_in_one_part_is_named_as_in_the_whole():
    problem = side_by_side(wheel(50, [1, 2, 3]), ring([1, 2], bystanders=50))
    result = fapmip.solve(problem, "moves")
    assert (result.conflict, result.confirmed) == (tuple(f"1-r{e}" for e in range(5)), True)


def test_verbose_shows_what_ran_on_each_part(cli, tmp_path):
    fapmip.write(tmp_path / "two.json", side_by_side(wheel(50, None), wheel(52, None)))
    lines = cli("solve", tmp_path / "two.json", "--objective", "order", "--verbose")[1].splitlines()
    heads = [at for at, line in enumerate(lines) if line.startswith("Part ")]
    assert [lines[at].split(";")[0] for at in heads] == [
        "Part 1: 51 requests, from 0-r0",
        "Part 2: 53 requests, from 1-r0",
    ]
    assert all(lines[at + 2].split()[0] in ("closing", "clique") for at in heads)


def chain(count, frequencies, cost=None):
    rules = [Rule(str(at), str(at + 1), 5, cost=cost) for at in range(count - 1)]
    return Problem([Request(str(at), frequencies) for at in range(count)], rules)


def test_a_start_off_the_list_is_mended_in_a_split_network():
    problem = side_by_side(*[chain(50, (1, 6, 11))] * 2)
    start = {name: (1, 6, 11)[at % 3] for at, name in enumerate(problem.carrier_names)}
    result = fapmip.solve(problem, "order", start=start | {problem.carrier_names[0]: 3}, workers=1)
    assert (result.status, result.value, len(result.parts)) == ("optimal", 2, 2)


def test_requests_that_need_no_search_are_counted(cli, tmp_path):
    fapmip.write(path := tmp_path / "chain.json", chain(30, range(0, 99, 5), cost=1))
    assert "30 requests always have a free frequency" in cli("solve", path, "--verbose")[1]

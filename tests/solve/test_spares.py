"""Spares are as many as fit, and never at a wanted carrier's cost."""

import json
import random
from dataclasses import replace

import numpy as np
import pytest

import fapmip
from fapmip import Equipment, Problem, Request, Rule, Zones
from fapmip.model import BLOCKED, Objective, Task
from tests.support.brute_force import every_plan, optimum
from tests.support.shows import count_hits, small_show

pytestmark = pytest.mark.filterwarnings("ignore::fapmip.InputWarning")
KIT = Equipment("kit", 1, im3=1)


def with_some_spares(seed):
    """A show of free carriers, and the same with its spares as wanted ones."""
    chance, show = random.Random(seed), small_show(seed, carriers=3, width=7)
    free = [replace(e, current=(), move_cost=None, blocking_cost=None) for e in show.requests]
    lucky = [chance.choice(free).name for _ in "12"]
    spared = [replace(each, spares=lucky.count(each.name)) for each in free]
    whole = [replace(each, demand=each.demand + lucky.count(each.name)) for each in free]
    return (Problem(each, zones=show.zones) for each in (spared, whole))


@pytest.mark.parametrize("seed", range(20))
def test_they_agree_with_brute_force(seed):
    show, whole = with_some_spares(seed)
    plans, _, valid = every_plan(Task(whole, Objective.BLOCKING))
    served = plans[valid] != BLOCKED
    is_spare = np.concatenate([[False] * e.demand + [True] * e.spares for e in show.requests])
    result = fapmip.solve(show, "blocking", time_limit=20, seed=seed)
    assert (result.status, result.value) == ("optimal", optimum(Task(show, Objective.BLOCKING)))
    plan = show.with_spares.encode(result.plan, partial=True)
    assert count_hits(whole, plan[None]).tolist() == [0]
    assert (plan[is_spare] != BLOCKED).sum() == result.spares
    if not result.value:
        assert result.spares == served[served[:, ~is_spare].all(1)][:, is_spare].sum(1).max()


def test_wanted_carriers_make_room_only_where_that_costs_nothing():
    show = Problem([Request("mic", [1, 2, 3], 2, equipment=KIT, spares=2)])
    assert fapmip.solve(show, "blocking").spares == 0
    show = Problem([Request("mic", range(7), 2, [2, 4], 0, equipment=KIT, spares=2)])
    assert fapmip.solve(show, "blocking").spares == 2
    kept = fapmip.solve(show, "moves")
    assert (kept.value, kept.plan["mic/0"], kept.plan["mic/1"]) == (0, 2, 4)
    assert fapmip.check(show, kept.plan, "moves").valid


def test_they_do_not_count_in_the_objective_and_keep_every_rule():
    cells = [Request("a", range(9), spares=5), Request("b", [0], current=0)]
    network = Problem(cells, [Rule("a", "a", 2), Rule("a", "b", 3, cost=1)])
    result = fapmip.solve(network, "span")
    assert (result.value, result.spares) == (3, 2)
    assert list(result.plan) == ["a", "a/spare-1", "a/spare-2", "b"]
    assert not fapmip.check(network, {**result.plan, "a/spare-3": 4}, "span").valid


def test_a_request_that_goes_without_has_none():
    show = Problem([Request("mic", range(3), 3, equipment=KIT, spares=1)])
    result = fapmip.solve(show, "blocking")
    assert (result.value, result.spares) == (1, 0)


@pytest.mark.parametrize("target", ["net", "net.xlsx", "net.json"])
def test_from_a_network_to_its_files_and_back(tmp_path, cli, target):
    fapmip.write(network := tmp_path / target, fapmip.read("tour"))
    back = fapmip.read(network).requests
    assert [(e.spares, e.equipment) for e in back] == [
        (e.spares, e.equipment) for e in fapmip.read("tour").requests
    ]
    plan, page, proof = (tmp_path / each for each in ("plan.csv", "page.html", "proof.json"))
    outputs = "-o", plan, "--report", page, "--certificate", proof
    status, out, said = cli("solve", network, "--objective", "blocking", "--json", *outputs)
    assert (status, json.loads(out)["spares"]) == (0, 7), said
    assert "Lead vocal/spare-2" in plan.read_text()
    assert cli("check", network, plan)[0] == cli("verify", network, proof)[0] == 0
    assert "<td>3 of 3</td>" in page.read_text().replace(' class="text"', "")
    again = json.loads(cli("solve", network, "--current", plan, "--replan", "--json")[1])
    assert (again["moves"], again["spares"]) == (0, 7)
    assert cli("explain", network, plan, "Host")[0] == 0


def test_a_row_that_names_a_zone_goes_before_one_for_all():
    def order(*zones):
        mics = [
            Request(each, [1, 2, 3], equipment=Equipment("kit", 1), zone=each) for each in "abc"
        ]
        return fapmip.solve(Problem(mics, zones=zones)).value

    assert order(Zones("*", "*", spacing=False)) == 1
    assert order(Zones("a", "*", spacing=False)) == 2
    assert order(Zones("a", "b", spacing=True), Zones("*", "*", spacing=False)) == 2
    assert order(Zones("a", "*", spacing=True), Zones("*", "*", spacing=False)) == 2


def test_messages_call_a_spare_a_spare(tmp_path):
    (tmp_path / "requests.csv").write_text("request,frequencies,spares\na,1-5,1\nb,1-5,\n")
    (tmp_path / "rules.csv").write_text("first,second,distance\na,b,1\n")
    with pytest.warns(fapmip.InputWarning, match="'a' has spares but no rule with itself"):
        network = fapmip.read(tmp_path)
    with pytest.raises(fapmip.InputError, match="is a spare"):
        fapmip.explain(network, {"a": 1, "a/spare-1": 2, "b": 3}, "a/spare-1")

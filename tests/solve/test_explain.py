"""Every word of `explain` is put to the evaluator."""

import json
import random
import warnings

import numpy as np
import pytest

import fapmip
from fapmip import Problem, Request, Rule
from fapmip.model import BLOCKED, Objective, Task, evaluate
from fapmip.model.alternatives import options_of
from tests.support.brute_force import every_plan
from tests.support.groups import both_forms
from tests.support.loads import on_air
from tests.support.networks import mixed_network
from tests.support.shows import small_show

pytestmark = pytest.mark.filterwarnings("ignore::fapmip.InputWarning")

NETWORKS = {
    "loads": lambda seed: on_air(seed).problem,
    "mixed": mixed_network,
    "shows": lambda seed: small_show(seed, 4, 9),
    "groups": lambda seed: both_forms(seed)[1],
}


def valid_plans(task, seed, count=2):
    plans, _, valid = every_plan(task)
    rows = plans[valid]
    drawn = (rows[at] for at in random.Random(seed).sample(range(len(rows)), min(count, len(rows))))
    return [each for each in drawn if not evaluate(task, each).hard_violations]


@pytest.mark.parametrize("kind", NETWORKS)
def test_each_alternative_is_scored_as_the_evaluator_scores_it(kind):
    offered = 0
    for seed in range(30):
        problem = NETWORKS[kind](seed)
        for frequencies in valid_plans(Task(problem, Objective.INTERFERENCE), seed):
            plan = dict(problem.decode(frequencies))
            now = fapmip.check(problem, plan, "interference")
            for name in plan:
                alternatives = fapmip.explain(problem, plan, name).alternatives
                for each in alternatives:
                    moved = fapmip.check(problem, plan | {name: each.frequency}, "interference")
                    assert (moved.valid, moved.value, moved.loads[name]) == (
                        True,
                        each.value,
                        each.load,
                    )
                    assert each.cost == pytest.approx(moved.value - now.value)
                assert [e.value for e in alternatives] == sorted(e.value for e in alternatives)
                offered += len(alternatives)
    assert offered > 100


@pytest.mark.parametrize("kind", NETWORKS)
def test_a_frequency_is_barred_just_if_the_evaluator_refuses_it(kind):
    barred = []
    for seed in range(30):
        task = Task(NETWORKS[kind](seed), Objective.BLOCKING, keeps_costs=True)
        for plan in valid_plans(task, seed):
            for carrier in range(len(plan)):
                options = options_of(task, plan, carrier)
                for at, frequency in enumerate(options.frequencies[:12]):
                    trial = np.where(np.arange(len(plan)) == carrier, frequency, plan)
                    barred.append(bool(options.hard[at] + options.products[at]))
                    assert barred[-1] == bool(evaluate(task, trial).hard_violations)
    assert 50 < sum(barred) < len(barred) - 50


@pytest.mark.parametrize("kind", ["loads", "shows"])
def test_room_is_made_with_the_fewest_moves(kind):
    counts = []
    for seed in range(25):
        problem = NETWORKS[kind](seed)
        task = Task(problem, Objective.BLOCKING, keeps_costs=True)
        plans, _, valid = every_plan(task)
        for plan in valid_plans(task, seed, 3):
            for carrier in np.flatnonzero(plan == BLOCKED)[:1]:
                wanted = (plan != BLOCKED) | (np.arange(len(plan)) == carrier)
                rivals = plans[valid & ((plans != BLOCKED) == wanted).all(1)]
                rivals = rivals[np.argsort((rivals != plan).sum(1))]
                changes = (
                    (e != plan).sum() for e in rivals if not evaluate(task, e).hard_violations
                )
                named, fewest = dict(problem.decode(plan)), next(changes, None)
                room = fapmip.explain(problem, named, problem.carrier_names[carrier]).room
                assert (room and len(room)) == fewest
                if room:
                    after = named | {each.carrier: each.new for each in room}
                    assert fapmip.check(problem, after, replan=True).valid
                    counts.append(len(room))
    assert max(counts) > 1


def test_a_chain_of_two_moves_makes_room():
    lists = {"new": [1], "a": [1, 2], "b": [2, 3]}
    problem = Problem(map(Request, lists, lists.values()), [Rule("*", "*", 1)])
    found = fapmip.explain(problem, {"new": None, "a": 1, "b": 2}, "new")
    assert found.room == (("new", None, 1), ("a", 1, 2), ("b", 2, 3))
    assert "a, on 1, bars" in str(found)


def test_without_costs_a_valid_plan_gets_only_valid_alternatives():
    problem = Problem([Request(name, [1, 2, 3]) for name in "ab"], [Rule("a", "b", 1)])
    found = fapmip.explain(problem, {"a": 1, "b": 2}, "a")
    assert [each.frequency for each in found.alternatives] == [3]


def test_the_overview_names_clashes_and_broken_limits():
    requests = [Request(name, [1], current=1, group="pair") for name in "ab"]
    rules = [Rule("pair", "pair", 1), Rule("a", "c", 1, cost=2)]
    problem = Problem([*requests, Request("c", [1], limit=1)], rules)
    found = fapmip.explain(problem, dict.fromkeys("abc", 1))
    assert [each["carriers"] for each in found.to_dict()["clashes"]] == [("a", "b")]
    assert "c bears 2, above its limit of 1" in str(found)


@pytest.fixture
def office(tmp_path):
    (tmp_path / "requests.csv").write_text(
        "request,radio,frequencies,current,move_cost,Limit (dBm)\n"
        "Hall,wifi-2.4ghz,1 6,1,0,-55\nLab,wifi-2.4ghz,1 6,1,0,None\nDesk,wifi-2.4ghz,1 6,6,0,\n"
    )
    (tmp_path / "rules.csv").write_text(
        "first,second,distance,signal,victim\n"
        "Hall,Lab,5,-60,First\nHall,Lab,10,-60,first\nHall,Lab,5,-80,second\nLab,Desk,5,-70,\n"
    )
    return tmp_path


def test_the_command_speaks_in_channels_and_dbm(cli, office):
    assert cli("explain", office)[1].splitlines()[1:] == [
        "  Hall  -57.0 dBm on channel 1 (2412 MHz)",
        "  Lab   -80.0 dBm on channel 1 (2412 MHz)",
    ]
    lines = cli("explain", office, "Hall")[1].splitlines()
    assert lines[1].count("should be") == 2 and lines[1].endswith("(-57.0 dBm)")
    assert lines[3].startswith("  channel 6 (2437 MHz): no load, and the plan's cost falls by 2010")
    assert (
        json.loads(cli("explain", office, "Hall", "--json")[1])["alternatives"][0]["cost"] == -2010
    )
    status, _, error = cli("explain", office, office / "requests.csv", "Hal")
    assert status == 2 and "Traceback" not in error


@pytest.mark.parametrize("name", ["tables", "copy.xlsx", "copy.json"])
def test_victims_and_limits_survive_every_format_of_ours(office, name):
    problem, path = fapmip.read(office), office / "out" / name
    path.parent.mkdir()
    fapmip.write(path, problem)
    with warnings.catch_warnings(action="error"):
        copy = fapmip.read(path)
    assert fapmip.check(copy).loads == {"Hall": 2000, "Lab": 10, "Desk": 0}
    assert [each.limit for each in copy.requests] == [3162, None, None]
    with pytest.raises(fapmip.InputError, match="limits or victims"):
        fapmip.write(office / "out" / "other.scen", problem)


def test_a_certificate_is_for_its_own_victims_and_limits(tmp_path):
    def network(victim="first", limit=5, ends="ab"):
        requests = [Request("a", [1], limit=limit), Request("b", [1])]
        return Problem(requests, [Rule(*ends, 1, cost=2, victim=victim)])

    fapmip.write_certificate(path := tmp_path / "proof.json", network(), fapmip.solve(network()))
    assert fapmip.verify(network("second", ends="ba"), path)
    assert not any(fapmip.verify(each, path) for each in (network("second"), network(limit=4)))

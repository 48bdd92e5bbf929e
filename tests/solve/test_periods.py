import json

import numpy as np
import pytest

from fapmip import InputError, Problem, Request, Rule, Status, check
from fapmip.generate import radio_links
from fapmip.model import BLOCKED, Objective, Task
from fapmip.published.arrivals import draw_arrivals
from fapmip.solve.keeping import take_back_moves
from fapmip.solve.periods import replay
from tests.support.brute_force import optimum
from tests.support.networks import small_network

QUICK = {"workers": 1, "iterations": 200}


def column(played, name):
    return [getattr(period, name) for period in played.periods]


def test_a_links_ends_arrive_together_and_the_rest_is_spread_evenly():
    problem = radio_links(100, seed=0).problem
    arrival = draw_arrivals(problem, 5, 0.3, np.random.default_rng(0))
    links = problem.rules.select(problem.rules.exact)
    assert (arrival[links.first] == arrival[links.second]).all()
    assert np.bincount(arrival).tolist() == [30, 14, 14, 14, 14, 14]


@pytest.mark.parametrize(("periods", "known"), [(0, 0.3), (3, 1), (3, 0), (40, 0.5)])
def test_every_split_ends_with_the_whole_network(periods, known):
    requests = [Request(str(place), range(5)) for place in range(20)]
    problem = Problem(requests, [Rule(str(place), str(place + 1), 1) for place in range(19)])
    played = replay(problem, method="dmns", periods=periods, known=known, **QUICK)
    assert len(played.periods) == periods + 1
    assert column(played, "requests")[0] == (20 * known if periods else 20)
    assert column(played, "requests")[-1] == 20
    assert check(problem, played.result.plan).value == played.value


def late_comer(second):
    """a takes 1 beside the fixed x, and b comes later."""
    requests = [Request("x", [1], current=1), Request("a", [1, 2]), Request("b", second)]
    return Problem(requests, [Rule("a", "b", 1)])


@pytest.mark.parametrize("pin", [False, True])
@pytest.mark.parametrize(("second", "moved"), [([1, 3], 0), ([1], 1)])
def test_a_carrier_moves_only_when_it_must(second, moved, pin):
    arrivals = [["x", "a"], [], ["b"]]
    arguments = QUICK | {"params": {"steps": 20}, "arrivals": arrivals, "pin": pin}
    played = replay(late_comer(second), method="dmns", **arguments)
    assert (column(played, "value"), column(played, "moved")) == ([1, 1, 2], [0, 0, moved])


@pytest.mark.parametrize(("pin", "value", "moved"), [(False, 1, 1), (True, 4, 0)])
def test_a_better_value_is_worth_a_move_unless_pinned(pin, value, moved):
    requests = [Request("a", [1, 2], current=1, move_cost=1), Request("b", [1])]
    problem = Problem(requests, [Rule("a", "b", 1, cost=4)])
    played = replay(problem, method="tabu", arrivals=[["a"], ["b"]], pin=pin, **QUICK)
    assert (played.value, played.moved) == (value, moved)
    assert played.result.bound <= 1


def test_hard_rules_stay_hard_in_a_period_without_costs():
    requests = [Request(name, [1]) for name in "abc"]
    problem = Problem(requests, [Rule("a", "b", 1), Rule("b", "c", 1, cost=1)])
    played = replay(problem, method="tabu", arrivals=[["a", "b"], ["c"]], **QUICK)
    assert column(played, "hard_violations") == [1, 1]


def test_needless_moves_are_taken_back():
    problem = Problem([Request(name, [1, 2]) for name in "abc"], [Rule("b", "c", 1)])
    task = Task(problem, Objective.ORDER)
    before, after = np.array([1, 1, BLOCKED]), np.array([2, 2, 1])
    assert take_back_moves(task, before, after, lambda: False).tolist() == [1, 2, 1]


@pytest.mark.parametrize("seed", range(25))
def test_the_last_period_is_the_network_itself(seed):
    problem = small_network(seed)
    task = Task(problem, Objective.INTERFERENCE)
    arguments = {"periods": 2, "workers": 1, "iterations": 10**6, "params": {"exact": True}}
    result, best = replay(problem, "interference", "ants", **arguments).result, optimum(task)
    if best is None:
        assert result.status is Status.INFEASIBLE
    else:
        assert (result.status, result.value) == (Status.OPTIMAL, task.number(best))


@pytest.mark.parametrize(
    ("arrivals", "fault"),
    [
        ([["x", "a"]], "b never arrives"),
        ([["x", "a"], ["a", "b"]], "a arrives twice"),
        ([["z"]], "unknown request z"),
        (["xab"], "list of names"),
    ],
)
def test_faulty_arrivals_are_named(arrivals, fault):
    with pytest.raises(InputError, match=fault):
        replay(late_comer([1]), arrivals=arrivals)


def test_the_command_prints_each_period(cli, tmp_path):
    arguments = "replay", "links", "--objective", "order", "--method", "dmns", "--periods", 2
    arguments += "--iterations", 2000, "--workers", 1
    status, output, _ = cli(*arguments, "--json", "-o", tmp_path / "plan.csv")
    summary = json.loads(output)
    assert (status, summary["hard_violations"], len(summary["periods"])) == (0, 0, 3)
    assert summary["periods"][-1]["value"] == summary["value"]
    assert cli("check", "links", tmp_path / "plan.csv", "--objective", "order")[0] == 0
    assert len(cli(*arguments)[1].splitlines()) == 5


def test_the_command_refuses_a_share_above_one(cli):
    status, _, message = cli("replay", "links", "--known", 30)
    assert status == 2 and "from 0 to 1" in message


@pytest.mark.parametrize("pin", [False, True])
@pytest.mark.parametrize(
    ("objective", "band", "limit", "value"), [("worst", [1], None, 5), ("order", [1, 2], 0, 2)]
)
def test_periods_keep_the_rules_that_only_add_to_loads(objective, band, limit, value, pin):
    requests = [Request(name, band, limit=limit) for name in "ab"]
    problem = Problem(requests, [Rule("a", "b", 1, cost=5)])
    played = replay(problem, objective, arrivals=[["a"], ["b"]], pin=pin, **QUICK)
    assert played.value == value and check(problem, played.result.plan, objective).valid


def test_the_last_period_has_every_carrier_of_a_request_that_spacing_splits():
    problem = Problem([Request("a", range(10), 3, current=[0, 9])], [Rule("*", "*", 1)])
    played = replay(problem, "spacing", **QUICK)
    assert (played.value, len(played.result.plan)) == (4, 3)


def test_a_period_in_which_only_fixed_carriers_have_a_rule_needs_no_spacing():
    requests = [*(Request(name, range(5), group="g") for name in "ab"), Request("c", range(5))]
    problem = Problem(requests, [Rule("g", "g", 1)])
    assert replay(problem, "spacing", arrivals=[["a", "b"], ["c"]], **QUICK).value == 4

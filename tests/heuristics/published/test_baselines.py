"""The formulas of the baselines, on numbers worked by hand."""

from math import e

import numpy as np
import pytest

from fapmip import Problem, Request, Rule, solve
from fapmip.published.baselines import Sa1Params, Sa2Params
from heuristics.compiler.jit import kernel
from heuristics.published.baselines.annealing import accepts, statistical_cooling
from heuristics.published.baselines.tabu import TabuList, tenure
from heuristics.state.chance import new_chance


@pytest.mark.parametrize(("bad", "first"), [(None, "b"), (2, "c")])
def test_formula_17_sums_a_row_with_each_entry_capped(bad, first):
    # Beside a, the rows are (9, 0, 0) for b and (3, 3, 0) for c. Whoever goes first takes 2.
    requests = [Request("a", current=0, frequencies=[0]), Request("b", [0, 2, 3])]
    requests.append(Request("c", [0, 1, 2]))
    rules = [Rule("a", "b", 1, cost=9), Rule("a", "c", 2, cost=3), Rule("b", "c", 1, cost=50)]
    plan = solve(Problem(requests, rules), method="dsatur", params={"bad": bad}).plan
    assert [name for name in "bc" if plan[name] == 2] == [first]


def test_the_tenure_follows_the_candidate_list_between_limits_from_the_domain():
    tabu = TabuList(None, None, share=0.1, shortest=0.5, longest=2)
    assert [tenure(tabu, candidates, 10) for candidates in (20, 120, 900)] == [5, 12, 20]


def test_metropolis_accepts_a_rise_of_one_temperature_once_in_e_times():
    chance, accept = new_chance(np.random.default_rng(0)), kernel(accepts)
    assert accept(chance, 0, 1e-9)
    assert np.mean([accept(chance, 4, 4.0) for _ in range(5000)]) == pytest.approx(1 / e, abs=0.02)


def test_the_adaptive_schedule_cools_slowly_where_the_cost_varies():
    assert statistical_cooling(6, deviation=4, distance=e - 1) == pytest.approx(4)
    assert Sa1Params(distance=e - 1).cool(6, 10) == pytest.approx(5)
    assert Sa1Params().cool(6, 0) == 3


def test_the_geometric_schedule_ignores_the_chain():
    assert Sa2Params(cooling=0.5).cool(6, 10) == 3

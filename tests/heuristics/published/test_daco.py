"""The formulas of DACO, on numbers worked by hand."""

import numpy as np
import pytest

from fapmip.model import Objective, Problem, Request, Rule, Task
from fapmip.presolve.building import build_model
from fapmip.presolve.presolved import presolve
from heuristics.published.colouring.palette import new_palette
from heuristics.published.colouring.waiting import new_waiting
from heuristics.published.daco import construction as daco
from heuristics.published.daco.trails import FrequencyTrails, RequestTrails, evaporate, reward
from heuristics.state.chance import new_chance
from heuristics.state.incremental import new_state
from heuristics.state.landscape import NONE

UNITS = np.arange(4)


@pytest.fixture
def landscape():
    """Three can take frequency 1. Of them only a has a rule with d, which cannot."""
    domains = {"a": [1], "b": [1, 2], "c": [1, 3, 4], "d": [5]}
    problem = Problem([Request(*each) for each in domains.items()], [Rule("a", "d", 1)])
    return presolve(build_model(Task(problem, Objective.ORDER)), hard_only=True).landscape


def first_weights(landscape, by_degree):
    state, palette = new_state(landscape), new_palette(landscape)
    trails = np.ones(len(landscape.own))
    trails[landscape.units["row"][1]] = 2
    colony = daco.DacoColony(trails, False, by_degree, 3.0, 2.0)
    chance, waiting = new_chance(np.random.default_rng(0)), new_waiting(UNITS, UNITS, palette)
    found = daco.new_candidates(landscape, UNITS)
    daco.construct(landscape, state, chance, palette, waiting, colony, found, 1)
    assert palette.is_open.tolist() == [True, False, False, False, False]
    return found.weight[:3]


def test_formulas_3_and_4_favour_requests_with_few_feasible_frequencies(landscape):
    assert first_weights(landscape, by_degree=False) == pytest.approx([1 / 4, 8 / 9, 1 / 16])


def test_formulas_3_and_5_favour_requests_whose_neighbours_are_shut_out(landscape):
    assert first_weights(landscape, by_degree=True) == pytest.approx([4, 8, 1])


def test_exponents_need_not_be_whole():
    assert daco.weight(4.0, 9.0, 1.5, 0.5) == pytest.approx(24)


def test_formula_6_divides_by_one_more_than_the_members():
    assert daco.average_trail(4 + 5, members=2) == 3
    assert daco.average_trail(0, members=0) == 1


def test_formula_7_keeps_a_share():
    levels = np.array([1.0, 100.0])
    evaporate(levels, 0.78)
    assert levels == pytest.approx([0.78, 78])


@pytest.mark.parametrize(
    ("used", "unassigned", "amount"), [(14, 0, 20), (16, 2, 4), (18, 0, 4), (10, 1, 20)]
)
def test_formula_8_rewards_plans_near_the_best(used, unassigned, amount):
    assert reward(20, used, unassigned, best=14) == amount


def test_an_unassigned_request_gains_on_all_of_its_frequencies(landscape):
    trails = FrequencyTrails(landscape, new_palette(landscape), UNITS)
    trails.deposit(np.array([0, 1, NONE, 0]), 4)
    rows = [trails.levels[row : row + n].tolist() for row, n in landscape.units[["row", "options"]]]
    assert rows == [[5], [1, 5], [5, 5, 5], [5]]


def test_formula_9_rewards_requests_that_share_a_frequency(landscape):
    trails = RequestTrails(landscape, new_palette(landscape), UNITS)
    trails.deposit(np.array([0, 0, 1, NONE]), 4)
    assert trails.levels.reshape(4, 4)[:3].tolist() == [[5, 5, 1, 5], [5, 5, 1, 5], [1, 1, 5, 5]]

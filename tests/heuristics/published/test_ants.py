"""The formulas of ANTS, on numbers worked by hand."""

import numpy as np
import pytest

from fapmip.model import Objective, Problem, Request, Rule, Task
from fapmip.presolve.building import build_model
from fapmip.presolve.presolved import presolve
from fapmip.published.ants_starts import share_between_nearest
from heuristics.compiler.jit import kernel
from heuristics.published.ants.construction import AntsColony, attractiveness, new_ant, weigh_moves
from heuristics.published.ants.descent import descend, new_descent_queue
from heuristics.published.ants.trails import FAINTEST, Trails, trail_change
from heuristics.state.incremental import load, new_state
from heuristics.state.landscape import NONE

weigh = kernel(weigh_moves)


def two_requests():
    """With a on 0, b's options 0, 1 and 2 cost 3, 1 and 0."""
    requests = [Request("a", [0, 1, 2]), Request("b", [0, 1, 2])]
    rules = [Rule("a", "b", 1, cost=2), Rule("a", "b", 2, cost=1)]
    landscape = presolve(
        build_model(Task(Problem(requests, rules), Objective.INTERFERENCE))
    ).landscape
    return landscape, new_state(landscape)


def probabilities(upper, reduced=()):
    landscape, state = two_requests()
    load(landscape, state, np.array([0, NONE]))
    row, trails = landscape.units["row"][1], np.ones(len(landscape.own))
    trails[row] = 2
    rows = np.zeros(len(trails) if reduced else 0)
    rows[row : row + len(reduced)] = reduced
    ant = new_ant(landscape, np.arange(2))
    weigh(landscape, state, AntsColony(trails, 0.3, 1.0, rows, 0.0), ant, 1, float(upper))
    return ant.appeal


def test_attractiveness_falls_from_one_as_the_bound_rises():
    assert [attractiveness(bound, 10, 2) for bound in (10, 12, 16)] == [1, 1 / 4, 1 / 16]


def test_formula_13_adds_the_shares_of_trail_and_attractiveness():
    expected = 0.3 * np.array([2, 1, 1]) / 4 + 0.7 * np.array([1, 4, 16]) / 21
    assert probabilities(upper=100) == pytest.approx(expected)


def test_a_move_whose_bound_reaches_the_best_plan_is_discarded():
    assert probabilities(upper=3) == pytest.approx([0, 0.15 + 0.7 / 5, 0.15 + 0.7 * 4 / 5])


def test_the_best_move_survives_any_bound():
    assert probabilities(upper=0) == pytest.approx([0, 0, 1])


def test_reduced_costs_count_half_in_the_bound():
    # The means of (3, 1, 0) and (0, 2, 3) are all equal, which leaves the trails to decide.
    expected = 0.3 * np.array([2, 1, 1]) / 4 + 0.7 / 3
    assert probabilities(100, reduced=(0, 2, 3)) == pytest.approx(expected)


@pytest.mark.parametrize(("cost", "change"), [(10, 2), (20, 1), (30, 0), (50, -2)])
def test_formula_16_is_linear_between_the_bound_and_the_average(cost, change):
    assert trail_change(2, cost, average=30, bound=10) == change


def test_an_average_at_the_bound_changes_nothing():
    assert trail_change(2, 10, average=10, bound=10) == 0


def test_trails_start_at_the_mean_of_the_primal_values_plus_their_own():
    trails = Trails(np.array([0.25, 0.75, 0, 0.5]), bound=0, window=1, evaporation=1)
    assert trails.levels.tolist() == [0.75, 1.25, 0.5, 1]


def test_trails_wait_for_a_full_window_and_stay_positive():
    trails = Trails(np.zeros(3), bound=0, window=2, evaporation=1)
    for move, cost in ((0, 10), (0, 30), (1, 10), (2, 100)):
        trails.judge(np.array([move]), cost)
    assert trails.levels.tolist() == [1, 1, 1]
    trails.update()
    assert trails.levels.tolist() == [1, 1.5, FAINTEST]


def test_formula_14_evaporates_before_it_adds():
    trails = Trails(np.zeros(2), bound=0, window=1, evaporation=0.5)
    trails.judge(np.array([0]), 20)
    trails.judge(np.array([1]), 5)
    trails.update()
    assert trails.levels.tolist() == [0.5, 1.25]


def test_a_fractional_frequency_is_shared_between_its_two_nearest():
    assert share_between_nearest(np.array([10, 20, 60]), 30.0).tolist() == [0, 0.75, 0.25]
    assert share_between_nearest(np.array([20, 10, 20]), 99.0).tolist() == [0.5, 0, 0.5]


def test_the_local_search_takes_the_first_improvement_in_its_order():
    landscape, state = two_requests()
    load(landscape, state, np.array([0, 0]))
    scan = new_descent_queue(np.array([1, 0]))
    assert not descend(landscape, state, scan, 1)
    assert state.option.tolist() == [0, 1]
    assert descend(landscape, state, scan, 10)
    assert state.option.tolist() == [0, 2]

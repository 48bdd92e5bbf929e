"""The formulas of IPSO on numbers worked by hand, and the paper's example."""

import numpy as np
import pytest

from fapmip import Problem, Request, Rule, check, solve
from fapmip.model import Objective, Task
from fapmip.presolve.building import build_model
from fapmip.presolve.presolved import presolve
from heuristics.published.ipso import flight
from heuristics.state.chance import new_chance
from tests.support.brute_force import optimum


def three_cells():
    """Section 4. A cell's carriers differ, since its variables x are binary."""
    first, second = [20, 35, 45, 55, 70], [20, 40, 55, 66, 75]
    requests = [Request("n1", first, 3), Request("n2", first, 2), Request("n3", second, 3)]
    rules = [Rule(each.name, each.name, 1) for each in requests]
    return Problem(requests, [*rules, Rule("n1", "n2", 3), Rule("n2", "n3", 5)])


def test_a_particle_has_an_index_for_each_carrier():
    presolved = presolve(build_model(Task(three_cells(), Objective.ORDER)), hard_only=True)
    plan = presolved.frequencies(np.array([2, 1, 4, 3, 5, 1, 3, 4]) - 1)
    assert plan.tolist() == [35, 20, 55, 45, 70, 20, 55, 66]


def test_four_particles_solve_the_three_cells():
    problem = three_cells()
    result = solve(problem, method="ipso", iterations=30, workers=1, params={"particles": 4})
    assert result.value == optimum(Task(problem, Objective.ORDER)) == 6
    assert check(problem, result.plan).hard_violations == 0


def test_equation_10():
    pulls = flight.Pulls(inertia=1.4, cognitive=0.5, social=0.25)
    assert flight.next_velocity(pulls, 2, 4, -8, 0.5, 0.25) == pytest.approx(2.8 + 1 - 0.5)


def test_equations_11_and_12_round_down():
    assert [flight.next_index(3, velocity) for velocity in (1.9, -0.1)] == [4, 2]
    assert flight.shrunk_index(9, 0.5) == 4


@pytest.mark.parametrize(("generation", "inertia"), [(0, 1.4), (125, 1), (375, 0.2), (499, 0.2)])
def test_the_inertia_falls_over_three_quarters(generation, inertia):
    assert flight.falling_inertia(1.4, 0.2, generation, 500) == pytest.approx(inertia)


def test_an_index_out_of_range_is_reset_into_it():
    position = np.full(400, 3)
    velocity = np.repeat([1.0, 1e300, 9.0, -9.0], 100)
    particle = flight.Particle(position, velocity, position.copy())
    chance = new_chance(np.random.default_rng(0))
    flight.fly(chance, flight.Pulls(1.0, 0.0, 0.0), particle, position.copy(), np.full(400, 5))
    assert [set(part) for part in position.reshape(4, 100)] == [{4}, *[{1, 2, 3, 4, 5}] * 3]

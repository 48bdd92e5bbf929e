from hypothesis import given

from fapmip.board import Board
from fapmip.bounds.orientation import relax_orientation
from fapmip.model import Objective, Problem, Request, Rule, Task
from fapmip.presolve.building import build_model
from tests.support.brute_force import optimum
from tests.support.networks import seeds, small_task


def relaxed(requests, rules, objective=Objective.INTERFERENCE):
    return relax_orientation(Board(build_model(Task(Problem(requests, rules), objective))))


def test_room_in_the_domains_makes_the_bound_zero():
    requests = [Request(name, [0, 5]) for name in "abc"]
    rules = [Rule(one, other, 5, cost=1) for one, other in ("ab", "bc", "ac")]
    assert relaxed(requests, rules).proof.bound == 0


def test_a_distance_wider_than_the_band_is_paid_in_part():
    # With M = 4 both ways and o = 1/2, each row reads 10ζ >= 3.
    requests = [Request("a", [0, 4]), Request("b", [0, 4])]
    assert relaxed(requests, [Rule("a", "b", 10, cost=100)]).proof.bound == 30


def test_a_move_cost_holds_a_carrier_on_its_frequency():
    found = relaxed([Request("a", [0, 3, 8], current=3, move_cost=5)], [])
    assert (found.proof.bound, found.frequencies.tolist()) == (0, [3])


@given(seeds)
def test_the_bound_never_passes_the_optimum(seed):
    task = small_task(seed, "interference")
    if (best := optimum(task)) is not None:
        assert 0 <= relax_orientation(Board(build_model(task))).proof.bound <= best

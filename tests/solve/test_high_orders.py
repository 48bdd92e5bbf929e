"""Products of the 7th and 9th order."""

import numpy as np
import pytest

import fapmip
from fapmip import Equipment, Problem, Request
from fapmip.model import Objective, Task, evaluate
from tests.support.brute_force import every_plan, optimum
from tests.support.shows import small_show, with_high_orders

pytestmark = pytest.mark.filterwarnings("ignore::fapmip.InputWarning")


@pytest.mark.parametrize(("order", "victim"), [("im7", 604), ("im9", 605)])
def test_a_product_worked_out_by_hand(order, victim):
    """4 * 601 - 3 * 600 and 5 * 601 - 4 * 600."""
    kit = Equipment("kit", 0.5, **{order: 0.25})
    fixed = [Request(str(each), [each], current=each, equipment=kit) for each in (600, 601)]
    show = Problem([*fixed, Request("new", [victim, victim + 0.5], equipment=kit)])
    assert fapmip.solve(show, "max-frequency").plan["new"] == victim + 0.5
    (hit,) = fapmip.check(show, {"600": 600, "601": 601, "new": victim}).broken
    assert f"{victim - 600} × 601" in hit.message.replace("(on 601)", "")


@pytest.mark.parametrize("seed", range(24))
def test_the_evaluator_and_the_solvers_agree_with_brute_force(seed):
    show = with_high_orders(small_show(seed, carriers=4, width=13), seed)
    task = Task(show, (Objective.BLOCKING, Objective.SPAN)[seed % 2])
    plans, _, valid = every_plan(task)
    for at in np.random.default_rng(seed).choice(len(plans), 60):
        assert (evaluate(task, plans[at]).hard_violations == 0) == valid[at]
    method, best = ("hybrid", "hybrid", "cpsat")[seed % 3], optimum(task)
    result = fapmip.solve(show, task.objective, method, 20)
    wanted = ("infeasible", None) if best is None else ("optimal", task.number(best))
    assert (result.status, result.value) == wanted


def test_the_walk_keeps_clear_of_them():
    kit = Equipment("kit", 2, im3=1, im7=2, im9=2)
    show = Problem([Request("mic", range(300), 30, equipment=kit)])
    result = fapmip.solve(show, "blocking", iterations=20, workers=1, params={"only": "walk"})
    assert 5 < 30 - result.value < 30
    assert fapmip.check(show, result.plan, "blocking").valid

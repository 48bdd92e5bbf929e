import fapmip
from fapmip.model import Problem, Request, Rule
from tests.support.cores import ring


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

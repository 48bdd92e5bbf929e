import json
import threading
import time
from itertools import combinations

import numpy as np
import pytest

import fapmip
from fapmip import Problem, Request, Rule, SolverError
from fapmip.checker.cores.cpsat import CoreModel
from fapmip.model import Progress
from fapmip.solve.methods import Method
from tests.solve.test_driver import TRIANGLE, plan, scripted, solve
from tests.support.cores import ring


def test_a_methods_word_is_checked_where_there_is_time():
    method = scripted(plan(0, 2, 4), Progress(bound=4))
    result = solve(method)
    assert (result.status, result.evidence, result.confirmed) == ("optimal", "core", True)
    hasty = solve(method, time_limit=0.25)
    assert not hasty.confirmed and "optimal, not confirmed" in str(hasty)


def test_a_false_verdict_is_withdrawn_and_the_error_carries_the_plan():
    with pytest.raises(SolverError, match="the check refutes") as raised:
        solve(scripted(plan(0, 2, 5), Progress(bound=5)))
    result = raised.value.result
    assert (result.status, result.value, result.bound, result.witness) == ("feasible", 5, 0, None)
    assert {point.bound for point in result.trace} == {0}


def test_a_false_conflict_is_withdrawn():
    with pytest.raises(SolverError) as raised:
        solve(scripted(Progress(conflict=(0, 1))))
    assert (raised.value.result.status, raised.value.result.conflict) == ("unknown", ())


@pytest.mark.parametrize("method", ["cpsat", "scip", "hybrid"])
@pytest.mark.parametrize(("band", "status"), [(range(6), "optimal"), ([1, 2], "infeasible")])
@pytest.mark.parametrize("confirm", [True, False])
def test_a_verdict_is_confirmed_only_by_a_second_search(method, band, status, confirm):
    params = {"confirm": confirm}
    result = fapmip.solve(ring(band), method=method, workers=1, params=params)
    assert (result.status, result.evidence, result.confirmed) == (status, "core", confirm)


def test_a_target_does_not_skip_the_second_search():
    result = fapmip.solve(TRIANGLE, "span", "cpsat", target=4, params={"greedy": False})
    assert result.status != "optimal" or result.confirmed


def test_an_unconfirmed_verdict_says_how_to_check_it(cli, tmp_path):
    arguments = "solve", "links", "--method", "cpsat", "--set", "confirm=false"
    output = cli(*arguments, "--report", tmp_path / "page.html")[1]
    for text in (output, (tmp_path / "page.html").read_text(encoding="utf-8")):
        assert "not confirmed" in text and "fapmip verify" in text and "proved optimal" not in text
    summary = json.loads(cli(*arguments, "--json")[1])
    assert (summary["evidence"], summary["confirmed"]) == ("core", False)


def test_a_proof_of_cpsat_is_rechecked_by_another_route_too(tmp_path, monkeypatch):
    problem, path, routes, has_plan = ring(range(6)), tmp_path / "c.json", [], CoreModel.has_plan
    fapmip.write_certificate(path, problem, fapmip.solve(problem, method="cpsat"))

    def noted(model, deadline, presolve):
        routes.append(presolve)
        return has_plan(model, deadline, presolve)

    monkeypatch.setattr(CoreModel, "has_plan", noted)
    assert fapmip.verify(problem, path) and routes == [False, True]


def test_no_worker_outlives_solve():
    def slow(run):
        yield Progress(plan=np.array([0, 2, 4]))
        time.sleep(0.6)

    solve(Method("slow", slow), time_limit=0.05)
    assert not [each for each in threading.enumerate() if each.name.startswith("fapmip-")]


@pytest.mark.parametrize(("objective", "model"), [("span", "auto"), ("order", "orientation")])
def test_scip_refuses_frequencies_too_many_steps_apart(objective, model):
    requests = [Request(name, [0, 1, 10**8, 2 * 10**8 + 1]) for name in "abc"]
    problem = Problem(requests, [Rule(*pair, 2) for pair in combinations("abc", 2)])
    with pytest.raises(fapmip.InputError, match="use the method cpsat"):
        fapmip.solve(problem, objective, "scip", 5, params={"model": model})

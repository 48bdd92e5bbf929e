import ast
import json
import threading
import time
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import fapmip
from fapmip import Problem, Request, Rule, SolverError
from fapmip.checker.claims import Confirmed
from fapmip.checker.cores.cpsat import CoreModel
from fapmip.checker.witnesses import plain_core
from fapmip.model import Objective, Progress, Result, Status, Task
from fapmip.model.chain import Chain
from fapmip.model.result import LaterObjective, Second
from fapmip.solve.confirming import confirmed, later_confirmed
from fapmip.solve.methods import Method
from tests.solve.test_driver import TRIANGLE, plan, scripted, solve
from tests.support.cores import ring

SOURCE = Path(fapmip.__file__).parent
SPAN = Task(TRIANGLE, Objective.SPAN)
PATH = {"kind": "path", "requests": list("abc"), "prices": [2] * 3, "denominator": 1}
PATH["beyond_next"] = False


@dataclass
class Stored:
    """A witness in the form that a certificate has."""

    data: dict

    @property
    def kind(self):
        return self.data["kind"]

    def to_json(self):
        return self.data


def claim(value, bound, witness, objective=Objective.SPAN, **others):
    """A result that calls itself confirmed."""
    status = Status.OPTIMAL if value == bound else Status.FEASIBLE
    result = Result(objective, "own", 0, status, value, bound, {}, 0, 0.0, 0.0, **others)
    return replace(result, witness=witness and Stored(witness), confirmed=True)


def in_a_part(witness):
    return {"kind": "parts", "parts": [{"requests": list("abc"), "witness": witness}]}


@pytest.mark.parametrize("witness", [PATH, plain_core(4), in_a_part(PATH), None])
def test_a_results_own_word_counts_for_nothing(witness):
    assert confirmed(SPAN, claim(4, 4, witness), 10).confirmed
    unchecked = confirmed(SPAN, claim(4, 4, witness), None)
    assert not unchecked.confirmed
    with pytest.raises(SolverError, match="the check refutes"):
        confirmed(SPAN, claim(5, 5, witness), 10)


def test_the_trivial_bound_is_confirmed_even_with_the_checks_left_out():
    assert confirmed(SPAN, replace(claim(4, 0, None), confirmed=False), None).confirmed


@pytest.mark.parametrize(("witness", "is_brief"), [(PATH, True), (plain_core(4), False)])
def test_the_time_for_a_check_follows_the_kinds_inside_its_witness(witness, is_brief):
    nested = in_a_part(in_a_part(witness))
    assert confirmed(SPAN, claim(6, 4, nested), 10).confirmed == is_brief
    assert confirmed(SPAN, claim(4, 4, nested), 0).confirmed == is_brief


def test_a_second_bound_is_confirmed_or_refuted_apart_from_the_first():
    chain = Chain(SPAN, Task(TRIANGLE, Objective.MAX_FREQUENCY))
    true, false = (
        claim(4, 4, PATH, later=(LaterObjective(Second("max-frequency", e, e), None, True),))
        for e in (4, 5)
    )
    checked, hasty = (later_confirmed(chain, true, left) for left in (10, 0))
    assert "then max-frequency 4, optimal (" in str(checked)
    assert "span 4: optimal; then max-frequency 4, optimal, not confirmed" in str(hasty)
    assert [each.to_dict()["then"]["confirmed"] for each in (checked, hasty)] == [True, False]
    with pytest.raises(SolverError, match="the later bound"):
        later_confirmed(chain, false, 10)


@pytest.mark.parametrize("found_by", ["cpsat", "clauses"])
def test_a_stop_ends_a_long_check_at_once(found_by):
    """Distances that differ hide from both solvers that 24 carriers do not fit."""
    names = [f"r{each}" for each in range(24)]
    pairs = combinations(enumerate(names), 2)
    rules = [Rule(one, other, 3 + (at * to) % 3) for (at, one), (to, other) in pairs]
    task = Task(Problem([Request(name, range(90)) for name in names], rules), Objective.SPAN)
    result, due = claim(69, 69, plain_core(69) | {"found_by": found_by}), time.perf_counter() + 0.8
    assert not confirmed(task, result, 60, lambda: time.perf_counter() > due).confirmed
    assert 0 < time.perf_counter() - due < 0.4
    time.sleep(0.4)
    assert not [each for each in threading.enumerate() if each.name == "fapmip-check"]


def test_only_the_checker_can_make_its_answer():
    with pytest.raises(TypeError, match="only the checker"):
        Confirmed(4)


def awards(source):
    """The lines that give a `confirmed` flag any value but False or that of another such flag."""
    flags = ("confirmed", "then_confirmed")

    def name(node):
        return getattr(node, "id", None) or getattr(node, "attr", None) or getattr(node, "value", 0)

    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.keyword(arg=target, value=value):
                given = [(target, value)]
            case ast.Assign(targets=targets, value=value):
                given = [(name(each), value) for each in targets]
            case ast.AnnAssign(target=target, value=value) if value:
                given = [(name(target), value)]
            case _:
                given = []
        for target, value in given:
            is_copy = isinstance(value, ast.Attribute) and value.attr in flags
            if target in flags and not is_copy and ast.unparse(value) not in ("False", "None"):
                yield ast.unparse(node)


def test_nothing_but_the_checkers_answer_sets_a_flag():
    assert list(awards("f(confirmed=True); a.confirmed = b; g(confirmed=a.confirmed)")) == [
        "a.confirmed = b",
        "confirmed=True",
    ]
    found = {
        f"{path.relative_to(SOURCE).as_posix()}: {line}"
        for path in SOURCE.rglob("*.py")
        for line in awards(path.read_text("utf-8"))
    }
    assert found == {
        "solve/confirming.py: confirmed=isinstance(answer, Confirmed)",
    }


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
def test_a_verdict_is_confirmed_only_by_the_checker(method, band, status, confirm):
    params = {"confirm": confirm}
    result = fapmip.solve(ring(band), method=method, workers=1, params=params)
    assert (result.status, result.evidence, result.confirmed) == (status, "core", confirm)


def test_a_target_does_not_skip_the_check():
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

    def noted(model, presolve):
        routes.append(presolve)
        return has_plan(model, presolve)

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

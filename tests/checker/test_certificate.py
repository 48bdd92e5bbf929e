import json
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings

import fapmip
from fapmip.checker.fingerprint import fingerprint
from fapmip.formats.plans.certificates import verify, write_certificate
from fapmip.model import InputError, Problem, Request, Rule
from tests.support.networks import seeds, small_task

SAMPLE = Path(__file__).parent / "samples" / "certificate-1.json"
REQUESTS = [Request("a", [1.5]), Request("b", [1.5, 2.5]), Request("c", [2.5])]
RULES = [Rule("a", "b", 1, cost=0.3), Rule("b", "c", 1, cost=5), Rule("a", "c", 1)]
CHAIN = Problem(REQUESTS, RULES, "chain")


def changed(tmp_path, **changes):
    path = tmp_path / "changed.json"
    path.write_text(json.dumps(json.loads(SAMPLE.read_text()) | changes))
    return path


def test_the_stored_sample_is_accepted_in_exact_arithmetic():
    verdict = verify(CHAIN, SAMPLE)
    assert verdict and (verdict.status, verdict.value, verdict.bound) == ("optimal", 0.3, 0.3)
    assert "Nothing rests on a solver" in str(verdict)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"value": 0.2, "bound": 0.2}, "has the value 0.3"),
        ({"bound": 0.4}, "above the value"),
        ({"bound": 0.2}, "status feasible"),
        ({"bound": True}, "in place of a number"),
        ({"plan": {"a": 1.5, "b": 2.5, "c": 2.5}, "value": 5, "bound": 5}, "proves the bound 0.3"),
        ({"plan": {"a": 2.5, "b": 1.5, "c": 2.5}}, "hard violations"),
        ({"plan": {"a": 1.51, "b": 1.5, "c": 2.5}}, "between the steps"),
        ({"plan": {"a": 1.5}}, "lacks 2 carriers"),
        ({"plan": None}, "has no plan"),
        ({"plan": []}, "malformed"),
        ({"plan": None, "value": None, "bound": None, "status": "infeasible"}, "not infeasibility"),
        ({"witness": None}, "proves the bound 0"),
        ({"witness": {"kind": "os"}}, "no witness of the kind"),
        ({"witness": {"kind": "dual"}}, "malformed"),
        ({"objective": "order"}, "hard violations"),
        ({"objective": "luck"}, "malformed"),
        ({"network": {}}, "lacks 'fingerprint'"),
        ({"version": 2}, "lacks 'then'"),
        ({"version": 4}, "version 4"),
    ],
)
def test_a_tampered_certificate_is_refused(tmp_path, changes, reason):
    verdict = verify(CHAIN, changed(tmp_path, **changes))
    assert not verdict and reason in verdict.reason


def test_the_order_of_a_network_does_not_matter_and_all_else_does():
    turned = [replace(rule, first=rule.second, second=rule.first) for rule in RULES[::-1]]
    assert verify(Problem(REQUESTS[::-1], turned), SAMPLE)
    others = [
        Problem(REQUESTS, RULES[:2]),
        Problem(REQUESTS, [replace(RULES[0], cost=0.4), *RULES[1:]]),
        Problem(REQUESTS, [replace(RULES[0], relation="="), *RULES[1:]]),
        Problem([Request("a", [1.5, 3.5]), *REQUESTS[1:]], RULES),
        Problem([Request("a", [1.5], 2), *REQUESTS[1:]], RULES),
        CHAIN.with_current({"b": 1.5}),
    ]
    assert len({fingerprint(each) for each in [CHAIN, *others]}) == 1 + len(others)
    assert all("another network" in verify(each, SAMPLE).reason for each in others)


@pytest.mark.parametrize("text", ["", '{"format": ', "[1]", "[" * 100_000], ids=len)
def test_a_file_that_is_no_certificate_is_bad_input(tmp_path, text):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(InputError, match=r"bad\.json"):
        verify(CHAIN, tmp_path / "bad.json")


def test_a_bound_without_a_witness_is_proved_again(tmp_path):
    result, path = replace(fapmip.solve(CHAIN, workers=1), witness=None), tmp_path / "c.json"
    write_certificate(path, CHAIN, result)
    assert "CP-SAT" in verify(CHAIN, path).by_solver[0]
    write_certificate(
        path, CHAIN, replace(result, status="unknown", plan=None, value=None, bound=1)
    )
    assert "has a plan" in verify(CHAIN, path).reason


@settings(max_examples=40)
@given(seeds)
def test_whatever_the_hybrid_returns_is_accepted(tmp_path, seed):
    task = small_task(seed)
    limits = {"max_moves": task.max_moves, "move_cost": task.move_cost}
    result = fapmip.solve(task.problem, task.objective, time_limit=2, workers=1, **limits)
    write_certificate(tmp_path / "c.json", task.problem, result)
    verdict = verify(task.problem, tmp_path / "c.json")
    assert verdict, verdict.reason
    assert (verdict.status, verdict.bound) == (result.status, result.bound)

import json
from dataclasses import replace
from itertools import combinations, permutations

import pytest
from hypothesis import given, settings

import fapmip
from fapmip.checker import certificate
from fapmip.checker.claims import Refuted
from fapmip.checker.second import confirm_second
from fapmip.checker.witnesses import plain_core
from fapmip.model import Objective, Problem, Request, Rule, Task
from fapmip.model.chain import Chain
from fapmip.model.result import LaterObjective, Second
from tests.support.chains import solved_chain
from tests.support.networks import seeds

REQUESTS = [Request(name, range(9)) for name in "abc"]
TRIANGLE = Problem(REQUESTS, [Rule(*pair, 2) for pair in combinations("abc", 2)])
CLIQUE = {"kind": "clique", "cliques": [list("abc")]}


@pytest.mark.parametrize(("first", "second"), list(permutations(Objective, 2)))
@settings(max_examples=5)
@given(seeds)
def test_a_second_bound_is_confirmed_up_to_its_optimum_and_no_further(first, second, seed):
    chain, _, first_value, best = solved_chain(seed, first, second)
    assert confirm_second(chain, [first_value], best, None).bound == best
    for hint in (None, plain_core(best + 1)):
        with pytest.raises(Refuted):
            confirm_second(chain, [first_value], best + 1, hint)


def chain_of(problem, first, second):
    return Chain(Task(problem, Objective(first)), Task(problem, Objective(second)))


@pytest.mark.parametrize("hint", [{"kind": "clique", "cliques": [["a"]]}, plain_core(9), {}, 7])
def test_a_hint_spares_the_solver_and_a_useless_one_refutes_nothing(hint):
    chain = chain_of(TRIANGLE, "span", "order")
    assert not confirm_second(chain, [4], 3, CLIQUE).by_solver
    assert confirm_second(chain, [4], 3, hint).by_solver


@pytest.mark.parametrize("first", ["blocking", "interference"])
def test_a_hint_does_not_count_where_the_first_objective_allows_more_plans(first):
    with pytest.raises(Refuted):
        confirm_second(chain_of(TRIANGLE, first, "order"), [1], 3, CLIQUE)


def test_a_plan_that_serves_no_two_carriers_has_no_spacing():
    pair = Problem([Request(name, [0, 1]) for name in "ab"], [Rule("a", "b", 2)])
    assert confirm_second(chain_of(pair, "blocking", "spacing"), [1], 0, None).by_solver


def test_a_soft_exact_rule_makes_no_duplex_pair():
    places = dict(zip("abcdefgh", (0, 1, 10, 11, 0, 11, 10, 1), strict=True))
    pairs = "ab", "cd", "ef", "gh"
    rules = [*(Rule(*e, 10, "=", cost=1) for e in pairs), *(Rule(*e, 1) for e in pairs)]
    rules += [Rule(*link, 10, "=") for link in ("ac", "bd", "eg", "fh")]
    problem = Problem([Request(name, [each]) for name, each in places.items()], rules)
    with pytest.raises(Refuted):
        confirm_second(chain_of(problem, "interference", "order"), [4], 5, None)


def verdict_on(tmp_path, **changes):
    path, result = tmp_path / "proof.json", fapmip.solve(TRIANGLE, "span", workers=1)
    result = replace(result, later=(LaterObjective(Second(Objective.ORDER, 3, 3)),))
    fapmip.write_certificate(path, TRIANGLE, result)
    stored = json.loads(path.read_text())
    assert stored["version"] == 2
    path.write_text(json.dumps(stored | {"then": stored["then"] | changes}))
    return fapmip.verify(TRIANGLE, path)


def test_a_certificate_covers_the_second_objective(tmp_path):
    verdict = verdict_on(tmp_path)
    assert verdict.to_dict()["then"] == {"objective": "order", "value": 3, "bound": 3}
    assert "span 4 is optimal; then order 3, optimal" in str(verdict) and not verdict.unchecked


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"value": 2, "bound": 2}, "has order 3"),
        ({"bound": 4}, "its own plan beats"),
        ({"bound": None}, "no bound"),
        ({"objective": "span"}, "must be another"),
    ],
)
def test_a_tampered_second_claim_is_refused(tmp_path, changes, reason):
    verdict = verdict_on(tmp_path, **changes)
    assert not verdict and reason in verdict.reason


def test_a_second_claim_that_another_plan_beats_is_refused(tmp_path):
    path, result = tmp_path / "proof.json", fapmip.solve(TRIANGLE, "span", workers=1)
    high = replace(result, plan={"a": 1, "b": 3, "c": 5})
    fapmip.write_certificate(
        path, TRIANGLE, replace(high, later=(LaterObjective(Second("max-frequency", 5, 5)),))
    )
    assert "beats max-frequency 5" in fapmip.verify(TRIANGLE, path).reason


def test_a_second_bound_that_takes_too_long_is_not_reported_as_proved(tmp_path, monkeypatch):
    monkeypatch.setattr(certificate, "SECOND_SECONDS", 0)
    verdict = verdict_on(tmp_path)
    assert verdict and verdict.then == ("order", 3, 1)
    assert "The bound 3 on order was not checked" in str(verdict)

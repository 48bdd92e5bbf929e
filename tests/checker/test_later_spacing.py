"""A witness for a later spacing must not take costs that stay soft for hard."""

import json

import pytest

import fapmip
from fapmip import Exclusion, Problem, Request, Rule
from fapmip.checker.witnesses import plain_core

FREE = [Request(name, [0, 1, 9]) for name in "ab"]
FIXED = [Request(name, [at], current=at, group="x") for name, at in (("f", 100), ("g", 200))]
APART = Rule("a", "b", 1)
CASES = {
    "a priced exclusion": (
        Problem(FREE, [APART], exclusions=[Exclusion(9, 9, cost=1)]),
        {"objective": "changes"},
    ),
    "a soft rule beside fixed carriers": (
        Problem(FREE + FIXED, [APART, Rule("x", "x", 1), Rule("a", "b", 50, cost=1)]),
        {"replan": True},
    ),
}


@pytest.mark.filterwarnings("ignore::fapmip.InputWarning")
@pytest.mark.parametrize("case", CASES)
def test_a_spacing_that_a_plan_beats_by_paying_is_refused(case, tmp_path):
    (problem, asked), path = CASES[case], tmp_path / "proof.json"
    result = fapmip.solve(problem, then="spacing", time_limit=10, **asked)
    fapmip.write_certificate(path, problem, result)
    assert result.chain[-1].value == 9 and fapmip.verify(problem, path)

    forged = json.loads(path.read_text())
    witness = {"kind": "spacing", "spacing": 2, "conflict": plain_core(None)}
    forged["plan"] |= {"a": 0, "b": 1}
    (forged.get("then") or forged["later"][-1]).update(value=1, bound=1, witness=witness)
    path.write_text(json.dumps(forged))
    assert "beats spacing 1" in fapmip.verify(problem, path).reason

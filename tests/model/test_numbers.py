"""Values past 2^53 steps, which floats cannot tell apart."""

import json
import pickle
from dataclasses import replace

import pytest

import fapmip
from fapmip import Problem, Request, Rule
from fapmip.model.numbers import to_float, to_json, unscale
from fapmip.study.rounds import best_of_both

LARGE = 36 * 10**12
# The nine carriers cost 36 * 10^12 in any plan, and moving b costs 0.001 more.
CROWD = Problem(
    [Request("a", [1], 9), Request("b", [1, 2], current=1, move_cost=0.001)],
    [Rule("a", "a", 1, cost=10**12)],
)
MOVED = {**{f"a/{each}": 1 for each in range(9)}, "b": 2}


def test_a_long_number_prints_compares_and_travels_whole():
    long, longer = unscale(1000 * LARGE + 1, 3), unscale(1000 * LARGE + 2, 3)
    assert float(long) == float(longer) == LARGE < long < longer != long
    assert (f"{long}", f"{long:,}") == ("36000000000000.001", "36,000,000,000,000.001")
    assert pickle.loads(pickle.dumps(long)) == long
    assert json.loads(to_json({"value": [long]}), parse_float=to_float) == {"value": [long]}


def dearer():
    return fapmip.solve(CROWD, start=MOVED, iterations=1, params={"only": "fixed,conflict"})


@pytest.mark.filterwarnings("ignore:.*will not run")
def test_a_plan_one_step_above_the_bound_is_not_optimal(tmp_path):
    best, path = fapmip.solve(CROWD, workers=1), tmp_path / "proof.json"
    both = best_of_both(dearer(), replace(best, plan=None, value=None, hard_violations=None))
    assert (both.status, str(both.value), both.bound) == ("feasible", f"{LARGE}.001", LARGE)
    assert both.gap > 0
    fapmip.write_certificate(path, CROWD, both)
    assert fapmip.verify(CROWD, path).value == both.value
    rounded = {"status": "optimal", "value": float(LARGE), "bound": float(LARGE)}
    path.write_text(json.dumps(json.loads(path.read_text()) | rounded))
    assert f"not {LARGE}.001" in fapmip.verify(CROWD, path).reason

"""The exported integer programs, solved by SCIP and compared with brute force."""

import json
import subprocess
import sys
from math import inf

import pytest
from hypothesis import given, settings
from pyscipopt import Model

from fapmip.checker.certificate import FORMAT
from fapmip.checker.cores.clauses import Formula
from fapmip.checker.fingerprint import fingerprint
from fapmip.checker.witnesses import plain_core
from fapmip.formats.plans.exporting import export_claims
from fapmip.model import MINIMISED, Objective, Task
from tests.support.brute_force import optimum
from tests.support.chains import solved_chain
from tests.support.cores import ring
from tests.support.networks import mixed_task, seeds


def export(folder, task, **claims):
    problem = task.given
    stored = {"format": FORMAT, "version": 1 + ("then" in claims), "objective": task.objective}
    stored |= {"network": {"name": "", "fingerprint": fingerprint(problem)}}
    stored |= {"max_moves": task.max_moves, "move_cost": task.move_cost}
    (folder / "proof.json").write_text(json.dumps(stored | claims))
    return export_claims(problem, folder / "proof.json", folder / "claims")


def holds(folder, line):
    name, outcome = line.split(" ", 1)
    model = Model()
    model.hideOutput()
    model.readProblem(str(folder / "claims" / name))
    model.optimize()
    least = inf if outcome == "has no solution" else float(outcome.split()[-1])
    return model.getStatus() == "infeasible" or model.getObjVal() > least - 1e-4


@pytest.mark.parametrize("objective", MINIMISED)
@settings(max_examples=15)
@given(seeds)
def test_a_program_has_no_solution_just_where_its_claim_is_true(
    tmp_path, monkeypatch, objective, seed
):
    monkeypatch.setattr(Formula, "fits", lambda formula: False)
    task = mixed_task(seed, objective)
    best = optimum(task)
    asked = {None: True} if best is None else {None: False, best: True, best + 1: False}
    for bound, is_true in asked.items():
        (line,) = export(tmp_path, task, witness=plain_core(bound))
        assert holds(tmp_path, line) == is_true


@settings(max_examples=40)
@given(seeds)
def test_so_has_that_of_a_second_objective(tmp_path, seed):
    chain, plan, _, best = solved_chain(seed)
    second, named = chain.last, dict(chain.first.problem.decode(plan))
    then = {"objective": second.objective, "value": second.number(best)}
    then["bound"] = then["value"]
    lines = export(tmp_path, chain.stated, witness=None, plan=named, then=then)
    assert len(lines) == (best > chain.trivial_bound)
    assert all(holds(tmp_path, line) for line in lines)


def test_a_false_second_claim_has_a_solution(tmp_path):
    plan = {f"r{each}": each for each in range(5)}
    then = {"objective": "order", "value": 5, "bound": 5}
    task = Task(ring(range(6)), Objective.SPAN)
    assert not holds(tmp_path, *export(tmp_path, task, witness=None, plan=plan, then=then))


def test_cores_are_found_inside_nested_parts(tmp_path):
    witness = plain_core(1)
    for _ in range(2):
        part = {"requests": [f"r{each}" for each in range(5)], "witness": witness}
        witness = {"kind": "parts", "parts": [part]}
    task = Task(ring([1, 2], bystanders=2), Objective.INTERFERENCE)
    (line,) = export(tmp_path, task, witness=witness)
    assert line.endswith("below 1") and holds(tmp_path, line)


def test_the_export_loads_no_search_code():
    script = """import sys, fapmip.formats.plans.exporting
assert not {"heuristics", "fapmip.bounds", "fapmip.exact", "fapmip.presolve"} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", script], check=True)

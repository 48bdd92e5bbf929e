"""Exported proofs, put to a checker that is not ours."""

import json
import os
import signal
import subprocess
import sys
from itertools import combinations

import pytest
from hypothesis import given, settings
from pysat.formula import CNF
from pysat.solvers import Minisat22

import fapmip
from fapmip import InputError, Problem, Request, Rule
from fapmip.checker.claims import Refused, require_time, time_limit
from fapmip.checker.cores.clauses import Formula
from fapmip.checker.witnesses import confirm, plain_core
from fapmip.formats.plans import exporting
from fapmip.formats.plans.exporting import export_claims
from fapmip.model import Objective, Task
from fapmip.sat import solve_clauses
from tests.support.brute_force import optimum
from tests.support.cores import duplex_task, ring
from tests.support.networks import seeds


def crowd(count, frequencies, distance=1):
    names = list(map(str, range(count)))
    rules = [Rule(*pair, distance) for pair in combinations(names, 2)]
    return Problem([Request(name, frequencies) for name in names], rules)


def pigeons(holes):
    """One more than fit. No solver of this kind refutes that soon."""
    places = [[1 + bird * holes + hole for hole in range(holes)] for bird in range(holes + 1)]
    return places + [
        [-a, -b] for one, other in combinations(places, 2) for a, b in zip(one, other, strict=True)
    ]


@pytest.mark.parametrize(
    ("network", "objective"),
    [
        (ring(range(5)), "order"),
        (crowd(6, range(8)), "order"),
        (ring(None), "span"),
        (crowd(3, range(1, 9), 2), "max-frequency"),
        (ring([1, 2]), "order"),
    ],
    ids=["a core", "a clique", "span", "highest", "infeasible"],
)
def test_the_proof_is_accepted_and_refused_without_a_needed_clause(tmp_path, network, objective):
    drup = pytest.importorskip("drup")
    fapmip.write_certificate(tmp_path / "proof.json", network, fapmip.solve(network, objective))
    assert export_claims(network, tmp_path / "proof.json", tmp_path) == [
        "claim-1.cnf is unsatisfiable"
    ]
    assert "drat-trim claim-1.cnf claim-1.drat" in (tmp_path / "how-to-check.txt").read_text()
    formula, proof = tmp_path / "claim-1.cnf", str(tmp_path / "claim-1.drat")
    assert "has a solution if the carriers" in (tmp_path / "claim-1.txt").read_text()
    assert drup.check_proof_from_files(str(formula), proof).outcome == drup.Outcome.VALID
    clauses = CNF(from_file=str(formula)).clauses
    while not Minisat22(bootstrap_with=clauses).solve():
        clauses.pop()
    CNF(from_clauses=clauses).to_file(str(formula))
    assert drup.check_proof_from_files(str(formula), proof).outcome == drup.Outcome.INVALID


def test_a_false_claim_gets_no_proof(tmp_path):
    network, path = ring(range(5)), tmp_path / "proof.json"
    fapmip.write_certificate(path, network, fapmip.solve(network))
    export_claims(network, path, tmp_path)
    stored = json.loads(path.read_text())
    path.write_text(json.dumps(stored | {"witness": stored["witness"] | {"bound": 4}}))
    assert "the claim is false" in export_claims(network, path, tmp_path)[0]
    assert not (tmp_path / "claim-1.drat").exists()


def test_the_guide_s_command_for_drup_runs(tmp_path):
    pytest.importorskip("drup")
    network = ring(range(5))
    fapmip.write_certificate(tmp_path / "proof.json", network, fapmip.solve(network))
    export_claims(network, tmp_path / "proof.json", tmp_path)
    guide = (tmp_path / "how-to-check.txt").read_text().splitlines()
    _, *words = next(each for each in guide if "drup" in each and ".cnf" in each).split()
    assert b".VALID" in subprocess.check_output([sys.executable, *words], cwd=tmp_path)


def test_a_formula_without_a_proof_is_not_called_unsatisfiable(tmp_path, monkeypatch):
    network, path = ring(range(5)), tmp_path / "proof.json"
    fapmip.write_certificate(path, network, fapmip.solve(network))

    def give_up(*_, **__):
        raise Refused("the check ran out of time")

    monkeypatch.setattr(exporting, "solve_clauses", give_up)
    assert export_claims(network, path, tmp_path) == [f"claim-1.cnf {exporting.UNDECIDED}"]
    assert not (tmp_path / "claim-1.drat").exists()


def test_a_bad_folder_is_refused_before_any_proof(tmp_path, monkeypatch):
    network, path = ring(range(5)), tmp_path / "proof.json"
    fapmip.write_certificate(path, network, fapmip.solve(network))
    monkeypatch.setattr(exporting, "solve_clauses", lambda *_, **__: pytest.fail("it is proving"))
    with pytest.raises(InputError, match="it is a file"):
        export_claims(network, path, path)


@settings(max_examples=80)
@given(seeds)
def test_slots_for_duplex_links_lose_no_plan_and_add_none(seed):
    task = duplex_task(seed, Objective.ORDER)
    if (best := optimum(task)) is not None:
        for bound in (best, best + 1):
            clauses = Formula(task, None, bound, (None, None)).clauses()
            assert Minisat22(bootstrap_with=clauses).solve() == (bound > best)


def test_slots_count_towards_the_size_of_a_formula():
    """The rules take 2 million clauses, and 30 slots for 300 more carriers would take 54."""
    clique = crowd(30, range(3000))
    others = [Request(f"other {at}", range(3000)) for at in range(300)]
    rules = [Rule(*pair, 1) for pair in combinations(clique.index, 2)]
    task = Task(Problem([*clique.requests, *others], rules), Objective.ORDER)
    assert Formula(task, None, None, (None, None)).fits()
    assert not Formula(task, None, 31, (None, None)).fits()


def test_the_solver_ends_when_its_time_does():
    with time_limit(0.3), pytest.raises(Refused, match="ran out of time"):
        solve_clauses(pigeons(20), require_time)


@pytest.mark.skipif(os.name != "posix", reason="it signals a process group")
def test_ctrl_c_reaches_the_caller_and_not_the_solver():
    script = f"""from fapmip.sat import solve_clauses
looks = iter(range(10**9))
try:
    solve_clauses({pigeons(15)}, lambda: next(looks) == 50 and print(flush=True))
except KeyboardInterrupt:
    print("interrupted")"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", script], text=True, **pipes) as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=60) == ("interrupted\n", "")


def test_a_large_core_for_order_goes_to_cadical():
    task = Task(ring(range(5), bystanders=150), Objective.ORDER)
    witness = plain_core(3, list(task.problem.index)) | {"found_by": "search"}
    assert "CaDiCaL" in confirm(task, "core", witness).by_solver[0]
    with pytest.raises(Refused, match="has a plan"):
        confirm(task, "core", witness | {"bound": 4})

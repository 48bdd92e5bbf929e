from itertools import combinations

import pytest
from hypothesis import given, settings
from pysat.formula import CNF
from pysat.solvers import Minisat22
from pyscipopt import Model

import fapmip
from fapmip import Problem, Request, Rule
from fapmip.board import Board
from fapmip.bounds.cores.prover import clause_bound
from fapmip.checker.cores.clauses import Formula
from fapmip.checker.witnesses import confirm
from fapmip.model import Task
from fapmip.presolve.building import build_model
from tests.support.brute_force import optimum
from tests.support.cores import duplex_task, ring
from tests.support.networks import mixed_task, seeds, small_task

LEVELLED = ["order", "span", "max-frequency"]


@pytest.mark.parametrize("objective", LEVELLED)
@settings(max_examples=40)
@given(seeds)
def test_clause_learning_closes_at_the_optimum_and_another_solver_agrees(objective, seed):
    task = small_task(seed, objective, move_limits=False)
    task = task if seed % 3 else duplex_task(seed, task.objective)
    board, best = Board(build_model(task)), optimum(task)
    for progress in clause_bound(board):
        board.post(progress)
    assert board.value == best
    assert board.conflict is not None if best is None else board.bound == best
    if board.witness:
        assert confirm(task, "core", board.witness.to_json()).bound == best


@pytest.mark.parametrize("objective", LEVELLED)
@settings(max_examples=50)
@given(seeds)
def test_the_checkers_clauses_have_a_solution_just_where_a_plan_is_below(objective, seed):
    task = Task(mixed_task(seed).problem, fapmip.Objective(objective))
    best = optimum(task)
    asked = [(None, False)] if best is None else [(None, True), (best, False), (best + 1, True)]
    for bound, due in asked:
        formula = Formula(task, None, bound, (None, None))
        assert not formula.fits() or Minisat22(bootstrap_with=formula.clauses()).solve() == due


def exported(cli, folder, problem, *options):
    network, proof = folder / "network.json", folder / "proof.json"
    fapmip.write(network, problem)
    cli("solve", network, "--certificate", proof, *options)
    cli("verify", network, proof, "--export", folder / "claims")
    return (folder / "claims" / "claims.txt").read_text()


def test_a_claim_on_the_span_is_exported_as_clauses(cli, tmp_path):
    options = "--objective", "span", "--set", "only=clauses"
    assert exported(cli, tmp_path, ring(None), *options) == "claim-1.cnf is unsatisfiable\n"
    formula = CNF(from_file=str(tmp_path / "claims" / "claim-1.cnf"))
    assert not Minisat22(bootstrap_with=formula).solve()
    assert Minisat22(bootstrap_with=[each for each in formula.clauses if len(each) < 4]).solve()


def test_a_claim_on_interference_is_exported_as_an_integer_program(cli, tmp_path):
    options = "--objective", "interference", "--method", "cpsat"
    said = exported(cli, tmp_path, ring([1, 2]), *options)
    assert said == "claim-1.lp has no solution with an objective below 1\n"
    model = Model()
    model.hideOutput()
    model.readProblem(str(tmp_path / "claims" / "claim-1.lp"))
    model.optimize()
    assert model.getObjVal() == 1


def test_an_export_removes_the_files_of_an_earlier_one_and_no_others(cli, tmp_path):
    exported(cli, tmp_path, ring(None), "--objective", "span", "--set", "only=clauses")
    (tmp_path / "claims" / "claim-7.cnf").write_text("the reader's own")
    exported(cli, tmp_path, ring([1, 2]), "--objective", "interference", "--method", "cpsat")
    left = {each.name for each in (tmp_path / "claims").iterdir()}
    assert left == {"claims.txt", "how-to-check.txt", "claim-1.lp", "claim-7.cnf"}


@pytest.mark.parametrize(("modulo", "fits"), [(None, True), (3, False)])
def test_the_size_of_a_formula_counts_the_many_runs_of_a_rule_modulo_m(modulo, fits):
    names = list(map(str, range(12)))
    rules = [Rule(*pair, 1, modulo=modulo) for pair in combinations(names, 2)]
    problem = Problem([Request(name, range(1000)) for name in names], rules)
    assert Formula(Task(problem, fapmip.Objective.SPAN), None, None, (None, None)).fits() == fits

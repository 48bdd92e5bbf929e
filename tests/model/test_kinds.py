"""A kind of rule that only the evaluator knows misleads no method, bound, check or writer."""

import random
from itertools import combinations, product

import numpy as np
import pytest

import fapmip
from fapmip.checker.fingerprint import fingerprint
from fapmip.formats.networks import WRITERS
from fapmip.model import (
    DISTANCES,
    MINIMISED,
    Kind,
    Objective,
    Problem,
    Request,
    Rule,
    Task,
    evaluate,
    kinds,
)
from fapmip.model.plan import BLOCKED
from fapmip.solve.engines import METHODS
from fapmip.solve.methods import Method

UNEQUAL = Kind("odd distances", np.not_equal)
AT_MOST = Kind("short distances", np.less_equal)


@pytest.fixture(autouse=True)
def new_kinds():
    kinds.RELATIONS.append(kinds.Relation("≠", "other than", UNEQUAL))
    kinds.RELATIONS.append(kinds.Relation("≤", "at most", AT_MOST))
    yield
    del kinds.RELATIONS[-2:]


def triangle(relation):
    rules = [Rule(*pair, 1, relation) for pair in combinations("abc", 2)]
    return Problem([Request(name, range(4)) for name in "abc"], rules)


def mixed(seed):
    chance = random.Random(seed)
    band = None if seed % 5 == 0 else range(chance.randint(2, 4))
    requests = [Request("a", band, current=1, move_cost=chance.choice((0, None)))]
    requests += [Request("b", band, chance.randint(1, 2)), Request("c", band)]
    rules = [
        Rule(*pair, chance.randint(0, 2), relation, chance.choice((None, None, 3)))
        for pair in ("ab", "ac", "bc", "bb")
        for relation in chance.sample([">=", ">=", "=", "≠", "≤"], chance.randint(1, 2))
    ]
    return Problem(requests, [*rules, Rule("a", "c", 1, "≠")])


def optimum(task):
    problem = task.problem
    band = [*(range(7) if problem.is_open else problem.spectrum)]
    band += [BLOCKED] * (task.objective is Objective.BLOCKING)
    plans = product([1] if problem.fixed[0] else band, *[band] * (problem.carrier_count - 1))
    hard, value = min(evaluate(task, np.array(plan)) for plan in plans)
    return None if hard else value


def test_the_evaluator_and_check_know_the_new_kind():
    verdict = fapmip.check(triangle("≠"), {"a": 0, "b": 0, "c": 1})
    assert verdict.hard_violations == 2 and "must be other than 1 apart" in str(verdict)


def test_it_has_no_separation():
    for column in ("separation", "exact"):
        with pytest.raises(fapmip.SolverError, match="odd distances"):
            getattr(triangle("≠").rules, column)


def test_each_kind_has_a_fingerprint_of_its_own():
    assert len({fingerprint(triangle(each)) for each in (">=", "=", "≠", "≤")}) == 4


def test_a_relaxed_network_keeps_its_hard_rules_hard():
    rules = [Rule("a", "b", 1), Rule("a", "b", 2, "≠", cost=5)]
    task = Task(Problem([Request(name, [1]) for name in "ab"], rules), Objective.INTERFERENCE)
    assert evaluate(task.relaxed(DISTANCES), np.array([1, 1])) == (1, 0)


@pytest.mark.parametrize("objective", MINIMISED)
def test_no_verdict_is_wrong(tmp_path, objective):
    proved = 0
    for seed in range(12):
        problem, path = mixed(seed), tmp_path / "proof.json"
        best = optimum(Task(problem, objective))
        limits = {"iterations": 30} if seed % 2 else {"time_limit": 0.5}
        result = fapmip.solve(problem, objective, workers=1, **limits)
        for bound in (result.bound, fapmip.bound(problem, objective, time_limit=0.3).bound):
            assert best is None or bound <= best
        assert result.plan is None or fapmip.check(problem, result.plan, objective).valid
        fapmip.write_certificate(path, problem, result)
        assert fapmip.verify(problem, path)
        proved += result.status in ("optimal", "infeasible")
    assert proved >= 2


def test_a_clique_of_such_rules_proves_nothing(tmp_path):
    result = fapmip.solve(triangle(">="), "order", workers=1, params={"only": "clique"})
    fapmip.write_certificate(tmp_path / "proof.json", triangle("≠"), result)
    assert result.bound == 3
    assert "no hard rule keeps" in fapmip.verify(triangle("≠"), tmp_path / "proof.json").reason
    assert fapmip.solve(triangle("≠"), "order", workers=1).value == 1


@pytest.mark.parametrize("method", [*sorted(METHODS.keys() - {"hybrid"}), Method("mine", iter)])
def test_a_method_that_does_not_know_it_refuses(method):
    objective = "order" if method in ("daco", "dmns", "ipso") else "interference"
    with pytest.raises(fapmip.InputError, match="odd distances; these do: hybrid"):
        fapmip.solve(triangle("≠"), objective, method)


def test_a_method_may_declare_it():
    def search(run):
        yield fapmip.model.Progress(plan=np.zeros(3, np.int64))

    method = Method("mine", search, kinds=DISTANCES | {UNEQUAL})
    assert fapmip.solve(triangle("≠"), "order", method).value == 1


@pytest.mark.parametrize("format", WRITERS)
def test_no_writer_turns_it_into_another(tmp_path, format):
    with pytest.raises(fapmip.InputError, match="cannot hold odd distances"):
        fapmip.write(tmp_path / "network", triangle("≠"), format)

import copy
import json
import random
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings

import fapmip
from fapmip import Problem, Request, Rule
from fapmip.board import Board
from fapmip.bounds.semidefinite import splits, tree
from fapmip.bounds.semidefinite.search import semidefinite_bounds
from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm
from fapmip.model import GAPS, Exclusion, Objective, Progress, Task
from fapmip.presolve.building import build_model
from tests.support.brute_force import every_plan, optimum
from tests.support.networks import mixed_task, seeds, varied


def dense_task(seed):
    """More carriers than channels, with demands, fixed carriers and rules of every kind."""
    chance = random.Random(seed)
    band = chance.choice(([1, 6, 11], [0, 1], [0, 1, 2, 3], [0, 1, 3, 4]))
    requests = []
    while sum(each.demand for each in requests) < (7 if len(band) < 4 else 6):
        current = [chance.choice(band)] if chance.random() < 0.15 else None
        domain = band if chance.random() < 0.8 else band[:2]
        demand = 1 + (seed % 3 == 0 and chance.random() < 0.3)
        requests.append(Request(f"r{len(requests)}", domain, demand, current))
    rules, unit = [], chance.choice((1, 1, 0.001, 10**11))
    for one, other in [*combinations(requests, 2), *((each, each) for each in requests)]:
        for _ in range(chance.choice((1, 1, 2))):
            cost = None if chance.random() < 0.05 else unit * chance.randint(1, 9)
            rule = Rule(one.name, other.name, chance.choice((1, 1, 2)), cost=cost)
            rule = replace(rule, modulo=2, distance=1) if seed % 5 == 0 else rule
            rules.append(varied(chance, rule) if chance.random() < 0.1 else rule)
    return Task(Problem(requests, rules), Objective.INTERFERENCE)


def proofs(task, plan=None):
    """Every bound with its witness. The board raises if one passes a plan."""
    board, found = Board(build_model(task)).relaxed(GAPS), []
    board.post(Progress(plan=plan))
    for _, progress in zip(range(60), semidefinite_bounds(board), strict=False):
        board.post(progress)
        if progress.witness:
            found.append((progress.bound, json.loads(json.dumps(progress.witness.to_json()))))
    return found


def assert_sound(task):
    best, found = optimum(task), proofs(task)
    for bound, witness in found[:1] + found[-1:]:
        checked = confirm(task, "semidefinite", witness).bound
        assert bound <= checked and (best is None or checked <= best)
    return found[-1][0] if found else 0, best


def test_no_bound_passes_the_optimum_of_a_dense_network_and_many_reach_it():
    results = [assert_sound(dense_task(seed)) for seed in range(40)]
    assert sum(bound == best for bound, best in results) >= 5


def test_no_bound_on_pairs_of_channels_passes_the_optimum(monkeypatch):
    monkeypatch.setattr(splits, "FEWEST_PAIRS", 2)
    tasks = [task for task in map(dense_task, range(36)) if len(task.problem.spectrum) == 4]
    assert sum("signed" in str(proofs(task)[-1:]) for task in tasks) >= 4
    for task in tasks:
        assert_sound(task)


@settings(max_examples=40)
@given(seeds)
def test_no_bound_passes_the_optimum_under_mixed_rules(seed):
    assert_sound(mixed_task(seed, "interference"))


def numbers_in(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        if isinstance(value, dict | list):
            yield from numbers_in(value)
        elif isinstance(value, int):
            yield data, key


@pytest.mark.parametrize("seed", [1, 2, 4, 10])
def test_a_witness_with_one_entry_changed_is_refused_or_still_true(seed):
    task, chance = dense_task(seed), random.Random(seed)
    best, (_, witness) = optimum(task), proofs(task)[-1]
    for _ in range(150):
        changed = copy.deepcopy(witness)
        data, key = chance.choice(list(numbers_in(changed)))
        old = data[key]
        data[key] = chance.choice((0, -old, old + 1, old - 1, 2 * old, 2**62, -(2**63), 2**70, 0.5))
        try:
            bound = confirm(task, "semidefinite", changed).bound
        except Refused:
            continue
        assert best is None or bound <= best


def test_a_part_or_a_layer_cannot_count_twice():
    task = complete(6, [0, 1])
    (layer,) = proofs(task)[-1][1]["layers"]
    assert confirm(task, "semidefinite", {"layers": [layer, layer]}).bound == 6
    with pytest.raises(Refused, match="twice"):
        confirm(task, "semidefinite", {"layers": [layer | {"parts": layer["parts"] * 2}]})


def complete(count, band, distances=(1,)):
    requests = [Request(str(each), band) for each in range(count)]
    pairs = combinations(map(str, range(count)), 2)
    rules = [Rule(*pair, distance, cost=1) for pair in pairs for distance in distances]
    return Task(Problem(requests, rules), Objective.INTERFERENCE)


def test_costs_on_neighbouring_channels_add_to_those_on_one():
    alone, both = (proofs(complete(24, range(8), each))[-1][0] for each in ((1,), (1, 2)))
    assert alone == 24 and both > 2 * alone


def test_neighbouring_channels_prove_more_together_with_one_than_apart(monkeypatch):
    task = complete(30, range(14), (1, 1, 1, 2))
    bound, witness = proofs(task)[-1]
    assert confirm(task, "semidefinite", witness).bound >= bound
    monkeypatch.setattr(splits, "_joined", list)
    assert proofs(task)[-1][0] < bound


def test_the_signed_matrix_counts_only_where_the_splits_pair_neighbours():
    task = complete(4, range(4), (9,))  # every plan pays 6
    leaf = {"shift": 0, "triangles": [], "cliques": [], "same": [[3]] * 4, "signed": [[3]] * 4}
    part = {"rows": [[str(each)] for each in range(4)], "splits": [[0] * 4] * 2, "tree": leaf}
    witness = {"layers": [{"from": 0, "parts": [part]}]}
    assert confirm(task, "semidefinite", witness).bound == 6


def test_lists_that_nearly_match_are_crowded_together():
    lists = [range(4)] * 4 + [range(1, 5)] * 4 + [range(100)]
    requests = [Request(str(place), each) for place, each in enumerate(lists)]
    rules = [Rule(*pair, 1, cost=1) for pair in combinations("01234567", 2)]
    assert proofs(Task(Problem(requests, rules), Objective.INTERFERENCE))[-1][0] == 3


def test_carriers_of_one_request_share_a_row():
    problem = Problem([Request("cell", [0, 1, 2], 9)], [Rule("cell", "cell", 1, cost=1)])
    bound, witness = proofs(Task(problem, Objective.INTERFERENCE))[-1]
    assert bound == 9 and len(witness["layers"][0]["parts"][0]["tree"]["factor"]) == 1


def random_costs(count, seed):
    chance, names = random.Random(seed), list(map(str, range(count)))
    rules = [Rule(*pair, 1, cost=chance.randint(1, 99)) for pair in combinations(names, 2)]
    return Problem([Request(name, range(3)) for name in names], rules)


def test_branches_close_what_cuts_leave_open(monkeypatch):
    task = Task(random_costs(11, 0), Objective.INTERFERENCE)
    plans, values, _ = every_plan(task)
    bound, witness = proofs(task, plans[values.argmin()])[-1]
    assert bound == confirm(task, "semidefinite", witness).bound == values.min()
    monkeypatch.setattr(tree, "MOST_BRANCHED", 0)
    assert proofs(task, plans[values.argmin()])[-1][0] < bound


def test_hybrid_proves_a_dense_network_with_nothing_resting_on_a_solver(tmp_path):
    problem = random_costs(20, 1)
    result = fapmip.solve(problem, time_limit=60, params={"only": "restarts,semidefinite"})
    fapmip.write_certificate(tmp_path / "proof.json", problem, result)
    verdict = fapmip.verify(problem, tmp_path / "proof.json")
    assert (result.status, result.evidence) == ("optimal", "semidefinite")
    assert verdict and not verdict.by_solver


@pytest.mark.filterwarnings("ignore:the exclusions leave")
@pytest.mark.parametrize("others", [[], [Request("free", [7, 8])]])
def test_stranded_requests_get_no_bound(others):
    stated = complete(4, [1, 2]).problem.stated
    problem = Problem([*stated.requests, *others], stated.rules, exclusions=[Exclusion(0, 3)])
    assert not proofs(Task(problem, Objective.INTERFERENCE))


def test_the_signed_matrix_is_ignored_where_a_frequency_has_four_neighbours():
    task = complete(4, range(9), (9,))  # every plan pays 6
    leaf = {"shift": 0, "triangles": [], "cliques": [], "signed": [[3]] * 4}
    grid = [[each // 3 for each in range(9)], [each % 3 for each in range(9)]]
    part = {"rows": [[str(each)] for each in range(4)], "splits": grid, "tree": leaf}
    assert confirm(task, "semidefinite", {"layers": [{"from": 0, "parts": [part]}]}).bound == 6

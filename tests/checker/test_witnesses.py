"""Every kind of witness, as the searches really write it."""

import json
import random
import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import combinations, islice
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest

import fapmip
from fapmip.board import Board
from fapmip.bounds import components
from fapmip.bounds.clique.order import clique_bounds
from fapmip.bounds.cores.hitting_sets import HittingSetSearch, RequiredSets
from fapmip.bounds.cores.network import build_network
from fapmip.bounds.cores.prover import core_bound
from fapmip.bounds.cover import cover_bounds
from fapmip.bounds.differences import difference_bounds
from fapmip.bounds.dual.climb import cluster_bounds
from fapmip.bounds.groups import group_bounds
from fapmip.bounds.residues import residue_bounds
from fapmip.bounds.semidefinite.search import semidefinite_bounds
from fapmip.bounds.span.search import path_bounds
from fapmip.bounds.span.sequence import sequence_bounds
from fapmip.bounds.staying import Clashes
from fapmip.checker.witnesses import CHECKERS
from fapmip.model import WIDTHS, Equipment, Objective, Problem, Progress, Request, Rule, Task
from fapmip.presolve.building import build_model
from fapmip.presolve.units import Unservable
from fapmip.solve.outcome import summarise
from tests.support.brute_force import every_plan
from tests.support.cores import board_of, colouring_task, duplex_task, three_centres
from tests.support.groups import all_groups_large
from tests.support.networks import cyclic_task, mixed_task, small_task


def by_hitting_sets(board):
    network = build_network(board.model, board.model.spectrum)
    required = RequiredSets(network)
    list(HittingSetSearch(required, board.value // network.ends - 1).run(10**9))
    yield Progress(bound=board.value, witness=required.witness(board.value))


def by_parts(board):
    with patch.object(components, "SMALLEST", 1):
        return list(components.component_bounds(board))


def by_multipliers(board):
    """Both rows of a rule between two carriers on one frequency, each at half its cost."""
    problem, rules = board.task.problem, []
    for rule in range(len(problem.rules)):
        ends = problem.rules.first[rule], problem.rules.second[rule]
        first, second = (problem.carrier_names[each] for each in ends)
        cost = int(problem.rules.cost[rule])
        terms = {"distance": 1, "exact": False, "cost": cost, "multipliers": [cost / 2] * 2}
        rules.append({"first": first, "second": second, **terms})
    witness = SimpleNamespace(kind="orientation", to_json=lambda: {"rules": rules, "moves": []})
    yield Progress(bound=int(problem.rules.cost.sum()) // 2, witness=witness)


def on_one_frequency(seed):
    problem = two_crowds(seed).problem
    requests = [Request(each.name, [1]) for each in problem.requests]
    return Task(problem.changed(requests), Objective.INTERFERENCE)


def by_staying(board):
    return Clashes(board.model).bounds(np.random.default_rng(0))


def by_thresholds(board):
    result = fapmip.solve(board.task.problem, "spacing", workers=1, max_moves=board.task.max_moves)
    yield Progress(bound=board.task.scaled(result.bound), witness=result.witness)


def spaced_out(seed):
    task = crowded_air(seed)
    requests = [Request(each.name, range(0, 14, 2)) for each in task.problem.requests]
    return Task(task.problem.changed(requests), Objective.SPACING)


def rulers(seed):
    chance = random.Random(seed)
    kit = Equipment("kit", chance.randint(1, 2), 1, 1, window=chance.choice((None, None, 6)))
    blocks = seed % 3 == 0
    marks = Request("mark", range(2, 8 if blocks else 15), 5 if blocks else 4, equipment=kit)
    return Task(Problem([marks]), (Objective.BLOCKING, *WIDTHS)[seed % 3])


def evenly_on_air(seed):
    on_air = [at * (1 + seed % 2) for at in range(4)]
    marks = Request("mark", range(11), 4, on_air, 0, equipment=Equipment("kit", 1, 1))
    return Task(Problem([marks]), Objective.MOVES)


def crowded_air(seed):
    chance = random.Random(seed)
    requests = [Request(each, range(4), 1, chance.choice((0, 0, 1, 5)), 0) for each in "abcdef"]
    rules = [Rule(*pair, 1) for pair in combinations("abcdef", 2) if chance.random() < 0.6]
    return Task(Problem(requests, rules), Objective.MOVES)


def two_crowds(seed):
    chance = random.Random(seed)
    pairs = [*combinations("abcd", 2), *combinations("efgh", 2)]
    rules = [Rule(*pair, 1, cost=chance.randint(1, 9)) for pair in pairs]
    return Task(
        Problem([Request(each, [1, 2]) for each in "abcdefgh"], rules), Objective.INTERFERENCE
    )


def too_many(seed):
    return Task(two_crowds(seed).given.subnetwork(range(6)), Objective.BLOCKING)


def in_groups(seed):
    requests = [Request(each, range(9), group="xy"[each < "c"]) for each in "abcd"]
    rules = [Rule("*", "*", 1 + seed % 2), Rule("x", "*", 2)]
    with all_groups_large():
        return Task(Problem(requests, rules), (*WIDTHS, Objective.ORDER)[seed % 3])


def either(*makers):
    return lambda seed: makers[seed % len(makers)](seed)


def small(objective, **features):
    return lambda seed: small_task(seed, objective, **features)


ORDERS = (lambda seed: colouring_task(seed, "order"), lambda seed: duplex_task(seed, "order"))
FINDERS = {
    "clique": (clique_bounds, either(small("order"), *ORDERS)),
    "path": (path_bounds, either(small("span"), small("max-frequency"), small("blocking"))),
    "ends": (path_bounds, lambda seed: Task(three_centres(seed % 6), WIDTHS[seed % 2])),
    "sequence": (sequence_bounds, either(small("span"), small("max-frequency"))),
    "cover": (cover_bounds, either(small("blocking", is_open=False), too_many)),
    "dual": (cluster_bounds, either(two_crowds, small("interference", is_open=False))),
    "orientation": (by_multipliers, on_one_frequency),
    "core": (core_bound, either(small("span"), small("order"), *ORDERS)),
    "needs": (by_hitting_sets, either(*ORDERS)),
    "residues": (residue_bounds, cyclic_task),
    "semidefinite": (semidefinite_bounds, two_crowds),
    "parts": (by_parts, two_crowds),
    "staying": (
        by_staying,
        either(crowded_air, evenly_on_air, lambda s: mixed_task(s, "moves", currents=True)),
    ),
    "differences": (difference_bounds, rulers),
    "group": (group_bounds, in_groups),
    "spacing": (by_thresholds, spaced_out),
}


@cache
def proofs(kind):
    """Tasks with their optimum, and a result without a plan whose witness is of this kind."""
    find, make = FINDERS[kind]
    found = []
    for seed in range(24):
        task = make(seed)
        plans, values, valid = every_plan(task)
        if not valid.any():
            continue
        board = Board(build_model(task, most_listed=0)) if kind == "group" else board_of(task)
        board.post(Progress(plan=plans[valid][values[valid].argmin()]))
        try:
            for progress in islice(find(board), 300):
                board.post(progress)
        except Unservable:
            continue
        if board.witness is not None and board.witness.kind == kind:
            result = summarise(task, board, kind, 0)
            bare = replace(result, plan=None, value=None, status=fapmip.Status.UNKNOWN)
            found.append((task, board.value, bare))
    assert len(found) >= 5
    return found


def test_every_kind_has_a_finder():
    assert FINDERS.keys() == CHECKERS.keys()


@pytest.mark.parametrize("kind", CHECKERS)
def test_the_check_loads_no_search_code(tmp_path, kind):
    task, _, result = proofs(kind)[0]
    fapmip.write(tmp_path / "network.json", task.problem)
    fapmip.write_certificate(tmp_path / "proof.json", task.problem, result)
    script = """import sys, fapmip
assert fapmip.verify(fapmip.read("network.json"), "proof.json")
assert not {"heuristics", "fapmip.bounds", "fapmip.exact", "fapmip.presolve"} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=tmp_path)


def bent(part, chance, rise):
    """A witness with its bounds raised, and other numbers and lists changed at random."""
    if isinstance(part, dict):
        raised = {key: part[key] + rise for key in ("bound", "span") if part.get(key)}
        return {key: bent(each, chance, rise) for key, each in part.items()} | raised
    if isinstance(part, list):
        part = [bent(each, chance, rise) for each in part]
        if part and chance.random() < 0.1:
            return chance.choice((part[1:], part + part[:1], part[::-1]))
    if type(part) is int and chance.random() < 0.1:
        return chance.choice((part + 1, 2 * part, part // 2, -part))
    return part


@pytest.mark.parametrize("kind", CHECKERS)
def test_true_claims_are_accepted_and_false_ones_refused(tmp_path, kind):
    path, chance = tmp_path / "proof.json", random.Random(0)
    for task, best, result in proofs(kind):
        fapmip.write_certificate(path, task.problem, result)
        assert fapmip.verify(task.problem, path)
        true = json.loads(path.read_text())
        lies = [{"bound": task.number(best + 1)}] * 5 + [{"bound": None, "status": "infeasible"}]
        for lie in lies:
            rise = (best + 1) * true["witness"].get("scale", 1) - true["witness"].get("bound", 0)
            witness = bent(true["witness"], chance, rise)
            if lie["bound"] is None and "bound" in witness:
                witness["bound"] = None
            path.write_text(json.dumps(true | lie | {"witness": witness}))
            assert not fapmip.verify(task.problem, path), (witness, lie)


def test_order_on_an_open_spectrum_is_checked_without_listing_its_channels(tmp_path):
    names = "abcde"
    rules = [Rule(names[each - 1], names[each], 10**9) for each in range(5)]
    ring, path = Problem(map(Request, names), rules), tmp_path / "proof.json"
    result = fapmip.solve(ring, "order", workers=1)
    fapmip.write_certificate(path, ring, result)
    assert (result.bound, result.witness.kind) == (3, "core") and fapmip.verify(ring, path)

import pytest
from hypothesis import given, settings

import fapmip
from fapmip.board import Board
from fapmip.bounds.clique.graph import conflict_graph
from fapmip.bounds.clique.order import clique_bounds, domain_cliques
from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm
from fapmip.model import Objective, Problem, Request, Rule, Task
from fapmip.presolve.building import build_model
from tests.support.brute_force import optimum
from tests.support.networks import needs_public_networks, seeds, small_task


def bounded(task):
    board = Board(build_model(task))
    for progress in clique_bounds(board):
        board.post(progress)
    return board


def order_of(requests, rules):
    task = Task(Problem(requests, rules), Objective.ORDER)
    board = bounded(task)
    assert confirm(task, "clique", board.witness.to_json()).bound == board.bound
    return board.bound


@settings(max_examples=300)
@given(seeds)
def test_no_clique_bound_exceeds_the_optimum_and_each_is_confirmed(seed):
    task = small_task(seed, "order")
    board, best = bounded(task), optimum(task)
    assert best is None or (board.conflict is None and board.bound <= best)
    if board.witness:
        confirmed = confirm(task, "clique", board.witness.to_json()).bound
        assert confirmed == (None if board.conflict else board.bound)


def test_duplex_pairs_round_an_odd_clique_up_unless_a_frequency_has_two_partners():
    rules = [Rule(name, name.upper(), 10, "=") for name in "abc"]
    rules += [Rule(*pair, 1) for pair in ("ab", "bc", "ac")]
    assert order_of([Request(name, [1, 2, 11, 12]) for name in "abcABC"], rules) == 4
    assert order_of([Request(name, [1, 11, 21]) for name in "abcABC"], rules) == 3


def test_separate_bands_and_fixed_frequencies_add_up():
    requests = [Request(name, [1, 2, 3]) for name in "ab"]
    requests += [Request("c", [7, 8, 9], 3), Request("d", [1, 2, 3], current=5)]
    assert order_of(requests, [Rule("a", "b", 1), Rule("c", "c", 1)]) == 2 + 3 + 1


@pytest.mark.parametrize(
    "cliques", [[["a", "c"]], [["a", "a"]], [["a", "z"]], [["a", "b"], ["c"]], "ab", None]
)
def test_a_false_witness_is_refused(cliques):
    problem = Problem([Request(name, [1, 2, 3]) for name in "abc"], [Rule("a", "b", 1)])
    with pytest.raises(Refused):
        confirm(Task(problem, Objective.ORDER), "clique", {"cliques": cliques})


@needs_public_networks
@pytest.mark.parametrize(
    ("name", "per_domain", "bound"),
    [
        ("scen01", [10, 9, 10, 4, 4, 7, 2], 12),
        ("scen02", [10, 0, 10, 0, 0, 0, 2], 14),
        ("scen03", [10, 0, 10, 0, 2, 0, 2], 12),
        ("scen04", [10, 0, 10, 4, 2, 0, 2], 44),
        ("scen11", [20, 0, 14, 4, 2, 0, 2], 20),
        ("graph01", [8, 3, 6, 2, 4, 4, 2], 18),
        ("graph02", [6, 2, 4, 0, 2, 4, 0], 14),
        ("graph08", [10, 2, 6, 2, 3, 8, 3], 16),
        ("graph09", [6, 2, 10, 2, 2, 8, 2], 18),
        ("graph14", [6, 2, 4, 2, 0, 2, 2], 8),
    ],
)
def test_table_1_of_the_dmns_paper(name, per_domain, bound):
    task = Task(fapmip.read(name), Objective.ORDER)
    cliques = domain_cliques(task.problem, conflict_graph(build_model(task)))
    sizes = {name: each.size for name, each in zip(task.problem.domain_names, cliques, strict=True)}
    assert [sizes.get(str(domain), 0) for domain in range(1, 8)] == per_domain
    assert bounded(task).bound == bound

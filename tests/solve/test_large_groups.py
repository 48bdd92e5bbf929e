"""The search, the bound and the checker on groups that are kept whole, against brute force."""

import json
import random
from dataclasses import replace

import pytest

import fapmip
from fapmip import Domain, Equipment, Problem, Request, Rule
from fapmip.board import Board
from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm_any
from fapmip.model import Objective, Progress, Task
from fapmip.model.groups import Groups
from fapmip.presolve.building import build_model
from fapmip.presolve.cuts import split
from fapmip.solve import engines
from tests.support.agreement import assert_closed, solved
from tests.support.brute_force import optimum
from tests.support.groups import all_groups_large, both_forms, grouped_tables
from tests.support.networks import DRAWN_MINIMISED
from tests.support.tables import move_limits


def tasks(seeds):
    """Each with its optimum, which brute force finds on the listed pairs."""
    for seed in seeds:
        listed, whole = both_forms(seed)
        objective = random.Random(seed).choice(DRAWN_MINIMISED)
        limits = move_limits(seed, grouped_tables(seed), objective)
        task = Task(whole, objective, **limits)
        if task.problem.groups and task.problem.groups.pair_count and task.group_cost < 0:
            yield seed, task, optimum(Task(listed, objective, **limits))


def verified(problem, result, folder):
    fapmip.write_certificate(folder / "proof.json", problem, result)
    return fapmip.verify(problem, folder / "proof.json")


@pytest.fixture
def unlisted(monkeypatch):
    """No large group may be listed."""

    def refuse(groups):
        assert not groups.is_large, "a large group was listed"
        return plain_rules(groups)

    plain_rules = Groups.plain_rules
    monkeypatch.setattr(engines, "LISTED_PER_SECOND", 0)
    monkeypatch.setattr(Groups, "plain_rules", refuse)
    monkeypatch.setattr(Problem, "_with_every_pair", lambda _, groups: refuse(groups))


def test_the_group_bound_holds_and_is_confirmed():
    tight = 0
    for seed, task, best in tasks(range(250)):
        with all_groups_large():
            result = solved(task, "bound:group")
        bound = None if result.bound is None else task.scaled(result.bound)
        assert best is None or (bound is not None and bound <= best), seed
        assert result.confirmed, seed
        tight += bound == best and result.evidence == "group"
    assert tight >= 30


def test_the_checker_proves_nothing_false_of_any_crowds():
    proved = 0
    for seed, task, best in tasks(range(250)):
        task = task if seed % 4 else replace(task, problem=both_forms(seed)[0])
        names, chance = [each.name for each in task.problem.requests], random.Random(seed)
        for _ in range(6):
            sizes = (chance.randint(1, len(names)) for _ in range(chance.choice((1, 1, 2))))
            witness = {"kind": "group", "crowds": [chance.sample(names, each) for each in sizes]}
            try:
                bound = confirm_any(task, witness).bound
            except Refused:
                continue
            assert best is None or (bound is not None and bound <= best), seed
            proved += bound != 0
    assert proved >= 60


def test_without_a_crowd_nothing_is_claimed():
    requests = [Request(each, range(-9, 9), group=each.upper()) for each in "abc"]
    with all_groups_large():
        problem = Problem([*requests, Request("d", [-9], 2, group="D")], [Rule("D", "A", 1)])
    assert fapmip.bound(problem, "max-frequency", "group").bound == -9


def test_no_crowd_counts_twice():
    task = Task(Problem([Request("a", [0], 3)], [Rule("*", "*", 1)]), Objective.BLOCKING)
    assert confirm_any(task, {"kind": "group", "crowds": [["a"]]}).bound == 2
    with pytest.raises(Refused, match="twice"):
        confirm_any(task, {"kind": "group", "crowds": [["a"], ["a"]]})


def test_a_group_that_may_be_broken_at_a_cost_proves_nothing():
    with all_groups_large():
        problem = Problem([Request(each, [0, 1]) for each in "abc"], [Rule("*", "*", 1)])
    with pytest.raises(Refused):
        confirm_any(Task(problem, Objective.INTERFERENCE), {"kind": "group", "crowds": [[*"abc"]]})
    assert fapmip.solve(problem, "interference").value == 1


def test_first_fit_finds_nearly_every_optimum(monkeypatch):
    monkeypatch.setattr(split, "_can_split", lambda _: False)
    monkeypatch.setattr(split, "PEELED", ())
    found = []
    for _, task, best in tasks(range(150)):
        if best is not None and not task.problem.show:
            with all_groups_large():
                options = {"params": {"only": "first-fit"}, "target": task.number(best)}
                found.append(
                    solved(task, "hybrid", iterations=60, **options).value == task.number(best)
                )
    assert sum(found) >= 0.9 * len(found) > 40


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_hybrid_closes_them_on_the_expansion(first, tmp_path):
    for _, task, _ in tasks(range(first, first + 20)):
        if not task.problem.show:
            with all_groups_large():
                assert_closed(task, "hybrid", {}, tmp_path)


def test_without_the_expansion_every_claim_holds(monkeypatch, tmp_path):
    monkeypatch.setattr(engines, "LISTED_PER_SECOND", 0)
    for seed, task, best in tasks(range(60)):
        with all_groups_large():
            result = solved(task, "hybrid", iterations=10)
        assert best is None or task.scaled(result.bound) <= best, seed
        assert verified(task.problem, result, tmp_path), seed


@pytest.mark.parametrize(
    ("objective", "frequencies", "value"),
    [
        ("span", None, 1399),
        ("max-frequency", range(5, 3000), 1404),
        ("order", range(3000), 600),
        ("blocking", range(300), 450),
    ],
)
def test_a_large_group_is_closed_without_its_pairs(
    objective, frequencies, value, unlisted, tmp_path, cli
):
    """The least span has 201 steps of 3, one for each carrier of b, and 398 steps of 2."""
    band = frequencies and Domain(frequencies)
    requests = [Request(f"r{at}", band, group="ab"[at < 201]) for at in range(600)]
    rules = [Rule("*", "*", 2), Rule("b", "*", 3), Rule("r300", "r301", 9)]
    fapmip.write(network := tmp_path / "network", Problem(requests, rules))
    plan, proof = tmp_path / "plan.csv", tmp_path / "proof.json"
    files = "-o", plan, "--certificate", proof, "--report", tmp_path / "page.html"
    summary = json.loads(cli("solve", network, "--objective", objective, *files, "--json")[1])
    assert (summary["status"], summary["value"], summary["confirmed"]) == ("optimal", value, True)
    assert cli("check", network, plan, "--objective", objective)[0] == 0
    assert cli("verify", network, proof)[0] == cli("info", network)[0] == 0


def test_a_conflict_of_a_large_group_has_no_request_to_spare(unlisted):
    band = Domain(range(999))
    problem = Problem([Request(f"r{at}", band) for at in range(700)], [Rule("*", "*", 2)])
    result = fapmip.solve(problem, "span")
    assert (result.status, len(result.conflict), result.confirmed) == ("infeasible", 501, True)
    assert result.conflict_rules[0] == "r0 and r1 must be at least 2 apart"
    assert result.conflict_rules[-1] == f"and {501 * 250 - 200} more rules among these requests"


def test_a_conflict_beside_a_large_group_is_proved_without_it(unlisted, tmp_path):
    requests = [Request(f"r{at}", range(4), group="ab"[at % 2]) for at in range(700)]
    problem = Problem(requests, [Rule("a", "b", 2), Rule("r0", "r1", 4)])
    result = fapmip.solve(problem, "order", time_limit=5)
    assert (result.status, result.conflict) == ("infeasible", ("r0", "r1"))
    assert verified(problem, result, tmp_path)


def test_the_fewest_moves_in_a_large_group_are_proved(unlisted):
    band, current = Domain(range(1300)), [0, 0, 0, 1, *range(4, 1196, 2)]
    requests = (Request(f"r{at}", band, 1, each, 0) for at, each in enumerate(current))
    result = fapmip.solve(Problem(requests, [Rule("*", "*", 2)]), "moves")
    assert (result.status, result.value, result.confirmed) == ("optimal", 3, True)


def test_a_network_beside_a_large_group_is_a_part_of_its_own(unlisted):
    band = Domain(range(1000))
    requests = [Request(f"r{at}", band, group="a") for at in range(600)]
    requests += [Request(each, band) for each in "xyz"]
    rules = [Rule("a", "a", 2), Rule("x", "y", 1), Rule("y", "z", 1), Rule("z", "x", 1)]
    result = fapmip.solve(Problem(requests, rules), "blocking")
    assert (result.status, result.value, len(result.parts)) == ("optimal", 100, 2)


def test_a_large_show_has_a_plan_without_its_pairs(unlisted, tmp_path):
    kit, band = Equipment("kit", 4, 1, 1), Domain(range(200))
    problem = Problem(Request(f"mic {at}", band, equipment=kit) for at in range(600))
    result = fapmip.solve(problem, "blocking", iterations=3)
    assert 550 <= result.bound <= result.value < 600
    assert verified(problem, result, tmp_path)


def crowded_on_one_channel(count):
    band = Domain(range(2 * count + 100))
    return Problem((Request(f"r{at}", band, 1, 0, 0) for at in range(count)), [Rule("*", "*", 2)])


def test_the_clashes_of_a_large_group_are_listed_only_while_they_are_few(unlisted, monkeypatch):
    monkeypatch.setattr(Groups, "broken_pairs", lambda *_: pytest.fail("they were listed"))
    assert fapmip.solve(crowded_on_one_channel(700), "moves", iterations=2).value == 699


def test_a_second_objective_needs_no_pairs(unlisted):
    band = Domain(range(1400))
    requests = (Request(f"r{at}", band, 1, 1399 - 2 * at, 0) for at in range(600))
    problem = Problem(requests, [Rule("*", "*", 2)])
    result = fapmip.solve(problem, "blocking", then="moves", iterations=20)
    assert (result.value, result.then.value) == (0, 0)


def test_chains_on_large_groups_claim_nothing_false():
    for seed, task, best in tasks(range(50)):
        then = random.Random(-seed).choice(
            [each for each in DRAWN_MINIMISED if each != task.objective]
        )
        if best is not None and task.max_moves is None and not task.move_cost:
            listed, whole = both_forms(seed)
            with all_groups_large():
                kept = fapmip.solve(whole, task.objective, then=then, iterations=10)
            plain = fapmip.solve(listed, task.objective, then=then, iterations=10)
            if kept.value == plain.value and kept.value is not None:
                assert kept.then.bound <= plain.then.value, seed
                assert plain.then.bound <= kept.then.value, seed


def test_the_expansion_waits_for_a_round_of_first_fit():
    model = build_model(Task(crowded_on_one_channel(500), Objective.MOVES), 0)
    board = Board(model, 60)
    board.ledger.expect("first-fit")
    board.post(Progress(plan=model.current))
    assert not engines.affords_expansion(board)
    board.ledger.iterations["first-fit"] += 1
    assert engines.affords_expansion(board)


def test_a_later_worst_load_is_searched_beside_a_large_group():
    requests = [Request(f"r{at}", range(600)) for at in range(500)]
    problem = Problem(requests, [Rule("*", "*", 1), Rule("r0", "r1", 50, cost=1)])
    start = {f"r{at}": at for at in range(500)}
    assert fapmip.solve(problem, "changes", then="worst", start=start).chain[-1].value == 0

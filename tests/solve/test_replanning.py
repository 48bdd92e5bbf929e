"""Changes, loads, chains and the trade-off against a brute force written from the manual."""

import random

import pytest

import fapmip
from fapmip import Problem, Request
from tests.support.loads import OBJECTIVES, crowded, on_air

pytestmark = pytest.mark.filterwarnings("ignore::fapmip.InputWarning")
REPLANNING = ("blocking", "changes", "interference")


def assert_best(stated, chain, folder, replan=False, **options):
    """Returns whether every objective was proved."""
    ranking, problem = stated.ranking(chain, replan), stated.problem
    asked = {"replan": True} if replan else {"objective": chain[0], "then": chain[1:]}
    result = fapmip.solve(problem, time_limit=6, workers=1, **asked, **options)
    fapmip.write_certificate(folder / "proof.json", problem, result)
    verdict = fapmip.verify(problem, folder / "proof.json")
    assert verdict and not verdict.unchecked, verdict.reason
    if not ranking:
        assert result.status == "infeasible"
        return True
    plan = tuple(result.plan.values())
    values = tuple(each.value for each in result.chain)
    assert stated.is_valid(plan, chain[0], replan)
    assert values == tuple(float(stated.value(plan, each)) for each in chain)
    for at, (_, _, bound) in enumerate(result.chain):
        rivals = (e for e in ranking if all(a <= b for a, b in zip(e[:at], values, strict=False)))
        assert bound <= min(each[at] for each in rivals)
    is_proved = all(value == bound for _, value, bound in result.chain)
    assert values == ranking[0] or not is_proved
    return is_proved


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_judge_is_that_of_the_manual(objective):
    for seed in range(40):
        stated = on_air(seed)
        plans = list(stated.plans(objective == "blocking"))
        for plan in random.Random(seed).sample(plans, min(len(plans), 12)):
            found = fapmip.check(stated.problem, stated.named(plan), objective)
            assert found.valid == stated.is_valid(plan, objective)
            assert found.value == float(stated.value(plan, objective))
            loads = stated.loads(plan, objective in ("interference", "worst"))
            assert list(found.loads.values()) == list(map(float, loads))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    ("method", "params"),
    [("hybrid", {}), ("cpsat", {"model": "orientation"}), ("scip", {"model": "assignment"})],
)
def test_each_objective_is_proved_under_limits(objective, method, params, tmp_path):
    for seed in range(8):
        stated = on_air(100 * OBJECTIVES.index(objective) + 10 * len(method) + seed)
        assert assert_best(stated, (objective,), tmp_path, method=method, params=params)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_balancing_alone_finds_the_optimum(objective):
    for seed in range(25):
        stated = on_air(seed)
        if stated.problem.has_limits and (ranking := stated.ranking([objective])):
            limits = {"iterations": 1500, "workers": 1, "target": ranking[0][0]}
            only = {"only": "balancing"} if stated.has_costs else {}
            assert (
                fapmip.solve(stated.problem, objective, params=only, **limits).value
                == ranking[0][0]
            )


def test_replanning_is_proved(tmp_path):
    for seed in range(40):
        assert assert_best(on_air(seed, limits=seed % 2), REPLANNING, tmp_path, replan=True)


@pytest.mark.parametrize("method", ["hybrid", "cpsat"])
def test_an_unserved_carrier_is_weighed_against_soft_rules(method, tmp_path):
    for seed in range(25):
        assert assert_best(crowded(seed), REPLANNING, tmp_path, replan=True, method=method)


@pytest.mark.parametrize("length", [2, 3, 4])
def test_a_chain_is_sound_and_nearly_always_proved(length, tmp_path):
    proved = 0
    for seed in range(40):
        chain = tuple(random.Random(seed).sample(OBJECTIVES, length))
        proved += assert_best(on_air(1000 * length + seed, limits=seed % 2), chain, tmp_path)
    assert proved >= 32


@pytest.mark.parametrize("objective", ["interference", "worst", "order", "blocking"])
def test_the_trade_off_is_the_whole_front(objective):
    lengths = []
    for seed in range(25):
        stated = on_air(seed, limits=seed % 3 == 0)
        if all(now is None for _, now, _ in stated.carriers):
            continue
        front = []
        for value, moves in stated.ranking([objective, "moves"]):
            front += [(moves, value)] * all(moves < fewer for fewer, _ in front)
        result = fapmip.solve(stated.problem, objective, trade_off=True, workers=1)
        assert [each[:2] for each in result.trade_off] == sorted(front)
        lengths.append(len(front))
    assert max(lengths) > 1


def test_a_repeatable_run_of_two_workers_survives_an_answer_without_a_solution():
    lists = [4, 5], [1, 5], [1, 4, 5], [1, 5], [1, 4, 5]
    current = (5, 0), (1, 4), (), (4, 0), (4, 0)
    requests = [
        fapmip.Request(n, f, 1, *e) for n, f, e in zip("abcde", lists, current, strict=True)
    ]
    result = fapmip.solve(fapmip.Problem(requests), "moves", "cpsat", workers=2, iterations=50)
    assert (result.value, result.status) == (1, "optimal")


def test_a_conflict_of_limits_names_the_rules_that_make_the_load():
    requests = [fapmip.Request(name, [1], limit=1) for name in "ab"]
    result = fapmip.solve(fapmip.Problem(requests, [fapmip.Rule("a", "b", 1, cost=2)]), "order")
    assert "a and b should be at least 1 apart, or that adds 2" in result.conflict_rules


def test_a_cap_picks_a_point_of_the_trade_off():
    requests = [fapmip.Request(name, range(4), current=0, move_cost=0) for name in "abcd"]
    problem = fapmip.Problem(requests, [fapmip.Rule("*", "*", 1, cost=1)])
    result = fapmip.solve(problem, trade_off=True, max_moves=1)
    assert [each[:2] for each in result.trade_off] == [(0, 6), (1, 3), (2, 1), (3, 0)]
    assert (result.before, result.value, len(result.retunes)) == (6, 3, 1)


def test_a_highest_frequency_is_kept_in_its_own_steps_where_moves_have_a_price():
    requests = [Request("f", [1], current=1), Request("a", [2, 5]), Request("b", [3, 5])]
    result = fapmip.solve(Problem(requests), "max-frequency", move_cost=0.5, then="order")
    assert [(each.value, each.bound) for each in result.chain] == [(3, 3), (3, 3)]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_replay_ends_at_the_optimum_under_limits(objective):
    for stated in map(on_air, range(6)):
        played = fapmip.replay(stated.problem, objective, "cpsat", periods=2, workers=1)
        ranking = stated.ranking((objective,), False)
        assert played.value == (float(ranking[0][0]) if ranking else None)

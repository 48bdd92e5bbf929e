import json

import pytest

import fapmip
from fapmip.solve.engines import BOUNDS, METHODS, STRATEGIES
from tests.support.cores import ring


def names(result):
    return {each.name for each in result.strategies}


def test_every_row_names_a_function():
    for row in (*METHODS.values(), *BOUNDS, *STRATEGIES):
        assert callable(row.find(row.home.partition(":")[2]))


def test_only_the_named_strategies_run_and_each_is_credited():
    result = fapmip.solve(ring(range(6)), iterations=9, params={"only": "Clique, closing"})
    clique, closing = sorted(result.strategies, key=lambda each: each.name)
    assert (clique.name, clique.bound, clique.plans) == ("clique", 2, 0)
    assert (closing.name, closing.value, closing.bounds) == ("closing", 3, 0)


def test_what_a_solver_posts_by_itself_is_credited_too():
    (cpsat,) = fapmip.solve(ring(range(6)), params={"only": "cpsat"}).strategies
    assert (cpsat.value, cpsat.bound) == (3, 3) and cpsat.seconds > 0


def test_a_strategy_that_another_waits_for_can_be_left_out():
    result = fapmip.solve(ring(None), "span", iterations=50, params={"without": "sweeps,cpsat"})
    assert result.value == 2 and "window" in names(result) and "sweeps" not in names(result)


def test_an_unknown_or_useless_choice_is_named():
    with pytest.raises(fapmip.InputError, match=r"no strategy 'luck'; it has .*clique"):
        fapmip.solve(ring(range(6)), params={"without": "luck"})
    with pytest.warns(UserWarning, match="dual will not run"):
        assert fapmip.solve(ring(range(6)), params={"only": "dual"}).status == "unknown"


@pytest.mark.parametrize("workers", [1, 2])
def test_a_conflict_is_shrunk_in_a_run_that_counts_iterations(workers):
    result = fapmip.solve(ring([1, 2], bystanders=20), iterations=10**6, workers=workers)
    assert result.conflict == ("r0", "r1", "r2", "r3", "r4")


def test_verbose_shows_the_strategies(cli):
    arguments = (
        "solve",
        "links",
        "--iterations",
        5,
        "--set",
        "only=clique",
        "--set",
        "only=closing",
        "--verbose",
    )
    assert [line.split()[0] for line in cli(*arguments, "--workers", 1)[1].splitlines()[-3:]] == [
        "strategy",
        "clique",
        "closing",
    ]
    assert json.loads(cli(*arguments, "--json")[1])["strategies"][0].keys() >= {"name", "seconds"}

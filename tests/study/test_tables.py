"""Tables, tests and plots of runs that are made up here."""

import csv
from math import inf

import numpy as np
import pytest

from fapmip.report.document import Strong
from fapmip.study import comparisons, plots, tables
from fapmip.study.findings import Findings
from fapmip.study.folder import Folder
from fapmip.study.reading import read_study
from fapmip.study.record import Record
from fapmip.study.verdicts import over_networks, over_seeds

WALKS = [{"method": "random_walk.py:WALK", "name": name} for name in "AB"]
VALUES = {"A": [4, 5, 9], "B": [4, None, 10]}


def made_up(bench, fields, networks=1, seeds=1, methods=WALKS, **keys):
    """`fields` gives a run's record from its method, its network's number and its seed."""
    instances = [
        {"network": "eight.col", "name": f"n{number}", "channels": 6 + number, **keys.pop("of", {})}
        for number in range(networks)
    ]
    study = read_study(bench.study(instances=instances, methods=methods, seeds=seeds, **keys))
    return study, records_of(study, fields)


def records_of(study, fields):
    records = {}
    for key, run in study.runs.items():
        given = fields(run.contender.name, int(run.instance.name[1:]), run.seed)
        records[key] = Record(key, run.terms, **{"status": "feasible", "bound_by": ""} | given)
    return records


def found(*arguments, **keys):
    study, records = made_up(*arguments, **keys)
    return Findings(study.parts[0], records)


def a_always_wins(method, network, seed):
    return {"value": 100 + seed + (method == "B") * (1 + network), "plan_digest": f"{method}{seed}"}


@pytest.fixture
def findings(bench):
    steps = [
        {"iteration": step, "frequencies": 9 - step, "violations": step, "neighbourhood": kind}
        for step, kind in enumerate(["move", "swap"])
    ]

    def fields(method, _, seed):
        value, at = VALUES[method][seed], seed + 1.0
        if value is None:
            return {"status": "unknown", "hard_violations": 3, "iterations": 30}
        times = {"seconds": 4, "seconds_to_best": at, "trace": [[0.5, 20, 0], [at, value, 0]]}
        bound = 2 * (method == "A")
        return {"value": value, "bound": bound, "iterations": 10 * seed, "log": steps, **times}

    return found(bench, fields, seeds=3, of={"best_known": 3.5})


def test_gaps_are_to_any_bound_of_the_study_and_to_the_best_known(findings):
    (table,) = tables.details(findings)
    assert dict(zip(table.header, table.rows[1], strict=True)) == {
        "network": "n0", "method": "B", "valid": "2/3", "best": "4", "median": "7", "worst": "10",
        "gap": "71.4%", "to known": "50.0%", "broken": "3", "iterations": "20",
        "s to best": "2.000", "s to proof": "–",
    }  # fmt: skip


def test_ranks_count_failed_runs(findings):
    (ranking,) = comparisons.ranking(findings)
    assert [row[:4] for row in ranking.rows] == [["A", "1.00", "3", "3"], ["B", "2.00", "3", "2"]]


def test_all_methods_that_reach_the_best_value_stand_out(findings):
    (table,) = tables.best_values(findings)
    assert [(row[1], type(row[1])) for row in table.rows[:2]] == [("4", Strong)] * 2


def test_convergence_is_a_median_in_which_a_failed_run_is_the_worst(findings):
    medians = plots.median_values(findings.by("B"), np.array([0.1, 0.5, 2, 3]))
    assert medians.tolist() == [inf, 20, 20, 10]


def test_logged_steps_are_drawn_by_neighbourhood(findings):
    picture = next(plots.neighbourhood_plots(findings, "walk"))
    assert picture.caption.startswith("A on n0, seed 0")
    assert ">move</text>" in picture.svg
    assert ">swap</text>" in picture.svg


@pytest.mark.parametrize("seeds", [1, 8, 40])
def test_two_networks_name_no_general_winner(bench, seeds):
    findings = found(bench, a_always_wins, networks=2, seeds=seeds)
    (table,) = comparisons.tests_over_networks(findings)
    assert table.rows[0][-1] == "too few differ"
    assert [each.winner for each in over_seeds(findings)] == ["A" if seeds > 1 else None] * 2


def test_eight_networks_can_name_one_with_its_effect(bench):
    findings = found(bench, a_always_wins, networks=8)
    (table,) = comparisons.tests_over_networks(findings)
    assert table.rows[0][2:] == ["8", "0", "0", "0.008", "0.008", "-4.3%", "-7.4% to -1.0%", "A"]
    assert len(list(plots.critical_differences(findings, "ranks"))) == 1


def test_methods_without_chance_meet_once_however_many_seeds(bench):
    findings = found(bench, lambda method, *_: a_always_wins(method, 0, 0), seeds=8)
    assert [(each.pairs, each.winner) for each in over_seeds(findings)] == [(1, None)]


def test_equal_methods_seldom_get_a_winner(bench):
    """Each suits some networks better, which seeds pooled over networks would take for a win."""
    study, _ = made_up(bench, a_always_wins, networks=8, seeds=5)
    chance, studies, winners = np.random.default_rng(0), 300, 0
    for _ in range(studies):
        suits = {method: chance.normal(100, 10, 8) for method in "AB"}

        def fields(method, network, _, suits=suits):
            return {"value": round(suits[method][network] + chance.normal())}

        (verdict,) = over_networks(Findings(study.parts[0], records_of(study, fields)))
        winners += verdict.winner is not None
    assert 0 < winners <= 0.06 * studies


def test_the_tests_are_written_with_their_scope(bench):
    study, records = made_up(bench, a_always_wins, networks=2, seeds=8)
    Folder(bench.folder).write_tests(study, records)
    with (bench.folder / "tests.csv").open() as table:
        assert list(csv.reader(table)) == [
            ["part", "first", "second", "scope", "pairs", "p", "holm_p", "winner"],
            ["Results", "A", "B", "all", "2", "0.5", "0.5", ""],
            ["Results", "A", "B", "n0", "8", "0.0078125", "0.0078125", "A"],
            ["Results", "A", "B", "n1", "8", "0.0078125", "0.0078125", "A"],
        ]


def test_a_method_gets_no_credit_for_what_is_not_its_own(bench):
    proved = {"status": "optimal", "value": 4, "bound": 4}
    runs = {
        "ants": proved | {"bound_by": "our dual ascent"},
        "cpsat": {"value": 4, "lacks_model": True},
        "warm": proved | {"trace": [[0.25, 4, None], [0.75, 4, 4]], "seconds": 2},
        "hybrid": proved,
    }
    methods = ["ants", "cpsat", {"method": "cpsat", "name": "warm", "start": "hybrid"}, "hybrid"]
    findings = found(bench, lambda method, *_: runs[method], methods=methods)
    (best,), (warm,) = tables.best_values(findings), tables.warm_starts(findings)
    assert [row[1] for row in best.rows[:4]] == ["4†", "no model", "4*‡", "4*"]
    assert warm.rows == [["n0", "warm", "4", "0.250", "4", "0/1", "1/1", "0.750"]]
    assert findings.medians["cpsat"] == [inf]


def test_plans_and_bounds_are_measured_against_a_proved_optimum(bench):
    runs = {
        "A": {"status": "optimal", "value": 4, "bound": 4},
        "B": {"value": 5, "bound": 0},
        "bound:dual": {"status": "unknown", "bound": 3},
    }
    findings = found(bench, lambda method, *_: runs[method], methods=[*WALKS, "bound:dual"])
    (table,) = tables.gaps_to_optimum(findings)
    assert [(row[0], row[4]) for row in table.rows] == [
        ("A", "0.0%"), ("B", "20.0%"), ("bound:dual", "25.0%"),
    ]  # fmt: skip


def test_a_part_may_be_ranked_by_the_time_to_a_proof(bench):
    def fields(method, *_):
        trace = [[{"A": 2.0, "B": 1.0}[method], 4, 4]]
        return {"status": "optimal", "value": 4, "bound": 4, "trace": trace}

    assert found(bench, fields, measure="proof").medians == {"A": [2], "B": [1]}


def test_a_cold_model_is_not_ranked_on_a_first_fit_plan_unless_it_proves_it(bench):
    kept = {"value": 4, "plan_by": "first fit", "lacks_model": False}
    runs = {"scip": kept, "cpsat": kept | {"status": "optimal", "bound": 4}}
    findings = found(bench, lambda method, *_: runs[method], methods=list(runs))
    assert findings.medians == {"scip": [inf], "cpsat": [4]}
    (table,) = tables.best_values(findings)
    assert [row[1] for row in table.rows[:2]] == ["first fit", "4*‡"]
    assert "‡ came from a starter or from our first fit" in table.caption


def test_proofs_are_counted_apart_from_those_that_were_confirmed(bench):
    def fields(method, _, seed):
        status = "optimal" if method == "A" else "feasible"
        return {"status": status, "value": 4, "confirmed": seed > 0}

    (table,) = comparisons.ranking(found(bench, fields, seeds=3))
    rows = [dict(zip(table.header, row, strict=True)) for row in table.rows]
    assert [(row["proved"], row["confirmed"]) for row in rows] == [("3", "2"), ("0", "0")]


@pytest.mark.parametrize(("differing", "words"), [(5, "too few differ"), (6, "undecided")])
def test_networks_that_tie_do_not_make_a_test_large_enough(bench, differing, words):
    def fields(method, network, _):
        return {"value": 100 + (network < differing and method == "AB"[network % 2])}

    (table,) = comparisons.tests_over_networks(found(bench, fields, networks=10))
    assert table.rows[0][-1] == words


@pytest.mark.parametrize(("best_known", "pictures"), [(3, 0), (4, 1)])
def test_time_to_target_is_drawn_only_if_a_run_reached_it(bench, best_known, pictures):
    run = {"value": 4, "trace": [[0.5, 4, 0]]}
    findings = found(bench, lambda *_: run, of={"best_known": best_known})
    assert len(list(plots.time_to_target(findings, "target"))) == pictures


def test_six_differing_networks_suffice_where_holms_earlier_steps_are_passed(bench):
    def fields(method, network, _):
        changes = {"A": 0, "B": (network < 6) * (-1) ** network, "hybrid": 50}
        return {"value": 100 + changes[method]}

    findings = found(bench, fields, networks=10, methods=[*WALKS, "hybrid"])
    (table,) = comparisons.tests_over_networks(findings)
    assert [row[-1] for row in table.rows] == ["undecided", "A", "B"]

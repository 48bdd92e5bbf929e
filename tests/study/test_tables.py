"""Tables, tests and plots of runs that are made up here."""

import csv
from math import inf

import numpy as np
import pytest

from fapmip.report.document import Strong
from fapmip.study import pages, plots, summaries, tables, wording
from fapmip.study.findings import Findings
from fapmip.study.folder import Folder
from fapmip.study.reading import read_study
from fapmip.study.record import Record
from fapmip.study.verdicts import design_note, over_networks, over_seeds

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


def rows_of(findings, name):
    columns, rows = summaries.SUMMARIES[name]
    return [dict(zip(columns, row, strict=True)) for row in rows(findings)]


def cells_of(findings):
    (table,) = tables.table_of(findings)
    return [row[1] for row in table.rows]


def test_gaps_are_to_any_bound_of_the_study_and_to_the_best_known(findings):
    assert rows_of(findings, "by-network.csv")[1].items() >= {
        "instance": "n0", "method": "B", "runs": 3, "valid": 2, "best": 4, "median": 7, "worst": 10,
        "study_gap": 0.714286, "known_gap": 0.5, "least_broken": 3, "iterations": 20,
        "seconds_to_best": 2, "seconds_to_proof": None,
    }.items()  # fmt: skip


def test_ranks_count_failed_runs(findings):
    rows = rows_of(findings, "by-method.csv")
    assert [(e["mean_rank"], e["runs"], e["valid"]) for e in rows] == [(1, 3, 3), (2, 3, 2)]


def test_a_failed_run_is_the_worst_in_a_median(findings):
    assert [(each, type(each)) for each in cells_of(findings)[:2]] == [("5", Strong), ("10", str)]


def test_beside_a_paper_all_methods_that_reach_the_best_value_stand_out(bench):
    def fields(method, _, seed):
        return {"value": VALUES[method][seed]}

    findings = found(bench, fields, seeds=3, published={"A paper": {"n0": 3}})
    assert [(each, type(each)) for each in cells_of(findings)[:2]] == [("4", Strong)] * 2


def test_convergence_is_a_median_in_which_a_failed_run_is_the_worst(findings):
    medians = plots.median_values(findings.by("B"), np.array([0.1, 0.5, 2, 3]))
    assert medians.tolist() == [inf, 20, 20, 10]


def test_logged_steps_are_drawn_by_neighbourhood(findings):
    picture = next(plots.neighbourhood_plots(findings, "walk"))
    assert picture.caption.startswith("A on n0, seed 0")
    assert ">move</text>" in picture.svg
    assert ">swap</text>" in picture.svg


@pytest.mark.parametrize("seeds", [1, 5, 6, 40])
def test_tests_that_can_never_decide_are_left_out(bench, seeds):
    findings = found(bench, a_always_wins, networks=2, seeds=seeds)
    assert over_networks(findings) == []
    assert [each.winner for each in over_seeds(findings)] == ["A"] * 2 * (seeds > 5)
    said = "general winner" if seeds > 5 else "no test can show a difference"
    assert said in design_note(findings.part) and said in wording.verdict(findings)


@pytest.mark.parametrize(("baseline", "needed"), [(None, 8), ("A", 7)])
def test_more_pairs_of_methods_need_more_networks(bench, baseline, needed):
    methods = [*WALKS, "hybrid", "tabu"]
    for networks in (needed - 1, needed):
        values = {"A": 1, "B": 2, "hybrid": 3, "tabu": 4}
        keys = {"networks": networks, "methods": methods, "baseline": baseline}
        findings = found(bench, lambda method, *_, of=values: {"value": of[method]}, **keys)
        tests = over_networks(findings)
        assert bool(tests) == (networks == needed) == (not design_note(findings.part))
        assert all(each.winner for each in tests)


def test_eight_networks_can_name_one_with_its_effect(bench):
    findings = found(bench, a_always_wins, networks=8)
    assert "A is better than B (8:0, p = 0.008)." in wording.verdict(findings)
    (test,) = rows_of(findings, "tests.csv")
    effect = [test[key] for key in ("effect", "effect_low", "effect_high")]
    assert effect == pytest.approx([-0.043, -0.074, -0.01], abs=0.0005)
    assert len(list(plots.critical_differences(findings, "ranks"))) == 1


def test_a_win_over_runs_that_were_cut_off_says_so(bench):
    def fields(method, network, seed):
        return a_always_wins(method, network, seed) | {"cut_off": method == "B" and network < 3}

    findings = found(bench, fields, networks=8)
    assert "cut off B before its own stopping rule in 3 of 8 runs" in wording.verdict(findings)
    (table,) = tables.table_of(findings)
    assert [cell.endswith("§") for cell in table.rows[1][1:]] == [True] * 3 + [False] * 5


@pytest.mark.parametrize(("seconds", "words"), [(1.9, "own rule"), (2.01, "Equal time: 2 s")])
def test_a_comparison_at_equal_time_is_labelled(bench, seconds, words):
    findings = found(bench, lambda *_: {"value": 4, "seconds": seconds}, time_limit=2)
    assert words in wording.conditions(findings)


def test_a_report_opens_with_its_findings_and_has_a_table_and_a_plot_for_each(bench):
    pages.write_pages(bench.folder, *made_up(bench, a_always_wins, networks=8))
    report = (bench.folder / "report.md").read_text("utf-8")
    assert "A is better than B" in report.split("\n\n")[1]
    assert report.count("| method |") == report.count("![") == 1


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
    Folder(bench.folder).write_summaries(study, records)
    with (bench.folder / "tests.csv").open() as table:
        assert [row[:8] for row in csv.reader(table)] == [
            ["part", "first", "second", "scope", "pairs", "p", "holm_p", "winner"],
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
    assert cells_of(findings)[:4] == ["4†", "no model", "4*‡", "4*"]
    warm = rows_of(findings, "by-network.csv")[2]
    assert [warm[key] for key in ("start_value", "improved_start", "seconds_to_proof")] == [
        4,
        0,
        0.75,
    ]
    assert findings.medians["cpsat"] == [inf]


def test_plans_and_bounds_are_measured_against_a_proved_optimum(bench):
    runs = {
        "A": {"status": "optimal", "value": 4, "bound": 4},
        "B": {"value": 5, "bound": 0},
        "bound:dual": {"status": "unknown", "bound": 3},
    }
    findings = found(bench, lambda method, *_: runs[method], methods=[*WALKS, "bound:dual"])
    assert [row["gap"] for row in rows_of(findings, "by-method.csv")] == [0, 0.2, 0.25]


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
    (table,) = tables.table_of(findings)
    assert [row[1] for row in table.rows[:2]] == ["first fit", "4*‡"]
    assert "‡ came from a starter or from our first fit" in table.caption


def test_proofs_are_counted_apart_from_those_that_were_confirmed(bench):
    def fields(method, _, seed):
        status = "optimal" if method == "A" else "feasible"
        return {"status": status, "value": 4, "confirmed": seed > 0}

    rows = rows_of(found(bench, fields, seeds=3), "by-method.csv")
    assert [(row["proved"], row["confirmed"]) for row in rows] == [(3, 2), (0, 0)]


def test_a_test_without_a_winner_claims_none(bench):
    def fields(method, network, _):
        return {"value": 100 + (network < 5 and method == "A")}

    verdict = wording.verdict(found(bench, fields, networks=10))
    assert "cannot tell A from B (0:5)" in verdict and "better" not in verdict


@pytest.mark.parametrize(("best_known", "pictures"), [(3, 0), (4, 1)])
def test_time_to_target_is_drawn_only_if_a_run_reached_it(bench, best_known, pictures):
    run = {"value": 4, "trace": [[0.5, 4, 0]]}
    findings = found(bench, lambda *_: run, of={"best_known": best_known})
    assert len(list(plots.time_to_target(findings, "target"))) == pictures

import os
import shutil
import signal
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import fapmip
from fapmip.model import InputError
from fapmip.study import compare, pages, running
from fapmip.study.folder import Folder
from tests.support.processes import finished, posix_only, started, wait_until

SCRIPTED = "scripted.py:SCRIPTED"

pytestmark = pytest.mark.filterwarnings("ignore:.*no test can")


@pytest.fixture
def no_plots(monkeypatch):
    """Drawing takes longer than these studies do."""
    monkeypatch.setattr(pages.plots, "plots_of", lambda findings, number: ())


def gated(bench, gate, seeds):
    """A study in which one seed waits, and the folder where its runs note their starts."""
    diary = bench.folder / "diary"
    diary.mkdir()
    method = {"method": SCRIPTED, "name": "gated", "params": {"diary": str(diary), "gate": gate}}
    return bench.study(methods=[method], seeds=seeds), diary


def test_a_study_saves_checked_plans_and_writes_its_report(bench, cli):
    walk = {"method": "random_walk.py:WALK", "name": "=<i>$w$", "params": {"noise": [0, 0.5]}}
    study = bench.study(methods=[walk], seeds=2, published={"A paper": {"eight": 1234}})
    status, printed, progress = cli("compare", study, "-o", bench.out, "--jobs", 1)
    assert (status, printed.strip()) == (0, str(bench.out / "report.html"))
    assert "1 of 4 runs done, about" in progress
    rows = bench.rows()
    assert list(rows[0])[:7] == [
        "instance",
        "method",
        "seed",
        "status",
        "value",
        "bound",
        "seconds",
    ]
    assert {row["method"] for row in rows} == {"'=<i>$w$ noise=0", "'=<i>$w$ noise=0.5"}
    problem = fapmip.read(bench.folder / "eight.col").with_channels(6)
    for row in rows:
        plan = fapmip.read_plan(bench.out / "plans" / f"{row['run']}.csv", problem)
        assert fapmip.check(problem, plan, "interference").value == int(row["value"])
    page = (bench.out / "report.html").read_text(encoding="utf-8")
    assert "<i>" not in page
    assert "=&lt;i&gt;$w$ noise=0.5</text>" in page
    assert "| published: A paper | 1,234 |" in (bench.out / "report.md").read_text(encoding="utf-8")
    assert r"published: A paper & 1,234 \\" in (bench.out / "tables.tex").read_text(
        encoding="utf-8"
    )


@pytest.mark.usefixtures("no_plots")
def test_a_run_keeps_the_kind_of_evidence_for_its_bound(bench):
    study = bench.study(
        instances=[{"network": "eight.col", "channels": 20}],
        methods=["bound:clique", "random_walk.py:WALK"],
        objective="order",
    )
    compare(study, bench.out, jobs=1)
    assert [row["evidence"] for row in bench.rows()] == ["clique", "trivial"]


@pytest.mark.usefixtures("no_plots")
def test_crashes_hangs_and_false_bounds_are_recorded_and_the_rest_go_on(bench):
    def acts(*names):
        return [{"method": SCRIPTED, "params": {"act": list(names)}}]

    parts = [
        {"methods": acts("hang"), "hang_after": 0.5},
        {"methods": acts("die", "raise", "refuse", "boast", "work")},
    ]
    hung, died, raised, refused, _, worked = compare(bench.study(part=parts), bench.out, jobs=1)
    assert (hung.status, died.status, raised.status) == ("hung", "crashed", "crashed")
    assert "exit status 3" in died.error
    assert "KeyError: 'no such thing' (scripted.py, line" in raised.error
    assert (refused.status, refused.error) == ("refused", "this network is too large")
    assert worked.status == "feasible"
    report = (bench.out / "report.md").read_text(encoding="utf-8")
    assert "listed at the end: 5 of 6" in report
    assert "act=boast | unknown | it claims a bound of 1000" in report


@posix_only
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT", "SIGTERM"])
@pytest.mark.usefixtures("no_plots")
def test_a_study_stopped_halfway_resumes_and_repeats_nothing(bench, stop):
    study, diary = gated(bench, gate=3, seeds=6)
    with started("compare", study, "-o", bench.out, "--jobs", 1) as first:
        try:
            wait_until(lambda: any(diary.glob("3-*")) and len(bench.rows()) == 3)
        finally:
            first.send_signal(getattr(signal, stop))
        first.wait()
    assert first.returncode == {"SIGINT": 130, "SIGTERM": 143, "SIGKILL": -9}[stop]
    (diary / "open").touch()
    compare(study, bench.out, jobs=1)
    assert [row["seed"] for row in bench.rows()] == list("012345")
    assert sorted(each.name[0] for each in diary.glob("*-*")) == list("0123345")


@pytest.mark.usefixtures("no_plots")
def test_a_study_may_grow_and_be_reworded_but_not_change(bench):
    (first,) = compare(bench.study(), bench.out, jobs=1)
    grown = bench.study(seeds=2, summary="New words.")
    assert compare(grown, bench.out, report_only=True) == [first]
    report = (bench.out / "report.md").read_text(encoding="utf-8")
    assert "New words.\n\nUnfinished: 1 of 2 runs" in report

    with pytest.raises(InputError, match="iterations was 5 and is now 6"):
        compare(bench.study(iterations=6), bench.out)
    with pytest.raises(InputError, match="WALK on eight with seed 0 is no longer among"):
        compare(bench.study(methods=[SCRIPTED]), bench.out)
    network, method = bench.folder / "eight.col", bench.folder / "random_walk.py"
    network.write_text(network.read_text().replace("e 1 2 2", "e 1 2 3"))
    method.write_text(method.read_text() + "# edited")
    with pytest.raises(InputError, match=r"content has changed, .* source code has changed"):
        compare(bench.study(), bench.out)
    assert len(bench.rows()) == 1


@pytest.mark.usefixtures("no_plots")
def test_an_edit_or_a_redo_makes_only_that_methods_runs_again(bench, cli):
    def made_anew(**options):
        told = []
        with pytest.warns(fapmip.InputWarning, match="made anew"):
            compare(study, bench.out, jobs=1, on_progress=told.append, **options)
        return [each.record.terms["method"] for each in told[1:]]

    study = bench.study(methods=["random_walk.py:WALK", SCRIPTED], seeds=2)
    compare(study, bench.out, jobs=1)
    method = bench.folder / "random_walk.py"
    method.write_text(method.read_text() + "# edited")
    assert len(compare(study, bench.out, report_only=True)) == 2
    assert made_anew() == ["WALK"] * 2
    assert made_anew(redo="SCRIPTED") == ["SCRIPTED"] * 2
    assert len(bench.rows()) == len(list(bench.out.glob("replaced/*/*.json"))) == 4
    status, _, error = cli("compare", study, "-o", bench.out, "--redo", "SCRIPT")
    assert status == 2 and "did you mean 'SCRIPTED'" in error


@pytest.mark.usefixtures("no_plots")
def test_a_design_that_can_show_nothing_is_named_before_the_first_run(bench, cli):
    study = bench.study(methods=["random_walk.py:WALK", SCRIPTED])
    with warnings.catch_warnings(action="default"):
        messages = cli("compare", study, "-o", bench.out, "--jobs", 1)[2]
    assert messages.index("no test can show a difference") < messages.index("0 of 2 runs")


@pytest.mark.usefixtures("no_plots")
def test_runs_that_a_limit_cuts_off_are_marked(bench):
    methods = [
        {
            "method": "sa2",
            "name": "one anneal",
            "params": {"variant": "paper", "cooling": [0.1, 0.99]},
        },
        {"method": "sa2", "params": {"bound": False}},
        {"method": "ants", "params": {"variant": "paper", "window": [5, 50]}},
    ]
    records = compare(bench.study(methods=methods, iterations=20), bench.out, jobs=1)
    assert [each.cut_off for each in records] == [False, True, False, False, True]


def test_files_of_others_are_not_overwritten(bench):
    bench.out.mkdir()
    (bench.out / "runs.csv").write_text("mine")
    with pytest.raises(InputError, match="would be overwritten"):
        compare(bench.study(), bench.out)
    assert (bench.out / "runs.csv").read_text() == "mine"


@pytest.mark.usefixtures("no_plots")
def test_a_folder_of_version_1_still_resumes(tmp_path):
    sample = Path(shutil.copytree(Path(__file__).with_name("version-1"), tmp_path / "sample"))
    saved = list(Folder(sample).read().values())
    assert compare(sample / "study.toml", sample) == saved
    assert [(each.status, each.value) for each in saved] == [("optimal", 3)]
    (sample / "study.json").write_text('{"format": "fapmip study", "version": 2}')
    with pytest.raises(InputError, match="version 1"):
        compare(sample / "study.toml", sample)


@pytest.mark.usefixtures("no_plots")
def test_a_warm_start_passes_on_its_plan_but_not_its_bound(bench):
    idle = {"method": SCRIPTED, "params": {"act": "idle"}}
    study = bench.study(methods=[idle, {**idle, "start": "hybrid"}, "hybrid"], iterations=200)
    cold, warm, starter = compare(study, bench.out, jobs=1)
    assert (cold.status, warm.status) == ("unknown", "feasible")
    assert (warm.value, warm.bound) == (starter.value, 0)
    assert warm.seconds_to(warm.value) == warm.seconds_to_best


@pytest.mark.usefixtures("no_plots")
def test_a_network_that_grows_is_judged_whole(bench):
    records = compare(bench.study(known=[0.25, 1], periods=2), bench.out, jobs=1)
    assert [each.status for each in records] == ["feasible"] * 2
    assert [row["known"] for row in bench.rows()] == ["0.25", "1.0"]


@posix_only
@pytest.mark.usefixtures("no_plots")
def test_a_run_that_is_killed_from_outside_is_made_again(bench):
    study, diary = gated(bench, gate=0, seeds=1)
    with ThreadPoolExecutor(1) as thread:
        records = thread.submit(compare, study, bench.out)
        try:
            wait_until(lambda: any(diary.glob("0-*")))
            os.kill(int(next(diary.glob("0-*")).name.split("-")[2]), signal.SIGTERM)
        finally:
            (diary / "open").touch()
    assert [each.status for each in records.result()] == ["feasible"]


@pytest.mark.usefixtures("no_plots")
def test_a_method_that_ignores_its_time_limit_is_hung(bench, monkeypatch):
    monkeypatch.setattr(running, "LINGER_SECONDS", 0.1)
    methods = [{"method": SCRIPTED, "params": {"act": ["stall", "work"]}}]
    study = bench.study(methods=methods, time_limit=0.3, iterations=None)
    stalled, worked = compare(study, bench.out, jobs=1)
    assert "still running 0.1 s after it was told to stop" in stalled.error
    assert (stalled.status, worked.error) == ("hung", "")


@posix_only
@pytest.mark.usefixtures("no_plots")
def test_a_running_study_keeps_others_out_and_ctrl_c_does_not_shorten_its_runs(bench):
    study, diary = gated(bench, gate=0, seeds=1)
    with ThreadPoolExecutor(1) as thread:
        first = thread.submit(compare, study, bench.out, jobs=1)
        try:
            wait_until(lambda: any(diary.glob("0-*")))
            os.kill(int(next(diary.glob("0-*")).name.split("-")[2]), signal.SIGINT)
            status, _, messages = finished("compare", study, "-o", bench.out)
        finally:
            (diary / "open").touch()
    assert status == 2 and "another study is running" in messages
    assert [(each.status, each.iterations) for each in first.result()] == [("feasible", 5)]


@pytest.mark.usefixtures("no_plots")
def test_only_a_run_that_its_environment_failed_is_tried_again(bench):
    diary = bench.folder / "not yet there"
    methods = [
        {"method": SCRIPTED, "params": each} for each in ({"diary": str(diary)}, {"act": "raise"})
    ]
    study, told = bench.study(methods=methods), []
    assert [each.status for each in compare(study, bench.out, jobs=1)] == ["crashed"] * 2
    diary.mkdir()
    again = compare(study, bench.out, jobs=1, on_progress=told.append)
    assert [each.status for each in again] == ["feasible", "crashed"]
    assert [each.done for each in told] == [1, 2] and len(bench.rows()) == 2

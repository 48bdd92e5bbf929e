"""The networks, plans and study folder that each release wrote open whole."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import fapmip
from tests.release import surface
from tests.release.surface import HERE, VERSIONS, each_recorded

pytestmark = pytest.mark.filterwarnings(
    "error::fapmip.InputWarning",
    "ignore:.*(give it with --scan|may take in the channels):fapmip.InputWarning",
)
PLANS = [(each, *plan) for each in VERSIONS for plan in surface.stored(each, "interface")["plans"]]


@each_recorded("networks", VERSIONS)
def test_networks_keep_their_content(release, name, released):
    assert surface.content(fapmip.read(HERE / release / name)) == released


@pytest.mark.parametrize(("release", "network", "file", "objective", "value"), PLANS)
def test_plans_keep_their_frequencies_and_values(release, network, file, objective, value):
    problem = fapmip.read(HERE / release / network)
    plan = fapmip.read_plan(HERE / release / file, problem)
    assert dict(plan) == surface.stored(release, "recorded")["plans"][file]
    verdict = fapmip.check(problem, plan, objective)
    assert (verdict.valid, verdict.value) == (True, value)


@pytest.fixture(params=VERSIONS)
def samples(request):
    return HERE / request.param


@pytest.fixture
def study(samples):
    """A copy, because opening a study writes its report."""
    shutil.copytree(samples, ".", dirs_exist_ok=True)
    return Path("study")


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def assert_unchanged(study, samples):
    """Tables may gain columns. A run that was made again would differ in its times."""
    for part in ("runs", "plans"):
        old, new = (
            {path.name: path.read_bytes() for path in (folder / part).iterdir()}
            for folder in (samples / "study", study)
        )
        assert new == old
    for table in ("runs.csv", "traces.csv"):
        old = rows(samples / "study" / table)
        assert [{key: row[key] for key in old[0]} for row in rows(study / table)] == old


def test_the_study_is_reported_from_its_saved_runs(study, samples, cli):
    for table in ("runs.csv", "traces.csv"):
        (study / table).unlink()
    assert cli("compare", "study.toml", "-o", study, "--report-only")[0] == 0
    assert_unchanged(study, samples)
    network = rows(study / "runs.csv")[-1]["instance"]
    for report in ("report.html", "report.md", "tables.tex"):
        assert network in (study / report).read_text("utf-8")


def test_the_study_resumes_with_nothing_left_to_run(study, samples):
    tallies, count = [], len(rows(study / "runs.csv"))
    records = fapmip.compare("study.toml", study, jobs=1, on_progress=tallies.append)
    assert {(each.done, each.total, each.record) for each in tallies} == {(count, count, None)}
    assert_unchanged(study, samples)
    assert len(records) == count
    for record in records:
        saved = json.loads((samples / "study/runs" / f"{record.key}.json").read_text("utf-8"))
        assert saved.pop("terms").items() <= record.terms.items()
        assert surface.plain({key: getattr(record, key) for key in saved}) == saved


def test_the_plans_of_the_study_keep_their_values(samples):
    for run in rows(samples / "study/runs.csv"):
        problem = fapmip.read(surface.network(samples, run["instance"]))
        plan = fapmip.read_plan(samples / "study/plans" / f"{run['run']}.csv", problem)
        verdict = fapmip.check(problem, plan, run["objective"])
        assert (verdict.valid, verdict.value) == (True, int(run["value"]))

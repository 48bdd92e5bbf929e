"""The networks, plans and study folder that the release wrote open whole."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import fapmip
from tests.release import surface
from tests.release.surface import SAMPLES

RELEASED = surface.stored("recorded")

pytestmark = pytest.mark.filterwarnings("error::fapmip.InputWarning")


@pytest.mark.parametrize("network", RELEASED["networks"])
def test_networks_keep_their_content(network):
    problem = fapmip.read(SAMPLES / network)
    assert surface.content(problem) == RELEASED["networks"][network]
    verdict = fapmip.verify(problem, SAMPLES / f"{Path(network).stem}-proof.json")
    assert verdict, verdict.reason


@pytest.mark.parametrize(
    ("network", "file", "objective", "value"), surface.stored("interface")["plans"]
)
def test_plans_keep_their_frequencies_and_values(network, file, objective, value):
    problem = fapmip.read(SAMPLES / network)
    plan = fapmip.read_plan(SAMPLES / file, problem)
    assert dict(plan) == RELEASED["plans"][file]
    verdict = fapmip.check(problem, plan, objective)
    assert (verdict.valid, verdict.value) == (True, value)


@pytest.fixture
def study():
    """A copy, because opening a study writes its report."""
    for name in ("study.toml", "wifi.json", "microphones.json"):
        shutil.copy(SAMPLES / name, name)
    return Path(shutil.copytree(SAMPLES / "study", "study"))


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def assert_unchanged(study):
    """Tables may gain columns. A run that was made again would differ in its times."""
    for part in ("runs", "plans"):
        old, new = (
            {path.name: path.read_bytes() for path in (folder / part).iterdir()}
            for folder in (SAMPLES / "study", study)
        )
        assert new == old
    for table in ("runs.csv", "traces.csv"):
        old = rows(SAMPLES / "study" / table)
        assert [{key: row[key] for key in old[0]} for row in rows(study / table)] == old


def test_the_study_is_reported_from_its_saved_runs(study, cli):
    for table in ("runs.csv", "traces.csv"):
        (study / table).unlink()
    assert cli("compare", "study.toml", "-o", study, "--report-only")[0] == 0
    assert_unchanged(study)
    for report in ("report.html", "report.md", "tables.tex"):
        assert "microphones.json" in (study / report).read_text("utf-8")


def test_the_study_resumes_with_nothing_left_to_run(study):
    tallies = []
    records = fapmip.compare("study.toml", study, jobs=1, on_progress=tallies.append)
    assert {(each.done, each.total, each.record) for each in tallies} == {(8, 8, None)}
    assert_unchanged(study)
    assert len(records) == 8
    for record in records:
        saved = json.loads((SAMPLES / "study/runs" / f"{record.key}.json").read_text("utf-8"))
        assert saved.pop("terms").items() <= record.terms.items()
        assert surface.plain({key: getattr(record, key) for key in saved}) == saved


def test_the_plans_of_the_study_keep_their_values():
    for run in rows(SAMPLES / "study/runs.csv"):
        problem = fapmip.read(SAMPLES / run["instance"])
        plan = fapmip.read_plan(SAMPLES / "study/plans" / f"{run['run']}.csv", problem)
        verdict = fapmip.check(problem, plan, run["objective"])
        assert (verdict.valid, verdict.value) == (True, int(run["value"]))

"""What version 0.2.0 stored opens, with the content that it had."""

import json
import shutil
from pathlib import Path

import pytest

import fapmip

SAMPLES = Path(__file__).with_name("0.2.0")


def claims_of(name):
    return json.loads((SAMPLES / f"{name}-proof.json").read_text("utf-8"))


@pytest.mark.parametrize("name", ["office", "show", "cells", "dense", "ring", "links"])
def test_a_network_keeps_its_plan_and_its_certificate(name):
    problem, claims = fapmip.read(SAMPLES / f"{name}.json"), claims_of(name)
    verdict = fapmip.verify(problem, SAMPLES / f"{name}-proof.json")
    assert verdict, verdict.reason
    assert (verdict.value, verdict.bound) == (claims["value"], claims["bound"])
    plan = fapmip.read_plan(SAMPLES / f"{name}-plan.csv", problem)
    assert dict(plan) == claims["plan"]


@pytest.mark.parametrize("name", ["office", "show", "cells"])
def test_the_tables_are_the_network_that_the_certificate_is_for(name):
    assert fapmip.verify(fapmip.read(SAMPLES / name), SAMPLES / f"{name}-proof.json")


def test_the_study_resumes_with_nothing_left_to_run(tmp_path):
    study, tallies = shutil.copytree(SAMPLES / "study", tmp_path / "study"), []
    fapmip.compare(SAMPLES / "study.toml", study, jobs=1, on_progress=tallies.append)
    assert {(each.done, each.total, each.record) for each in tallies} == {(4, 4, None)}

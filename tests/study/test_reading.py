import runpy
import shutil

import pytest

from fapmip.study.reading import read_study
from tests.study.conftest import ROOT
from tests.support.networks import needs_public_networks

WALK = "random_walk.py:WALK"


def test_parameters_and_shares_multiply_and_parts_share_equal_runs(bench):
    grid = {"method": "scripted.py:SCRIPTED", "params": {"act": ["a", "b"], "gate": [1, 2]}}
    parts = [{"methods": [WALK, grid]}, {"seeds": 3}, {"known": [0.1, 1], "periods": 4}]
    study = read_study(bench.study(part=parts, seeds=2))
    assert [[each.name for each in part.contenders] for part in study.parts] == [
        ["WALK", *(f"SCRIPTED act={act} gate={gate}" for act in "ab" for gate in (1, 2))],
        ["WALK"],
        ["WALK, 10% known", "WALK, 100% known"],
    ]
    assert len(study.runs) == 5 * 2 + 1 + 2 * 2


def test_a_best_known_value_holds_only_for_the_unchanged_network():
    limited = {"network": "philadelphia-p6", "name": "limited", "channels": 150}
    single = {"network": "philadelphia-p6", "name": "single", "ignore_demands": True}
    keys = {"instances": ["philadelphia-p6", limited, single], "methods": "hybrid"}
    (part,) = read_study({**keys, "objective": "span"}).parts
    assert [each.best_known for each in part.instances] == [179, None, None]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"seed": 3}, "no key 'seed'; did you mean 'seeds'"),
        ({"seeds": "three"}, "seeds must be a whole number"),
        ({"seeds": 10**9}, "more than the limit"),
        ({"time_limit": 0}, "time_limit must be between"),
        ({"methods": None}, "methods must list at least one"),
        ({"methods": ["hybird"]}, "no method 'hybird'"),
        ({"methods": [WALK, WALK]}, "2 methods are called 'WALK'"),
        ({"methods": ["random_walk.py:WALKS"]}, "defines no WALKS; did you mean 'WALK'"),
        ({"methods": ["random_walk.py:search"]}, "is not a fapmip Method"),
        ({"methods": [{"method": WALK, "params": {"nose": 1}}]}, "no parameter 'nose'"),
        ({"instances": ["absent.col"]}, "instance 1: "),
        ({"part": [{}, {"known": [30]}]}, "part 2: known must be between 0 and 1"),
        ({"baseline": "walks"}, "choose from 'WALK'"),
        ({"published": {"A paper": {"eigth": 1}}}, "did you mean 'eight'"),
    ],
)
def test_a_mistake_is_named_before_any_run(bench, cli, keys, message):
    status, _, error = cli("compare", bench.study(**keys), "-o", bench.out)
    assert status == 2
    assert "study.toml: " in error
    assert message in error
    assert not bench.out.exists()


def test_broken_syntax_is_named_with_its_line(bench, cli):
    bench.file.write_text("seeds = 1\nmethods = [hybrid]\n", encoding="utf-16")
    assert "line 2" in cli("compare", bench.file, "-o", bench.out)[2]
    (bench.folder / "bad.py").write_text("x = 1\ny = z\n")
    study = bench.study(methods=["bad.py:M"])
    assert "bad.py, line 2: NameError" in cli("compare", study, "-o", bench.out)[2]


@needs_public_networks
@pytest.mark.parametrize("path", sorted(ROOT.glob("reports/*.toml")), ids=lambda path: path.stem)
def test_the_timed_runs_of_each_study_in_reports_fit_40_minutes_on_two_cores(path, tmp_path):
    runpy.run_path(shutil.copy(path.with_name("small_networks.py"), tmp_path), run_name="__main__")
    path = shutil.copy(path, tmp_path)
    assert sum(run.limits.time_limit or 0 for run in read_study(path).runs.values()) / 2 < 40 * 60


def test_the_example_of_the_docs_is_a_valid_study():
    (part,) = read_study(ROOT / "docs/examples/study.toml").parts
    assert [each.name for each in part.contenders] == ["hybrid", "walk noise=0", "walk noise=0.1"]

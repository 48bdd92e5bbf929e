import pytest

from fapmip.formats import put_on_air, read, read_plan, write, write_plan
from fapmip.model import check
from fapmip.model.errors import InputWarning
from tests.formats.support import SAMPLES, contents, copied, edit, frequencies_of, refusal
from tests.support.networks import needs_public_networks

CLEAN = {"a/0": 1, "a/1": 4, "b": 7, "c/0": 9, "c/1": 6, "d": 11}


def verdict(problem, **changes):
    found = check(problem, CLEAN | {name.replace("_", "/"): at for name, at in changes.items()})
    return found.hard_violations, found.value


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, (0, 0)),
        ({"a_1": 3}, (1, 0)),  # within a cell
        ({"b": 5}, (1, 0)),  # within a site
        ({"c_1": 2}, (1, 0)),  # handover from c's TCH to a's BCCH needs 2
        ({"c_0": 5, "c_1": 9}, (0, 0)),  # from c's BCCH to a's TCH, only 1
        ({"c_0": 4, "c_1": 9}, (1, 0)),
        ({"d": 4}, (0, 0.75)),  # both directions add
        ({"d": 5}, (0, 0.1)),  # 0.009 is insignificant
        ({"d": 8}, (0, 0.2)),
    ],
)
def test_separations_and_interference(changes, expected):
    assert verdict(read(SAMPLES / "town.scen"), **changes) == expected


def test_blocked_channels_leave_the_domain():
    problem = read(SAMPLES / "town.scen")
    assert frequencies_of(problem, 1) == "3 4 5 6 7 8 9 10 11"
    assert (problem.name, problem.requests[3].position) == ("Town", (-3, 0))


def test_a_stated_separation_replaces_larger_ones(tmp_path):
    path = copied("town.scen", tmp_path)
    edit(path, "c a { H 1; }", "c a { H 1; S 1; } a b { S 1; }")
    assert verdict(read(path), b=5, c_1=2) == (0, 0)


def test_a_rating_that_rules_cannot_give_is_named(tmp_path):
    path = copied("town.scen", tmp_path)
    edit(path, "S 1; DA", "DA")
    with pytest.warns(InputWarning, match="pay the adjacent cost for both"):
        read(path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("c a {", "c e {", "line 21: there is no cell 'e'"),
        ("DA 0.5 0.1", "DA 0.5 x", "line 22: the interference 'x' is not a number"),
        ("West; 1; 1; LOC (-3, 0);", "West;", "line 18: cell 'd' lacks its site, sector or demand"),
        ("CO_SITE_SEP", "COSITE_SEP", "line 8: there is no setting 'COSITE_SEPARATION'; did you"),
        ("  SPECTRUM (1, 12);\n", "", "lacks SPECTRUM"),
        ("0.2; }\n}", "0.2; }", "the file ends inside 'CELL_RELATIONS'"),
        ("ABSOLUTE", "TRAFFIC", "line 12: only the DEMAND_MODEL ABSOLUTE"),
    ],
)
def test_faults_have_their_lines(tmp_path, old, new, message):
    path = copied("town.scen", tmp_path)
    edit(path, old, new)
    assert message in refusal(path)


def test_a_written_scenario_gives_the_same_rules(tmp_path):
    problem = read(SAMPLES / "town.scen")
    write(tmp_path / "again.scen", problem)
    assert contents(read(tmp_path / "again.scen")) == contents(problem)


def test_an_assignment_is_read_and_written_with_its_flags(tmp_path):
    problem = read(SAMPLES / "town.scen")
    plan = read_plan(SAMPLES / "town.ass", problem)
    assert plan == CLEAN | {"c/1": None}
    on_air = put_on_air(SAMPLES / "town.ass", problem)
    assert on_air.fixed.tolist() == [True] + [False] * 5
    write_plan(tmp_path / "plan.ass", on_air, plan)
    written = (tmp_path / "plan.ass").read_text()
    assert written.partition("CELLS")[2] == (SAMPLES / "town.ass").read_text().partition("CELLS")[2]


def test_scenarios_and_assignments_are_not_taken_for_each_other():
    problem = read(SAMPLES / "town.scen")
    assert "where SCENARIO is needed" in refusal(SAMPLES / "town.ass").splitlines()[0]
    assert "where ASSIGNMENT is needed" in refusal(SAMPLES / "town.scen", problem, call=read_plan)


@needs_public_networks
def test_the_specifications_assignment_for_tiny_is_scored():
    channels = [16, 5, 9, 13, 15, 7, 11, 16, 7, 12, 6, 10]
    problem = read("Tiny")
    found = check(problem, dict(zip(problem.carrier_names, channels, strict=True)))
    # On one channel: 4/1 with 1. On adjacent ones: 3/1, 4/0 and 5 with 7, and 7 with 2 twice.
    assert found.value == pytest.approx(0.01 + 0.09 + 0.08 + 0.12 + 2 * 0.01)

"""The lists for Wireless Workbench and Wireless Systems Manager."""

import pytest

from fapmip import InputWarning, Problem, Request
from fapmip.formats import read, read_plan, write, write_plan
from fapmip.formats.plans.files import require_holds_plans
from tests.formats.support import refusal, tables

pytestmark = pytest.mark.filterwarnings("error::fapmip.InputWarning")


def network(frequencies, unit="", names="AB"):
    return Problem([Request(each, frequencies) for each in names], units={"frequency": unit})


@pytest.mark.parametrize(
    ("unit", "low", "high"),
    [("", 470.1, 606), ("MHz", 470.1, 606), ("kHz", 470100, 606000), ("GHz", 0.4701, 0.606)],
)
def test_each_list_has_its_own_unit(tmp_path, unit, low, high):
    for name in ("a.wwb.txt", "a.WSM.csv"):
        write_plan(tmp_path / name, network([low, high], unit), {"A": high, "B": low})
    assert (tmp_path / "a.wwb.txt").read_bytes() == b"606.000\n470.100\n"
    assert (tmp_path / "a.WSM.csv").read_bytes() == (
        b"name;type;frequency;tolerance;minfrequency;maxfrequency;priority;squelchlevel\n"
        b"A;0;606000;0;606000;606000;2;5\nB;0;470100;0;470100;470100;2;5\n"
    )


def test_unserved_carriers_are_left_out_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="no frequency: 'A'"):
        write_plan(tmp_path / "a.wwb-2.txt", network([470.0125]), {"A": None, "B": 470.0125})
    assert (tmp_path / "a.wwb-2.txt").read_text() == "470.0125\n"


def test_names_stay_text_in_one_cell(tmp_path):
    names = ['Zoë; 5"\nlead', "=1+1", "\t@x"]
    write_plan(tmp_path / "a.wsm.csv", network([470], names=names), dict.fromkeys(names, 470))
    rows = (tmp_path / "a.wsm.csv").read_text("utf-8").splitlines()[1:]
    assert [row.split(";0;")[0] for row in rows] == ["Zoë, 5' lead", "'=1+1", "'@x"]


@pytest.mark.parametrize(
    ("name", "frequencies", "cause"),
    [
        ("a.wwb.txt", [470100], "names no unit"),
        ("a.wwb.txt", [1, 6, 11], "names no unit"),
        ("a.wsm.csv", [470.0125], "whole kHz"),
        ("a.wsm.csv", None, "only channel numbers"),
    ],
)
def test_what_a_list_cannot_hold_is_refused_before_the_search(tmp_path, name, frequencies, cause):
    path, problem = tmp_path / name, network(frequencies)
    assert cause in refusal(path, problem, call=require_holds_plans)
    assert cause in refusal(path, problem, {"A": (frequencies or [0])[0]}, call=write_plan)
    assert not path.exists()


def test_a_list_is_a_plan_and_no_table_of_the_network_beside_it(tmp_path):
    write(tmp_path, network([470, 471]))
    problem = read(tables(tmp_path, rules="first,second,distance\nA,B,1\n"))
    write_plan(tmp_path / "a.wsm.csv", problem, {"A": 470, "B": 471})
    assert read(tmp_path).requests == problem.requests
    assert read_plan(tmp_path / "a.wsm.csv", problem) == {"A": 470, "B": 471}

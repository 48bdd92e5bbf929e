import openpyxl
import pytest

from fapmip.formats import put_on_air, read_plan, write_plan
from fapmip.model import Problem, Request
from fapmip.model.errors import InputWarning
from tests.formats.support import refusal

BAND = ["470.100", "470.125", 471]
STAGE = Problem([Request("Vocals", BAND, 2), Request("Guitar", BAND)])
PLAN = {"Vocals/0": 470.1, "Vocals/1": None, "Guitar": 470.125}


def saved(folder, rows, header="request,frequency\n"):
    (folder / "plan.csv").write_text(header + rows, "utf-8")
    return folder / "plan.csv"


def test_frequencies_come_back_as_typed(tmp_path):
    write_plan(tmp_path / "plan.csv", STAGE, PLAN)
    expected = "request,frequency\nVocals/0,470.100\nVocals/1,\nGuitar,470.125\n"
    assert (tmp_path / "plan.csv").read_text() == expected


def test_a_plan_is_read_as_a_spreadsheet_saved_it(tmp_path):
    rows = "\n470,125\t guitar\tspare\n470,100\tVOCALS/0\n\tVocals/1\n"
    path = saved(tmp_path, rows, header="On the air\nFrequency [MHz]\tRequest\tNote\n")
    assert read_plan(path, STAGE) == PLAN


def test_the_network_tells_thousands_from_decimals(tmp_path):
    path = saved(tmp_path, "a;7.135\n", header="request;frequency\n")
    for frequency in (7135, 7.135):
        assert read_plan(path, Problem([Request("a", [frequency])])) == {"a": frequency}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_any_name_stays_text_and_reads_back(tmp_path, suffix):
    names = ["=1+1", "'=1+1", "+44", "-x", "@a", "'a", 'a "b", c', "a\nb", "007", "1-13", "舞台"]
    problem = Problem(Request(name, [1]) for name in names)
    path = (tmp_path / "plan").with_suffix(suffix)
    write_plan(path, problem, dict.fromkeys(names, 1))
    assert list(read_plan(path, problem)) == names
    if suffix == ".csv":
        assert not any(line[0] in "=+-@" for line in path.read_text("utf-8-sig").splitlines())
    else:
        cells = openpyxl.load_workbook(path).active["A"][1:]
        assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,5\n2,6\n", "line 2: it is a plan for another network"),
        ("Guitar,471\n", "it lacks 'Vocals/0', 'Vocals/1'"),
        ("Guitar,471\nGuitar,471\n", "line 3: 'Guitar' is on line 2 already"),
        ("Vocals/0,471\nGitar,471\n", "line 3: there is no request 'Gitar'; did you mean 'Guitar'"),
        ("Guitar,471\nVocals,471\n", "line 3: 'Vocals' has several carriers"),
        ("Guitar,high\n", "line 2, column frequency: the frequency 'high' is not a number"),
        ("", "it gives no frequencies"),
    ],
)
def test_faults_have_their_lines(tmp_path, rows, message):
    assert message in refusal(saved(tmp_path, rows), STAGE, call=read_plan)


def test_a_warm_start_may_lack_carriers(tmp_path):
    assert read_plan(saved(tmp_path, "Guitar,471\n"), STAGE, partial=True) == {"Guitar": 471}


def test_the_plan_on_the_air_may_be_of_an_earlier_network(tmp_path):
    with pytest.warns(InputWarning, match="names 'Bass', which the network lacks"):
        on_air = put_on_air(saved(tmp_path, "Vocals,471\nBass,471\n"), STAGE)
    assert on_air.decode(on_air.current) == {"Vocals/0": 471, "Vocals/1": None, "Guitar": None}
    assert "another network" in refusal(saved(tmp_path, "Bass,471\n"), STAGE, call=put_on_air)

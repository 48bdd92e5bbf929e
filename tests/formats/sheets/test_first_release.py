"""What the first release passed over does not keep a network from opening."""

import csv
import warnings

import openpyxl
import pytest

from fapmip import InputWarning, read
from tests.formats.support import contents, refusal, tables

REQUESTS = "request,frequencies,x,y{}\nAttic,1 5 9,0,0{}\nCellar,1 5 9,3,4{}\n"
RULES = "first,second,distance{}\nAttic,Cellar,4{}\n"
REUSE = "within,distance{}\n9,1{}\n"


def network(folder, requests=("", "", ""), rules=("", ""), reuse=("", ""), **others):
    """The first three give what is added to each line of that table."""
    folder.mkdir(exist_ok=True)
    texts = {
        name: text.format(*(cells and f",{cells}" for cells in added))
        for name, text, added in [
            ("requests", REQUESTS, requests),
            ("rules", RULES, rules),
            ("reuse", REUSE, reuse),
        ]
    }
    return tables(folder, **texts, **others)


def opened(path):
    """The network, and the warnings of what is left out."""
    with pytest.warns(InputWarning) as caught:
        problem = read(path)
    return problem, [str(each.message) for each in caught if "left out" in str(each.message)]


@pytest.mark.parametrize(
    ("added", "left_out"),
    [
        ({"requests": ("width", "40", "20")}, "'width'"),
        ({"requests": ("altitude", "12", "unknown")}, "'altitude'"),
        ({"requests": ("Qty", "1", "1 or 2")}, "'Qty'"),
        ({"requests": ("Current channel", "5", "ask")}, "'Current channel'"),
        ({"requests": ("lat", "51.5", "51.6")}, "'lat'"),
        ({"requests": ("floor,Floor", "1,2", "3,4")}, "'floor'"),
        ({"requests": ("radio", "5 GHz", "5 GHz")}, "'radio'"),
        ({"requests": ("blocking_cost", "high", "low")}, "'blocking_cost'"),
        ({"rules": ("signal", "strong")}, "'signal'"),
        ({"rules": ("weight", "heavy")}, "'weight'"),
        ({"rules": ("tolerance", "some")}, "'tolerance'"),
        ({"rules": ("mod", "by Ann")}, "'mod'"),
        ({"reuse": ("relation", "neighbours")}, "'relation'"),
        ({"exclusions": "who,why\nAttic,asbestos\n"}, "exclusions.csv"),
        ({"pairs": 'an "open quote,"\n'}, "pairs.csv"),
        ({"requests": ("zone", "up", "down"), "zones": "zone,owner\nup,Ann\n"}, "'zone'|zones.csv"),
        (
            {"requests": ("equipment", "X1", "X2"), "equipment": "name,serial\nX1,7\nX1,8\n"},
            "'equipment'|equipment.csv",
        ),
    ],
)
def test_what_cannot_be_read_is_left_out_with_a_warning(tmp_path, added, left_out):
    problem, (warning,) = opened(network(tmp_path / "stored", **added))
    assert contents(problem) == contents(read(network(tmp_path / "plain")))
    assert any(f"{each} is left out" in warning for each in left_out.split("|"))


def test_a_width_is_left_out_for_want_of_a_radio(tmp_path):
    _, (warning,) = opened(network(tmp_path, requests=("width", "20", "20")))
    assert "--default radio=wifi-2.4ghz" in warning


def test_a_table_that_is_known_only_by_its_header_is_left_out(tmp_path):
    folder = network(tmp_path, cables="from,to,distance\nAttic,Street,35\n")
    (folder / "rules.csv").unlink()
    problem, (warning,) = opened(folder)
    assert len(problem.rules) == 1
    assert "cables.csv is left out" in warning


def test_a_workbook_is_read_alike(tmp_path):
    folder = network(tmp_path / "stored", ("width", "20", "20"), exclusions="who\nAttic\n")
    book = openpyxl.Workbook(write_only=True)
    for path in folder.iterdir():
        sheet = book.create_sheet(path.stem)
        for row in csv.reader(path.read_text().splitlines()):
            sheet.append(row)
    book.save(tmp_path / "stored.xlsx")
    problem, left_out = opened(tmp_path / "stored.xlsx")
    assert (len(problem.rules), len(left_out)) == (2, 2)


def test_what_can_be_read_is_kept(tmp_path):
    folder = tables(
        tmp_path,
        requests="request,frequencies,width,lat,lon,floor\nA,1 5,20,51,7,3\nB,1 5,20,52,8,4\n",
        rules="first,second,distance,penalty\nA,B,4,6\n",
    )
    problem, (_,) = opened(folder)
    assert (problem.requests[1].longitude, problem.requests[1].floor) == (8, "4")
    assert problem.has_costs


def test_other_warnings_come_once_whether_or_not_the_network_opens(tmp_path):
    network(tmp_path, requests=("width,owner", "20,Ann", "20,Ben"))
    with pytest.warns(InputWarning) as caught:
        read(tmp_path)
    network(tmp_path, requests=("width,owner", "20,Ann", "20,Ben"), rules=("cost", "dear"))
    with pytest.warns(InputWarning) as caught_on_refusal:
        refusal(tmp_path)
    for each in (caught, caught_on_refusal):
        assert sum("'owner' is ignored" in str(warning.message) for warning in each) == 1


@pytest.mark.parametrize(
    ("added", "options", "fault"),
    [
        ({"exclusions": "from,to\n4,six\n"}, {}, "six"),
        ({"requests": ("radio", "wifi-2.4ghz", "wifi-2.4gz")}, {}, "wifi-2.4gz"),
        ({"requests": ("width", "20", "20")}, {"defaults": {"move_cost": 1}}, "no radio"),
        ({"rules": ("relation,modulo", "!=,three")}, {}, "three"),
        (
            {"requests": ("equipment", "X1", "X2"), "equipment": "equipment,spacing\nX1,2\n"},
            {},
            "X2",
        ),
    ],
)
def test_a_fault_in_a_network_written_for_a_later_release_is_refused(
    tmp_path, added, options, fault
):
    with warnings.catch_warnings(action="ignore"):
        assert fault in refusal(network(tmp_path, **added), **options)


def test_a_network_is_not_left_without_any_rule(tmp_path):
    tables(tmp_path, requests=REQUESTS.format("", "", ""), links="from,to,distance\nAttic,Roof,4\n")
    with warnings.catch_warnings(action="ignore"):
        assert "no request 'Roof'" in refusal(tmp_path)

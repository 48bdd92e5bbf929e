"""The plan as it goes back to the planner: in their own sheet, by zone, and on the page."""

import csv
import io
import json
import zipfile
from datetime import date
from itertools import combinations

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import PatternFill

import fapmip
from tests.formats.support import tables

SHOW = {
    "requests": "request,equipment,zone,demand\n"
    "Lead,Mic,Stage,1\nEars,IEM,Stage,2\nHost,Mic,A/B,1\n",
    "equipment": "equipment,spacing,im3,width,frequencies (MHz)\n"
    "Mic,0.4,0.1,0.2,600-604:0.1\nIEM,0.4,0.1,,620-624:0.1\n",
}


def rows_of(path, separator=","):
    return list(csv.reader(io.StringIO(path.read_text("utf-8-sig")), delimiter=separator))


def access_points(path, in_formulas=False):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "APs"
    sheet.append(["Ward 3"])
    sheet.append(["AP", "Ch 2.4", "Ch 5", "x", "y", "Asset"])
    for at, name in enumerate(("Hall", "Lab", "Bar")):
        sheet.append([name, 1, None if at else 36, 5 * at, 0, f"=ROW()*{at}"])
    sheet["B4"].fill = PatternFill("solid", fgColor="FFFF00")
    chart = BarChart()
    chart.add_data(Reference(sheet, 2, 3, 2, 5))
    book.create_sheet("Notes").add_chart(chart)
    book.save(path)
    return path


def test_dual_radio_access_points_come_back_with_both_channels(tmp_path, cli):
    source, filled = access_points(tmp_path / "aps.xlsx"), tmp_path / "filled.xlsx"
    before = source.read_bytes()
    status, _, said = cli(
        *("solve", source, "--fill", filled, "--objective", "moves"),
        *("--column", "Ch 2.4=current@wifi-2.4ghz", "--column", "Ch 5=current@wifi-5ghz"),
        *("--frequencies", "1 6 11@wifi-2.4ghz", "--frequencies", "36-44@wifi-5ghz"),
        *("--default", "move_cost=0", "--default", "reuse.within=30"),
        *("--default", "reuse.distance=0", "--default", "reuse.relation=clear"),
    )
    assert status == 0, said
    sheet = openpyxl.load_workbook(filled)["APs"]
    assert sorted(sheet.cell(row, 2).value for row in (3, 4, 5)) == [1, 6, 11]
    assert sorted(sheet.cell(row, 3).value for row in (3, 4, 5)) == [36, 40, 44]
    assert (sheet["C3"].value, sheet["F5"].value) == (36, "=ROW()*2")
    assert sheet["B4"].fill.fgColor.rgb.endswith("FFFF00")
    old, new = zipfile.ZipFile(io.BytesIO(before)), zipfile.ZipFile(filled)
    changed = {name for name in old.namelist() if old.read(name) != new.read(name)}
    assert changed <= {"xl/worksheets/sheet1.xml", "xl/workbook.xml"}
    assert "xl/charts/chart1.xml" in new.namelist()
    assert source.read_bytes() == before


def test_a_column_of_formulas_is_left_alone(tmp_path, cli):
    book = openpyxl.Workbook()
    book.active.title = "requests"
    for row in (["request", "frequencies", "current"], ["a", "1 2", 1], ["b", "1 2"], ["c", "3"]):
        book.active.append(row)
    book.active["C5"] = "=SUM(C2:C4)"
    book.save(tmp_path / "n.xlsx")
    xml = zipfile.ZipFile(tmp_path / "n.xlsx")
    with zipfile.ZipFile(tmp_path / "net.xlsx", "w") as calculated:
        for name in xml.namelist():
            content = xml.read(name).replace(b'<c r="C5">', b'<c r="C5" t="str">')
            calculated.writestr(name, content)
    every = (
        "--default",
        "rules.first=*",
        "--default",
        "rules.second=*",
        "--default",
        "rules.distance=1",
    )
    assert cli("solve", tmp_path / "net.xlsx", *every, "--fill", tmp_path / "out.xlsx")[0] == 0
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert [each.value for each in sheet["D"]][:4] == ["assigned frequency", 1, 2, 3]
    assert sheet["C5"].value == "=SUM(C2:C4)"


def test_a_csv_file_keeps_its_separator_its_decimal_commas_and_its_units(tmp_path, cli):
    rows = "Title\nrequest;Note;frequencies (MHz);current (kHz);move_cost\n"
    rows += "a;=x;600,5;;\nb;;600,5 601,25;600500;1\n"
    tables(tmp_path, requests=rows, rules="first,second,distance\na,b,0.5\n")
    assert cli("solve", tmp_path, "--fill", tmp_path / "out.csv")[0] == 0
    assert rows_of(tmp_path / "out.csv", ";")[2:] == [
        ["a", "=x", "600,5", "600500", ""],
        ["b", "", "600,5 601,25", "601250", "1"],
    ]


def test_carriers_keep_their_columns_and_an_empty_column_awaits_the_plan(tmp_path, cli):
    rows = "Cell,BCCH,TCH1,TCH2,frequencies\nA,1,,5,1 3\nB,7,,,7\n"
    tables(tmp_path, requests=rows, rules="first,second,distance\n*,*,2\n")
    options = "--column", "BCCH+TCH1+TCH2=current", "--default", "move_cost=1"
    out = tmp_path.parent / f"{tmp_path.name}.csv"
    assert cli("solve", tmp_path, *options, "--fill", out)[0] == 0
    assert rows_of(out)[1] == ["A", "1", "", "3", "1 3"]
    tables(tmp_path, requests="Cell,Channel,frequencies,demand\nA,,1 3,2\n")
    assert cli("solve", tmp_path, "--fill", out)[0] == 0
    assert rows_of(out)[1][1] in ("1 3", "3 1")


@pytest.mark.parametrize(
    ("network", "target", "words"),
    [("p1", "a.csv", "come from a sheet"), ("wifi", "a.html", "must end in .xlsx or .csv")],
)
def test_what_cannot_be_filled_is_refused_before_the_search(tmp_path, cli, network, target, words):
    status, _, said = cli("solve", network, "--fill", tmp_path / target)
    assert (status, words in said) == (2, True)


def test_an_office_from_its_list_and_a_neighbour_report(tmp_path, cli):
    (tmp_path / "aps.csv").write_text("AP Name,Channel\nHall,1\nLab,1\n")
    heard = "AP Name,Neighbor AP,RSSI,Channel\nHall,Lab,-50,1\nHall,Shop,-40,1\nLab,Shop,-40,1\n"
    (tmp_path / "heard.csv").write_text(heard)
    options = (
        "--column",
        "Channel=current@2.4G",
        "--frequencies",
        "1-11",
        "--default",
        "move_cost=0",
    )
    status, _, said = cli("solve", tmp_path / "aps.csv", *options, "--fill", tmp_path / "new.csv")
    assert status == 0, said
    channels = [1, *(int(row[1]) for row in rows_of(tmp_path / "new.csv")[1:])]
    assert min(abs(one - other) for one, other in combinations(channels, 2)) >= 4


def test_new_sites_are_free_of_collision_and_confusion(tmp_path, cli):
    cells = "Site,Sector,Azimuth,PCI,x,y\nOld,1,0,0,0,0\nOld,2,180,1,0,0\n"
    cells += "New,1,0,,0,9\nNew,2,180,,0,9\n"
    neighbours = [("Old-1", "Old-2"), ("Old-1", "New-2"), ("New-2", "New-1")]
    listed = "source,target\n" + "".join(f"{a},{b}\n" for a, b in neighbours)
    tables(tmp_path, requests=cells, neighbours=listed)
    status, out, said = cli(
        *("solve", tmp_path, "--json", "-o", tmp_path / "plan.csv", "--frequencies", "0-503"),
        *("--column", "Site+Sector=request", "--column", "PCI=current"),
        *("--default", "rules.distance=1", "--default", "rules.confusion=yes"),
        *("--report", tmp_path / "page.html"),
    )
    assert (status, json.loads(out)["value"]) == (0, 3), said
    plan = dict(rows_of(tmp_path / "plan.csv")[1:])
    assert (plan["Old-1"], plan["Old-2"], plan["New-1"]) == ("0", "1", "1")
    assert "A wedge shows" in (tmp_path / "page.html").read_text()


@pytest.fixture
def show(tmp_path):
    (tmp_path / "show").mkdir()
    problem = fapmip.read(tables(tmp_path / "show", **SHOW))
    return problem, {"Lead": 600.5, "Ears/0": 620, "Ears/1": 621.5, "Host": 602}


@pytest.mark.filterwarnings("error::fapmip.InputWarning")
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_plan_has_the_columns_of_the_crew_and_reads_back(tmp_path, show, suffix):
    (tmp_path / "scan.csv").write_text(
        "".join(f"{at / 10},{-100 + at % 7}\n" for at in range(5990, 6250))
    )
    problem = fapmip.read(tmp_path / "show", scans=tmp_path / "scan.csv", threshold=-50)
    path = tmp_path / "show" / f"plan.{suffix}"
    fapmip.write_plan(path, problem, show[1])
    assert fapmip.read_plan(path, problem) == show[1]
    if suffix == "csv":
        assert rows_of(path)[:2] == [
            ["request", "frequency", "zone", "equipment", "width", "scan level"],
            ["Lead", "600.500", "Stage", "Mic", "0.2", "-94.0"],
        ]
        assert len(fapmip.read(tmp_path / "show").requests) == 3


@pytest.mark.parametrize("suffix", ["wwb.txt", "wsm.csv", "csv"])
def test_lists_by_zone_and_equipment_are_read_back(tmp_path, cli, show, suffix):
    path = tmp_path / f"{{zone}} {{equipment}}.{suffix}"
    fapmip.write_plan(path, *show)
    written = {each.name for each in tmp_path.glob(f"*.{suffix}")}
    assert written == {f"{e}.{suffix}" for e in ("Stage Mic", "Stage IEM", "A_B Mic")}
    assert fapmip.read_plan(path, show[0]) == show[1]
    one = tmp_path / f"A_B Mic.{suffix}"
    assert fapmip.read_plan(one, show[0], partial=True) == {"Host": 602}
    status, out, said = cli("check", tmp_path / "show", one, "--objective", "blocking")
    assert (status, out.startswith("blocking 3: valid"), "lacks Lead" in said) == (0, True, True)


def test_check_finds_the_fault_in_a_list(tmp_path, cli, show):
    (tmp_path / "a.wwb.txt").write_text("620,0\n600,5\n600,6\n")
    status, out, said = cli(
        "check", tmp_path / "show", tmp_path / "a.wwb.txt", "--objective", "blocking"
    )
    assert (status, "names no carriers" in said) == (1, True)
    assert "Lead" in out.splitlines()[1] and "Host" in out.splitlines()[1]


def test_the_page_has_the_date_a_table_for_each_zone_and_named_exclusions(tmp_path, show):
    problem = show[0].restated(exclusions=[fapmip.Exclusion(603, 604, name="<i>TV")])
    fapmip.write_report(tmp_path / "p.html", problem, fapmip.solve(problem, "blocking"))
    page = (tmp_path / "p.html").read_text()
    assert page.count(' searchable"') == 2
    assert "<h3>A/B</h3>" in page and "&lt;i&gt;TV" in page
    assert date.today().isoformat()[:4] in page


def test_a_filled_tsv_file_has_tabs(tmp_path, cli):
    tables(tmp_path, requests="request;frequencies;Channel\na;7;\n")
    assert cli("solve", tmp_path, "--fill", tmp_path / "filled.tsv")[0] == 0
    assert rows_of(tmp_path / "filled.tsv", "\t")[1] == ["a", "7", "7"]

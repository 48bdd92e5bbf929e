"""A planner's own sheet: every part of it is read, named in a warning, or refused."""

import re
import shlex
import warnings

import openpyxl
import pytest

import fapmip
from fapmip import InputWarning, read
from tests.formats.support import frequencies_of, refusal, rules_of, tables

pytestmark = pytest.mark.filterwarnings("error::fapmip.InputWarning")
TWO = "request,frequencies\na,1 6\nb,1 6\n"
RULE = "first,second,distance\na,b,5\n"


def book(path, merged=(), formats=(), **sheets):
    made = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for title, area in merged:
        made[title].merge_cells(area)
    for title, cell, form in formats:
        made[title][cell].number_format = form
    made.save(path / "net.xlsx")
    return path / "net.xlsx"


def test_tables_are_known_by_their_headers_and_synonyms(tmp_path):
    tables(
        tmp_path,
        masts="Site list\nName;Allowed channels\na;1 6\nb;1 6\n",
        north="From,To,Min. separation,Penalty\na,b,5,3\n",
        south="first,second,distance\nb,a,2\n",
    )
    assert rules_of(read(tmp_path)) == [("a", "b", ">=5", "3"), ("b", "a", ">=2", "")]
    assert len(read(tmp_path / "masts.csv").rules) == 2


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        ({"rules": "first,second,distance,colour\na,b,5,red\n"}, "'colour' is ignored"),
        ({"rules": "first,second,,distance\na,b,soft,5\n"}, "the cell 'soft' has no heading"),
        ({"old": RULE}, "'old.csv' is ignored, since .*rules.csv holds the rules"),
        ({"notes": "ring Tuesday\n"}, "'notes.csv' is ignored"),
        ({"rules": "first,second,distance (THz)\na,b,5\n"}, "'THz' is no unit of distance"),
        ({"rules": "All distances in kHz\n" + RULE}, "the unit kHz above the header"),
        ({"rules": "first,second,distance,cost (dB)\na,b,5,3\n"}, "costs in dB are added up"),
        ({"requests": "name,frequency,Duplex\na,1,+\nb,6,\n"}, "'Duplex' is not read, and may"),
        ({"requests": "request,frequencies,radio\na,1,Icom\nb,6,Icom\n"}, "'radio' is ignored"),
        ({"requests": "request,name,frequencies\na,A,1\nb,B,6\n"}, "'name' is ignored"),
        ({"matrix": ",a,b,total\na,,1,1\nb,,,0\n"}, "'total' is no request"),
    ],
)
def test_what_is_not_read_is_named(tmp_path, texts, words):
    with pytest.warns(InputWarning, match=words):
        read(tables(tmp_path, **{"requests": TWO, "rules": RULE} | texts))


def test_the_options_in_a_refusal_mend_it(cli, tmp_path):
    warnings.simplefilter("always")
    export = "Host,Radio channel,PosX,PosY\nu,1,0,0\nv,1,3,4\nw,11,50,0\n"
    tables(tmp_path, export=export, reuse="within,distance,cost\n6,5,7\n")
    options = shlex.split(cli("solve", tmp_path)[2].partition("or give ")[2])
    assert cli("solve", tmp_path, *options)[1].startswith("interference 7: optimal")
    assert "nothing may move" in cli("solve", tmp_path, *options)[2]
    status, output, messages = cli("solve", tmp_path, *options, "--default", "move_cost=1")
    assert (status, output[:15], messages) == (0, "interference 1:", "")
    assert re.search(r"^  w  11$", output, re.MULTILINE)
    assert re.search(r"'Radio channel' +current", cli("info", tmp_path, *options)[1])
    assert (
        "replace the network" in cli("solve", tmp_path, *options, "-o", tmp_path / "export.csv")[2]
    )


def test_a_study_takes_the_same_options(tmp_path):
    from fapmip.study.reading import read_study

    tables(tmp_path, aps="host\na\nb\n", rules=RULE)
    network = {"network": str(tmp_path), "columns": {"host": "request"}, "frequencies": "1-13"}
    (part,) = read_study({"instances": [network], "methods": ["hybrid"]}).parts
    assert frequencies_of(part.instances[0].network.problem).endswith("12 13")


def test_options_that_do_nothing_are_told(tmp_path):
    tables(tmp_path, requests=TWO, rules=RULE)
    assert "has a column 'z'" in refusal(tmp_path, columns={"z": "cost"})
    assert "no column 'prize'" in refusal(tmp_path, columns={"distance": "prize"})
    with pytest.warns(InputWarning, match="--frequencies is not used"):
        read(tmp_path, frequencies=[1, 2])


@pytest.mark.parametrize(
    ("heading", "cell", "distance", "expected"),
    [
        ("frequencies (kHz)", "470000 470500", "distance (MHz)\na,b,0.35", "470000 470500 350"),
        ("frequencies_mhz", "470-471 MHz:500 kHz", "distance\na,b,350kHz", "470 470.5 471 0.35"),
        ("frequencies", "1.2 GHz 900 MHz", "distance in Hz\na,b,1e8", "0.9 1.2 0.1"),
        ("frequencies", "470 480", "distance [MHz]\na,b,4", "470 480 4"),
        ("frequencies\n,MHz", "470 480", "distance\n,,kHz\na,b,250", "470 480 0.25"),
        ("frequencies", "470 480", "distance\na,b,0.30000000000000004", "470 480 0.3"),
    ],
)
def test_units_are_converted(tmp_path, heading, cell, distance, expected):
    requests = f"request,{heading}\na,{cell}\nb,{cell}\n"
    problem = read(tables(tmp_path, requests=requests, rules=f"first,second,{distance}\n"))
    assert f"{frequencies_of(problem)} {rules_of(problem)[0][2][2:]}" == expected


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        ({"rules": "first,second,distance (kHz)\na,b,350\n"}, "wider than the whole spectrum"),
        ({"rules": "first,second,distance\na,b,1 MHz\na,b,1 kHz\n"}, "both MHz and kHz are used"),
        ({"rules": "first,second,distance (km)\na,b,3\n"}, "distance takes Hz"),
        ({"rules": "first,second,distance,signal\na,b,3,60\n"}, "not in dBm"),
        ({"requests": "request,frequencies\na,600-608:25\nb,1\n"}, "passes the range"),
        ({"requests": "request,frequencies,x (°),y (°)\na,1,8,50\n"}, "latitude"),
        (
            {
                "requests": "request,frequencies,lat,lon\na,1,50,8\nb,1,51,8\n",
                "reuse": "within,distance\n9,1\n",
            },
            "it needs a unit",
        ),
        ({"requests": "request,radio,frequencies\na,wifi-5ghz,37\n"}, "no channel '37'"),
        ({"requests": "request,radio,frequencies\na,wifi-5hgz,36\n"}, "did you mean 'wifi-5ghz'"),
        ({"exclusions": "from,to,group\n1,2,nobody\n"}, "line 2, column group"),
    ],
)
def test_doubts_are_refused(tmp_path, texts, words):
    assert words in refusal(tables(tmp_path, **{"requests": TWO, "rules": RULE} | texts))


def test_angles_may_have_minutes_and_directions(tmp_path):
    requests = "request,frequencies,lat,lon\na,1,33°30'S,70.25 W\nb,1,-33.5,-70.25\n"
    problem = read(tables(tmp_path, requests=requests, rules=RULE))
    assert {(each.latitude, each.longitude) for each in problem.requests} == {(-33.5, -70.25)}


def test_signals_cost_in_proportion_to_their_power(tmp_path):
    rules = "first,second,distance,RSSI (dBm)\na,b,5,-60\na,b,4,-70 dBm\na,b,3,-93\n"
    problem = read(tables(tmp_path, requests=TWO, rules=rules))
    assert [rule[3] for rule in rules_of(problem)] == ["1000", "100", "0.5012"]


def test_long_costs_are_rounded_but_never_to_nothing(tmp_path):
    rules = "first,second,distance,cost\na,b,5,0.333333333333333\na,b,4,1.5E-14\n"
    with pytest.warns(InputWarning, match="rounded"):
        problem = read(tables(tmp_path, requests=TWO, rules=rules))
    assert [rule[3] for rule in rules_of(problem)] == ["0.333333", "0.000000000001"]


def test_a_plan_gives_channels_by_name_and_is_read_by_either_column(tmp_path):
    requests = "request,radio,width,frequencies,current\na,5 GHz,80,52-64,60\nb,PMR,,Low; Mid 2,\n"
    channels = "radio,channel,centre (kHz),width\nPMR,Low,446000,0.01\nPMR,Mid 2,446100,0.01\n"
    tables(tmp_path, requests=requests, channels=channels, rules="first,second,distance\na,b,9\n")
    problem, plan, path = read(tmp_path), {"a": 5290, "b": 446.1}, tmp_path / "plan.csv"
    fapmip.write_plan(path, problem, plan)
    assert path.read_text() == "request,frequency,channel\na,5290,60\nb,446.1,Mid 2\n"
    for text in (
        path.read_text(),
        "name,channel\na,52\nb,mid 2\n",
        "request,frequency\na,56\nb,446.1\n",
    ):
        path.write_text(text)
        assert fapmip.read_plan(path, problem) == plan
    path.write_text("request,frequency,channel\na,5290,36\nb,446.1,\n")
    assert "channel 36 lies at 5210 MHz" in refusal(path, problem, call=fapmip.read_plan)


def test_workbooks_as_people_make_them(tmp_path):
    requests = [["request", "frequencies"], ["a", 606000], ["b", 606100], ["c", None]]
    rules = [["first", "second", "distance", "cost"], ["a", "b", 470.3 - 470.1, 4], ["a", "c", 1]]
    merged, formats = [("Mics", "B3:B4"), ("Tab 2", "D2:D3")], [("Mics", "B2", "#,##0")]
    problem = read(book(tmp_path, merged, formats, Mics=requests, **{"Tab 2": rules}))
    assert [frequencies_of(problem, each) for each in range(3)] == ["606000", "606100", "606100"]
    assert rules_of(problem) == [("a", "b", ">=0.2", "4"), ("a", "c", ">=1", "4")]


def test_a_list_that_a_workbook_has_changed_is_refused(tmp_path):
    listed = [["request", "frequencies"], ["a", 132136]]
    assert "type 132 136" in refusal(
        book(tmp_path, (), [("requests", "B2", "#,##0")], requests=listed)
    )
    listed[1:] = [["a", 36, 40]]
    assert "right of the header (40)" in refusal(book(tmp_path, requests=listed))


@pytest.mark.parametrize(
    ("lines", "objective", "value"),
    [
        ("p edge 2 1;e 1 2;n 1 3", "order", 4),
        ("p edge 2 2;e 1 2;e 2 1;f 1 4;f 2 4", "interference", 1),
        ("p edge 3 2;e 1 2;e 1 3;f 1 7;f 2 7 8;f 3 7 9", "order", 3),
        ("p band 2 1;e 0 1 1 6;f 0 1 2;f 1 1 2", "interference", 6),
    ],
)
def test_dimacs_as_it_is_found(tmp_path, lines, objective, value):
    (tmp_path / "graph.col").write_text(lines.replace(";", "\n"))
    assert fapmip.solve(read(tmp_path / "graph.col"), objective, "cpsat").value == value

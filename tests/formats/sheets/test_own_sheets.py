"""A planner's own sheet: every part of it is read, named in a warning, or refused."""

import re
import shlex
import warnings

import openpyxl
import pytest

import fapmip
from fapmip import InputWarning, read
from fapmip.formats.plans.files import put_on_air
from tests.formats.support import NO_FIRST_RELEASE, frequencies_of, refusal, rules_of, tables

pytestmark = pytest.mark.filterwarnings("error::fapmip.InputWarning")
TWO = "request,frequencies\na,1 6\nb,1 6\n"
RULE = "first,second,distance\na,b,5\n"
CLEAR = "first,second,distance,relation\na,b,0,clear\n"
NEAR = "within,distance\n5,1\n"


def both(headings, one, other=None):
    return f"request,{headings}\na,{one}\nb,{other or one}\n"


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
    with pytest.warns(InputWarning, match="is read as the (rules|requests), by its header") as told:
        assert rules_of(read(tmp_path)) == [("a", "b", ">=5", "3"), ("b", "a", ">=2", "")]
        assert len(read(tmp_path / "masts.csv").rules) == 2
    assert len(told) == 5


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
        ({"requests": "name,frequencies,Duplex\na,1,+\nb,6,\n"}, "'Duplex' is not read, and may"),
        ({"requests": "request,frequencies,radio\na,1,Icom\nb,6,Icom\n"}, "'radio' is ignored"),
        ({"requests": "request,name,frequencies\na,A,1\nb,B,6\n"}, "'name' is ignored"),
        ({"matrix": ",a,b,total\na,,1,1\nb,,,0\n"}, "'total' is no request"),
        ({"exclusions": "from,to\n470,480\n"}, "line 2: 470 to 480 lies far outside"),
        ({"requests": both("frequencies,current", "470", "470,470000")}, "line 3: 470000 lies far"),
        ({"licensed": "From,To\n1,3\n"}, "'licensed.csv' is ignored; name it exclusions"),
        ({"requests": both("frequencies", "470000", "470 MHz")}, "line 2, .*only some cells"),
        (
            {"requests": both("frequencies,x,y", "1,500,0", "6,2 km,0")},
            "'500' is taken to be in km",
        ),
        ({"rules": "In kHz\nfirst,second,distance,cost (EUR)\na,b,5,1\n"}, "kHz above the header"),
        ({"requests": both("Frequency,Frequency (TX)", "1 2,6")}, r"\(TX\)' is not read, and may"),
        ({"requests": both("frequencies (MHz),frequencies (kHz)", "1,6")}, r"kHz\)' is ignored"),
        ({"requests": both("frequencies,group", '1,"IEM, Stage"')}, "comma is part of a name"),
        ({"others": "request,frequency\na/0,1\nn,6\n"}, "others.csv, line 3: 'n' is no request"),
        (
            {"rules": "first,second,distance,rssi\na,b,5,-60\na,b,1,\n"},
            "line 3: .*no signal is hard",
        ),
        ({"channels": "channel,note\n1,busy\n"}, "ignored, since no request has a radio"),
        ({"requests": both("frequencies,Carriers", "1,O2")}, "'Carriers' is ignored"),
        ({"requests": both("frequencies,width", "1,wide")}, "'width' is ignored"),
        ({"requests": both("frequencies,x,y", "1,0,0", "1,9,0"), "reuse": NEAR}, "binds no two"),
        (
            {"requests": both("frequencies,x,y,z,floor", "1,0,0,2,1", "1,0,0,2,9"), "reuse": NEAR},
            "different floors but have the same z",
        ),
        (
            {
                "requests": both("frequencies,x,y,z,floor", "1,0,0,2,1", "1,0,0,5,2")
                + "c,1,0,0,3,",
                "reuse": "within,distance,floors_apart\n5,1,1\n",
            },
            "without a floor .* no rules from floors_apart",
        ),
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
    assert cli("solve", tmp_path, *options)[1].startswith("interference 0: optimal")
    fixed = [each for each in shlex.join(options).split(" --") if "move_cost" not in each]
    assert "nothing may move" in cli("solve", tmp_path, *shlex.split(" --".join(fixed)))[2]
    status, output, messages = cli("solve", tmp_path, *options, "--default", "move_cost=1")
    assert (status, output[:15], messages.count("warning")) == (0, "interference 1:", 1)
    assert re.search(r"^  w  11$", output, re.MULTILINE)
    assert re.search(r"'Radio channel' +current", cli("info", tmp_path, *options)[1])
    assert (
        "replace the network" in cli("solve", tmp_path, *options, "-o", tmp_path / "export.csv")[2]
    )


def test_the_options_for_a_wifi_sheet_give_its_radio(tmp_path):
    tables(tmp_path, requests=both("Channel,Channel Width", "36,40", "44,80"), rules=CLEAR)
    assert "--column Channel=current --default radio=wifi-5ghz" in refusal(tmp_path)


def test_a_default_keeps_its_unit(tmp_path):
    tables(tmp_path, requests=both("frequencies (MHz)", "470.1 800"), rules=CLEAR)
    assert rules_of(read(tmp_path, defaults={"width (kHz)": 200}))[0][2] == ">=0.2"


@pytest.mark.parametrize(("heading", "cell"), [("centre (kHz)", "5331"), ("centre", "5331 kHz")])
def test_a_channels_width_shares_the_unit_of_its_centre(tmp_path, heading, cell):
    channels = f"radio,channel,{heading},width\nhf,K,{cell},3\n"
    tables(tmp_path, requests=both("frequencies,radio", "K,hf"), rules=CLEAR, channels=channels)
    assert rules_of(read(tmp_path))[0][2] == ">=0.003"


@pytest.mark.parametrize(
    ("number", "form"), [(300, '0 "kHz"'), (300, r"#,##0.0\ \k\H\z"), (300_000, '0.0,,"MHz"')]
)
def test_a_number_format_gives_its_unit(tmp_path, number, form):
    requests = [["request", "frequencies (MHz)"], ["a", 470], ["b", 480]]
    rules = [["first", "second", "distance"], ["a", "b", number]]
    path = book(tmp_path, (), [("rules", "C2", form)], requests=requests, rules=rules)
    assert rules_of(read(path))[0][2] == ">=0.3"


def test_a_merged_row_is_a_title(tmp_path):
    requests = [["request", "frequencies"], ["Stage left"], ["a", 1], ["b", 6]]
    rules = [["first", "second", "distance"], ["*", "*", 1]]
    with pytest.warns(InputWarning, match="line 2: the merged row 'Stage left'"):
        problem = read(book(tmp_path, [("requests", "A2:B2")], requests=requests, rules=rules))
    assert problem.carrier_names == ["a", "b"]


def test_a_row_of_units_may_have_dashes_and_a_currency_but_no_name(tmp_path):
    rules = "first,second,distance,cost\n-,-,kHz,$\nM,b,500,2\n"
    problem = read(tables(tmp_path, requests="request\nM\nb\n", rules=rules), frequencies="1 6 MHz")
    assert (rules_of(problem), problem.units.cost) == ([("M", "b", ">=0.5", "2")], "$")


@pytest.mark.parametrize(("more", "costs"), [("", ["7"]), ("a,b,4,,-90\n", ["7", "1"])])
def test_a_cost_goes_before_a_signal(tmp_path, more, costs):
    tables(tmp_path, requests=TWO, rules=f"first,second,distance,cost,rssi\na,b,5,7,40\n{more}")
    with pytest.warns(InputWarning, match="is ignored"):
        assert [rule[3] for rule in rules_of(read(tmp_path))] == costs


def test_heights_need_no_unit_without_reuse(tmp_path):
    requests = both("frequencies,lat,lon,altitude", "1 6,52,1,30")
    assert read(tables(tmp_path, requests=requests, rules=RULE)).requests[0].z == 30


@pytest.mark.parametrize(
    ("cells", "centres"),
    [
        ("36 - 44,20", "5180 5200 5220"),
        ("42 155,80", "5210 5775"),
        ("38,40", "5190"),
        ("5180 MHz,20", "5180"),
    ],
)
def test_channels_as_people_name_them(tmp_path, cells, centres):
    tables(tmp_path, requests=both("frequencies,width,radio", f"{cells},5GHz"), rules=CLEAR)
    assert frequencies_of(read(tmp_path)) == centres


def test_a_plans_centre_says_which_way_its_channel_is_bonded(tmp_path):
    tables(tmp_path, requests=both("frequencies,width,radio", "1-13,40,2.4GHz"), rules=CLEAR)
    (path := tmp_path / "plan.csv").write_text("request,frequency,channel\na,2427,6\nb,2447,6\n")
    assert fapmip.read_plan(path, read(tmp_path)) == {"a": 2427, "b": 2447}


def test_a_current_plan_in_another_unit_is_doubted(tmp_path):
    tables(tmp_path, requests=TWO, rules=RULE, plan="request,frequency\na,1000\nb,6000\n")
    with pytest.warns(InputWarning, match="far outside the spectrum, 1 to 6, as do 1 more"):
        put_on_air(tmp_path / "plan.csv", read(tmp_path))


def test_megahertz_beside_a_radio_are_written_with_their_unit(tmp_path):
    requests = [fapmip.Request("a", radio="zigbee"), fapmip.Request("b", [144, 149])]
    fapmip.write(tmp_path, fapmip.Problem(requests, [fapmip.Rule("a", "b", 9)]))
    assert frequencies_of(read(tmp_path), 1) == "144 149"


def test_a_study_takes_the_same_options(tmp_path):
    from fapmip.study.reading import read_study

    tables(tmp_path, requests="host\na\nb\n", rules=RULE)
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
        ({"requests": both("frequencies,width", "36 40,20")}, "--default radio=wifi-5ghz"),
        ({"requests": both("frequencies,width", "470 480,500")}, "above its frequencies"),
        ({"requests": both("frequencies,radio", "1 6,2.4GHz", "1 6,")}, "line 3: its freq"),
        ({"exclusions": "from (kHz),to (kHz)\n2000,3000\n"}, "what is the unit"),
        (
            {"requests": both("frequencies,radio", "36-64,5GHz"), "exclusions": "from,to\n52,64\n"},
            "not channels of wifi-5ghz",
        ),
        (
            {
                "requests": both("frequencies", "144-146", "430-440"),
                "rules": "first,second,distance (kHz)\na,b,25\n",
            },
            "wider than the whole spectrum",
        ),
        (
            {"requests": "request,frequencies,frequencies\n,MHz,kHz\na,1,6\n"},
            "differ in their unit",
        ),
        ({"requests": both("frequencies,floor", "1,#REF!", "1,2")}, "line 2, column floor"),
        ({"requests": both("frequencies,floor", "1,=B9", "1,2")}, "line 2, column floor"),
        ({"requests": both("frequencies,lat,lon,z", "1,52,1,30"), "reuse": NEAR}, "z needs a unit"),
    ],
)
def test_doubts_are_refused(tmp_path, texts, words):
    folder = tables(tmp_path, **{"requests": TWO, "rules": RULE} | texts)
    assert words in refusal(folder, **NO_FIRST_RELEASE)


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
    rows = "a,5290,60,80\nb,446.1,Mid 2,0.00001\n"
    assert path.read_text() == f"request,frequency,channel,width\n{rows}"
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
    with pytest.warns(InputWarning, match="by its header"):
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

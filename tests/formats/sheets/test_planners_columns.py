"""The columns that planners keep, and the words that mean something else to them."""

import json
import warnings
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fapmip
from fapmip import InputWarning, Problem, Request, Reuse, Rule, read
from tests.formats.support import refusal, rules_of, tables

pytestmark = pytest.mark.filterwarnings("error::fapmip.InputWarning")
ALL_DIFFER = "first,second,distance\n*,*,1\n"
CLEAR = "first,second,distance,relation\n*,*,0,clear\n"
NEAR = "within,distance\n5,1\n"


def told(words, *arguments, **options):
    """The network, after a warning with these words."""
    with warnings.catch_warnings(record=True, action="always") as said:
        problem = read(*arguments, **options)
    assert any(words in str(each.message) for each in said), [str(e.message) for e in said]
    return problem


def value(problem, objective=None):
    result = fapmip.solve(problem, objective, time_limit=20)
    return result.value if result.status == "optimal" else result.status


def names(problem):
    return [each.name for each in problem.requests]


def bound_pairs(problem):
    return {frozenset(each[:2]) for each in rules_of(problem)}


def test_the_bandwidth_of_a_cell_is_no_width_among_identities(tmp_path):
    cells = "Cell,frequencies,Bandwidth\na,0-9,20\nb,0-9,20\n"
    tables(tmp_path, requests=cells, rules=ALL_DIFFER, exclusions="from,to\n0,5\n")
    assert value(told("Bandwidth=width", tmp_path)) == 2
    tables(tmp_path, requests="request,frequencies,Bandwidth\na,6-7:0.5,0.2\nb,6-7:0.5,0.2\n")
    assert float(read(tmp_path).requests[0].width) == 0.2


@pytest.mark.parametrize(
    ("heading", "high", "words"),
    [("Elevation", 30, "is it an angle"), ("Elevation (deg)", 30, "it is an angle")],
)
def test_an_elevation_may_be_an_angle(tmp_path, heading, high, words):
    masts = f"request,frequencies,x,y,{heading}\na,1 2,0,0,0\nb,1 2,1,0,{high}\n"
    assert value(told(words, tables(tmp_path, requests=masts, reuse=NEAR))) == 2


@pytest.mark.parametrize(("high", "columns"), [(300, {}), (30, {"Elevation": "z"})])
def test_an_elevation_is_a_height_where_it_can_be_nothing_else(tmp_path, high, columns):
    masts = f"request,frequencies,x,y,Elevation\na,1 2,0,0,0\nb,1 2,1,0,{high}\nc,1,0,1,0\n"
    problem = read(tables(tmp_path, requests=masts, reuse=NEAR), columns=columns)
    assert bound_pairs(problem) == {frozenset("ac")}


def test_a_single_frequency_may_be_the_present_one(tmp_path):
    tables(tmp_path, requests="request,Freq\na,7\nb,8\n", rules=ALL_DIFFER)
    told("Freq=current", tmp_path)
    with pytest.raises(fapmip.InputError, match=r"Freq=current.*Freq=frequencies"):
        read(tmp_path, frequencies="7-9")
    assert read(tmp_path, frequencies="7-9", columns={"Freq": "current"}).fixed.all()


def test_an_operator_may_be_a_company(tmp_path):
    rules = "first,second,distance,Operator\na,b,1,Telco\n"
    tables(tmp_path, requests="request,frequencies\na,1 2\nb,1 2\n", rules=rules)
    assert value(told("'Operator' is ignored", tmp_path)) == 2


def test_synonyms_and_disabled_rows_are_noted_on_every_run(tmp_path, cli):
    cells = "Name,frequencies,Qty,enabled\na,1-3,2,yes\nb,1-3,1,no\n"
    _, _, said = cli("solve", tables(tmp_path, requests=cells, rules=ALL_DIFFER))
    assert "reads 'Name' as request, 'Qty' as demand" in said
    assert "1 row is not enabled, and is left out: 'b'" in said


@pytest.mark.parametrize("blank", ["NaN", "nan", "N/A", "NULL", "None", "#N/A"])
def test_what_programs_write_for_nothing_is_an_empty_cell(tmp_path, blank):
    rows = f"request,frequencies,floor,group,x,y\na,1,1,g,0,0\nb,1,{blank},{blank},1,0\n"
    problem = told("is read as an empty cell", tables(tmp_path, requests=rows, reuse=NEAR))
    assert (problem.requests[1].floor, problem.requests[1].group) == (None, ())
    assert problem.rule_count == 1


def test_a_name_that_would_be_read_as_empty_is_not_written(tmp_path):
    with pytest.raises(fapmip.InputError, match="stands for an empty cell, as NaN"):
        fapmip.write(tmp_path / "net", Problem([Request("NaN", [1])]))


@pytest.mark.parametrize(
    ("marks", "fixed"),
    [
        (("yes", "no", "NO"), [True, False, False]),
        (("x", "", ""), [True, False, False]),
        (("1", "0", ""), [True, False, True]),
        (("", "", ""), [True, True, True]),
    ],
)
def test_locked(tmp_path, marks, fixed):
    rows = "".join(f"r{at},1-3,{at + 1},{mark}\n" for at, mark in enumerate(marks))
    tables(tmp_path, requests=f"request,frequencies,current,Locked\n{rows}", rules=ALL_DIFFER)
    assert read(tmp_path).fixed.tolist() == fixed


def test_a_lock_goes_before_a_move_cost(tmp_path):
    rows = "request,frequencies,current,move_cost,locked\na,1-3,1,5,y\nb,1-3,1,7,n\n"
    problem = read(tables(tmp_path, requests=rows, rules=ALL_DIFFER))
    assert [each.move_cost for each in problem.requests] == [(None,), (7,)]


@pytest.mark.parametrize("column", ["locked", "enabled", "azimuth"])
def test_a_stored_column_of_a_new_name_is_left_out_if_it_means_something_else(tmp_path, column):
    rows = f"request,radio,frequencies,{column}\na,zigbee,11 12,ask Kim\nb,zigbee,11 12,\n"
    tables(tmp_path, requests=rows, rules=CLEAR)
    assert names(told(f"'{column}' is ignored: on line 2", tmp_path)) == ["a", "b"]
    with pytest.raises(fapmip.InputError, match=f"line 2, column {column}"):
        read(tmp_path, columns={column: column})


def test_a_disabled_row_goes_with_all_that_names_it(tmp_path):
    tables(
        tmp_path,
        requests="request,frequencies,group,enabled\na,1 2,,1\nb,1 2,,true\nc,oops,old,FALSE\n",
        rules="first,second,distance\na,b,1\nC,a,1\nold,b,1\n",
        pairs="first,first_frequency,second,second_frequency\na,1,c,1\n",
        exclusions="from,to,request\n1,2,c\n",
        matrix=",a,b,c\na,,,4\nb,,,4\nc,4,4,\n",
    )
    problem = read(tmp_path)
    assert (names(problem), problem.rule_count, problem.exclusions) == (["a", "b"], 1, ())


def test_layers_part_general_rules_but_no_others(tmp_path):
    rows = (
        "request,frequencies,layer,x,y\na,0-3,800,0,0\nb,0-3,800,1,0\nc,0-3,1800,0,0\nd,0-3,,2,0\n"
    )
    tables(tmp_path, requests=rows, reuse=NEAR, rules="first,second,distance\nb,c,2\n")
    assert bound_pairs(read(tmp_path)) == set(map(frozenset, ("ab", "ad", "bd", "cd", "bc")))


def test_large_groups_keep_to_their_layers():
    requests = [Request(f"c{at}", range(400), layer=at % 2) for at in range(600)]
    assert value(Problem(requests, [Rule("*", "*", 1)]), "order") == 300


@pytest.mark.parametrize("on_globe", [False, True])
def test_nearness_is_measured_ahead_of_each_antenna(on_globe):
    def cell(name, north, azimuth):
        where = {"latitude": 60 + north / 111.2, "longitude": 5} if on_globe else {}
        return Request(name, [0], position=None if where else (0, north), azimuth=azimuth, **where)

    cells = [cell("up", 0, 0), cell("away", 0, 180), cell("down", 4, 180), cell("east", 4, 90)]
    problem = Problem(cells, reuse=[Reuse(1, 1, ahead=2)], units={"length": "km"})
    assert bound_pairs(problem) == {frozenset(("up", "down"))}


def test_rows_without_a_name_of_their_own_are_numbered(tmp_path):
    rows = "name,frequencies\nMic,1-9\n,1-9\nMic,1-9\nMic 1,1-9\n"
    problem = told("are named", tables(tmp_path, requests=rows, rules=ALL_DIFFER))
    assert names(problem) == ["Mic 2", "unnamed 1", "Mic 3", "Mic 1"]
    with warnings.catch_warnings(action="ignore"):
        tables(tmp_path, rules="first,second,distance\nMic,Mic 1,1\n")
        assert "'Mic' is on the lines 2, 4" in refusal(tmp_path)


def test_a_request_that_hides_a_group_is_refused_or_doubted(tmp_path):
    rows = "request,group,frequencies\n7,7,0-5\n8,7,0-5\n9,9,0-5\n"
    tables(tmp_path, requests=rows, rules="first,second,distance\n7,7,1\n*,9,1\n")
    assert "'7' is both a request and a group" in refusal(tmp_path)
    assert value(read(tmp_path, columns={"group+request": "request"})) == 3
    told("a rule means the request", tables(tmp_path, rules="first,second,distance\n7,9,1\n"))


def test_several_columns_are_one_name_or_the_carriers(tmp_path):
    rows = "Site,Sector,BCCH,TCH 1,TCH 2\nMill,1,1,,9\nMill,2,3,5,7\nPond,1,,,\n"
    columns = {"Site+Sector": "request", "bcch+TCH 1+TCH 2": "current"}
    tables(tmp_path, requests=rows, rules=ALL_DIFFER)
    problem = read(tmp_path, columns=columns, frequencies="1-12")
    found = [(e.name, e.demand, e.current) for e in problem.requests]
    assert found == [("Mill-1", 2, (1, 9)), ("Mill-2", 3, (3, 5, 7)), ("Pond-1", 1, ())]


def test_each_row_becomes_a_request_for_each_radio(tmp_path):
    rows = "AP,Channel (2.4 GHz),Channel (5 GHz),x,y\nHall,1,36,0,0\nLab,off,Auto,1,0\n"
    problem = read(
        tables(tmp_path, requests=rows),
        columns={"Channel (2.4 GHz)": "current@2.4 GHz", "Channel (5 GHz)": "current@wifi-5ghz"},
        frequencies=["1 6 11@wifi-2.4ghz", "36-48@wifi-5ghz"],
        defaults={"width@wifi-5ghz": 40, "reuse.within": 5, "reuse.distance": 1},
    )
    found = {e.name: (e.current, e.width, len(e.frequencies)) for e in problem.requests}
    assert found == {
        "Hall@wifi-2.4ghz": ((2412,), None, 3),
        "Hall@wifi-5ghz": ((5190,), 40, 2),
        "Lab@wifi-5ghz": ((), 40, 2),
    }
    assert bound_pairs(problem) == {frozenset(("Hall@wifi-5ghz", "Lab@wifi-5ghz"))}


def test_options_for_a_radio_serve_the_rows_that_name_it(tmp_path, cli):
    rows = "request,radio\na,2.4G\na,5G\nb,5G\n"
    options = "--frequencies", "1 6@2.4G", "--frequencies", "36-64@5G"
    widths = "--default", "width=20@2.4G", "--default", "width=80@5G"
    tables(tmp_path, requests=rows, rules=CLEAR)
    assert cli("convert", tmp_path, tmp_path / "n.json", *options, *widths)[0] == 0
    found = [(e.name, e.width, len(e.frequencies)) for e in read(tmp_path / "n.json").requests]
    assert found == [("a@wifi-2.4ghz", 20, 2), ("a@wifi-5ghz", 80, 2), ("b", 80, 2)]
    told("no request has the radio zigbee", tmp_path, frequencies=["1@2.4G", "36@5G", "11@zigbee"])


@settings(max_examples=40)
@given(st.sets(st.sampled_from(list(combinations("abcdef", 2))), min_size=1), st.booleans())
def test_confusion_parts_neighbours_and_those_that_share_one(neighbours, is_priced):
    rules = [Rule(*each, 1, cost=3 if is_priced else None, confusion=True) for each in neighbours]
    problem = Problem([Request(each, range(7)) for each in "abcdef"], rules)
    around = [{c for each in neighbours if at in each for c in each} for at in "abcdef"]
    wanted = {frozenset(pair) for each in around for pair in combinations(each, 2)}
    hard = [frozenset(each[:2]) for each in rules_of(problem) if not each[3]]
    assert set(hard) == wanted
    assert len(hard) == len(wanted)


@pytest.mark.parametrize("target", ["net", "net.xlsx", "net.json"])
def test_the_new_columns_are_written_and_read_back(tmp_path, target):
    cells = [Request(e, range(5), position=(0, 0), layer="L8", azimuth=120) for e in "abc"]
    problem = Problem(
        cells,
        [Rule("a", "b", 1, confusion=True), Rule("b", "c", 1, confusion=True)],
        reuse=[Reuse(2, 1, cost=1, ahead=0.5)],
        exclusions=[fapmip.Exclusion(4, 4, name="=border")],
    )
    fapmip.write(tmp_path / target, problem)
    back = read(tmp_path / target)
    assert rules_of(back) == rules_of(problem)
    assert (back.stated.reuse, back.exclusions) == (problem.stated.reuse, problem.exclusions)
    assert (back.requests[0].layer, back.requests[0].azimuth) == ("L8", 120)
    if target.endswith("json"):
        assert json.loads((tmp_path / target).read_text())["version"] == 3


def test_a_confusion_of_two_fixed_cells_is_a_clash_and_no_conflict():
    cells = [Request("a", [1], current=1), Request("b", [1, 2]), Request("c", [1], current=1)]
    with pytest.warns(InputWarning):
        problem = Problem(
            cells, [Rule("a", "b", 1, confusion=True), Rule("b", "c", 1, confusion=True)]
        )
    result = fapmip.solve(problem)
    assert (result.plan["b"], [each.carriers for each in result.clashes]) == (2, [("a", "c")])


@pytest.mark.parametrize(
    ("region", "cell", "ranges"),
    [
        ("us", "14", [(470, 476)]),
        ("US", "4 5", [(66, 72), (76, 82)]),
        ("eu", "Ch 38", [(606, 614)]),
        ("eu", "21-22", [(470, 478), (478, 486)]),
    ],
)
def test_television_channels_are_added_as_exclusions(tmp_path, region, cell, ranges):
    tables(tmp_path, requests="request,frequencies (kHz)\na,70000-700000:10000\n")
    (tmp_path / "town.csv").write_text(f"TV channel,region\n{cell},{region}\n")
    problem = read(tmp_path, add=tmp_path / "town.csv")
    assert [(e.low / 1000, e.high / 1000) for e in problem.exclusions] == ranges
    assert "TV " in str(problem.exclusions[0])


def test_a_table_is_added_to_a_network_of_any_format(tmp_path):
    fapmip.write(
        tmp_path / "n.json", Problem([Request(e, [1, 2, 3]) for e in "ab"], [Rule("a", "b", 1)])
    )
    (tmp_path / "more.csv").write_text("name,from,to\nRadar,1,2\n")
    problem = read(tmp_path / "n.json", add=[tmp_path / "more.csv"])
    assert (value(problem), problem.exclusions[0].name) == ("infeasible", "Radar")


def test_a_width_of_the_equipment_keeps_a_microphone_out_of_an_excluded_channel(tmp_path):
    tables(
        tmp_path,
        requests="request,equipment\nVocal,Mic\n",
        equipment="equipment,spacing (kHz),frequencies (MHz)\nMic,300,600-610:0.05\n",
        exclusions="from,to\n598,606\n",
    )
    assert value(told("has no width", tmp_path), "max-frequency") == 606.05
    problem = read(tmp_path, defaults={"equipment.width (kHz)": 200})
    assert value(problem, "max-frequency") == 606.1


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        ({"rules": "first,second,distance\n"}, "has a header and no rows"),
        ({"rules": "first,second,distance\na,b,1\na,b,0\n"}, "line 3: this rule and its like"),
        ({"rules": "first,second,distance,signal\na,b,0,-50\n"}, "The relation clear"),
        ({"rules": "first,second,distance\na,a,1\na,b,1\n"}, "the same single carrier"),
        (
            {"requests": "request,frequencies,group\na,1,Stage\nb,1,Stage\nc,1,Stgae\n"},
            "the group 'Stgae' is one slip from 'Stage'",
        ),
        (
            {
                "requests": "request,frequencies,group\na,1-4,g\nb,1-4,g\nc,1-4,\nd,1-4,\n",
                "rules": "first,second,distance\ng,*,1\n",
            },
            "nothing keeps 'c', 'd' apart",
        ),
        (
            {
                "requests": "request,frequencies,equipment\na,1-4,m\nb,1-4,\nc,1-4,\n",
                "equipment": "equipment,spacing\nm,1\n",
                "rules": "first,second,distance\na,b,2\n",
            },
            "nothing keeps 'b', 'c' apart",
        ),
        (
            {"requests": "request,radio,frequencies,width\na,5G,132-140,80\n", "rules": CLEAR},
            "the channels 144, which are not listed",
        ),
    ],
)
def test_doubts(tmp_path, texts, words):
    usual = {"requests": "request,frequencies\na,1 2\nb,1 2\n", "rules": ALL_DIFFER}
    told(words, tables(tmp_path, **usual | texts))


def test_numbered_and_lettered_groups_are_no_slips(tmp_path):
    groups = ("Hall A", "Hall B", "Site 10", "Site 11", "Site 1", "MastA", "MastB")
    rows = "".join(f"r{at},1-9,{each}\n" for at, each in enumerate(groups))
    read(tables(tmp_path, requests=f"request,frequencies,group\n{rows}", rules=ALL_DIFFER))


def test_bonded_channels_as_engineers_spell_them(tmp_path):
    rows = "a,5G,36-48,40,36+\nb,5G,36-48,,48-\nc,2.4G,1+ 11-,40,1+\n"
    tables(tmp_path, requests=f"request,radio,frequencies,width,current\n{rows}", rules=CLEAR)
    problem = read(tmp_path)
    tunings = problem.tunings(problem.decode(problem.current))
    assert list(tunings.values()) == [(5190, "36", 40), (5230, "48", 40), (2422, "1", 40)]


def test_six_gigahertz_has_preferred_primaries_and_channel_two():
    wide = Request("a", map(str, range(1, 62, 4)), radio="wifi-6ghz", width=80)
    problem = Problem([wide, Request("b", ["2"], radio="wifi-6ghz")])
    assert [problem.channel_text(0, e) for e in problem.listed(wide.frequencies)] == [
        *("5", "21", "37", "53")
    ]
    assert problem.requests[1].frequencies.ends == (5935, 5935)


def test_a_range_of_ones_own_channels_and_a_hemisphere_between_the_numbers(tmp_path):
    tables(
        tmp_path,
        requests="request,radio,frequencies,lat,lon\na,fpv,F2-F3,33S30'00'',70W15'\n",
        channels="radio,channel,centre\nfpv,F1,5740\nfpv,F2,5760\nfpv,F3,5780\n",
        exclusions="from,to\n5700,5701\n",
    )
    (request,) = read(tmp_path).requests
    assert request.frequencies.channels == ("F2", "F3")
    assert (request.latitude, request.longitude) == (-33.5, -70.25)

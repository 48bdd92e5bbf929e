"""Each hint is pasted as it stands, and must lead to the network that was meant."""

import re
import shlex

import pytest

import fapmip
from fapmip.formats.sheets.tables.schemas import SCHEMAS
from tests.formats.support import rules_of, tables

THREE = "request,frequencies\na,1-9\nb,1-9\nc,1-9\n"
WIFI = "request,radio,frequencies\na,2.4G,1-11\nb,2.4G,1-11\n"
ALL_DIFFER = "first,second,distance\n*,*,1\n"
OPTION = r"""--(?:column|default|frequencies) (?:'[^']*'|"[^"]*"|[^\s;,]*[^\s;,.])"""


@pytest.fixture
def follow(tmp_path, cli):
    """The network after the options of each message are added, or else of its `choice`."""

    def run(choice=-1, **texts):
        tables(tmp_path / "net", **texts)
        options = []
        for _ in range(3):
            status, _, said = cli("convert", tmp_path / "net", tmp_path / "out.json", *options)
            offered = re.findall(rf"{OPTION}(?: {OPTION})*", said)
            if not offered:
                assert status == 0, said
                return fapmip.read(tmp_path / "out.json"), options
            options += shlex.split(offered[choice].replace("LIST@wifi-2", "1-11@wifi-2"))
            options = [each.replace("LIST@wifi-5", "36-48@wifi-5") for each in options]
        raise AssertionError(f"the hints do not end: {said}")

    (tmp_path / "net").mkdir()
    return run


CELLS = {
    "current": ("1", "2"),
    "z": ("10", "30"),
    "floor": ("1", "2"),
    "radio": ("2.4 GHz", "5 GHz"),
    "layer": ("6300", "1850"),
    "locked": ("yes", "no"),
    "enabled": ("yes", "no"),
    "azimuth": ("0", "120"),
}
MEANT = {
    "current": lambda p: p.current.tolist() == [1, 2] and not p.fixed.any(),
    "z": lambda p: [each.z for each in p.requests] == [10, 30],
    "floor": lambda p: [each.floor for each in p.requests] == ["1", "2"],
    "radio": lambda p: p.spectrum.tolist() == [2412, 5180],
    "layer": lambda p: p.rule_count == 0,
    "locked": lambda p: p.fixed.tolist() == [True, False],
    "enabled": lambda p: len(p.requests) == 1,
    "azimuth": lambda p: [each.azimuth for each in p.requests] == [0, 120],
}


@pytest.mark.parametrize(
    ("column", "word"),
    [(column, e) for column, words in SCHEMAS["requests"].hints.items() for e in words.split()],
)
def test_every_word_that_hints_at_a_column_of_the_requests(follow, column, word):
    one, other = CELLS[column]
    current = column == "locked"
    rows = [["request", "frequencies", word.title()], ["a", "1", one], ["b", "36", other]]
    rows = [
        [*row, *[cell] * current] for row, cell in zip(rows, ("current", "1", "36"), strict=True)
    ]
    problem, options = follow(requests="\n".join(map(",".join, rows)), rules=ALL_DIFFER)
    assert f"{word.title()}={column}" in options
    assert MEANT[column](problem)


@pytest.mark.parametrize(
    ("column", "word"),
    [(column, e) for column, words in SCHEMAS["rules"].hints.items() for e in words.split()],
)
def test_every_word_that_hints_at_a_column_of_the_rules(follow, column, word):
    cell, requests, meant = {
        "cost": (5, THREE, (">=1", "5")),
        "distance": (5, THREE, (">=5", "")),
        "signal": (-60, WIFI, (">=20", "1000")),
    }[column]
    problem, _ = follow(requests=requests, rules=f"source,target,{word}\na,b,{cell}\n")
    assert rules_of(problem) == [("a", "b", *meant)]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Noise floor", ("-95", "-92")),
        ("Level", ("-60", "-71")),
        ("Beam width", ("65", "33")),
        ("Current clients", ("3", "9")),
        ("Time zone", ("CET", "CET")),
        ("Power limit", ("20", "23")),
        ("Active", ("2019", "since May")),
    ],
)
def test_no_hint_where_a_word_means_something_else(follow, heading, cells):
    rows = f"request,frequencies,{heading}\na,1 2,{cells[0]}\nb,1 2,{cells[1]}\n"
    assert follow(requests=rows, rules=ALL_DIFFER)[1] == []


def test_the_channel_of_a_desk_is_no_frequency(follow):
    rows = "request,frequencies,equipment,Ch\na,600 601,m,1\nb,600 601,m,2\n"
    assert follow(requests=rows, equipment="equipment,spacing\nm,0.3\n")[1] == []


@pytest.mark.parametrize(
    ("rows", "meant"),
    [
        ("Site,Sector,frequencies\nMill,1,1-9\nMill,2,1-9\nPond,1,1-9\n", "Mill-1"),
        ("Band name,Performer,frequencies\nThe A,Ann,1-9\nThe A,Bo,1-9\n", "Ann"),
        ("Label,frequencies\nx,1-9\ny,1-9\n", "x"),
    ],
)
def test_a_name_is_offered_where_it_tells_the_rows_apart(follow, rows, meant):
    assert follow(requests=rows, rules=ALL_DIFFER)[0].requests[0].name == meant


def test_carriers_in_columns(follow):
    rows = "Cell,frequencies,BCCH,TCH1,TCH2\na,1-9,1,5,9\nb,1-9,3,7,\n"
    problem, _ = follow(requests=rows, rules=ALL_DIFFER)
    assert (problem.current.tolist(), problem.fixed.any()) == ([1, 5, 9, 3, 7], False)


def test_the_channels_in_use_and_their_radio(follow):
    rows = "AP,Channel,Width\na,1,20\nb,6,20\nc,6,20\n"
    problem, _ = follow(requests=rows, rules="first,second,distance,relation\n*,*,0,clear\n")
    assert (problem.spectrum.tolist(), problem.fixed.any()) == ([2412, 2437], False)


def test_identities_beside_a_bandwidth_are_no_wifi_channels(tmp_path, cli):
    tables(tmp_path, requests="Cell,PCI,Bandwidth\na,6,20\nb,6,20\nc,11,20\n", rules=ALL_DIFFER)
    assert cli("info", tmp_path, "--column", "PCI=current")[2].endswith(
        'give --frequencies "LIST"\n'
    )


def test_the_sides_of_a_rule_are_the_columns_that_name_requests(follow):
    rules = "Row,Serving,Heard,distance\n1,a,b,2\n2,b,c,2\n"
    assert [e[:2] for e in rules_of(follow(requests=THREE, rules=rules)[0])] == [
        ("a", "b"),
        ("b", "c"),
    ]


@pytest.mark.parametrize("name", ["rules", "relations"])
def test_a_bare_list_of_neighbours_must_differ(follow, name):
    problem, _ = follow(requests=THREE, **{name: "cell 1,cell 2\na,b\n"})
    assert rules_of(problem) == [("a", "b", ">=1", "")]


@pytest.mark.parametrize("header", ["Source Cell,Target Cell", "Cell,Neighbour", "Mine,Theirs"])
def test_a_list_of_neighbours_under_any_header_keeps_its_first_row(follow, header):
    problem, _ = follow(requests=THREE, relations=f"{header}\na,b\na,c\n")
    assert rules_of(problem) == [("a", "b", ">=1", ""), ("a", "c", ">=1", "")]


@pytest.mark.parametrize("name", ["rules", "relations"])
def test_with_radios_neighbours_must_not_overlap(follow, name):
    problem, _ = follow(requests=WIFI, **{name: "first,second\na,b\n"})
    assert rules_of(problem) == [("a", "b", ">=20", "")]


@pytest.mark.parametrize(
    ("choice", "meant"), [(0, (">=3", "")), (1, (">=1", "3")), (2, (">=1", ""))]
)
def test_an_unknown_number_gets_a_list_of_choices(follow, choice, meant):
    problem, _ = follow(choice, requests=THREE, rules="first,second,Score\na,b,3\n")
    assert rules_of(problem) == [("a", "b", *meant)]


def test_a_hidden_group(follow):
    rows = "request,group,frequencies\n1,1,0-5\n2,1,0-5\n"
    problem, _ = follow(requests=rows, rules="first,second,distance,modulo\n1,1,1,3\n*,*,1,\n")
    assert problem.rule_count == 2


@pytest.mark.parametrize(
    ("heading", "is_meant"),
    [
        ("Bandwidth", lambda request: request.width == 2),
        ("Elevation", lambda request: request.z == 2),
    ],
)
def test_a_doubted_synonym_is_read_when_asked_for(follow, heading, is_meant):
    rows = f"request,frequencies,{heading}\na,5 9,2\nb,5 9,2\n"
    assert is_meant(follow(requests=rows, rules=ALL_DIFFER)[0].requests[0])


def test_channels_without_their_radio(follow):
    rows = "request,frequencies,width\na,36 40,20\nb,36 40,20\n"
    problem, _ = follow(requests=rows, rules="first,second,distance,relation\n*,*,0,clear\n")
    assert problem.spectrum.tolist() == [5180, 5200]


def test_degrees_and_television_regions(follow):
    rows = "request,frequencies (MHz),x (deg),y (deg)\na,480 490,5,60\nb,480 490,5,61\n"
    problem, _ = follow(requests=rows, rules=ALL_DIFFER)
    assert problem.requests[1].latitude == 61


@pytest.mark.parametrize(
    "headings",
    [
        "Ch 2.4,Ch 5",
        "2.4 GHz Channel,5 GHz Channel",
        "Channel (2.4 GHz),Channel (5 GHz)",
        "2.4G,5G",
    ],
)
def test_a_column_for_each_band(follow, headings):
    rows = f"AP,{headings}\na,1,36\nb,6,44\n"
    problem, _ = follow(requests=rows, heard="AP,Neighbor,RSSI\na,b,-60\n")
    assert problem.current.tolist() == [2412, 5180, 2437, 5220]
    assert not problem.fixed.any()


def test_a_report_asks_for_the_radio_of_the_channels(follow):
    rows = "AP,Channel\na,36\nb,36\nc,44\n"
    problem, _ = follow(requests=rows, heard="AP,Neighbor,RSSI\na,b,-60\n")
    assert problem.spectrum.tolist() == [5180, 5220]


def test_a_radio_that_is_off_is_noted_and_not_its_whole_row(tmp_path, cli):
    tables(tmp_path, requests="AP,Low,High\na,off,36\nb,off,off\n", rules=ALL_DIFFER)
    options = "--column Low=current@2.4G --column High=current@5G --frequencies 1@2.4G"
    said = cli("info", tmp_path, *options.split(), "--frequencies", "36@5G")
    assert "left out: 'a@wifi-2.4ghz', 'b'" in said[1] + said[2]


@pytest.mark.parametrize("heading", ["Channel", "TV Channel"])
def test_a_bare_list_of_television_channels_may_be_added(tmp_path, heading):
    (tmp_path / "town.csv").write_text(f"{heading}\n14\n")
    (tmp_path / "net").mkdir()
    tables(tmp_path / "net", requests="request,frequencies (MHz)\na,472 480\n")
    defaults = {"exclusions.region": "us"}
    problem = fapmip.read(tmp_path / "net", add=tmp_path / "town.csv", defaults=defaults)
    assert fapmip.solve(problem).plan["a"] == 480


@pytest.mark.parametrize("heading", ["Band", "Radio"])
def test_a_row_for_each_band(follow, heading):
    rows = f"AP,{heading},Channel\na,2.4 GHz,1\na,5 GHz,36\nb,2.4 GHz,1\nb,5 GHz,36\n"
    problem, _ = follow(requests=rows, heard="AP,Neighbor,RSSI\na,b,-60\n")
    assert problem.current.tolist() == [2412, 5180, 2412, 5180]

"""Equipment and zones in tables, workbooks and JSON."""

import json
from decimal import Decimal

import pytest

from fapmip import Equipment, Exclusion, InputWarning, Problem, Request, Zones
from fapmip.formats import catalogue, read, write
from fapmip.formats.overview import describe, description_text
from tests.formats.support import edit, frequencies_of, refusal, tables

pytestmark = pytest.mark.filterwarnings("error::fapmip.InputWarning", "ignore:.*has no width")

EQUIPMENT = """equipment,spacing (kHz),im3 (kHz),im3_three,im5,window,source,frequencies (MHz)
Handheld,350,100,0.05,0.025,,,606-608:0.5
In-ear,400,,,,20,no,607-610:1
"""
REQUESTS = """request,equipment,zone,demand
Vocal,Handheld,Stage,2
Host,HANDHELD,Foyer,
Ear,in-ear,stage,
"""
ZONES = "first,second,spacing,products\nSTAGE,Foyer,no,Yes\n"
HANDHELD = Equipment("Handheld", "0.35", "0.1", "0.05", "0.025")
IN_EAR = Equipment("In-ear", "0.4", window=20, source=False)


@pytest.fixture
def show(tmp_path):
    (tmp_path / "show").mkdir()
    others = {"zones": ZONES, "exclusions": "from,to,zone\n606,606.2,foyer\n"}
    return tables(tmp_path / "show", equipment=EQUIPMENT, requests=REQUESTS, **others)


def said(problem):
    requests = [
        (each.name, each.equipment, each.zone, each.demand, frequencies_of(problem, at))
        for at, each in enumerate(problem.requests)
    ]
    on_air = problem.current.tolist(), problem.move_cost.tolist()
    return requests, on_air, problem.zones, problem.exclusions, problem.units


def test_a_show_is_read_with_its_units_and_in_any_letter_case(show):
    problem = read(show)
    assert [(each.equipment, each.zone) for each in problem.requests] == [
        (HANDHELD, "Stage"),
        (HANDHELD, "Foyer"),
        (IN_EAR, "Stage"),
    ]
    assert problem.zones == (Zones("Stage", "Foyer", spacing=False, products=True),)
    assert problem.exclusions == (Exclusion(606, "606.2", zone="Foyer"),)
    assert [frequencies_of(problem, at) for at in (1, 2)] == [
        "606.5 607 607.5 608",
        "607 608 609 610",
    ]
    assert problem.units.frequency == "MHz"


def test_decimal_commas_and_synonyms_say_the_same(show):
    plain = read(show)
    header = "Model;Channel spacing;2T3O;3T3O;IMD5;Window（MHz）;Source;Tuning range\n"
    rows = (
        "Handheld;0,350;100 kHz;0,05;0,025;;TRUE;606-608:0,5 MHz\nIn-ear;0,4;;;;20;FALSE;607-610\n"
    )
    assert said(read(tables(show, equipment=header + rows))) == said(plain)


def test_own_frequencies_go_before_the_equipments_and_those_before_the_option(show):
    edit(show / "equipment.csv", "607-610:1", "")
    rows = "Vocal,Handheld,Stage,607000\nHost,Handheld,Foyer,\nEar,In-ear,Stage,\n"
    tables(show, requests="request,equipment,zone,frequencies (kHz)\n" + rows)
    (show / "exclusions.csv").unlink()
    problem = read(show, frequencies="609000")
    assert [frequencies_of(problem, at)[:13] for at in range(3)] == [
        "607000",
        "606000 606500",
        "609000",
    ]
    assert problem.requests[0].equipment.spacing == 350
    assert "requests.csv, line 4, column frequencies: it is empty" in refusal(show)


def test_the_tables_are_known_by_their_headers(show):
    plain = read(show)
    (show / "equipment.csv").rename(show / "kit.csv")
    (show / "zones.csv").rename(show / "rooms.csv")
    tables(show, hire="model,price\nHandheld,30\n", gaps="first,second,spacing\nVocal,Ear,1\n")
    with pytest.warns(InputWarning) as caught:
        problem = read(show)
    assert said(problem) == said(plain)
    assert len(problem.stated.rules) == 1
    assert any("'hire.csv' is ignored" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("table", "old", "new", "where", "cause"),
    [
        ("requests", "HANDHELD", "Handhelt", "line 3", "did you mean 'Handheld'?"),
        ("equipment", "In-ear", "handheld", "line 3", "line 2 already"),
        ("equipment", "In-ear", "", "line 3", "the name is missing"),
        ("equipment", "350", "-350", "line 2, column spacing", "negative"),
        ("equipment", ",no,", ",maybe,", "line 3, column source", "neither yes nor no"),
        ("equipment", ":0.5", ":500", "line 2, column frequencies", "passes the range"),
        ("zones", "Foyer", "Foyr", "line 2, column second", "no zone 'Foyr'"),
        ("zones", "no,", "0.35,", "line 2, column spacing", "neither yes nor no"),
        ("zones", "Yes\n", "Yes\nFoyer,Stage,,no\n", "line 3", "line 2 says the opposite"),
        ("exclusions", "foyer", "Bar", "line 2, column zone", "no zone 'Bar'"),
    ],
)
def test_a_fault_is_named_once_with_its_place(show, table, old, new, where, cause):
    edit(show / f"{table}.csv", old, new)
    (message,) = refusal(show).splitlines()
    assert f"{table}.csv, {where}" in message
    assert cause in message


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [
        ("In-ear,", "Spare,1,,,,,,\nIn-ear,", "line 3: no request has the equipment 'Spare'"),
        ("spacing (kHz)", "spacing", "line [23]: the spacing of .* is wider than the whole"),
        (",20,", ",0,", "line 3: with a window of 0 no product counts"),
    ],
)
def test_doubtful_equipment_gives_a_warning(show, old, new, doubt):
    edit(show / "equipment.csv", old, new)
    with pytest.warns(InputWarning, match=doubt):
        read(show)


def test_an_assumed_unit_is_doubted(tmp_path):
    tables(tmp_path, requests="request,equipment,frequencies,demand\nA,K,470-600,3\n")
    assert "what is the unit" in refusal(
        tables(tmp_path, equipment="equipment,spacing (kHz)\nK,350\n")
    )
    with pytest.warns(InputWarning, match="600 is taken to be in kHz"):
        read(tables(tmp_path, equipment="equipment,spacing (kHz)\nK,125\n"))
    wide = read(tables(tmp_path, equipment="equipment,spacing (MHz),window (MHz)\nK,1,200\n"))
    assert wide.requests[0].equipment.window == 200


def test_a_column_or_a_table_of_equipment_alone_is_ignored_with_a_warning(tmp_path):
    tables(
        tmp_path, requests="request,equipment,frequencies\nA,K,1 2\n", exclusions="from,to\n1,1\n"
    )
    with pytest.warns(InputWarning, match="there is no table equipment"):
        assert read(tmp_path).requests[0].equipment is None
    tables(tmp_path, requests="request,frequencies\nA,1 2\n", equipment="asset,price\n1,2\n")
    with pytest.warns(InputWarning, match="no request has equipment"):
        read(tmp_path)


@pytest.mark.parametrize("form", ["back", "back.xlsx", "back.json"])
@pytest.mark.parametrize("on_air", [{}, {"Vocal/1": 606.5, "Ear": 609}])
def test_a_show_comes_back_as_it_was(show, tmp_path, form, on_air):
    for table in ("requests", "equipment"):
        edit(show / f"{table}.csv", "Handheld", "=1;2")
    edit(show / "requests.csv", "HANDHELD", "=1;2")
    problem = read(show).with_current(on_air)
    write(tmp_path / form, problem)
    back = read(tmp_path / form)
    if form == "back":
        assert (tmp_path / "back/zones.csv").read_text().startswith("first,second,spacing,products")
    assert said(back) == said(problem)
    assert (len(back.stated.rules), len(back.rules)) == (0, len(problem.rules))


@pytest.mark.parametrize("format", ["calma", "dimacs", "cost259"])
def test_other_formats_refuse_even_equipment_that_only_keeps_a_spacing(tmp_path, format):
    problem = Problem([Request("A", range(9), 2, equipment=Equipment("K", 2))])
    assert "cannot hold equipment" in refusal(tmp_path / "out", problem, format, call=write)


def test_tables_refuse_zones_that_would_be_read_as_one(tmp_path):
    problem = Problem([Request(each, [1], zone=each) for each in "aA"])
    assert "differ only in case" in refusal(tmp_path / "out", problem, call=write)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"name": "In-ear"', '"name": "Handheld"', "equipment[1]: the equipment 'Handheld' is"),
        ('"equipment": "In-ear"', '"equipment": "Ear"', "requests[2]: there is no equipment"),
        ('"products": true', '"products": "yes"', 'zones[0]: "products" must be true or false'),
    ],
)
def test_a_fault_in_json_is_named_with_its_place(show, tmp_path, old, new, message):
    write(path := tmp_path / "show.json", read(show))
    assert json.loads(path.read_text(), parse_float=Decimal)["version"] == 2
    edit(path, old, new)
    assert message in refusal(path)


def test_info_names_equipment_and_zones_and_counts_only_the_planners_rules(show):
    facts = describe(read(tables(show, rules="first,second,distance\nVocal,Ear,1\n")))
    assert (facts["rules"], facts["carrier_pairs"]) == (1, 2)
    assert "Handheld (3), In-ear (1)" in description_text(facts)
    assert facts["zones"] == {"Stage": 3, "Foyer": 1}


def test_the_bundled_show_says_how_to_use_its_scan():
    with pytest.warns(InputWarning, match="give it with --scan") as caught:
        assert read("show").carrier_count == 24
    assert len(caught) == 1
    assert read("show", scans=catalogue.locate("show") / "scan.csv", threshold=-85).exclusions

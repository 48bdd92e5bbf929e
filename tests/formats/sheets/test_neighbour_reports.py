"""What access points hear, as controllers export it."""

import warnings

import pytest

import fapmip
from fapmip import InputWarning, read
from tests.formats.support import refusal, rules_of, tables

pytestmark = pytest.mark.filterwarnings("error::fapmip.InputWarning")
OFFICE = "request,radio,frequencies\nHall,2.4G,1 6 11\nLab,2.4G,1 6 11\n"


def loads(problem, **channels):
    plan = {name: 2407 + 5 * channel for name, channel in channels.items()}
    with warnings.catch_warnings(action="ignore"):
        return dict(fapmip.check(problem, plan).loads)


@pytest.mark.parametrize("name", ["rules", "export"])
def test_each_direction_has_its_victim_and_the_strongest_row_counts(tmp_path, name):
    report = "AP Name,Neighbor AP,RSSI (dBm),Channel\nHall,Lab,-70,1\nHall,lab,-60,1\n"
    problem = read(tables(tmp_path, requests=OFFICE, **{name: f"{report}Lab,Hall,-80,6\n"}))
    assert loads(problem, Hall=1, Lab=1) == {"Hall": 1000, "Lab": 10}
    assert loads(problem, Hall=1, Lab=6) == {"Hall": 0, "Lab": 0}


def test_one_row_may_have_both_directions(tmp_path):
    report = "AP,Neighbour,RSSI,Reverse RSSI\nHall,Lab,-70,-80\n"
    problem = read(tables(tmp_path, requests=OFFICE, heard=report))
    assert loads(problem, Hall=1, Lab=1) == {"Hall": 100, "Lab": 10}


def test_plain_rules_with_a_signal_are_clear_and_add_up(tmp_path):
    rules = "first,second,signal\nHall,Lab,-70\nHall,Lab,-70\n"
    problem = read(tables(tmp_path, requests=OFFICE, rules=rules))
    assert rules_of(problem) == [("Hall", "Lab", ">=20", "100")] * 2


def test_foreign_networks_are_fixed_and_no_general_rule_binds_them(tmp_path):
    report = (
        "AP,SSID,RSSI,Channel,Width\nHall,Cafe,-50,1,20\nHall,Cafe,-60,6+,HT40\nLab,Far,-60,44,\n"
    )
    rules = "first,second,distance,relation\n*,*,0,clear\n"
    with pytest.warns(InputWarning) as told:
        problem = read(tables(tmp_path, requests=OFFICE, heard=report, rules=rules))
    assert ["1 of its rows are left out" in str(e.message) for e in told] == [True, False]
    result = fapmip.solve(problem)
    assert [result.plan[each] for each in ("Cafe on 1", "Cafe on 6+")] == [2412, 2447]
    assert (result.value, result.plan["Hall"] == 2412) == (1000, False)


def test_a_report_finds_the_radio_of_its_channel(tmp_path):
    report = "AP,Neighbor,RSSI,Channel\nHall,Lab,-60,40\nHall,Gone,-60,1\n"
    tables(tmp_path, requests="AP,enabled\nHall,y\nLab,y\nGone,n\n", heard=report)
    problem = read(tmp_path, frequencies=["1 6@2.4G", "36 40@5G"])
    assert rules_of(problem) == [("Hall@wifi-5ghz", "Lab@wifi-5ghz", ">=20", "1000")]


@pytest.mark.parametrize(
    ("requests", "report", "words"),
    [
        (
            OFFICE,
            "AP,Neighbor,RSSI\nHall,Cafe,-50\n",
            "line 2: there is no request 'Cafe'; a foreign",
        ),
        (OFFICE, "AP,Neighbor,RSSI\nHal,Lab,-50\n", "did you mean 'Hall'"),
        (OFFICE, "AP,Neighbor,RSSI\nHall,Lab,\n", "line 2: the signal is missing"),
        (
            "request,frequencies\nHall,1\nLab,1\n",
            "AP,Neighbor,RSSI\nHall,Lab,-50\n",
            "with a radio",
        ),
    ],
)
def test_refusals(tmp_path, requests, report, words):
    assert words in refusal(tables(tmp_path, requests=requests, rules=report))


def test_no_general_rule_binds_a_foreign_network_where_only_some_have_two_radios(tmp_path):
    report = "AP,SSID,RSSI,Channel\nHall,W,-90,1\nHall,X,-90,1\nHall,Y,-90,6\nHall,Z,-90,11\n"
    rules = "first,second,distance,relation\n*,*,0,clear\n"
    tables(tmp_path, requests=f"{OFFICE}Hall,5G,36\n", heard=report, rules=rules)
    with pytest.warns(InputWarning) as told:
        result = fapmip.solve(read(tmp_path))
    assert (result.value, len(told)) == (1, 1)


def test_a_network_may_hide_its_name(tmp_path):
    report = "AP,SSID,RSSI,Channel\nHall,,-60,1\nHall,,-70,6\nHall,,-80,11\n"
    with pytest.warns(InputWarning, match="'hidden network'"):
        result = fapmip.solve(read(tables(tmp_path, requests=OFFICE, heard=report)))
    assert (result.value, result.plan["Hall"]) == (10, 2462)


def test_a_wide_neighbour_that_stays_on_its_channel_raises_no_doubt(tmp_path):
    rows = "request,radio,width,frequencies,current\nCafe,5G,80,36,36\nHall,5G,20,36-64,\n"
    rules = "first,second,distance,relation\n*,*,0,clear\n"
    assert fapmip.solve(read(tables(tmp_path, requests=rows, rules=rules))).plan["Hall"] >= 5260

"""Rules that are not plain distances: how they are read, written, refused and described."""

import json
from itertools import product

import pytest

import fapmip
from fapmip import Exclusion, InputWarning, Pair, Problem, Request, Reuse, Rule, read, write
from tests.formats.support import NO_FIRST_RELEASE, refusal, tables

pytestmark = pytest.mark.filterwarnings("error::fapmip.InputWarning")
TWO = "request,frequencies\na,1-9\nb,1-9\n"
PAIRS = "first,first_frequency,second,second_frequency,cost\n"
TERMS = "first,second,distance,relation,tolerance,modulo,cost\n"


def network(rules=(), blocking_cost=None, band=(1, 2, 3, 5), **others):
    requests = [
        Request("a", band, 2, position=(0, 0), group="g", blocking_cost=blocking_cost),
        Request("=b", band, position=(1, 0), group="g"),
    ]
    return Problem(requests, [Rule("a", "a", 1), *rules], **others)


NETWORKS = {
    "at most": network([Rule("a", "=b", 2, "<=", 0.5)]),
    "other than": network([Rule("g", "*", 2.5, "!=", tolerance=0.5)]),
    "modulo": network([Rule("a", "=b", 1, cost=2, modulo=3), Rule("a", "=b", 1, "<=", modulo=4)]),
    "reuse": network(reuse=[Reuse(5, 1, "!=", 2, tolerance=0.5, modulo=4)]),
    "pairs": network(
        pairs=[Pair("=b", 1, "a", 2), *[Pair("a", 3, "=b", 5, 0.5)] * 2, Pair("a", 5, "a", 1, 4)]
    ),
    "decimal pairs": network(
        band=(0.25, 1, 1.5), pairs=[Pair("a", 1, "=b", 1.5)], units={"frequency": "MHz"}
    ),
    "prices": network(exclusions=[Exclusion(1, 2, cost=1.5), Exclusion(2, 3, "=b", cost=0)]),
    "open": network(band=None, exclusions=[Exclusion(1, 2)]),
    "blocking costs": network(blocking_cost=2.5),
    "free blocking": network(blocking_cost=0),
}


def verdicts(problem):
    band = [0, 1, 2] if problem.is_open else problem.spectrum / 10**problem.decimals
    plans = product([*map(float, band), None], repeat=3)
    return [
        (each.value, each.hard_violations)
        for plan in plans
        for objective in ("interference", "blocking")
        for each in [
            fapmip.check(problem, dict(zip(problem.carrier_names, plan, strict=True)), objective)
        ]
    ]


@pytest.mark.parametrize("target", ["tables", "net.xlsx", "net.json"])
@pytest.mark.parametrize("name", NETWORKS)
def test_our_own_formats_keep_every_verdict(tmp_path, name, target):
    write(tmp_path / target, NETWORKS[name])
    assert verdicts(read(tmp_path / target)) == verdicts(NETWORKS[name])


@pytest.mark.parametrize("format", ["calma", "dimacs", "cost259"])
@pytest.mark.parametrize("name", NETWORKS)
def test_other_formats_refuse(tmp_path, name, format):
    assert "cannot hold" in refusal(tmp_path / "net", NETWORKS[name], format, call=write)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("terms", [{"relation": "<="}, {"relation": "!="}, {"modulo": 3}])
def test_json_takes_version_2_for_them(tmp_path, terms):
    write(
        tmp_path / "net.json", Problem([Request("a"), Request("b")], [Rule("a", "b", 1, **terms)])
    )
    assert json.loads((tmp_path / "net.json").read_text())["version"] == 2


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        ({"rules": TERMS + "a,b,2,≤"}, "must be at most 2 apart (hard)"),
        ({"rules": TERMS + "a,b,3,<>"}, "must be other than 3 apart (hard)"),
        ({"rules": TERMS + "a,b,4,!=,1,,7"}, "should not be from 3 to 5 apart (cost 7)"),
        ({"rules": TERMS + "a,b,1,,,3"}, "must differ modulo 3 (hard)"),
        ({"rules": TERMS + "a,b,2,,,4"}, "must be at least 2 apart, modulo 4 (hard)"),
        ({"pairs": PAIRS + "b,4,a,1,2"}, "should not have these two frequencies together (cost 2)"),
        ({"exclusions": "from,to,cost\n4,5,3"}, "reaches into the exclusion from 4 to 5 (cost 3)"),
    ],
)
def test_check_says_what_is_broken(tmp_path, texts, words):
    problem = read(tables(tmp_path, requests=TWO, **texts))
    objective = "interference" if problem.has_costs else "order"
    assert str(fapmip.check(problem, {"a": 1, "b": 4}, objective)).endswith(f"(on 4) {words}")


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        ({"rules": TERMS + "a,b,2,>=,1"}, "line 2: a tolerance goes with the relation != only"),
        ({"rules": TERMS + "a,b,2,!=,-1"}, "line 2, column tolerance"),
        ({"rules": TERMS + "a,b,1,,,0"}, "line 2: a modulo must be above 0"),
        ({"rules": TERMS + "a,b,1,clear,,3"}, "does not go with clear"),
        ({"pairs": PAIRS + "a,1,c,2"}, "line 2, column second: there is no request 'c'"),
        ({"pairs": PAIRS + "a,1,*,2"}, "a pair names two requests"),
        ({"pairs": PAIRS + "a,1,b,"}, "line 2: the frequency is missing"),
        ({"pairs": PAIRS + "a,1,b,2,-1"}, "line 2, column cost"),
        ({"exclusions": "from,to,cost\n4,5,-3"}, "line 2, column cost"),
        ({"requests": "request,frequencies,blocking_cost\na,1,hard"}, "column blocking_cost"),
    ],
)
def test_faults_in_tables_have_their_place(tmp_path, texts, words):
    assert words in refusal(tables(tmp_path, **{"requests": TWO} | texts), **NO_FIRST_RELEASE)


PAIR = {"first": "a", "first_frequency": 1, "second": "a", "second_frequency": 2}


@pytest.mark.parametrize(
    ("key", "row"),
    [
        ("rules", {"first": "a", "second": "a", "distance": 1, "modulo": 0}),
        ("rules", {"first": "a", "second": "a", "distance": 1, "tolerance": 1}),
        ("pairs", PAIR | {"cost": -1}),
        ("pairs", PAIR | {"first_frequency": "1"}),
        ("pairs", PAIR | {"first_frequency": 1e99}),
        ("pairs", PAIR | {"second": "c"}),
        ("exclusions", {"from": 1, "to": 2, "cost": -1}),
        ("requests", {"name": "a", "blocking_cost": -1}),
    ],
)
def test_faults_in_json_have_their_place(tmp_path, key, row):
    document = {"format": "fapmip-network", "version": 2, "requests": [{"name": "a"}], key: [row]}
    (tmp_path / "net.json").write_text(json.dumps(document))
    assert f"{key}[0]" in refusal(tmp_path / "net.json")


def test_a_pair_may_name_channels(tmp_path):
    requests = "request,radio,frequencies\na,2.4GHz,1 6\nb,2.4GHz,1 6\n"
    problem = read(tables(tmp_path, requests=requests, pairs=PAIRS + "a,1,b,2437"))
    assert not fapmip.check(problem, {"a": 2412, "b": 2437}).valid
    assert fapmip.check(problem, {"a": 2437, "b": 2412}).valid


def test_a_pair_in_another_unit_is_doubted(tmp_path):
    with pytest.warns(InputWarning, match="pairs.csv, line 2: 2000 lies far outside"):
        read(tables(tmp_path, requests=TWO, pairs=PAIRS + "a,1,b,2000"))

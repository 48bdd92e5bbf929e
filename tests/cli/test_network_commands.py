"""check, info, list, convert, generate and example."""

import json

import pytest

from tests.formats.support import SAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::fapmip.formats.InputWarning")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plan(folder, name, *frequencies):
    rows = map("{},{}\n".format, ("1/0", "1/1", "2", "3"), frequencies)
    (folder / name).write_text("request,frequency\n" + "".join(rows))
    return name


def test_check_names_what_is_broken(cli, tmp_path):
    status, output, _ = cli("check", SAMPLES / "cells.col", plan(tmp_path, "a.csv", 0, 3, 4, 0))
    assert status == 1
    assert "1/1 (on 3) and 2 (on 4) must be at least 2 apart" in output


@pytest.mark.parametrize(
    ("options", "status", "value"),
    [
        ("", 0, 5),
        ("--objective order", 0, 3),
        ("--channels 5 --objective span", 1, 5),
        ("--current old.csv --objective moves", 0, 1),
        ("--current old.csv --max-moves 0", 1, 5),
        ("--current old.csv --move-cost 0.5", 0, 5.5),
    ],
)
def test_check_follows_its_options(cli, tmp_path, options, status, value):
    plan(tmp_path, "old.csv", 0, 3, 6)
    new = plan(tmp_path, "new.csv", 0, 3, 5, 0)
    found, output, _ = cli("check", SAMPLES / "cells.col", new, "--json", *options.split())
    verdict = json.loads(output)
    assert (found, verdict["value"], verdict["hard_violations"]) == (status, value, status)
    assert len(verdict["broken"]) == status


def test_a_plan_for_another_network_is_bad_input(cli, tmp_path):
    status, output, messages = cli("check", "wifi", plan(tmp_path, "a.csv", 0, 3, 4, 0))
    assert (status, output) == (2, "")
    assert "a.csv, line 2: it is a plan for another network" in messages


def test_info_counts(cli):
    facts = json.loads(cli("info", SAMPLES / "calma", "--json")[1])
    assert [facts[key] for key in ("requests", "links", "hard_rules", "fixed")] == [4, 2, 2, 1]
    assert "carriers     21\n" in cli("info", "p1", "--ignore-demands")[1]


def test_list_says_where_each_network_is(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("FAPMIP_DATA", str(SAMPLES))
    monkeypatch.setattr("fapmip.formats.catalogue.cache_folder", lambda: tmp_path)
    where = {
        each["name"]: each["where"] for each in json.loads(cli("list", "--json")[1])["networks"]
    }
    assert [where[name] for name in ("wifi", "scen02", "town")] == [
        "built in",
        "download",
        "FAPMIP_DATA",
    ]
    assert "span 20 with --ignore-demands" in cli("list")[1]


def test_convert_takes_a_network_through_formats(cli):
    for source, target in (("links", "a.xlsx"), ("a.xlsx", "a.json"), ("a.json", "a")):
        assert cli("convert", source, target)[0] == 0
    old, new = (json.loads(cli("info", each, "--json")[1]) for each in ("links", "a"))
    assert new == old | {"name": "a", "tables": new["tables"]}


def test_convert_says_what_a_format_cannot_hold(cli, tmp_path):
    status, _, messages = cli("convert", "microphones", "a", "--to", "calma")
    assert status == 2
    assert "cannot hold decimal frequencies" in messages
    assert not (tmp_path / "a").exists()


def test_convert_takes_a_plan_with_its_network(cli, tmp_path):
    network = ("--network", SAMPLES / "town.scen")
    cli("convert", SAMPLES / "town.ass", "plan.xlsx", *network)
    cli("convert", "plan.xlsx", "plan.csv", *network)
    assert "a/1,4\nb,7\nc/0,9\nc/1,\n" in (tmp_path / "plan.csv").read_text()


@pytest.mark.parametrize("objective", ["order", "interference"])
def test_a_generated_plan_checks_at_the_stated_optimum(cli, objective):
    options = ("--objective", objective, "--json")
    made = cli("generate", "net", "--requests", 40, "--plan", "net/plan.csv", *options)[1]
    status, verdict, _ = cli("check", "net", "net/plan.csv", *options)
    assert status == 0
    assert json.loads(verdict)["value"] == json.loads(made)["optimum"] > 0


def test_generate_keeps_the_layouts_options_apart(cli):
    assert cli("generate", "a.col", "--layout", "hexagonal", "--demand", 3)[0] == 0
    assert "no option demand" in cli("generate", "a.json", "--demand", 3)[2]


def test_an_example_is_copied_but_never_over_a_planners_work(cli, tmp_path):
    assert cli("example", "wifi", "mine")[0] == 0
    assert "15" in cli("info", "mine")[1]
    (tmp_path / "mine/requests.csv").write_text("my work")
    assert cli("example", "links", "mine")[0] == 2
    assert "it is the source" in cli("convert", "mine", "./mine")[2]
    assert (tmp_path / "mine/requests.csv").read_text() == "my work"


@pytest.mark.parametrize(("target", "section"), [("a.lp", "minimize"), ("a.mps", "columns")])
def test_convert_writes_an_integer_program(cli, tmp_path, target, section):
    assert cli("convert", "links", target, "--objective", "span")[0] == 0
    assert section in (tmp_path / target).read_text().lower()
    assert cli("convert", "links", "a.json", "--objective", "span")[0] == 2

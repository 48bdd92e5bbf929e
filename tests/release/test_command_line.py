"""The released commands keep their options, JSON keys and exit statuses."""

import json

import pytest

from tests.release import surface

RELEASED = surface.stored("recorded")


def spellings(options):
    return {
        (flag, takes_value) for both, takes_value in options.items() for flag in both.split(", ")
    }


@pytest.mark.parametrize("command", RELEASED["options"])
def test_commands_keep_their_options(command, cli):
    status, output, _ = cli(command, "--help")
    assert status == 0
    assert spellings(RELEASED["options"][command]) <= spellings(surface.options(output))


@pytest.mark.parametrize("line", RELEASED["json"])
def test_json_keeps_its_keys(line, cli):
    status, output, _ = cli(*surface.arguments(line), "--json")
    assert status == RELEASED["json"][line]["status"]
    assert set(RELEASED["json"][line]["keys"]) <= surface.keys(json.loads(output))


def test_the_version_is_printed(cli):
    status, output, _ = cli("--version")
    assert (status, output.split()[0]) == (0, "fapmip")


def test_a_script_of_commands_runs(cli):
    script = [
        "example wifi venue",
        "convert venue venue.data --to json",
        "solve venue --method cpsat --set model=assignment --workers 1 -o plan.csv"
        " --certificate proof.json",
        "convert plan.csv plan.xlsx --network venue",
        "check venue plan.xlsx",
        "verify venue proof.json",
    ]
    for line in script:
        assert cli(*line.split())[0] == 0, line
    assert cli("check", "venue", "absent.csv")[0] == 2

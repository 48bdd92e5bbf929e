"""The released commands keep their options, JSON keys and exit statuses."""

import json

from tests.release import surface
from tests.release.surface import each_recorded


def spellings(options):
    return {
        (flag, takes_value) for both, takes_value in options.items() for flag in both.split(", ")
    }


@each_recorded("options")
def test_commands_keep_their_options(release, name, released, cli):
    status, output, _ = cli(name, "--help")
    assert status == 0
    assert spellings(released) <= spellings(surface.options(output))


@each_recorded("json")
def test_json_keeps_its_keys(release, name, released, cli):
    status, output, _ = cli(*surface.arguments(name), "--json")
    assert status == released["status"]
    assert set(released["keys"]) <= surface.keys(json.loads(output))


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

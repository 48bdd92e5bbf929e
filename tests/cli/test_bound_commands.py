import json

import pytest

import fapmip
from fapmip.model import Problem, Request, Rule
from fapmip.solve.engines import BOUNDS


def triangle(folder, frequencies, cost=None):
    requests = [Request(name, frequencies) for name in "abc"]
    rules = [Rule(*pair, 2, cost=cost) for pair in ("ab", "bc", "ac")]
    path = folder / f"triangle-{len(frequencies)}.json"
    fapmip.write(path, Problem(requests, rules))
    return path


def test_the_help_names_every_kind_of_bound(cli):
    output = cli("bound", "--help")[1]
    assert [row.name for row in BOUNDS if row.name not in output] == []


def test_the_clique_bound_names_its_clique(cli, tmp_path):
    status, output, _ = cli("bound", triangle(tmp_path, [1, 3, 5, 7]), "--kind", "clique", "--json")
    found = json.loads(output)
    assert status == 0 and found["objective"] == "order"
    assert (found["bound"], found["bounds"]) == (3, {"clique": 3})
    assert (found["clique"], found["domains"]) == (["a", "b", "c"], {"1": 3})


@pytest.mark.parametrize(
    ("objective", "frequencies", "bounds"),
    [
        ("span", [1, 3, 5, 7], {"clique": 4, "path": 4, "core": 4}),
        ("interference", [1, 3], {"orientation": 0, "dual": 0, "core": 2.5}),
    ],
)
def test_every_kind_that_serves_the_objective_runs(cli, tmp_path, objective, frequencies, bounds):
    network = triangle(tmp_path, frequencies, cost=2.5)
    found = json.loads(cli("bound", network, "--objective", objective, "--json")[1])
    assert found["bounds"].items() >= bounds.items() and found["bound"] == bounds["core"]


def test_a_bound_that_proves_infeasibility_names_the_conflict(cli, tmp_path):
    status, output, _ = cli("bound", triangle(tmp_path, [1, 3]))
    assert status == 1 and "no valid plan exists" in output and "a, b, c" in output


def test_a_kind_that_does_not_serve_the_objective_is_bad_usage(cli, tmp_path):
    status, _, message = cli("bound", triangle(tmp_path, [1, 3, 5]), "--kind", "dual")
    assert status == 2 and "choose from group, clique, core" in message


def test_verify_accepts_a_certificate_only_for_its_network(cli, tmp_path):
    network, certificate = triangle(tmp_path, [1, 3, 5]), tmp_path / "proof.json"
    assert cli("solve", network, "--certificate", certificate)[0] == 0
    status, output, _ = cli("verify", network, certificate)
    assert status == 0 and "order 3 is optimal" in output
    status, output, _ = cli("verify", triangle(tmp_path, [1, 3, 5, 7]), certificate, "--json")
    assert status == 1 and "another network" in json.loads(output)["reason"]
    assert cli("verify", network, tmp_path / "absent.json")[0] == 2

import json

import pytest

import fapmip
from fapmip.cli import options, solve


@pytest.fixture
def network(tmp_path):
    path = tmp_path / "triangle.col"
    path.write_text("p band 3 3\ne 1 2 2\ne 2 3 2\ne 1 3 1\n")
    return path


def test_solve_prints_json_and_writes_a_plan_that_checks(cli, network, tmp_path):
    status, output, _ = cli("solve", network, "--json", "-o", tmp_path / "plan.csv")
    summary = json.loads(output)
    assert (status, summary["objective"], summary["status"], summary["value"]) == (
        0,
        "span",
        "optimal",
        3,
    )
    assert {"method", "seed", "bound", "hard_violations", "seconds", "seconds_to_best"} < set(
        summary
    )
    problem = fapmip.read(network)
    assert fapmip.check(problem, fapmip.read_plan(tmp_path / "plan.csv", problem)).value == 3


def test_without_a_valid_plan_the_old_file_stays(cli, network, tmp_path):
    (tmp_path / "plan.csv").write_text("old")
    status, output, _ = cli("solve", network, "--channels", 3, "-o", tmp_path / "plan.csv")
    assert (status, (tmp_path / "plan.csv").read_text()) == (1, "old")
    assert "1 and 2 must be at least 2 apart" in output
    assert "--objective blocking" in output


def test_retunes_are_listed(cli, network, tmp_path):
    (tmp_path / "air.csv").write_text("request,frequency\n1,0\n2,1\n3,3\n")
    status, output, _ = cli(
        "solve", network, "--current", tmp_path / "air.csv", "--objective", "moves"
    )
    assert status == 0
    assert "moves 1: optimal" in output
    assert "To retune (1)" in output


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["-o", "no/such/folder.csv"], "no folder"), (["--target", "low"], "not a number")],
)
def test_bad_usage_is_refused_before_solving(cli, network, arguments, cause):
    status, output, messages = cli("solve", network, *arguments)
    assert (status, output) == (2, "")
    assert cause in messages


def test_an_output_never_replaces_the_network_or_another_output(cli, network, tmp_path):
    before = network.read_text()
    status, _, messages = cli("solve", network, "-o", network)
    assert (status, network.read_text()) == (2, before)
    assert "would replace the network" in messages
    status, _, messages = cli("solve", network, "-o", tmp_path / "a", "--report", tmp_path / "a")
    assert status == 2
    assert "would replace another output" in messages


def test_a_plan_may_stand_beside_the_tables_but_not_replace_one(cli, tmp_path):
    (tmp_path / "requests.csv").write_text("request,frequencies\na,1 2\n")
    assert cli("solve", tmp_path, "-o", tmp_path / "requests.csv")[0] == 2
    for _ in range(2):
        assert cli("solve", tmp_path, "--method", "cpsat", "-o", tmp_path / "plan.csv")[0] == 0


def test_a_closed_pipe_does_not_cost_the_plan(network, tmp_path, monkeypatch):
    def closed(_):
        raise BrokenPipeError

    monkeypatch.setattr(options, "print_json", closed)
    source = vars(options.Source())
    with pytest.raises(BrokenPipeError):
        solve.command(
            network=str(network),
            **source,
            method="cpsat",
            output=tmp_path / "plan.csv",
            as_json=True,
        )
    assert len(fapmip.read_plan(tmp_path / "plan.csv", fapmip.read(network))) == 3


def test_check_quotes_a_frequency_between_the_steps_as_given(cli, network, tmp_path):
    (tmp_path / "plan.csv").write_text("request,frequency\n1,1.5\n2,2\n3,6\n")
    status, output, _ = cli("check", network, tmp_path / "plan.csv")
    assert status == 1
    assert "1 (on 1.5) and 2 (on 2) must be at least 2 apart" in output


def test_a_show_that_does_not_fit_is_not_sent_to_interference(cli, tmp_path):
    (tmp_path / "equipment.csv").write_text("equipment,spacing,frequencies\nmic,2,0-3:1\n")
    (tmp_path / "requests.csv").write_text("request,equipment,demand\nvocal,mic,3\n")
    status, output, _ = cli("solve", tmp_path, "--workers", 1)
    assert status == 1 and "--objective blocking" in output
    assert "--objective interference" not in output

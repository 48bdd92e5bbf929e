import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import fapmip
import fapmip.__main__
from fapmip.solve import periods
from tests.support.processes import finished, posix_only, started, wait_for_line, wait_until


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def test_ctrl_c_before_the_command_starts_leaves_no_traceback(monkeypatch):
    monkeypatch.setattr("fapmip.cli.launch", raising(KeyboardInterrupt))
    with pytest.raises(SystemExit) as ended:
        fapmip.__main__.start()
    assert ended.value.code == 130


def test_ctrl_c_before_the_first_period_still_prints_the_object(cli, monkeypatch):
    monkeypatch.setattr(periods, "solve", raising(KeyboardInterrupt))
    status, output, _ = cli("replay", "wifi", "--method", "cpsat", "--json")
    summary = json.loads(output)
    assert (status, summary["interrupted"], summary["periods"]) == (130, True, [])


def test_a_lack_of_memory_is_a_message(cli, monkeypatch):
    monkeypatch.setattr(fapmip, "solve", raising(MemoryError))
    status, _, messages = cli("solve", "wifi")
    assert status == 2
    assert "not enough memory" in messages


# A method that soon has a plan, and then searches until it is stopped.
ENDLESS = "wifi", "--method", "multistart", "--set", "bound=false", "--workers", 1


@pytest.fixture
def plan(tmp_path):
    return tmp_path / "plan.csv"


def is_valid(path, network="wifi"):
    problem = fapmip.read(network)
    return fapmip.check(problem, fapmip.read_plan(path, problem)).valid


@posix_only
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)])
def test_a_signal_leaves_the_plan_and_its_certificate_even_if_it_is_repeated(plan, name, status):
    proof = plan.with_name("proof.json")
    with started("solve", *ENDLESS, "--time-limit", 60, "-o", plan, "--certificate", proof) as run:
        wait_for_line(run.stderr, "best")
        while not proof.exists() and run.poll() is None:
            run.send_signal(getattr(signal, name))
        assert "feasible" in run.communicate()[0]
    assert run.returncode in (status, -getattr(signal, name))  # a last one may hit the exit itself
    assert is_valid(plan) and fapmip.verify(fapmip.read("wifi"), proof)


@posix_only
def test_a_terminated_replay_leaves_its_last_period_apart(plan):
    with started("replay", *ENDLESS, "--periods", 8, "--time-limit", 8, "-o", plan) as run:
        wait_for_line(run.stdout, "feasible")
        run.terminate()
        messages = run.communicate()[1]
    assert run.returncode == 143 and not plan.exists() and "plan-partial.csv" in messages
    assert fapmip.read_plan(plan.with_stem("plan-partial"), fapmip.read("wifi"), partial=True)


@posix_only
def test_a_long_run_that_is_killed_has_saved_its_plan(plan):
    with started("solve", *ENDLESS, "--time-limit", 600, "-o", plan):
        wait_until(plan.exists)
    assert is_valid(plan)


@posix_only
@pytest.mark.parametrize("fault", ["closed", "broken", "full disk", "unread"])
def test_standard_error_cannot_cost_the_plan(plan, fault):
    if fault == "full disk" and not Path("/dev/full").exists():
        pytest.skip("there is no /dev/full")
    reading, writing = os.pipe()
    before = {
        "closed": "import os, sys; os.close(2); sys.stderr = None",
        "broken": "import os; pipe = os.pipe(); os.dup2(pipe[1], 2); os.close(pipe[0])",
        "full disk": "import os; os.dup2(os.open('/dev/full', os.O_WRONLY), 2)",
        "unread": "import os; os.set_blocking(2, False); os.write(2, bytes(2**22)); "
        "os.set_blocking(2, True)",
    }[fault]
    arguments = "solve", *ENDLESS, "--time-limit", 1.3, "-o", plan, "--json"
    status, output, _ = finished(*arguments, before=before, stderr=writing)
    os.close(reading), os.close(writing)
    assert status == 0 and json.loads(output)["status"] == "feasible" and is_valid(plan)


def test_a_replay_whose_reader_leaves_still_writes_its_plan(plan):
    with started("replay", *ENDLESS, "--time-limit", 1, "-o", plan) as run:
        run.stdout.readline()
        run.stdout.close()
        assert "Traceback" not in run.stderr.read()
    assert is_valid(plan)


def sabotage(fault):
    """The strategy `dual` does this, once another has a plan."""
    return f"""
from fapmip.model import Progress
from fapmip.bounds.dual import climb
def messages(board):
    while board.value is None:
        yield Progress()
    {fault}
climb.first_cooling = messages"""


SABOTAGED = "solve", "wifi", "--set", "only=dual,restarts", "--time-limit", 2, "--json"


def test_a_strategy_that_runs_out_of_memory_is_retired(plan):
    status, _, messages = finished(*SABOTAGED, "-o", plan, before=sabotage("raise MemoryError"))
    assert status == 0 and "dual ran out of memory" in messages and is_valid(plan)


def test_a_false_bound_is_withdrawn_and_the_plan_is_kept(plan):
    fault = sabotage("yield Progress(bound=10**6)")
    status, output, messages = finished(*SABOTAGED, "-o", plan, before=fault)
    assert (status, json.loads(output)["bound"]) == (3, 0) and is_valid(plan)
    assert "withdrawn" in messages and "Traceback" not in messages


def test_any_other_fault_leaves_the_plan_too(plan):
    status, _, messages = finished(*SABOTAGED, "-o", plan, before=sabotage("raise KeyError"))
    assert status == 1 and "KeyError" in messages and is_valid(plan)


def test_a_format_that_cannot_hold_the_plan_is_refused_before_the_search(cli, monkeypatch, plan):
    monkeypatch.setattr(fapmip, "solve", raising(AssertionError))
    status, _, messages = cli("solve", "microphones", "-o", plan.with_suffix(".ass"))
    assert status == 2 and "whole channels" in messages


def test_a_file_that_is_held_open_is_saved_beside_and_costs_no_other(plan):
    held_open = """
import pathlib
replace = pathlib.Path.replace
def refuse(draft, target):
    if target.name == "plan.csv":
        raise PermissionError(13, "It is in use")
    return replace(draft, target)
pathlib.Path.replace = refuse"""
    plan.write_text("old"), plan.with_stem("plan-2").write_text("mine")
    proof = plan.with_name("proof.json")
    arguments = "solve", *ENDLESS, "--iterations", 1, "-o", plan, "--certificate", proof
    status, _, messages = finished(*arguments, before=held_open)
    assert status == 2 and "it is in use; it is saved as" in messages and "plan-3.csv" in messages
    assert (plan.read_text(), plan.with_stem("plan-2").read_text()) == ("old", "mine")
    assert is_valid(plan.with_stem("plan-3")) and proof.exists()


def test_a_worker_that_is_stuck_blocks_no_exit():
    program = """
import threading, fapmip
from fapmip.solve import driver, methods
driver.PATIENCE_SECONDS = 0.1
stuck = methods.Method("sleeper", lambda run: threading.Event().wait())
fapmip.solve(fapmip.read("wifi"), method=stuck, time_limit=0.1)"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=100)
    assert ended.returncode == 0 and b"sleeper is stuck" in ended.stderr


def test_a_users_own_heuristics_file_is_named(tmp_path):
    (tmp_path / "heuristics.py").write_text("mine = 1")
    assert finished("info", "wifi", cwd=tmp_path)[0] == 0
    status, _, messages = finished("solve", "wifi", cwd=tmp_path)
    assert status == 2 and "heuristics.py hides fapmip's own package heuristics; rename" in messages


@posix_only
def test_a_replay_whose_output_is_not_read_goes_on_and_still_ends_at_a_signal(plan):
    full = (
        "import os; os.set_blocking(1, False); os.write(1, bytes(2**22)); os.set_blocking(1, True)"
    )
    with started("replay", *ENDLESS, "--time-limit", 1, "-o", plan, before=full) as run:
        wait_until(plan.exists)
        run.terminate()
        assert run.wait(100) == 143 and is_valid(plan)


@posix_only
def test_a_pipe_that_nobody_opens_costs_no_other_file_and_blocks_no_signal(plan):
    os.mkfifo(pipe := plan.with_name("pipe"))
    module = "import importlib; s = importlib.import_module('fapmip.cli.signals')"
    hasty = f"{module}; s.ECHO_SECONDS, s.LAST_SECONDS = 0.1, 0.3"
    arguments = "--iterations", 1, "-o", pipe, "--certificate", plan
    with started("solve", *ENDLESS, *arguments, before=hasty) as run:
        wait_until(plan.exists)
        run.terminate()
        assert run.wait(100) == 143


def test_a_long_replay_that_is_killed_has_saved_its_last_period(plan):
    with started("replay", *ENDLESS, "--time-limit", 61, "--periods", 200, "-o", plan):
        wait_until(plan.with_stem("plan-partial").exists)
    assert not plan.exists()

"""A real scheduler and two workers, on the loopback address."""

import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

import fapmip
from fapmip.model import InputError, Problem, Request, Rule
from fapmip.study import compare, executors, solve_on_cluster
from tests.study.test_running import gated, no_plots  # noqa: F401
from tests.support.processes import posix_only, started, wait_for_line, wait_until

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


@pytest.fixture(scope="module")
def scheduler():
    options = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}  # its health page
    with distributed.LocalCluster(n_workers=0, **options) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def workers(scheduler, tmp_path_factory):
    """By process id. They start in an empty folder, and know of no data."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "FAPMIP_DATA": ""}
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
    command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    folder = tmp_path_factory.mktemp("workers")
    processes = [subprocess.Popen(command, cwd=folder, env=environment) for _ in range(2)]
    try:
        wait_until(lambda: len(scheduler.scheduler.workers) == 2)
        yield {worker.pid: worker for worker in processes}
    finally:
        for worker in processes:
            worker.kill()
            worker.wait()


@pytest.mark.usefixtures("workers")
def test_one_network_is_solved_on_the_cluster(scheduler):
    rules = [Rule(one, other, 2) for one, other in ("ab", "bc", "ac")]
    problem = Problem([Request(name, range(9)) for name in "abc"], rules)
    result = solve_on_cluster(problem, scheduler.scheduler_address, time_limit=60, seed=7)
    assert (result.status, result.value, result.bound, result.seed) == ("optimal", 3, 3, 7)
    with pytest.raises(InputError, match="no carrier of this network"):
        solve_on_cluster(problem, scheduler.scheduler_address, start={"z": 1})


@pytest.mark.usefixtures("workers")
def test_a_chain_is_solved_on_the_cluster(scheduler):
    requests = [
        Request(name, range(9), 1, 4, cost) for name, cost in zip("abc", (1, 7, 2), strict=True)
    ]
    problem = Problem(requests, [Rule("*", "*", 2)])
    result = solve_on_cluster(problem, scheduler.scheduler_address, time_limit=60, replan=True)
    assert result.chain == (("blocking", 0, 0), ("changes", 5, 5), ("interference", 3, 3))


@posix_only
@pytest.mark.parametrize("stop", ["terminate", "kill"])
def test_a_study_that_is_ended_leaves_no_process_on_the_workers(bench, scheduler, workers, stop):
    study, diary = gated(bench, gate=1, seeds=2)
    with started(
        "compare", study, "-o", bench.out, "--scheduler", scheduler.scheduler_address
    ) as run:
        wait_until(lambda: any(diary.glob("1-*")))
        getattr(run, stop)()
        run.wait()
    (diary / "open").touch()
    wait_until(lambda: not any(psutil.Process(each).children() for each in workers))


@posix_only
def test_a_scheduler_that_stops_leaves_the_best_plan(tmp_path):
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with ExitStack() as stack:
        cluster = distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, processes=False, **options
        )
        stack.callback(cluster.close)
        arguments = "wifi", "--method", "multistart", "--set", "bound=false", "--time-limit", 60
        arguments += "--scheduler", cluster.scheduler_address, "-o", tmp_path / "plan.csv"
        run = stack.enter_context(started("solve", *arguments))
        wait_for_line(run.stderr, "best")
        cluster.close()
        assert "best plan is kept" in run.communicate()[1] and run.returncode == 0
    wifi = fapmip.read("wifi")
    assert fapmip.check(wifi, fapmip.read_plan(tmp_path / "plan.csv", wifi)).valid


@pytest.mark.usefixtures("no_plots")
def test_a_study_gives_the_local_values_though_a_worker_is_killed(bench, scheduler, workers):
    study, diary = gated(bench, gate=3, seeds=8)
    with ThreadPoolExecutor(1) as thread:
        remote = thread.submit(compare, study, bench.out, scheduler=scheduler.scheduler_address)
        try:
            wait_until(lambda: any(diary.glob("3-*")))
            (bench.folder / "eight.col").rename(bench.folder / "hidden")
            victim = workers[int(next(diary.glob("3-*")).name.split("-")[1])]
            victim.kill()
            wait_until(lambda: len(list(diary.glob("3-*"))) == 2)
        finally:
            (diary / "open").touch()
    (bench.folder / "hidden").rename(bench.folder / "eight.col")
    local = compare(study, bench.folder / "local", jobs=1)
    assert [each.value for each in remote.result()] == [each.value for each in local]
    assert len({each.value for each in local}) > 1
    assert [row["status"] for row in bench.rows()] == ["feasible"] * 8


def test_an_address_without_a_scheduler_is_named(bench, monkeypatch):
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a scheduler at"):
            compare(bench.study(), bench.out, scheduler=f"127.0.0.1:{silent.getsockname()[1]}")

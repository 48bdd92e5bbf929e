import threading

import numpy as np
import pytest

import fapmip
from fapmip.model import Progress
from fapmip.solve import second
from fapmip.solve.events import Change, Stage
from fapmip.solve.job import Job
from fapmip.solve.methods import Method
from tests.support.cores import ring


def test_a_job_tells_its_stages_its_plans_its_bounds_and_its_end():
    events = []
    result = fapmip.solve(ring(range(6)), "order", then="span", workers=1, job=Job(events.append))
    stages = [e.stage for e in events if e.change is Change.STAGE and e.stage != Stage.COMPILING]
    assert list(dict.fromkeys(stages)) == ["reading", "searching", "confirming", Stage.SECOND]
    assert [each.change for each in events].index(Change.END) == len(events) - 1
    assert [e.plan() for e in events if e.change is Change.PLAN][-1] == result.plan
    last = [each for each in events if each.change is Change.BOUND][-1]
    assert (last.point.bound, last.second) == (3, result.then)


def test_another_thread_stops_a_job_which_keeps_its_plan():
    has_plan = threading.Event()
    job = Job(lambda event: event.change is Change.PLAN and has_plan.set())

    def endless(run):
        while True:
            yield Progress(plan=np.arange(5))

    stopper = threading.Thread(target=lambda: has_plan.wait(60) and job.stop())
    stopper.start()
    result = fapmip.solve(ring(range(6)), method=Method("endless", endless), time_limit=60, job=job)
    stopper.join()
    assert (result.interrupted, result.value) == (True, 5)


def test_a_fault_in_the_second_search_costs_no_plan(monkeypatch, cli, tmp_path):
    def broken(*_):
        raise IndexError

    monkeypatch.setattr(second, "build_model", broken)
    with pytest.raises(IndexError):
        cli("solve", "links", "--then", "span", "-o", tmp_path / "plan.csv")
    problem = fapmip.read("links")
    assert fapmip.check(problem, fapmip.read_plan(tmp_path / "plan.csv", problem)).valid


def test_a_job_that_fails_tells_its_end_too():
    def failing(run):
        yield Progress(plan=np.arange(5))
        raise IndexError

    events = []
    with pytest.raises(IndexError):
        fapmip.solve(ring(range(6)), method=Method("failing", failing), job=Job(events.append))
    assert events[-1].change is Change.END

import pytest

from fapmip.model import SolverError
from fapmip.study import rounds
from fapmip.study.process import Failure
from tests.report.test_page import result, triangle


def found(value, bound):
    status = "optimal" if value == bound else "feasible"
    return result("interference", status, value, bound, {"a": value})


class Scripted:
    """A cluster of two workers, which gives the answers of one round after another."""

    def __init__(self, *answers):
        self.script, self.asked = iter(answers), []

    def threads(self):
        return [1, 4]

    def answers(self, jobs):
        self.asked.append([call.arguments[0] for _, call in jobs.values()])
        answers = next(self.script)
        if answers is KeyboardInterrupt:
            raise KeyboardInterrupt
        return zip(jobs, answers, strict=True)

    def close(self):
        pass


def solved_on(cluster, monkeypatch):
    monkeypatch.setattr(rounds, "DaskExecutor", lambda address: cluster)
    return rounds.solve_on_cluster(triangle([1, 2], cost=1), "scripted", time_limit=30)


def test_rounds_share_the_best_plan_and_bound_until_the_two_meet(monkeypatch):
    lost = Failure("crashed", "its process ended")
    cluster = Scripted([found(9, 5), found(7, 2)], [lost, found(5, 1)])
    best = solved_on(cluster, monkeypatch)
    assert (best.status, best.value, best.bound, best.plan) == ("optimal", 5, 5, {"a": 5})
    assert [point[1:] for point in best.trace] == [(None, 0), (9, 5), (7, 5), (5, 5)]
    assert best.seconds_to_best == pytest.approx(0.3)
    first, second = cluster.asked
    assert [(each["seed"], each["workers"], each["time_limit"]) for each in first + second] == [
        (0, 1, 2), (1, 4, 2), (2, 1, 4), (3, 4, 4),
    ]  # fmt: skip
    assert [(each["start"], each["target"]) for each in second] == [({"a": 7}, 5)] * 2


def test_rounds_add_up_to_the_time_limit(monkeypatch):
    cluster = Scripted(*[[found(9, 5), found(9, 5)]] * 4)
    assert solved_on(cluster, monkeypatch).status == "feasible"
    assert [calls[0]["time_limit"] for calls in cluster.asked] == [2, 4, 8, 16]


def test_ctrl_c_keeps_the_best_plan_of_the_finished_rounds(monkeypatch):
    best = solved_on(Scripted([found(9, 5), found(7, 2)], KeyboardInterrupt), monkeypatch)
    assert (best.interrupted, best.value, best.bound) == (True, 7, 5)


def test_a_bound_above_another_workers_plan_is_raised():
    with pytest.raises(SolverError):
        rounds.best_of_both(found(9, 8), found(7, 2))


def test_a_workers_solver_error_carries_the_best_plan_of_all(monkeypatch):
    error = SolverError("a bug")
    error.result = found(8, 0)
    with pytest.raises(SolverError) as raised:
        solved_on(Scripted([found(9, 5), found(7, 2)], [error, found(7, 2)]), monkeypatch)
    assert (raised.value.result.value, raised.value.result.bound) == (7, 0)

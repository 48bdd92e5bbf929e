import _thread
import threading

import numpy as np
import pytest

import fapmip
from fapmip import InputError, Problem, Request, Rule, SolverError, Status
from fapmip.board import Board
from fapmip.generate import radio_links
from fapmip.model import Objective, Progress, Task
from fapmip.presolve.building import build_model
from fapmip.solve.methods import Method

TRIANGLE = Problem(
    [Request(name, range(9)) for name in "abc"], [Rule(*pair, 2) for pair in ("ab", "bc", "ac")]
)


def scripted(*steps, then=None):
    def search(run):
        yield from steps
        while then:
            then(run)
            yield Progress(1)

    return Method("scripted", search)


def plan(*frequencies):
    return Progress(1, np.array(frequencies))


def solve(method, **arguments):
    return fapmip.solve(TRIANGLE, "span", method, **{"workers": 1, **arguments})


def test_the_best_valid_plan_is_kept_and_traced():
    result = solve(scripted(plan(0, 4, 8), plan(0, 1, 2), plan(0, 2, 5), plan(0, 2, 7)))
    assert (result.status, result.value, result.bound) == (Status.FEASIBLE, 5, 0)
    assert [point.value for point in result.trace] == [8, 5]
    assert result.trace[-1].seconds == result.seconds_to_best


def test_optimal_needs_a_bound_that_meets_the_plan():
    result = solve(scripted(Progress(bound=4), plan(0, 2, 4), then=lambda run: None))
    assert (result.status, result.gap, result.iterations) == (Status.OPTIMAL, 0, 1)


@pytest.mark.parametrize("claim", [Progress(bound=9), Progress(conflict=(0, 1))])
def test_a_claim_against_a_valid_plan_is_raised(claim):
    with pytest.raises(SolverError, match="refutes"):
        solve(scripted(plan(0, 4, 8), claim))


def test_an_invalid_plan_is_only_an_attempt():
    result = solve(scripted(plan(0, 0, 0), plan(0, 1, 4)))
    assert (result.status, result.plan, result.hard_violations) == (Status.UNKNOWN, None, 1)
    assert dict(result.attempt) == {"a": 0, "b": 1, "c": 4}


def test_a_run_ends_at_its_target():
    assert solve(scripted(plan(0, 4, 8), plan(0, 2, 6), plan(0, 2, 4)), target=6.5).value == 6


def test_a_run_ends_at_its_iterations_or_its_time():
    endless = scripted(then=lambda run: None)
    assert solve(endless, iterations=7, workers=2).iterations == 14
    assert solve(endless, time_limit=0.05).status is Status.UNKNOWN


def test_a_warm_start_counts_as_a_plan():
    assert solve(scripted(), start={"a": 0, "b": 3, "c": 6}).value == 6


def test_ctrl_c_keeps_the_best_plan():
    def interrupt_once(run):
        run.board.once(_thread.interrupt_main)

    result = solve(scripted(plan(0, 4, 8), then=interrupt_once))
    assert (result.interrupted, result.value) == (True, 8)


def test_workers_run_at_the_same_time_with_their_own_seeds():
    meeting, draws = threading.Barrier(2, timeout=20), set()

    def search(run):
        meeting.wait()
        draws.add(run.generator.random())
        yield Progress()

    solve(Method("meeting", search), workers=2)
    assert len(draws) == 2


@pytest.mark.parametrize("objective", ["order", "interference"])
def test_one_worker_a_seed_and_iterations_repeat(objective):
    problem = radio_links(300, rules=3600, objective=objective, tightness=0.9).problem
    first, again, other = (
        fapmip.solve(problem, seed=seed, workers=1, iterations=150) for seed in (1, 1, 2)
    )
    assert (first.plan or first.attempt) == (again.plan or again.attempt)
    assert first.status is Status.OPTIMAL or first.plan != other.plan


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"time_limit": float("nan")}, "time limit"),
        ({"workers": 0}, "workers"),
        ({"seed": -1}, "seed"),
        ({"method": "ant"}, "choose from hybrid"),
        ({"params": {"alpha": 1}}, "no parameter 'alpha'"),
        ({"start": {"z": 1}}, "no carrier"),
    ],
)
def test_bad_settings_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        fapmip.solve(TRIANGLE, **arguments)


def test_a_paused_clock_never_gives_negative_seconds():
    task = Task(TRIANGLE, Objective.SPAN)
    assert Board(build_model(task), clock=iter((5.0, 4.999)).__next__).seconds() == 0

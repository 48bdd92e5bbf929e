"""A method of one's own, from a file, on the view of units and costs."""

import json
from pathlib import Path

import pytest
from numba import njit

import fapmip
from fapmip.model import Objective, Progress, Task, evaluate
from fapmip.solve.methods import Method
from fapmip.solve.units import NO_OPTION, Units, move, option_cost, total_cost
from tests.support.agreement import solved
from tests.support.brute_force import optimum
from tests.support.networks import mixed_network

EXAMPLES = Path(__file__).parents[2] / "docs/examples"


def test_the_command_line_runs_a_method_from_a_file(cli):
    flags = "--method", f"{EXAMPLES / 'annealing.py'}:ANNEAL", "--set", "hottest=20"
    summary = json.loads(cli("solve", "wifi", *flags, "--iterations", 50, "--json")[1])
    assert (summary["method"], summary["value"]) == (
        "anneal",
        fapmip.solve(fapmip.read("wifi")).value,
    )


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("absent.py:MINE", "absent.py"),
        ("mine.py", "FILE.py:NAME"),
        ("mine.py:MINE", "mine.py, line 2"),
    ],
)
def test_a_file_that_cannot_be_used_is_named(cli, method, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text("x = 1\ny = z\n")
    status, _, error = cli("solve", "wifi", "--method", method)
    assert status == 2 and message in error


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("{}['oops']", "mine.py, line 3: KeyError"),
        ("7", "must yield Progress"),
        ("Progress(plan=[1])", "numpy array of"),
    ],
)
def test_a_fault_during_the_run_is_named(cli, step, message, tmp_path):
    lines = "from fapmip.model import Progress", "from fapmip.solve.methods import Method"
    source = f"{'; '.join(lines)}\ndef f(run):\n    yield {step}\nMINE = Method('mine', f)\n"
    (tmp_path / "mine.py").write_text(source)
    status, _, error = cli("solve", "wifi", "--method", f"{tmp_path / 'mine.py'}:MINE")
    assert status == 2 and message in error


@njit
def foreseen_and_total(costs, unit, option):
    old = costs.option[unit]
    paid = 0 if old == NO_OPTION else option_cost(costs, unit, old)
    foreseen = total_cost(costs) - paid + option_cost(costs, unit, option)
    move(costs, unit, option)
    return foreseen, total_cost(costs)


def test_the_costs_are_those_of_the_evaluator():
    valid = []

    def search(run):
        units = Units(run)
        costs, count = units.costs(), len(units)
        for step in range(count + 30):
            unit = step % count
            option = run.generator.integers(units.option_counts[unit])
            foreseen, total = foreseen_and_total(costs, unit, option)
            plan = units.plan(costs.option)
            assert foreseen == total
            assert plan[units.carriers(unit)].tolist() == units.frequencies(unit)[option].tolist()
            assert unit not in units.neighbours(unit)
            assert all(unit in units.neighbours(each) for each in units.neighbours(unit))
            if NO_OPTION not in costs.option:
                broken, value = evaluate(run.task, plan)
                assert total >= units.hard_cost if broken else total == value
                assert units.options(plan).tolist() == costs.option.tolist()
                valid.append(not broken)
        yield Progress(1)

    for seed in range(40):
        task = Task(mixed_network(seed), Objective.INTERFERENCE)
        if optimum(task) is not None:
            solved(task, Method("probe", search, kinds=None), iterations=1)
    assert 100 < sum(valid) < len(valid)

"""Each fast search, forced onto small networks with rules of every kind, against brute force."""

from dataclasses import replace

import numpy as np
import pytest

import fapmip
from fapmip import Exclusion, Problem, Request, Rule
from fapmip.model import BLOCKED, Objective, Progress, RuleTable, Task, evaluate
from fapmip.presolve.building import build_model
from fapmip.search.cells.annealing import search_by_annealing
from fapmip.search.cells.fields import field_template
from fapmip.search.cells.isothermal import search_isothermally
from fapmip.search.cells.patterns import search_patterns
from fapmip.search.cells.residues import search_residues
from fapmip.search.cells.sweeps import search_by_sweeps
from fapmip.search.order.choosing import nearest_to_current
from fapmip.search.order.crossing import search_by_crossing
from fapmip.search.order.evicting import search_by_eviction
from heuristics.cells.anneal import BEST_COST, UNPRICED, anneal
from tests.support.brute_force import every_plan
from tests.support.networks import mixed_task
from tests.support.searches import searched


def solvable(objective, count, keeps_caps=False, **features):
    """Tasks with some choice, each with its optimum and its worst valid plan."""
    for seed in range(count):
        task = mixed_task(seed, objective, **features)
        task = task if keeps_caps else replace(task, max_moves=None, move_cost=0)
        plans, values, valid = every_plan(task)
        if valid.any() and np.ptp(values[valid]):
            yield task, int(values[valid].min()), plans[valid][values[valid].argmax()]


def from_plan(search, plan):
    def started(run):
        yield Progress(plan=plan)
        yield from search(run)

    return started


def assert_mostly_optimal(search, tasks, iterations, share, starts=False):
    found = [
        searched(from_plan(search, worst) if starts else search, task, iterations, best)[0].value
        == best
        for task, best, worst in tasks
    ]
    assert len(found) >= 20 and np.mean(found) >= share


@pytest.mark.parametrize("objective", ["interference", "blocking"])
def test_the_field_keeps_count_of_the_cost(objective):
    for task, _, _ in solvable(objective, 150, keeps_caps=True, is_open=False):
        template, generator = field_template(build_model(task)), np.random.default_rng(0)
        annealer = template.new_annealer(1000, None)
        anneal(annealer, template.new_chance(generator), 1e6, 0.01, 10)
        if annealer.tally[BEST_COST] < UNPRICED and not task.problem.fixed.any():
            score = evaluate(task, template.plan(annealer.best))
            assert not score.hard_violations
            assert annealer.tally[BEST_COST] == pytest.approx(score.value * template.factor, abs=50)


@pytest.mark.parametrize("objective", ["interference", "blocking"])
def test_annealing_finds_the_optimum(objective):
    tasks = solvable(objective, 150, keeps_caps=True, is_open=False)
    assert_mostly_optimal(search_by_annealing, tasks, 2000, 0.98)


@pytest.mark.parametrize("search", [search_by_annealing, search_residues])
def test_a_cap_on_moves_is_kept(search):
    on_air = solvable("interference", 600, keeps_caps=True, is_open=False, currents=True)
    tasks = [each for each in on_air if build_model(each[0]).max_moves is not None]
    assert_mostly_optimal(search, tasks, 2000, 0.95)


def test_the_search_on_residues_finds_the_optimum():
    assert_mostly_optimal(search_residues, solvable("interference", 150, is_open=False), 600, 0.95)


@pytest.mark.parametrize("objective", ["blocking", "span"])
def test_a_sweep_breaks_no_rule(objective):
    for task, _, _ in solvable(objective, 150):
        for plan in searched(search_by_sweeps, task, 100)[1]:
            is_partial = objective == "span" and BLOCKED in plan
            assert is_partial or not evaluate(task, plan).hard_violations


def test_sweeps_mostly_find_the_least_span():
    assert_mostly_optimal(search_by_sweeps, solvable("span", 200), 300, 0.5)


@pytest.mark.parametrize("objective", ["span", "max-frequency"])
def test_isothermal_annealing_narrows_the_band(objective):
    assert_mostly_optimal(search_isothermally, solvable(objective, 150), 500, 0.7, starts=True)


@pytest.mark.parametrize("search", [search_by_crossing, search_by_eviction])
def test_colouring_takes_channels_off(search):
    assert_mostly_optimal(search, solvable("order", 200, is_open=False), 200, 0.5, starts=True)


def test_both_ends_of_a_link_move_together():
    requests = [Request("a", range(20)), Request("b", range(20, 40))]
    problem = Problem(requests, [Rule("a", "b", 20, "=")], exclusions=[Exclusion(0, 18, cost=1)])
    template = field_template(build_model(Task(problem, Objective.INTERFERENCE)))
    annealer = template.new_annealer(template.heaviest, np.array([0, 20]))
    anneal(annealer, template.new_chance(np.random.default_rng(0)), 1.0, 0.0, 1)
    assert annealer.best.tolist() == [19, 39]


def test_a_pattern_is_mended_where_it_breaks_another_rule():
    plain = fapmip.read("p6")
    requests = [*plain.requests, Request("guest", current=90)]
    index = {each.name: at for at, each in enumerate(requests)}
    guest = RuleTable.from_rules(
        [Rule(each.name, "guest", 3) for each in plain.requests[:9]], index
    )
    task = Task(Problem(requests, RuleTable.joined([plain.rules, guest])), Objective.SPAN)
    swept = searched(search_by_sweeps, task, 20)[0]
    board, plans = searched(from_plan(search_patterns, swept.plan), task, 3000, swept.value - 9)
    assert any(evaluate(task, plan).hard_violations for plan in plans)
    assert board.value < swept.value


def test_a_colouring_is_renamed_to_keep_a_cap_on_moves():
    requests = [Request(str(at), range(9), current=8 - at % 2, move_cost=0) for at in range(6)]
    problem = Problem(requests, [Rule(str(at), str(at + 1), 1) for at in range(5)])
    model = build_model(Task(problem, Objective.ORDER, 2))
    assert nearest_to_current(model, np.arange(6) % 2).tolist() == [8, 7] * 3


def test_the_rows_of_one_site_become_one_cell():
    requests = [Request(name, range(9)) for name in ("a1", "a2", "a3", "b", "c")]
    rules = [Rule(*ends, 2) for ends in (("a1", "a2"), ("a1", "a3"), ("a2", "a3"))]
    rules += [Rule(each, "b", 1, cost=3) for each in ("a1", "a2", "a3")] + [Rule("c", "b", 1)]
    model = build_model(Task(Problem(requests, rules), Objective.INTERFERENCE))
    assert field_template(model).cells.demand.tolist() == [3, 1, 1]

"""Intermodulation: the judge, the counts, the search and the bounds against a plain loop."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

import fapmip
from fapmip import Equipment, Problem, Request
from fapmip.model import BLOCKED, Objective, Task, evaluate
from fapmip.model.products import clearances, hits
from fapmip.presolve.building import build_model
from fapmip.search.intermodulation import template as template_module
from fapmip.search.intermodulation.rulers import shortest_cuts
from fapmip.search.intermodulation.template import ShowTemplate
from heuristics.intermodulation.bars import place_where_free
from tests.support import agreement
from tests.support.brute_force import optimum
from tests.support.shows import count_hits, show_task, small_show

ANALOGUE = Equipment("analogue", 0.3, 0.1, 0.1)
BAND = [606 + each / 10 for each in range(21)]


def test_the_judge_counts_what_a_plain_loop_does():
    total = 0
    for seed in range(60):
        problem = small_show(seed, carriers=7, width=20)
        plans = np.random.default_rng(seed).choice([*problem.spectrum, BLOCKED], (5, 7))
        found = [sum(len(each.sources) for each in hits(problem, plan)) for plan in plans]
        assert found == count_hits(problem, plans).tolist(), seed
        total += sum(found)
    assert total > 1000


@pytest.mark.parametrize("lookups", [4, 1 << 22])
def test_a_cell_is_free_exactly_where_the_plan_would_stay_valid(lookups, monkeypatch):
    monkeypatch.setattr(template_module, "MOST_LOOKUPS", lookups)
    for seed in range(40):
        task = Task(small_show(seed, carriers=8, width=36), Objective.BLOCKING)
        if task.problem.show is None:  # its equipment makes no products
            continue
        problem, chance, template = (
            task.problem,
            np.random.default_rng(seed),
            ShowTemplate(build_model(task), inf),
        )
        bars, movable = template.bars(*np.zeros((2, 0), int)), np.flatnonzero(~problem.fixed)
        if evaluate(task, template.plan(bars.cell)).hard_violations:
            continue
        for carrier in chance.choice(movable, 40):
            place_where_free(template.arrays, bars, np.array([carrier]), np.array([-1]), 1)
            wanted = bars.cell.copy()
            wanted[carrier] = chance.integers(len(problem.spectrum))
            place_where_free(template.arrays, bars, np.array([carrier]), wanted[[carrier]], 0)
            is_valid = not evaluate(task, template.plan(wanted)).hard_violations
            assert (bars.cell[carrier] == wanted[carrier]) == is_valid, seed


@pytest.mark.parametrize("method", ["hybrid", "cpsat", "scip"])
def test_verdicts_and_certificates_agree_with_brute_force(method, tmp_path):
    for seed in range(20):
        agreement.assert_closed(show_task(seed), method, {}, tmp_path)


def test_the_walk_alone_nearly_always_finds_the_optimum():
    tasks = [task for task in map(show_task, range(60)) if task.problem.show]
    tasks = [task for task in tasks if task.objective is not Objective.ORDER]
    known = [(task, best) for task in tasks if (best := optimum(task)) is not None]
    found = [
        agreement.solved(task, "hybrid", iterations=1500, params={"only": "walk"}).value
        == task.number(best)
        for task, best in known
    ]
    assert np.mean(found) > 0.85


def test_no_bound_passes_the_optimum():
    for method in ("bound:differences", "bound:path", "bound:clique"):
        assert sum(agreement.assert_sound(show_task(seed), method) for seed in range(60)) > 20


def test_four_microphones_are_not_spaced_evenly():
    problem = Problem([Request("mic", BAND, 4, equipment=ANALOGUE)])
    result = fapmip.solve(problem, "span", workers=1)
    assert (result.status, result.value) == ("optimal", 1.2)
    assert clearances(problem, problem.encode(result.plan))[:, :2].min() == 1


def test_check_names_the_victim_its_sources_and_the_product():
    problem = Problem([Request(each, BAND, equipment=ANALOGUE) for each in "abc"])
    verdict = fapmip.check(problem, {"a": 606, "b": 606.3, "c": 606.6})
    assert [each.carriers for each in verdict.broken] == [("a", "b", "c"), ("c", "b", "a")]
    assert "is 0 from the product 2 × b (on 606.3) − c (on 606.6) = 606, and needs 0.1" in str(
        verdict
    )


def test_products_among_fixed_carriers_are_a_warning():
    requests = [Request(str(at), BAND, current=BAND[at], equipment=ANALOGUE) for at in (0, 3, 6)]
    with pytest.warns(fapmip.InputWarning, match="they are all fixed"):
        problem = Problem([*requests, Request("new", BAND, equipment=ANALOGUE)])
    assert fapmip.solve(problem, "max-frequency", workers=1).value == 607


def test_a_certificate_is_for_its_equipment_alone(tmp_path):
    def show(**changes):
        return Problem([Request("mic", BAND, 4, equipment=replace(ANALOGUE, **changes))])

    fapmip.write_certificate(tmp_path / "c.json", show(), fapmip.solve(show(), "span", workers=1))
    reason = fapmip.verify(show(im3_three=0), tmp_path / "c.json").reason
    assert "another network" in reason and "--scan" in reason


@pytest.mark.parametrize(("order", "marks", "length"), [(3, 4, 6), (9, 10, 55), (11, 11, 72)])
def test_singer_sets_hold_the_shortest_golomb_rulers(order, marks, length):
    cut = shortest_cuts(order, marks)[0]
    assert cut[-1] == length
    assert len(np.unique(cut[:, None] - cut)) == marks * (marks - 1) + 1


def test_a_ruler_starts_the_search():
    problem = Problem([Request("m", range(150), 11, equipment=Equipment("ruler", 1, 1, 1))])
    assert fapmip.solve(problem, "span", params={"only": "rulers"}).value == 72


def test_the_lead_comes_before_the_spares():
    lead = Request("lead", BAND, equipment=Equipment("wide", 1.5), blocking_cost=10)
    problem = Problem([Request("spare", BAND, 5, equipment=ANALOGUE), lead])
    result = fapmip.solve(problem, "blocking", iterations=500, params={"only": "walk"}, workers=1)
    assert result.value == 3 and result.plan["lead"] is not None


def test_a_show_is_replanned_by_the_fewest_moves():
    band, setup = range(0, 30_000, 25), Equipment("setup", 350, 75)
    requests = [Request(f"m{each}", band, equipment=setup) for each in range(30)]
    plan = fapmip.solve(Problem(requests), workers=1).plan
    barred = [fapmip.Exclusion(plan[name], plan[name]) for name in ("m3", "m20")]
    result = fapmip.solve(Problem(requests, exclusions=barred).with_current(plan), "moves")
    assert (result.status, result.value) == ("optimal", 2)


def test_a_published_method_names_those_that_serve_products():
    with pytest.raises(fapmip.InputError, match="products; these do: hybrid, cpsat, scip"):
        fapmip.solve(Problem([Request("mic", BAND, 4, equipment=ANALOGUE)]), "order", "daco")


@pytest.mark.parametrize("method", ["hybrid", "cpsat"])
@pytest.mark.parametrize("second", [606.1, 607])
@pytest.mark.filterwarnings("ignore::fapmip.InputWarning")
def test_spacing_does_not_bind_fixed_carriers_under_interference(method, second):
    currents = {"one": 606, "two": second, "new": None}
    problem = Problem(
        [Request(n, BAND, current=f, equipment=ANALOGUE) for n, f in currents.items()]
    )
    result = fapmip.solve(problem, "interference", method, 5, workers=1)
    assert (result.status, result.value) == ("optimal", 0)

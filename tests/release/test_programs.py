"""The programs of the released docs run as they were printed."""

import runpy
from dataclasses import dataclass

import numpy as np
import pytest

import fapmip
from tests.release.surface import HERE, RELEASES

DOCS = HERE / RELEASES[0] / "docs"


def each_edition(page):
    """A later release keeps a page only if its programs differ."""
    paths = sorted(HERE.glob(f"*/docs/{page}.txt"))
    return pytest.mark.parametrize(
        "page", list(map(str, paths)), ids=[each.parts[-3] for each in paths]
    )


@each_edition("readme")
def test_the_readme(page):
    assert runpy.run_path(page)["result"].value == 1


@each_edition("api")
def test_the_api_page(page):
    names = runpy.run_path(page)
    assert fapmip.read_plan("plan.csv", names["problem"]) == names["result"].plan


@each_edition("plan-page")
def test_the_plots(page):
    from matplotlib import pyplot

    pyplot.close("all")
    runpy.run_path(page)
    assert len(pyplot.get_fignums()) == 3
    pyplot.close("all")


@each_edition("periods")
def test_the_time_periods(page):
    requests = [fapmip.Request(name, range(5)) for name in "abcde"]
    problem = fapmip.Problem(requests, [fapmip.Rule("a", "b", 1)])
    names = runpy.run_path(page, {"fapmip": fapmip, "problem": problem})
    played, problem = names["played"], names["problem"]  # a page may bring its own network
    assert played.periods[0].requests < played.periods[-1].requests == len(problem.requests)
    assert fapmip.check(problem, played.result.plan).value == played.value


def test_solve_takes_the_random_walk():
    walk, problem = runpy.run_path(str(DOCS / "random_walk.py"))["WALK"], fapmip.read("wifi")
    result = fapmip.solve(problem, method=walk, iterations=999, workers=1, params={"noise": 0.1})
    assert (result.method, result.iterations) == ("walk", 999)
    assert fapmip.check(problem, result.plan).value == result.value


def test_the_study_of_the_random_walk():
    records = fapmip.compare(DOCS / "study.toml", "walk", jobs=1)
    assert len(records) == 9
    assert [each for each in records if each.error or each.value is None] == []


@pytest.mark.parametrize("start", [None, {"a/0": 470.1, "a/1": 470.85, "b": 470.35}])
def test_an_own_method_reads_and_reports_all_that_the_docs_allow(start):
    from fapmip.model import Progress, evaluate
    from fapmip.solve.methods import Method
    from fapmip.solve.run import Run

    band = [470.1, 470.35, 470.6, 470.85]
    stage = fapmip.Problem(
        [fapmip.Request("a", band, demand=2), fapmip.Request("b", band, current=470.35)],
        [fapmip.Rule("a", "a", 0.5), fapmip.Rule("a", "b", 0.25)],
    )
    runs = []

    @dataclass(frozen=True)
    class Params:
        depth: int = 1

    def search(run):
        runs.append(run)
        yield Progress()
        yield Progress(plan=np.array([47010, 47010, 47035]))  # it need not be valid
        yield Progress(3, np.array([47010, 47060, 47035]), 50)

    method = Method("mine", search, ("span",), Params)
    result = fapmip.solve(stage, "span", method, workers=1, start=start, params={"depth": 4})
    assert (result.status, result.value, result.bound, result.iterations) == (
        "optimal",
        0.5,
        0.5,
        3,
    )

    (run,) = runs
    assert isinstance(run, Run)
    assert isinstance(run.generator, np.random.Generator)
    assert (run.params, run.task.objective) == (Params(4), "span")
    assert (run.start.tolist() == [47010, 47085, 47035]) if start else (run.start is None)
    hard_violations, value = evaluate(run.task, np.array([47010, 47010, 47035]))
    assert (hard_violations, value) == (1, 25)

    problem = run.task.problem
    domains = [problem.domains[each] for each in problem.request_domain[problem.carrier_request]]
    assert problem.decimals == 2
    assert [each.tolist() for each in domains] == [[47010, 47035, 47060, 47085]] * 3
    assert problem.fixed.tolist() == [False, False, True]
    assert problem.current[2] == 47035


def test_an_own_method_gets_other_kinds_of_rule_only_if_it_asks_for_them():
    from fapmip.model import Progress
    from fapmip.solve.methods import Method

    def search(run):
        yield Progress(iterations=1, plan=np.array([1, 2]))

    requests = [fapmip.Request(name, [1, 2, 9]) for name in "ab"]
    problem = fapmip.Problem(requests, [fapmip.Rule("a", "b", 1, "<=")])
    with pytest.raises(fapmip.InputError, match="mine does not serve"):
        fapmip.solve(problem, "order", Method("mine", search, ("order",)), workers=1)
    result = fapmip.solve(
        problem, "order", Method("mine", search, ("order",), kinds=None), workers=1
    )
    assert dict(result.plan) == {"a": 1, "b": 2}

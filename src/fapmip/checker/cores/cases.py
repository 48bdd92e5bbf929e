"""A core: CP-SAT finds no plan of its requests below the bound, in any of its cases."""

from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

from fapmip.checker.claims import (
    Confirmed,
    Refuted,
    carriers_named,
    requests_named,
    require,
    search_deadline,
    whole,
)
from fapmip.checker.cores.cpsat import CoreModel
from fapmip.model import Objective, Task
from fapmip.model.limits import MAX_SCALED, MAX_TOTAL_COST


class Case(NamedTuple):
    """For a span: the plans whose lowest frequency is from `lowest` up to the next case's."""

    lowest: int | None  # None in the first case
    requests: tuple[int, ...] | None  # None for all


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    problem = task.problem
    bound = None if data["bound"] is None else whole(data["bound"])
    require(abs(bound or 0) <= 4 * MAX_TOTAL_COST, "the core's bound is out of range")
    cases = _read_cases(task, data)
    clique = carriers_named(problem, data["clique"])
    # With its presolve, CP-SAT 9.15 calls some feasible networks infeasible, so that route never
    # stands alone. It is added where the proof was found by the other.
    routes = (False, True) if data.get("found_by") == "cpsat" else (False,)
    for case, end in zip_longest(cases, [case.lowest for case in cases[1:]]):
        highest = None
        if end is not None and bound is not None:
            starts = problem.spectrum[problem.spectrum < end]
            highest = int(starts.max(initial=-MAX_SCALED)) + (bound - 1) // task.weight
        model = CoreModel(task, case.requests, case.lowest, highest)
        if bound is not None:
            model.require_below(bound, clique)
        for presolve in routes:
            found = model.has_plan(search_deadline(), presolve)
            require(found is not None, "CP-SAT could not settle the core in time")
            require(not found, "the core has a plan that its witness rules out", Refuted)
    solver = "CP-SAT" + " without and with its presolve" * (len(routes) > 1)
    said = f"{_in_words(task, cases, bound)} ({solver}, on a model written apart from the search)"
    return Confirmed(bound, by_solver=(said,))


def _read_cases(task: Task, data: dict[str, Any]) -> list[Case]:
    def requests(names: list[str] | None) -> tuple[int, ...] | None:
        return None if names is None else tuple(requests_named(task.problem, names))

    lowests = [whole(case["lowest"]) for case in data["later_cases"]]
    splits = task.objective is Objective.SPAN and not task.problem.is_open
    require(not lowests or (splits and data["bound"] is not None), "this core can have no cases")
    require(all(one < other for one, other in pairwise(lowests)), "the cases are out of order")
    listed = [data, *data["later_cases"]]
    return [
        Case(lowest, requests(case["requests"]))
        for lowest, case in zip([None, *lowests], listed, strict=True)
    ]


def _in_words(task: Task, cases: list[Case], bound: int | None) -> str:
    total = len(task.problem.requests)
    size = max(total if case.requests is None else len(case.requests) for case in cases)
    claim = "no valid plan" if bound is None else f"no plan below {task.number(bound)}"
    where = f"a core of {size} of the {total} requests has {claim}"
    if len(cases) > 1:
        where = f"in {len(cases)} ranges of the lowest frequency, cores of up to {size} requests"
        where += f" have {claim}"
    return where

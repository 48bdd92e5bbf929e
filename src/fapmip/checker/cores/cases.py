"""A core: a solver finds no plan of its requests below the bound, in any of its cases."""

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
from fapmip.model import Objective, Task
from fapmip.model.limits import MAX_SCALED, MAX_TOTAL_COST

HAS_PLAN = "the core has a plan that its witness rules out"


class Case(NamedTuple):
    """For a span: the plans whose lowest frequency is from `lowest` up to the next case's."""

    lowest: int | None  # None in the first case
    requests: tuple[int, ...] | None  # None for all


class Claim(NamedTuple):
    """These requests, on the frequencies of the window, have no valid plan below the bound."""

    task: Task
    requests: tuple[int, ...] | None
    bound: int | None  # None for no valid plan at all
    window: tuple[int | None, int | None]


def claims_of(task: Task, data: dict[str, Any]) -> list[Claim]:
    bound = None if data["bound"] is None else whole(data["bound"])
    require(abs(bound or 0) <= 4 * MAX_TOTAL_COST, "the core's bound is out of range")
    cases, spectrum, claims = _read_cases(task, data), task.problem.spectrum, []
    for case, end in zip_longest(cases, [case.lowest for case in cases[1:]]):
        highest = None
        if end is not None and bound is not None:
            last_start = int(spectrum[spectrum < end].max(initial=-MAX_SCALED))
            highest = last_start + (bound - 1) // task.weight
        claims.append(Claim(task, case.requests, bound, (case.lowest, highest)))
    return claims


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    claims, clique = claims_of(task, data), carriers_named(task.problem, data["clique"])
    solver = _by_clauses(claims) if data.get("found_by") == "clauses" else None
    # With its presolve, CP-SAT 9.15 calls some feasible networks infeasible, so that route never
    # stands alone. It is added where the proof was found by the other.
    solver = solver or _by_cpsat(claims, clique, data.get("found_by") == "cpsat")
    said = f"{_in_words(task, claims)} ({solver}, on a model written apart from the search)"
    return Confirmed(claims[0].bound, by_solver=(said,))


def _by_clauses(claims: list[Claim]) -> str | None:
    """None if clauses cannot state the claims. Windows that differ by a shift are solved once."""
    from fapmip.checker.cores.clauses import Formula, has_solution

    settled = None
    for formula in (Formula(*claim) for claim in claims):
        if not formula.fits():
            return None
        if (clauses := formula.clauses()) != settled:
            require(not has_solution(clauses, search_deadline()), HAS_PLAN, Refuted)
        settled = clauses
    return "CaDiCaL"


def _by_cpsat(claims: list[Claim], clique: list[int], both_ways: bool) -> str:
    from fapmip.checker.cores.cpsat import CoreModel

    for task, requests, bound, window in claims:
        model = CoreModel(task, requests, *window)
        if bound is not None:
            model.require_below(bound, clique)
        for presolve in (False, True)[: 1 + both_ways]:
            found = model.has_plan(search_deadline(), presolve)
            require(found is not None, "CP-SAT could not settle the core in time")
            require(not found, HAS_PLAN, Refuted)
    return "CP-SAT" + " without and with its presolve" * both_ways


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


def _in_words(task: Task, cases: list[Claim]) -> str:
    total, bound = len(task.problem.requests), cases[0].bound
    size = max(total if case.requests is None else len(case.requests) for case in cases)
    claim = "no valid plan" if bound is None else f"no plan below {task.number(bound)}"
    where = f"a core of {size} of the {total} requests has {claim}"
    if len(cases) > 1:
        where = f"in {len(cases)} ranges of the lowest frequency, cores of up to {size} requests"
        where += f" have {claim}"
    return where

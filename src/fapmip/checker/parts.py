"""Parts of a network, each with its own witness. A plan of the whole holds a plan of each."""

from collections.abc import Iterator
from typing import Any

from fapmip.checker import witnesses
from fapmip.checker.claims import Confirmed, requests_named, require_time
from fapmip.checker.facts import usable_frequencies
from fapmip.model import PAIRWISE, SUMS, Objective, Task, trivial_bound


def parts_of(task: Task, data: dict[str, Any]) -> Iterator[tuple[list[int], Task, Any]]:
    """Each part's requests, the task that its witness is about, and that witness or None."""
    for part in data["parts"]:
        require_time()
        requests = requests_named(task.problem, part["requests"])
        if not task.problem.demand[requests].any():
            continue  # it uses no frequency, so not even the trivial bound holds
        if "witness" in part:
            yield requests, task.part(requests), part["witness"]
        else:
            yield requests, task.relaxed(PAIRWISE), part | {"kind": "core"}


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    if task.objective in SUMS:
        requests_named(task.problem, [name for part in data["parts"] for name in part["requests"]])
    members, bounds, exactly, by_solver = [], [], list[str](), list[str]()
    for requests, part, witness in parts_of(task, data):
        inner = witnesses.confirm_any(part, witness)
        if inner.bound is None:
            conflict = requests
            if inner.conflict is not None:
                conflict = [
                    task.problem.index[part.problem.requests[e].name] for e in inner.conflict
                ]
            said = f"what follows holds for a part of {len(requests)} requests"
            return Confirmed(None, (said, *inner.exactly), inner.by_solver, conflict)
        members.append(requests)
        # A bare core is checked on the whole task, whose trivial bound is not the part's.
        is_whole = len(part.problem.requests) > len(requests)
        bounds.append(inner.bound if is_whole else max(inner.bound, trivial_bound(part)))
        exactly += (f"in a part, {each}" for each in inner.exactly)
        by_solver += (f"in a part, {each}" for each in inner.by_solver)
    if task.objective in SUMS:
        bound, said = sum(bounds), f"{len(bounds)} parts share no request, and their bounds add up"
    elif task.objective is Objective.ORDER and _share_no_frequency(task, members):
        bound, said = (
            sum(bounds),
            f"{len(bounds)} parts share no frequency, and their bounds add up",
        )
    else:
        bound = max(bounds, default=trivial_bound(task))
        said = "the best bound of a part holds for the whole"
    return Confirmed(bound, (said, *dict.fromkeys(exactly)), (*dict.fromkeys(by_solver),))


def _share_no_frequency(task: Task, parts: list[list[int]]) -> bool:
    if task.problem.is_open or len(parts) < 2:
        return False
    usable = [usable_frequencies(task.problem, requests) for requests in parts]
    return len(set().union(*usable)) == sum(map(len, usable))

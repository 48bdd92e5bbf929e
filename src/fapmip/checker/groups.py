"""Crowds: requests of large groups, of which every two carriers keep a distance.

Join two carriers whose distance is at most t. Going up through the frequencies, a plan passes from
one component to another at least components - 1 times, each by a step wider than t. Added up over
all t, that is a least span.
"""

from bisect import bisect_left
from math import gcd
from typing import Any

import numpy as np

from fapmip.checker.claims import Confirmed, requests_named, require, require_time
from fapmip.checker.facts import least_gaps, usable_frequencies
from fapmip.model import HARD, Objective, Task
from fapmip.model.arrays import Flags, Integers

MOST_LISTED = 1000  # requests of a crowd, in a network that lists every pair


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    crowds = [requests_named(task.problem, names) for names in data["crowds"]]
    require(crowds, "it names no crowd")
    requests_named(task.problem, [name for names in data["crowds"] for name in names])
    said, bounds = ("every two carriers of a crowd keep a distance, which takes room",), []
    for crowd in crowds:
        if (bound := _bound(task, crowd)) is None:
            return Confirmed(None, said, conflict=crowd)
        bounds.append(bound)
    total = sum(bounds) if task.objective is Objective.BLOCKING else max(bounds)
    return Confirmed(task.weight * total, said)


def least_gap(task: Task, crowd: list[int]) -> int:
    """That hard rules keep between any two carriers of these requests."""
    carriers = np.isin(task.problem.carrier_request, crowd)
    if carriers.sum() < 2:
        return 0
    gaps, sizes = _gaps(task, carriers)
    return int(gaps[~np.diag(sizes == 1)].min())


def _bound(task: Task, crowd: list[int]) -> int | None:
    require_time()
    problem = task.problem
    carriers = np.isin(problem.carrier_request, crowd)
    count, least = int(carriers.sum()), least_gap(task, crowd)
    require(least > 0, "no hard rule keeps two carriers of a crowd apart")
    usable = [] if problem.is_open else sorted(usable_frequencies(problem, crowd))
    following = [bisect_left(usable, each + least) for each in usable]
    fitting, at = count * problem.is_open, 0
    while at < len(usable):
        fitting, at = fitting + 1, following[at]
    if task.objective is Objective.BLOCKING:
        costs = sorted(problem.blocking_cost[carriers & ~problem.fixed].tolist())
        return sum(costs[: max(0, count - fitting)])
    step = gcd(*np.diff(usable).astype(np.int64).tolist()) or 1
    gaps, sizes = _gaps(task, carriers)
    span = highest = _least_span(-(-gaps // step) * step, sizes)
    if not problem.is_open:
        if fitting < count or span > usable[-1] - usable[0]:
            return None
        last = _repeated(np.array([*following, len(usable)]), count - 1).tolist()
        highest = usable[max(last[0], bisect_left(usable, usable[0] + span))]
        widths = (usable[to] - usable[at] for at, to in enumerate(last) if to < len(usable))
        span = max(span, min(widths))
    found = {Objective.ORDER: count, Objective.SPAN: span, Objective.MAX_FREQUENCY: highest}
    return found.get(task.objective, 0)


def _gaps(task: Task, carriers: Flags) -> tuple[Integers, Integers]:
    """Between the classes of these carriers, and how many each has."""
    problem, groups = task.problem, task.problem.groups
    owners, fixed = (
        problem.carrier_request[carriers],
        np.sort(problem.current[carriers & problem.fixed]),
    )
    if groups and task.group_cost == HARD:
        rules, table = groups.rules, np.zeros((groups.label.max() + 1,) * 2, np.int64)
        for ends in ((rules.first, rules.second), (rules.second, rules.first)):
            np.maximum.at(table, ends, rules.operand)
        classes, label, sizes = np.unique(groups.label[owners], False, True, True)
        gaps = table[np.ix_(classes, classes)]
    else:
        classes, label, sizes = np.unique(owners, False, True, True)
        require(len(classes) <= MOST_LISTED, "a crowd is too large, and is no large group")
        gaps = least_gaps(problem, classes.tolist(), task.rule_cost == HARD)
    if len(fixed) > 1:
        is_still = ~np.isin(np.arange(len(sizes)), label[~problem.fixed[carriers]])
        gaps = np.maximum(gaps, np.outer(is_still, is_still) * np.diff(fixed).min())
    return gaps, sizes


def _least_span(gaps: Integers, sizes: Integers) -> int:
    """The carriers of a class are components each, until one of its gaps is reached."""
    ones, others = np.triu_indices(len(sizes))
    order = np.argsort(gaps[ones, others], kind="stable")
    root, pieces, span = list(range(len(sizes))), sizes.tolist(), 0
    for one, other, gap in np.transpose((ones, others, gaps[ones, others]))[order].tolist():
        span += gap * (pieces[one] - 1)
        pieces[one] = 1
        span += gap * (pieces[other] - 1)
        pieces[other] = 1
        if (old := root[one]) != (new := root[other]):
            span, root = span + gap, [new if each == old else each for each in root]
    return span


def _repeated(following: Integers, times: int) -> Integers:
    if not times:
        return np.arange(len(following))
    half = _repeated(following, times // 2)
    return following[half[half]] if times % 2 else half[half]

"""Crowds of carriers whose differences must all be apart, which takes room.

Two differences with no carrier in common are apart by `im3_three`. Two that meet end to end are
apart by `im3`, and two with a common lower or upper end by the spacing.
"""

from functools import lru_cache
from math import gcd
from typing import Any

import numpy as np

from fapmip.checker.claims import Confirmed, requests_named, require, require_time, whole_number
from fapmip.checker.groups import least_gap
from fapmip.model import HARD, MINIMUM, WIDTHS, Objective, Task

MOST_MARKS, WIDEST = 20, 1000  # of an exact span; and its spacing, in steps


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    problem = task.problem
    crowds = [requests_named(problem, names) for names in data["crowds"]]
    members = [each for crowd in crowds for each in crowd]
    require(len(set(members)) == len(members), "it counts a request twice")
    said = ("in each crowd the differences of frequencies must all be apart, which takes room",)
    spans = [list(map(whole_number, each)) for each in data.get("spans", [[]] * len(crowds))]
    found = [_bound(task, *each) for each in zip(crowds, spans, strict=True)]
    bounds = [each for each in found if each is not None]
    if len(bounds) < len(found):
        return Confirmed(None, said, conflict=crowds[found.index(None)])
    total = sum(bounds) if task.objective is Objective.BLOCKING else max(bounds)
    return Confirmed(task.weight * total, said)


def _bound(task: Task, crowd: list[int], exact: list[int]) -> int | None:
    problem, show = task.problem, task.problem.show
    require(show, "the network has no products")
    assert show
    setups, carriers = show.setup[crowd], np.isin(problem.carrier_request, crowd)
    require(show.hears[np.ix_(setups, setups)].all(), "some of a crowd do not hear each other")
    require(not problem.fixed[carriers].any(), "a crowd has a fixed carrier")
    spectrum = sorted(
        {f for each in set(problem.request_domain[crowd]) for f in problem.domains[each].tolist()}
    )
    step, width = gcd(*np.diff(spectrum).tolist()) or 1, spectrum[-1] - spectrum[0]
    spacing = _round_up(_spacing(task, crowd), step)
    margins = [_round_up(min(spacing, e), step) for e in show.margins[setups, :2].min(0).tolist()]
    margin, in_steps = min(margins), (*(each // step for each in (spacing, *margins)),)
    require(not any(exact[:2]) and len(exact) <= MOST_MARKS, "its spans are malformed")
    for marks in range(3, len(exact) + 1):
        claimed = (*(-(-each // step) for each in exact[:marks]),)
        require(not _has_shorter(*in_steps, claimed), f"{marks - 1} carriers need a smaller span")
    window, count = int(show.window[setups].min()), int(carriers.sum())

    def span(marks: int) -> int:
        """A gap between neighbours lies in k(k + 1) / 2 differences over at most k places."""
        least = 0
        for gaps in range(1, len(exact) - 1):  # so many neighbours at a time, and then the rest
            times, rest = divmod(max(marks - 1, 0), gaps)
            least = max(least, times * exact[gaps + 1] + exact[rest + 1])
        for k in range(1, marks if margin else min(marks, 2)):
            differences, uses = sum(range(marks - k, marks)), k * (k + 1) // 2
            total = differences * spacing + margin * differences * (differences - 1) // 2
            least = max(least, _round_up(-(-total // uses), step))
        return least

    if task.objective is Objective.BLOCKING:  # each piece of the spectrum lies within a window
        fit = next((n for n in range(1, count) if span(n + 1) > min(width, window)), count)
        unserved = max(0, count - fit * (width // (window + 1) + 1))
        return sum(sorted(problem.blocking_cost[carriers].tolist())[:unserved])
    if (needed := min(span(count), window + 1)) > width:
        return None
    require(task.objective in WIDTHS and count, f"it does not bound {task.objective}")
    return needed + spectrum[0] * (task.objective is Objective.MAX_FREQUENCY)


@lru_cache(maxsize=64)
def _has_shorter(spacing: int, of_two: int, of_three: int, spans: tuple[int, ...]) -> bool:
    """Whether some ruler is shorter than the last of these spans. The others are known to hold.

    Of the marks a < b < c < d, the highest may not be near 2c - b, nor near c + b - a.
    """
    count, limit = len(spans) - 1, spans[-1]
    require(0 < spacing <= WIDEST and limit <= WIDEST * MOST_MARKS**2, "a span is out of range")
    near = [sum(1 << at for at in range(spacing + 1 - e, spacing + e)) for e in (of_two, of_three)]

    def goes_on(marks: tuple[int, ...], taken: int, lengths: int) -> bool:
        if (number := len(marks) + 1) > count:
            return True
        require_time()
        end = limit - spans[count - number + 1]
        if 2 * number in (count, count + 1):  # else it is turned round
            end = min(end, (limit + 1) // 2)
        for mark in range(max(marks[-1] + spacing, spans[number] * (number < count)), end):
            if not taken >> mark & 1:
                further, longer = taken | lengths << mark, lengths
                for lower in marks:
                    further |= near[0] << 2 * mark - lower - spacing
                    longer |= near[1] << mark - lower - spacing
                if goes_on((*marks, mark), further, longer):
                    return True
        return False

    return goes_on((0,), 0, 0)


def _spacing(task: Task, crowd: list[int]) -> int:
    """That hard rules keep between any two carriers of the crowd."""
    problem, rules = task.problem, task.problem.pair_rules
    place = np.full(len(problem.requests), -1)
    place[crowd] = np.arange(len(crowd))
    first, second = place[rules.first], place[rules.second]
    binds = (
        rules.is_of(MINIMUM)
        & (task.costs_of(rules) == HARD)
        & ~rules.scoped
        & (first >= 0)
        & (second >= 0)
    )
    in_groups = least_gap(task, crowd) if problem.groups and task.group_cost == HARD else 0
    if binds.sum() < len(crowd) * (len(crowd) - 1) // 2:
        return in_groups
    apart = np.zeros((len(crowd),) * 2, np.int64)
    np.maximum.at(apart, (first[binds], second[binds]), rules.operand[binds])
    has_pair = ~np.diag(problem.demand[crowd] < 2)
    return int(np.maximum(apart, apart.T)[has_pair].min().clip(in_groups)) if has_pair.any() else 0


def _round_up(distance: int, step: int) -> int:
    return -(-distance // step) * step

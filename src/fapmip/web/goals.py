"""The goals in a planner's words, and which of them suit a network."""

from collections.abc import Callable
from typing import Any, NamedTuple

from fapmip.model import BLOCKED, InputError, Problem
from fapmip.model.stated.show import is_show
from fapmip.web.state import Wish


class PageGoal(NamedTuple):
    label: str
    meaning: str
    arguments: dict[str, Any]  # of `solve`
    suits: Callable[[Problem], bool]


def may_move(problem: Problem) -> bool:
    return bool(((problem.current != BLOCKED) & ~problem.fixed).any())


def _has_overlap(problem: Problem) -> bool:
    return not problem.is_open and (problem.has_costs or not is_show(problem.requests))


def _is_plain(problem: Problem) -> bool:
    """Where rules have costs or channels have names, the size of the band is not the question."""
    return problem.is_open or not (problem.has_costs or problem.radios)


GOALS = {
    "blocking": PageGoal(
        "Get the most on the air",
        "Every rule holds. If not all fit, the least important go without.",
        {"objective": "blocking"},
        lambda problem: not problem.is_open,
    ),
    "interference": PageGoal(
        "Least overlap",
        "All get a frequency. Where there are too few, the cheapest rules are broken.",
        {"objective": "interference"},
        _has_overlap,
    ),
    "then-moves": PageGoal(
        "Least overlap, then fewest changes",
        "Of the plans with the least overlap, the nearest to what is on the air.",
        {"objective": "interference", "then": "moves"},
        lambda problem: _has_overlap(problem) and problem.has_costs and may_move(problem),
    ),
    "replan": PageGoal(
        "Change as few as possible",
        "Only what must move is retuned.",
        {"replan": True},
        may_move,
    ),
    "worst": PageGoal(
        "Help the worst off",
        "The one that suffers most suffers as little as it can.",
        {"objective": "worst"},
        lambda problem: problem.has_costs and not problem.is_open,
    ),
    "order": PageGoal(
        "Use the fewest frequencies",
        "Every rule holds, and frequencies are shared where they can be.",
        {"objective": "order"},
        lambda problem: not problem.show and not problem.has_costs,
    ),
    "span": PageGoal(
        "Use the narrowest band",
        "Every rule holds, and the highest frequency is near the lowest.",
        {"objective": "span"},
        _is_plain,
    ),
    "max-frequency": PageGoal(
        "Stay low in the band",
        "Every rule holds, and the highest frequency is as low as it can be.",
        {"objective": "max-frequency"},
        lambda problem: _is_plain(problem) and not problem.is_open,
    ),
    "spacing": PageGoal(
        "Keep far apart",
        "Every rule holds, and the two nearest neighbours are as far apart as they can be.",
        {"objective": "spacing"},
        lambda problem: _is_plain(problem) and not problem.is_open and problem.rule_count > 0,
    ),
}


def likely_goal(problem: Problem) -> str:
    if problem.has_costs and not (is_show(problem.requests) and may_move(problem)):
        return "interference" if not problem.is_open else "span"
    if may_move(problem):
        return "replan"
    if is_show(problem.requests):
        return "blocking"
    return "span" if problem.is_open else "order"


def arguments_of(wish: Wish, problem: Problem) -> dict[str, Any]:
    """Of `solve`."""
    if (goal := GOALS.get(wish.goal or likely_goal(problem))) is None:
        raise InputError("choose a goal")
    more = {"method": wish.method, "seed": wish.seed, "time_limit": wish.seconds}
    return goal.arguments | more | {"prefer_quiet": wish.prefers_quiet and bool(problem.scan)}

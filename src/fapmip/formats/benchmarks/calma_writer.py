"""Writing a CALMA folder. Each carrier becomes a request, as the format knows no demands."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fapmip.formats.benchmarks.calma import DEFAULT_COSTS
from fapmip.formats.text.files import write_folder
from fapmip.formats.text.losses import Losses
from fapmip.model import BLOCKED, HARD, Problem
from fapmip.model.arrays import Integers
from fapmip.model.limits import MAX_RULES
from fapmip.model.numbers import to_text
from fapmip.model.pairs import carrier_pairs

Levels = dict[int, int]  # a cost's weight or mobility


def write_calma(folder: Path, problem: Problem) -> None:
    rules = problem.rules
    binding = (rules.exact | (rules.separation > 0)) & (problem.pairs_per_rule > 0)
    weights = _cost_levels(rules.cost[binding])
    mobilities = _cost_levels(problem.move_cost[problem.current != BLOCKED])
    with Losses("a CALMA folder") as losses:
        losses.refuse_unlisted_or_decimal(problem)
        losses.refuse(len(weights) > len(DEFAULT_COSTS) + 1, "more than four costs of rules")
        losses.refuse(len(mobilities) > len(DEFAULT_COSTS) + 1, "more than four costs of moves")
        losses.refuse(problem.pairs_per_rule.sum() > MAX_RULES, "so many pairs of carriers")
        has_costs = len(weights) > 1 or max(mobilities) > 0
        losses.refuse(has_costs != problem.has_costs, "costs only on rules that bind nothing")
        losses.drop((problem.demand != 1).any(), "demands, so each carrier becomes a request")
        losses.drop_positions(problem)
        names = losses.names(problem.carrier_names, r"[!-\"$-~]+")
    contents = {
        "dom.txt": _domain_lines(problem),
        "var.txt": _request_lines(problem, names, mobilities),
        "ctr.txt": _rule_lines(problem, names, binding, weights),
        "cst.txt": (
            f"{letter}{level} = {to_text(cost, problem.cost_decimals)}\n"
            for letter, levels in (("a", weights), ("b", mobilities))
            for cost, level in levels.items()
            if level
        ),
    }
    write_folder(folder, {name: "".join(lines).encode() for name, lines in contents.items()})


def _cost_levels(costs: Integers) -> Levels:
    soft = np.unique(costs[costs != HARD])[::-1].tolist()
    return {cost: level for level, cost in enumerate([HARD, *soft])}


def _domain_lines(problem: Problem) -> Iterator[str]:
    for number, domain in enumerate(problem.domains, 1):
        yield f"{number} {len(domain)} {' '.join(map(str, domain.tolist()))}\n"


def _request_lines(problem: Problem, names: list[str], mobilities: Levels) -> Iterator[str]:
    domains = problem.request_domain[problem.carrier_request] + 1
    columns = (each.tolist() for each in (domains, problem.current, problem.move_cost))
    for name, domain, current, cost in zip(names, *columns, strict=True):
        ending = "" if current == BLOCKED else f" {current} {mobilities[cost]}"
        yield f"{name} {domain}{ending}\n"


def _rule_lines(
    problem: Problem, names: list[str], binding: np.ndarray, weights: Levels
) -> Iterator[str]:
    rules = problem.rules
    for pairs in carrier_pairs(problem):
        rule, first, second = (column[binding[pairs.rule]] for column in pairs)
        columns = (first, second, rules.exact[rule], rules.separation[rule], rules.cost[rule])
        for one, other, exact, apart, cost in zip(
            *(each.tolist() for each in columns), strict=True
        ):
            terms = f"D = {apart}" if exact else f"C > {apart - 1}"
            yield f"{names[one]} {names[other]} {terms} {weights[cost]}\n"

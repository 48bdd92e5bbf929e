"""Writing a scenario. Each cell gets a site of its own, and relations carry all separations."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

from fapmip.formats.benchmarks.cost259.relations import BACKWARD, HANDOVER_SCOPES, Pair
from fapmip.formats.benchmarks.cost259.syntax import WORD, opening
from fapmip.formats.text.files import write_text
from fapmip.formats.text.losses import Losses
from fapmip.model import HARD, Problem
from fapmip.model.limits import MAX_FREQUENCIES
from fapmip.model.numbers import to_text
from fapmip.model.rules import ALL

Distances = tuple[int, ...]  # a distance for each of HANDOVER_SCOPES
Fields = tuple[str, str]  # of the relation from the earlier cell, and of the one back
USUAL_HANDOVER = (2, 1, 2, 1)


def write_scenario(path: Path, problem: Problem) -> None:
    rules, spectrum = problem.rules, problem.spectrum
    soft, own = rules.cost != HARD, rules.first == rules.second
    co_cell = np.zeros(len(problem.requests), np.int64)
    np.maximum.at(co_cell, rules.first[own], rules.separation[own])
    co_cells = set(co_cell[problem.demand > 1].tolist()) or {0}
    needs, costs = _rules_by_cell_pair(problem)
    handover, fields = _choose_handover(set(needs.values()))
    with Losses("a COST 259 scenario") as losses:
        losses.refuse_unlisted_or_decimal(problem)
        losses.refuse_exact_and_current(problem)
        losses.refuse((spectrum < 0).any(), "negative channels")
        losses.refuse(len(spectrum) and np.ptp(spectrum) >= MAX_FREQUENCIES, "so wide a spectrum")
        losses.refuse((rules.separation[soft] > 2).any(), "costs beyond the adjacent channel")
        losses.refuse((soft & (own | rules.scoped)).any(), "costs for only some pairs of carriers")
        losses.refuse((rules.cost == 0).any(), "rules that cost 0")
        losses.refuse(soft.any() and not costs, "costs only on rules that bind nothing")
        losses.refuse(len(co_cells) > 1, "different distances within cells")
        losses.refuse(fields is None, "first carriers' rules that fit no one HANDOVER_SEPARATION")
        # Without costs, `interference` counts broken rules, so it sees how they are grouped.
        merging = rules.scoped.any() or len(needs) + len(set(rules.first[own])) < len(rules)
        losses.drop(
            merging and not soft.any(), "each rule apart, so counts of broken rules may change"
        )
        names = losses.names(list(problem.index), WORD)
    settings = {
        "NETWORK_TYPE": "GSM900",
        "SPECTRUM": f"({spectrum[0]}, {spectrum[-1]})",
        "GLOBALLY_BLOCKED_CHANNELS": _missing(np.arange(spectrum[0], spectrum[-1]), spectrum),
        "CO_SITE_SEPARATION": "0",
        "DEFAULT_CO_CELL_SEPARATION": str(max(co_cells)),
        "HANDOVER_SEPARATION": " ".join(map(str, handover)),
        "DEMAND_MODEL": "ABSOLUTE",
        "SITE_LOCATIONS": str(int(all(request.position for request in problem.requests))),
    }
    lines = [opening("SCENARIO", problem.name, settings), "CELLS {\n"]
    lines += [*_cell_lines(problem, names), "}\n\nCELL_RELATIONS {\n"]
    for pair in sorted(needs.keys() | costs.keys()):
        forth, back = fields[needs[pair]] if fields and pair in needs else ("", "")
        if pair in costs:
            co, adjacent = (to_text(cost, problem.cost_decimals) for cost in costs[pair])
            forth += f"DA {co} {adjacent}; "
        for (one, other), text in ((pair, forth), (pair[::-1], back)):
            lines += [f"  {names[one]} {names[other]} {{ {text}}}\n"] * bool(text)
    write_text(path, "".join(lines) + "}\n")


def _missing(wanted: np.ndarray, present: np.ndarray) -> str:
    return " ".join(map(str, np.setdiff1d(wanted, present).tolist()))


def _cell_lines(problem: Problem, names: list[str]) -> Iterator[str]:
    blocked = [_missing(problem.spectrum, domain) for domain in problem.domains]
    for name, request, domain in zip(names, problem.requests, problem.request_domain, strict=True):
        location = "LOC ({}, {}); ".format(*request.position) if request.position else ""
        channels = f"LBC {blocked[domain]}; " if blocked[domain] else ""
        yield f"  {name} {{ {name}; 1; {request.demand}; {location}{channels}}}\n"


def _rules_by_cell_pair(problem: Problem) -> tuple[dict[Pair, Distances], dict[Pair, list[int]]]:
    """For two cells, their hard distances, and their costs on the same and adjacent channels."""
    rules = problem.rules
    needs: dict[Pair, Distances] = {}
    costs: dict[Pair, list[int]] = defaultdict(lambda: [0, 0])
    sides = rules.first_scope, rules.second_scope
    columns = rules.first, rules.second, rules.separation, rules.cost, *sides
    for one, other, apart, cost, *scopes in zip(*(each.tolist() for each in columns), strict=True):
        if one > other:
            one, other, scopes = other, one, scopes[::-1]
        if one == other or not apart:
            continue
        if cost != HARD:
            costs[one, other][0] += cost
            costs[one, other][1] += cost * (apart > 1)
            continue
        bound = (scopes[0] in (ALL, a) and scopes[1] in (ALL, b) for a, b in HANDOVER_SCOPES)
        new = (apart * binds for binds in bound)
        needs[one, other] = tuple(map(max, needs.get((one, other), (0,) * 4), new))
    return needs, costs


def _choose_handover(
    patterns: set[Distances],
) -> tuple[Distances, dict[Distances, Fields] | None]:
    """A HANDOVER_SEPARATION with which H and S fields give every pattern, and those fields."""
    uneven = sorted(each for each in patterns if len(set(each)) > 1)
    for handover in (USUAL_HANDOVER, *uneven[:10]):
        fields = {each: found for each in patterns if (found := _fields(each, handover))}
        if len(fields) == len(patterns):
            return handover, fields
    return USUAL_HANDOVER, None


def _fields(needs: Distances, handover: Distances) -> Fields | None:
    either = {"": (0,) * 4, f"S {min(needs)}; ": (min(needs),) * 4}
    forth = {**either, "H 1; ": handover}
    back = {**either, "H 1; ": tuple(handover[at] for at in BACKWARD)}
    fitting = (
        (one, other)
        for other, one in product(back, forth)
        if tuple(map(max, forth[one], back[other])) == needs
    )
    return next(fitting, None)

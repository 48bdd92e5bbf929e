"""Seeded networks of up to 12 carriers on 1,008 frequencies: how many get a confirmed verdict."""

import argparse
import random
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, product
from time import perf_counter

import fapmip
from benchmarks.process import print_header, print_row
from fapmip import Equipment, Exclusion, Pair, Problem, Request, Rule

BAND = range(1008)
RULES = ("pci", "narrow", "wide", "links", "unequal", "near", "modulo", "pairs")
FAMILIES = (*RULES, "mixed", "show")
OBJECTIVES = ("interference", "blocking", "moves", "order", "span", "max-frequency", "spacing")


def network(family: str, objective: str, seed: int) -> Problem:
    """Lists, demands, current frequencies and exclusions come at random, in every family."""
    chance = random.Random(f"{family} {objective} {seed}")
    requests = list(_requests(chance, objective == "moves" or chance.random() < 0.3))
    soft = chance.choice((0.5, 0.9, 1)) * (objective == "interference")
    density = chance.uniform(0.3, 0.95)

    def cost() -> int | None:
        return chance.randint(1, 20) if chance.random() < soft else None

    if family == "show":
        kind = Equipment("microphone", spacing=14, im3=chance.choice((1, 4)))
        return Problem(replace(each, equipment=kind) for each in requests)
    rules, pairs = [Rule(e.name, e.name, chance.randint(1, 3)) for e in requests], []
    if family == "pci":
        rules += _cell_codes(chance, requests, density, cost)
    widest = chance.choice((150, 250, 400))
    for one, other in combinations([each.name for each in requests], 2):
        kind = chance.choice(RULES[1:]) if family == "mixed" else family
        if family == "pci" or chance.random() > density:
            continue
        if kind == "pairs":
            low = [chance.choices(range(12), k=2) for _ in range(20)]
            pairs += [Pair(one, a, other, b, price) for price in [cost()] for a, b in low]
        rules.append(Rule(one, other, cost=cost(), **_terms(chance, kind, widest)))
    exclusions = [
        Exclusion(low, low + chance.randint(0, 300), chance.choice(requests).name, cost=cost())
        for low in chance.sample(BAND, chance.choice((0, 0, 3, 8)))
    ]
    return Problem(requests, rules, pairs=pairs, exclusions=exclusions)


def _requests(chance: random.Random, has_current: bool) -> Iterator[Request]:
    lists = [BAND]
    if chance.random() < 0.3:
        lists += [BAND[: chance.randint(300, 900)], BAND[chance.randint(100, 700) :]]
        lists += [chance.sample(BAND, 300)]
    left, most = chance.choice((8, 10, 12, 12)), chance.choice((1, 1, 3))
    while left:
        demand, listed = chance.randint(1, min(most, left)), chance.choice(lists)
        current = move_cost = None
        if has_current and chance.random() < 0.8:
            current = chance.choices(listed, k=demand)
            move_cost = None if demand == 1 and chance.random() < 0.15 else chance.randint(0, 5)
        yield Request(f"r{left}", listed, demand, current, move_cost)
        left -= demand


def _cell_codes(
    chance: random.Random, cells: list[Request], density: float, cost: Callable[[], int | None]
) -> list[Rule]:
    """All differ, a site's cells differ modulo 3, and neighbours should modulo 3, 6 or 30."""
    sites = [cells[at : at + 3] for at in range(0, len(cells), 3)]
    site = {each.name: at for at, members in enumerate(sites) for each in members}
    rules = []
    for one, other in combinations(site, 2):
        rules.append(Rule(one, other, 1))
        if site[one] == site[other]:
            rules.append(Rule(one, other, 1, modulo=3, cost=cost()))
        elif chance.random() < density:
            moduli = (3, 6, 30) if cost() else [chance.choice((3, 6, 6, 30, 30))]
            rules += [Rule(one, other, 1, modulo=each, cost=cost()) for each in moduli]
    return rules


def _terms(chance: random.Random, kind: str, widest: int) -> dict:
    """Most rules of every family but `modulo` are minimum distances."""
    is_odd = chance.random() < 0.2
    if kind == "modulo":
        modulo = chance.choice((3, 6, 30))
        return {"distance": chance.randint(1, max(1, modulo // 6)), "modulo": modulo}
    if kind == "links" and is_odd and chance.random() < 0.5:
        return {"distance": chance.choice((45, 238)), "relation": "="}
    if kind == "unequal" and chance.random() < 0.5:
        return {"distance": chance.randint(0, 9), "relation": "!=", "tolerance": int(is_odd)}
    if kind == "near" and is_odd:
        return {"distance": chance.randint(5, 100), "relation": "<="}
    is_wide = kind == "wide" or (kind in ("links", "near") and widest > 150)
    return {"distance": chance.randint(1, widest // (1 if kind == "wide" else 4) if is_wide else 4)}


def is_irreducible(problem: Problem, objective: str, conflict: tuple[str, ...]) -> bool:
    objective = "max-frequency" if objective == "spacing" else objective
    for dropped in conflict if len(conflict) > 1 else ():
        rest = problem.subnetwork(problem.index[each] for each in conflict if each != dropped)
        if fapmip.solve(rest, objective, time_limit=5, target=10**9).plan is None:
            return False
    return True


def miss(family: str, objective: str, seed: int, seconds: float) -> tuple[str, float]:
    """What is lacking, if anything, and the seconds that it took."""
    problem, began = network(family, objective, seed), perf_counter()
    result = fapmip.solve(problem, objective, time_limit=seconds)
    spent = perf_counter() - began - result.compile_seconds
    if result.status not in ("optimal", "infeasible"):
        return f"open ({result.bound} to {result.value})", spent
    if not result.confirmed:
        return f"{result.status}, not confirmed", spent
    return "" if is_irreducible(problem, objective, result.conflict) else "reducible", spent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=FAMILIES)
    parser.add_argument("--objectives", nargs="+", default=OBJECTIVES)
    parser.add_argument("--seeds", nargs=2, type=int, default=(0, 5), metavar=("FIRST", "END"))
    parser.add_argument("--time-limit", type=float, default=2)
    given = parser.parse_args()
    warnings.simplefilter("ignore", fapmip.InputWarning)
    print_header(["family", "networks", "confirmed", "median s", "misses"])
    for family in given.families:
        cases = list(product(given.objectives, range(*given.seeds)))
        if family == "modulo":  # it has no minimum distance to widen
            cases = [case for case in cases if case[0] != "spacing"]
        runs = [miss(family, *case, given.time_limit) for case in cases]
        misses = [f"{o} {s}: {why}" for (o, s), (why, _) in zip(cases, runs, strict=True) if why]
        median = sorted(spent for _, spent in runs)[len(runs) // 2]
        print_row(family, len(runs), len(runs) - len(misses), median, "; ".join(misses))


if __name__ == "__main__":
    main()

"""Switch each strategy of `hybrid` off in turn, on a few networks of each family."""

import argparse
import random
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from math import inf
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import fapmip
from benchmarks import small
from benchmarks.halls import write_hall
from benchmarks.mixed import mixed
from benchmarks.process import print_header, print_row
from fapmip.generate import radio_links
from fapmip.solve.engines import NAMES

SLOWER, NOTICEABLE = 1.5, 0.15  # a factor and seconds, both of which a loss of time must pass


class Case(NamedTuple):
    name: str
    problem: fapmip.Problem
    objective: str
    options: dict[str, Any] = {}  # noqa: RUF012 - never changed


class Outcome(NamedTuple):
    """Medians over the seeds. Smaller is better in each."""

    value: float
    negated_bound: float
    conflict_size: float
    seconds_to_best: float
    seconds: float


def cases() -> Iterator[Case]:
    read = fapmip.read
    for name, objective in [
        ("scen11", "order"),
        ("graph09", "order"),
        ("scen07", "interference"),
        ("scen09", "interference"),
        ("graph13", "interference"),
        ("philadelphia-p4", "span"),
        ("philadelphia-p6", "span"),
        ("Swisscom", "interference"),
        ("DSJC250.5", "order"),
        ("wap01a", "order"),
    ]:
        yield Case(name, read(name), objective)
    yield Case("GEOM120b, one carrier", read("GEOM120b").with_single_carriers(), "span")
    yield Case("philadelphia-p3 on 230", read("philadelphia-p3").with_channels(230), "blocking")
    large = radio_links(6000, objective="order", seed=1).problem
    yield Case("6,000 links", large, "span")
    yield Case("3,000 tight links", radio_links(3000, rules=30_000, seed=2).problem, "order")
    yield Case("GSM2-227 on 29", read("GSM2-227").with_channels(29), "interference")
    yield Case("2,000 loose links", radio_links(2000, tightness=0.1, seed=1).problem, "span")
    yield Case("6,000 links, from a poor plan", _scrambled(large), "moves")
    yield Case("scen11, from a poor plan", _scrambled(read("scen11")), "moves")
    yield Case(
        "graph09, from a poor plan", _scrambled(read("graph09")), "order", {"max_moves": 150}
    )
    yield Case("scen02, from a poor plan", _scrambled(read("scen02")), "order", {"max_moves": 40})
    yield Case(
        "scen06, from a poor plan", _scrambled(read("scen06")), "interference", {"max_moves": 40}
    )
    yield Case("scen11 less its top frequency", _without_top(read("scen11")), "order")
    cells = read("philadelphia-p1").with_channels(400)
    yield Case(
        "philadelphia-p1, all fixed on 0",
        cells.changed(replace(each, current=0) for each in cells.requests),
        "blocking",
    )
    yield Case("an odd ring on a wide spectrum", _odd_ring(3003), "order")
    yield Case("pci_090_n0728_orig", read("pci_090_n0728_orig"), "interference")
    yield Case("long_n1026_r040_838", read("long_n1026_r040_838"), "moves")
    yield Case("show", read("show"), "span")
    ruler = fapmip.Request("mark", range(150), 11, equipment=fapmip.Equipment("ruler", 1, 1, 1))
    yield Case("a ruler of 11 marks", fapmip.Problem([ruler]), "span")
    yield Case("K", read("K"), "interference")
    yield Case("GEOM50a, one carrier", read("GEOM50a").with_single_carriers(), "span")
    yield Case("GEOM120a, one carrier", read("GEOM120a").with_single_carriers(), "span")
    yield Case("television", read("post-seed87-st50-ch15"), "blocking")
    yield Case("40 halls", _halls(40), "interference")
    yield Case("short_n0463_r015_139", read("short_n0463_r015_139"), "moves")
    yield Case("the worst load in K", read("K"), "worst")
    with TemporaryDirectory() as folder:
        write_hall(Path(folder), 100, 0)
        yield Case("the worst load in a hall", read(folder), "worst")
    cells = read("K")
    plan = fapmip.solve(cells, iterations=100, workers=1).plan
    tied = mixed(cells, plan, "tied_microphones", 0).network()
    yield Case("three microphones tied to K", tied, "interference")
    for objective, seed in (("interference", 2), ("order", 0)):
        yield Case(
            "a few cells on 1,008 identities", small.network("pci", objective, seed), objective
        )


def _odd_ring(count: int) -> fapmip.Problem:
    """No plan exists, and no small part shows that."""
    band = fapmip.Domain(range(1200))
    requests = [fapmip.Request(str(each), band) for each in range(count)]
    rules = [fapmip.Rule(str(each), str((each + 1) % count), 700) for each in range(count)]
    return fapmip.Problem(requests, rules)


def _scrambled(problem: fapmip.Problem) -> fapmip.Problem:
    """With a poor plan on the air, which breaks some rules."""
    chosen = fapmip.solve(problem, "interference", "multistart", iterations=1, workers=1)
    return problem.with_current(chosen.plan or chosen.attempt or {})


def _without_top(problem: fapmip.Problem) -> fapmip.Problem:
    top = problem.spectrum[-1]
    return problem.changed(
        replace(request, frequencies=fapmip.Domain(set(problem.domains[domain].tolist()) - {top}))
        for request, domain in zip(problem.requests, problem.request_domain, strict=True)
    )


def _halls(count: int) -> fapmip.Problem:
    """Separate halls of twelve access points on three channels."""
    names = [[f"{hall}-{each}" for each in range(12)] for hall in range(count)]
    requests = [fapmip.Request(name, (1, 6, 11)) for hall in names for name in hall]
    chance = random.Random(0)
    pairs = [pair for hall in names for pair in combinations(hall, 2) if chance.random() < 0.6]
    return fapmip.Problem(
        requests, [fapmip.Rule(*pair, 5, cost=chance.randint(1, 9)) for pair in pairs]
    )


def measure(case: Case, without: str, given: argparse.Namespace) -> tuple[Outcome, set[str]]:
    arguments = case.problem, case.objective, "hybrid", given.time_limit
    results = [
        fapmip.solve(*arguments, seed, params={"without": without}, **case.options)
        for seed in range(given.seeds)
    ]
    figures = (
        (
            inf if each.value is None else each.value,
            -inf if each.bound is None else 0 - each.bound,
            len(each.conflict),
            each.seconds_to_best or 0.0,
            each.seconds,
        )
        for each in results
    )
    ran = {strategy.name for each in results for strategy in each.strategies}
    return Outcome(*map(median, zip(*figures, strict=True))), ran


def losses(whole: Outcome, part: Outcome) -> Iterator[str]:
    if part.value > whole.value:
        yield f"plan {whole.value:g} → {part.value:g}"
    if part.negated_bound > whole.negated_bound:
        yield f"bound {0 - whole.negated_bound:g} → {0 - part.negated_bound:g}"
    if part.conflict_size > whole.conflict_size:
        yield f"conflict {whole.conflict_size:g} → {part.conflict_size:g}"
    for what, before, after in zip(("plan", "end"), whole[3:], part[3:], strict=True):
        if part[:3] == whole[:3] and after > max(SLOWER * before, before + NOTICEABLE):
            yield f"{what} after {before:.1f} → {after:.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("strategies", nargs="*", help="all unless given")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=3)
    parser.add_argument("--cases", default="", help="a pattern that their names must match")
    given = parser.parse_args()
    wanted, missed = given.strategies or NAMES, set()
    print_header(["network", "objective", "without", "what is lost"])
    for case in (each for each in cases() if re.search(given.cases, each.name)):
        whole, ran = measure(case, "", given)
        for name in (each for each in wanted if each in ran):
            lost = ", ".join(losses(whole, measure(case, name, given)[0]))
            print_row(case.name, case.objective, name, lost or "nothing")
            missed |= {name} if lost else set()
    print("\nNothing missed:", ", ".join(each for each in wanted if each not in missed) or "none")


if __name__ == "__main__":
    main()

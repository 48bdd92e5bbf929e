"""Two public networks in one sheet, in twice the time, beside each of them alone."""

import argparse
from dataclasses import replace
from statistics import median

import fapmip
from benchmarks.process import print_header, print_row
from fapmip.model import RuleTable

PAIRS = (
    ("K", "scen07", "interference"),
    ("Swisscom", "pci_040_n0109_orig", "interference"),
    ("DSJC250.5", "le450_25c", "order"),
    ("philadelphia-p3", "philadelphia-p4", "span"),
)


def side_by_side(*problems: fapmip.Problem) -> fapmip.Problem:
    requests: list[fapmip.Request] = []
    tables = []
    for number, problem in enumerate(problems):
        rules, count = problem.rules, len(requests)
        tables.append(replace(rules, first=rules.first + count, second=rules.second + count))
        requests += (replace(each, name=f"{number}-{each.name}") for each in problem.requests)
    return fapmip.Problem(requests, RuleTable.joined(tables))


def medians(
    problem: fapmip.Problem, objective: str, seconds: float, seeds: int
) -> tuple[float, float]:
    """Of the plan and of the bound."""
    results = [fapmip.solve(problem, objective, "hybrid", seconds, each) for each in range(seeds)]
    return median(each.value for each in results), median(each.bound for each in results)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=4, help="for one network")
    given = parser.parse_args()
    print_header(["networks", "objective", "plan", "from each alone", "bound", "from each alone"])
    for *names, objective in PAIRS:
        problems, join = list(map(fapmip.read, names)), sum if objective == "interference" else max
        alone = [medians(each, objective, given.time_limit, given.seeds) for each in problems]
        both = medians(side_by_side(*problems), objective, 2 * given.time_limit, given.seeds)
        figures = (e for at in (0, 1) for e in (both[at], join(each[at] for each in alone)))
        print_row(" and ".join(names), objective, *(f"{each:.10g}" for each in figures))


if __name__ == "__main__":
    main()

"""Take a network's highest frequencies away one by one, until it is proved to have no plan."""

import argparse
from dataclasses import replace
from itertools import count

import fapmip
from benchmarks.process import print_header, print_row


def without_highest(problem: fapmip.Problem, removed: int) -> fapmip.Problem:
    ceiling = problem.spectrum[-removed - 1]
    domains = [fapmip.Domain(each[each <= ceiling].tolist()) for each in problem.domains]
    requests = (
        replace(request, frequencies=domains[domain])
        for request, domain in zip(problem.requests, problem.request_domain, strict=True)
    )
    return problem.changed(requests)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=["scen02", "scen11", "graph14"])
    print_header(["network", "taken away", "verdict", "conflict", "s", "slowest before, s"])
    for name in parser.parse_args().networks:
        problem, slowest = fapmip.read(name), 0.0
        for removed in count():
            trimmed = without_highest(problem, removed)
            result = fapmip.solve(trimmed, "order", target=len(trimmed.spectrum))
            if result.plan is None:
                break
            slowest = max(slowest, result.seconds)
        print_row(name, removed, result.status, len(result.conflict), result.seconds, slowest)


if __name__ == "__main__":
    main()

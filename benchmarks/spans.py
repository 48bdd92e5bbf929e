"""The GEOM graphs with one carrier a cell: fapmip's whole proof, and CaDiCaL given the optimum."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from pysat.solvers import Cadical195

from benchmarks.process import fapmip, print_header, print_row, solve
from benchmarks.suites import Case, cases
from fapmip import read
from fapmip.checker.cores.clauses import Formula
from fapmip.model import Objective, Task


def cadical_seconds(case: Case, limit: float) -> float | str:
    """On the whole graph's order encoding, less mirror images. Encoding is off the clock."""
    task = Task(read(case.network).with_single_carriers(), Objective.SPAN)
    clauses = Formula(task, None, int(case.value), (None, None)).clauses()
    with Cadical195(bootstrap_with=clauses) as solver:
        began = perf_counter()
        while perf_counter() < began + limit:
            solver.conf_budget(50_000)
            if (verdict := solver.solve_limited()) is not None:
                return "not optimal" if verdict else perf_counter() - began
    return "no proof"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["geom"])
    parser.add_argument("--time-limit", type=float, default=300)
    given = parser.parse_args()
    print_header(["graph", "plan", "bound", "fapmip s", "verify s", "CaDiCaL s"])
    with TemporaryDirectory() as folder:
        proof = Path(folder, "proof.json")
        options = "--time-limit", given.time_limit, "--certificate", proof, "--set", "confirm=false"
        for case in cases(given.names, Path(folder)):
            run = solve(*case.arguments, *options).summary
            check = fapmip("verify", case.network, proof, *case.flags)
            checked = "NO" if check.status else check.seconds
            found = (run[key] for key in ("value", "bound", "seconds"))
            print_row(case.name, *found, checked, cadical_seconds(case, given.time_limit))


if __name__ == "__main__":
    main()

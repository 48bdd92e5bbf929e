"""The GEOM graphs with one carrier a cell: fapmip's whole proof, and CaDiCaL given the optimum."""

import argparse
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from pysat.solvers import Cadical195

from benchmarks.process import fapmip, print_header, print_row, solve
from benchmarks.suites import Case, cases
from fapmip import read
from fapmip import solve as solve_here
from fapmip.checker.cores.clauses import Formula
from fapmip.model import Objective, Task

TEN = [*(f"GEOM{size}{kind}" for size in (20, 50, 80) for kind in ("", "a", "b")), "GEOM120"]
KEYS = "value", "bound", "seconds"


def cadical_seconds(case: Case, limit: float) -> str:
    """On the whole graph's order encoding, less mirror images. Encoding is off the clock."""
    task = Task(read(case.network).with_single_carriers(), Objective.SPAN)
    clauses = Formula(task, None, int(case.value), (None, None)).clauses()
    with Cadical195(bootstrap_with=clauses) as solver:
        began = perf_counter()
        while perf_counter() < began + limit:
            solver.conf_budget(50_000)
            if (verdict := solver.solve_limited()) is not None:
                return "not optimal" if verdict else f"{perf_counter() - began:.2f}"
    return "no proof"


def loaded_seconds(case: Case, limit: float, seed: int) -> float:
    """In a process that has loaded its libraries and kernels, as CaDiCaL's has."""
    problem = read(case.network).with_single_carriers()
    return solve_here(problem, "span", "hybrid", limit, seed, params={"confirm": False}).seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=TEN)
    parser.add_argument("--time-limit", type=float, default=300)
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    limit, seeds = given.time_limit, range(given.seeds)
    print_header(["graph", "plan", "bound", "fapmip s", "loaded s", "verify s", "CaDiCaL s"])
    with TemporaryDirectory() as folder:
        proof = Path(folder, "proof.json")
        options = "--time-limit", limit, "--certificate", proof, "--set", "confirm=false"
        for case in cases(given.names, Path(folder)):
            runs = [solve(*case.arguments, *options, "--seed", seed).summary for seed in seeds]
            value, bound, seconds = (median(e[key] for e in runs) for key in KEYS)
            loaded = median(loaded_seconds(case, limit, seed) for seed in seeds)
            check = fapmip("verify", case.network, proof, *case.flags)
            checked = "NO" if check.status else check.seconds
            times = (f"{each:.2f}" for each in (seconds, loaded))
            print_row(case.name, value, bound, *times, checked, cadical_seconds(case, limit))


if __name__ == "__main__":
    main()

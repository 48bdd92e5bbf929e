"""The CALMA orders: whether a default run is confirmed, and another's checker takes its proofs."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import dratify

from benchmarks.process import fapmip, print_header, print_row, solve
from benchmarks.suites import cases


def is_accepted(formula: Path) -> bool:
    proof = formula.with_suffix(".drat")
    clauses = dratify.parse_dimacs(formula.read_text())
    return proof.exists() and dratify.check_proof(clauses, proof.read_text()).ok


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["order"])
    given = parser.parse_args()
    print_header(["network", "status", "confirmed", "solve s", "export s", "accepted", "check s"])
    with TemporaryDirectory() as folder:
        certificate, claims = Path(folder, "certificate.json"), Path(folder, "claims")
        for case in cases(given.names, Path(folder)):
            run = solve(*case.arguments, "--certificate", certificate)
            export = fapmip("verify", case.network, certificate, *case.flags, "--export", claims)
            began, verdicts = perf_counter(), list(map(is_accepted, claims.glob("*.cnf")))
            print_row(
                case.name,
                run.summary["status"],
                run.summary["confirmed"],
                run.seconds,
                "NO" if export.status else export.seconds,
                f"{sum(verdicts)} of {len(verdicts)}",
                perf_counter() - began,
            )


if __name__ == "__main__":
    main()

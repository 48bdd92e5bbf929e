"""Our ANTS and the exact methods by themselves: the median seconds to a goal, on two cores."""

import argparse
from math import inf
from statistics import median

from benchmarks.process import print_header, print_row, solve

ORDERS = {"scen01": 16, "scen02": 14, "scen03": 14, "scen04": 46, "scen11": 22}
ORDERS |= {"graph01": 18, "graph02": 14, "graph08": 18, "graph09": 18, "graph14": 8}
ANY_VALID_PLAN = 48  # frequencies in the CALMA spectrum
PROOF = None
# A name, the method, the seconds and the goals. Those of ANTS are 15% and 60% above the records.
CASES = (
    ("ants", "ants", 30, {"scen06": 3897, "graph05": 254, "scen07": 549_747, "scen08": 419}),
    ("cpsat", "cpsat", 10, ORDERS),
    ("scip-plans", "scip", 120, dict.fromkeys(ORDERS, ANY_VALID_PLAN)),
    ("scip-proofs", "scip", 120, dict.fromkeys(("scen02", "scen04", "graph01"), PROOF)),
    ("example", "docs/examples/annealing.py:ANNEAL", 10, {"scen06": 3389}),
)


def seconds_to(goal: int | None, summary: dict) -> float:
    if goal is PROOF:
        return summary["seconds"] if summary["status"] == "optimal" else inf
    return summary["seconds_to_best"] if (summary["value"] or inf) <= goal else inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="of cases or networks; all unless given")
    parser.add_argument("--seeds", type=int, default=5)
    given = parser.parse_args()
    print_header(["case", "network", "goal", "values", "median s"])
    for name, method, seconds, goals in CASES:
        for network, goal in goals.items():
            if given.names and not {name, network} & set(given.names):
                continue
            flags = ["--method", method, "--time-limit", seconds, *["--target", goal] * bool(goal)]
            runs = [solve(network, *flags, "--seed", seed).summary for seed in range(given.seeds)]
            values = " ".join(str(run["value"]) for run in runs)
            print_row(
                name, network, goal or "a proof", values, median(seconds_to(goal, e) for e in runs)
            )


if __name__ == "__main__":
    main()

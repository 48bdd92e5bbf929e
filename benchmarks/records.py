"""Dense graphs, span graphs and GSM networks: the median plan and bound at a time limit."""

import argparse
from statistics import median

from benchmarks.process import print_header, print_row, solve

ORDER, SPAN = ("--objective", "order"), ("--objective", "span", "--ignore-demands")
# A run stops at the value, unless it is None.
CASES = (
    ("DSJC250.5", ORDER, 28, 10),
    ("le450_25c", ORDER, 26, 10),
    ("DSJC500.5", ORDER, 48, 60),
    ("wap01a", ORDER, 41, 60),
    ("GEOM120a", SPAN, 81, 120),
    ("GEOM120b", SPAN, 82, 120),
    ("K", (), None, 60),
    ("siemens1", (), None, 60),
    ("Swisscom", (), 24.3, 120),
    ("siemens2", (), None, 300),
    ("GSM2-227", ("--channels", 29), 56_000, 300),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="all unless given")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--keep", help="a folder for the plans and certificates")
    given = parser.parse_args()
    print_header(["network", "limit s", "plans", "median bound", "median s to the plan"])
    for name, flags, value, seconds in CASES:
        if name not in (given.names or [name]):
            continue
        limits = ["--time-limit", given.time_limit or seconds, *["--target", value] * bool(value)]
        runs = []
        for seed in range(given.seeds):
            stem = f"{given.keep}/{name}-{seed}"
            kept = ["-o", f"{stem}.csv", "--certificate", f"{stem}.json"] * bool(given.keep)
            runs.append(solve(name, *flags, *limits, *kept, "--seed", seed).summary)
        print_row(
            name,
            f"{limits[1]:g}",
            " ".join(f"{run['value']:.5g}" for run in runs),
            f"{median(run['bound'] for run in runs):.5g}",
            median(run["seconds_to_best"] for run in runs),
        )


if __name__ == "__main__":
    main()

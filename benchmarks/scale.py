"""Time and memory on generated networks of growing size, read from a file."""

import argparse
import random
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.process import fapmip, print_header, print_row, solve

SIZES = ((1_000, 10_000), (10_000, 100_000), (100_000, 1_000_000), (10_000, 1_000_000))


def read_building() -> None:
    """10,000 access points on 50 floors, and then a rule between all of them."""
    chance = random.Random(0)
    rows = (
        f"ap{each},wifi-5ghz,40,36-64,{each % 50},{chance.randrange(200)},{chance.randrange(99)}\n"
        for each in range(10_000)
    )
    print_header(["tables", "exit status", "s", "MB"])
    with TemporaryDirectory() as folder:
        for name, text in {
            "requests": "request,radio,width,frequencies,floor,x,y\n" + "".join(rows),
            "reuse": "within,floors_apart,relation,distance,cost\n30,0,clear,0,9\n20,1,clear,0,2\n",
            "rules": "first,second,distance\n*,*,20\n",
        }.items():
            Path(folder, f"{name}.csv").write_text(text)
            run = fapmip("info", folder)
            print_row(f"and {name}", run.status, run.seconds, round(run.megabytes))


def group_cases() -> Iterator[tuple[str, str, float, dict[str, str]]]:
    """Each with its objective, its time limit and its sheets."""
    everyone = "first,second,distance\n*,*,2\n"
    for count in (5_000, 50_000):
        requests = "request,frequencies\n" + "".join(f"r{each},open\n" for each in range(count))
        yield f"`*,*,2` among {count:,}", "span", 30, {"requests": requests, "rules": everyone}
    kit = "equipment,frequencies,spacing,im3\nkit,470-698:0.025,0.35,0.075\n"
    for count, zones in ((5_000, 1), (1_000, 40)):
        rows = "".join(f"mic {each},kit,zone {each % zones}\n" for each in range(count))
        sheets = {"requests": "request,equipment,zone\n" + rows, "equipment": kit}
        yield f"{count:,} microphones in {zones} zone" + "s" * (zones > 1), "blocking", 3, sheets


def solve_groups() -> None:
    print_header(["network", "limit s", "value", "bound", "confirmed", "s", "s in all", "MB"])
    for name, objective, seconds, sheets in group_cases():
        with TemporaryDirectory() as folder:
            for sheet, text in sheets.items():
                Path(folder, f"{sheet}.csv").write_text(text)
            run = solve(folder, "--objective", objective, "--time-limit", seconds)
        found = (run.summary[key] for key in ("value", "bound", "confirmed", "seconds"))
        print_row(name, seconds, *found, run.seconds, round(run.megabytes))


def solve_planted() -> None:
    """Three networks of 10,000 requests, whose optimum is 16, on three seeds each."""
    print_header(["network", "plans", "median s to the plan"])
    for network in range(3):
        with TemporaryDirectory() as folder:
            fapmip("generate", folder, "--requests", 10_000, "--rules", 100_000, "--seed", network)
            limits = "--time-limit", 60, "--target", 18
            runs = [solve(folder, *limits, "--seed", seed).summary for seed in range(3)]
        plans = " ".join(str(run["value"]) for run in runs)
        print_row(network, plans, median(run["seconds_to_best"] for run in runs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--objective", default="order", choices=("order", "interference"))
    parser.add_argument("--reading", action="store_true", help="only read a building's tables")
    parser.add_argument("--groups", action="store_true", help="only solve large groups and shows")
    parser.add_argument("--planted", action="store_true", help="only three of 10,000, up to 18")
    given = parser.parse_args()
    if given.planted:
        return solve_planted()
    if given.groups:
        return solve_groups()
    if given.reading:
        return read_building()
    print_header(["requests", "rules", "optimum", "value", "bound", "s to best", "s in all", "MB"])
    for requests, rules in SIZES:
        with TemporaryDirectory() as folder:
            shape = "--requests", requests, "--rules", rules, "--objective", given.objective
            planted = fapmip("generate", folder, *shape, "--json").summary["optimum"]
            run = solve(folder, "--time-limit", given.time_limit)
        found = (run.summary[key] for key in ("value", "bound", "seconds_to_best"))
        print_row(f"{requests:,}", f"{rules:,}", planted, *found, run.seconds, round(run.megabytes))


if __name__ == "__main__":
    main()

"""Shows: the public one, the bands of one kind of equipment, Golomb rulers and a large one."""

import argparse
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import fapmip
from benchmarks.process import print_header, print_row, solve
from fapmip import Equipment, Problem, Request

# In kHz: the width, the spacing, im3 and im3_three. Then what a plain walk serves in 4 s.
BANDS = (
    (34_150, 400, 150, 50, 22),
    (85_100, 400, 150, 50, 32),
    (42_000, 400, 200, 100, 19),
    (24_000, 325, 175, 50, 19),
    (64_000, 350, 75, 0, 81),
)


class Case(NamedTuple):
    name: str
    problem: Problem
    objective: str
    seconds: float
    goal: int  # carriers served, or a span
    stops: bool = True  # at the goal


def cases() -> Iterator[Case]:
    public = fapmip.read(Path(os.environ["FAPMIP_DATA"], "shows", "three-zones"))
    yield Case("three-zones", public, "blocking", 2, 291)
    more = (replace(each, demand=round(1.5 * each.demand)) for each in public.stated.requests)
    yield Case("three-zones-1.5", public.restated(more), "blocking", 30, 390, stops=False)
    for width, *margins, walked in BANDS:
        band, kit = range(0, width + 1, 25), Equipment("kit", *margins)
        problem = Problem([Request("mic", band, walked + 12, equipment=kit)])
        yield Case(f"band-{width}", problem, "blocking", 4, walked, stops=False)
        yield Case(f"longer-{width}", problem, "blocking", 60, walked + 1)
    for marks, length in ((8, 34), (10, 55), (11, 72)):
        ruler = Request("mark", range(2 * length), marks, equipment=Equipment("ruler", 1, 1, 1))
        yield Case(f"golomb-{marks}", Problem([ruler]), "span", 60, length, stops=marks > 8)
    band, kit = fapmip.Domain(range(470_000, 698_001, 25)), Equipment("kit", 350, 75, window=70_000)
    requests = [Request(f"mic {at}", band, equipment=kit, zone=at % 10) for at in range(1000)]
    far = [fapmip.Zones(str(a), str(b), False) for a in range(10) for b in range(a + 2, 10)]
    yield Case("ten-zones", Problem(requests, zones=far), "blocking", 30, 1000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the starts of the cases' names; all unless given")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, help="in place of each case's own")
    given = parser.parse_args()
    print_header(["show", "goal", "limit s", "served or span", "bound", "s to the plan", "s", "MB"])
    with TemporaryDirectory() as folder:
        for case in cases():
            if case.name.startswith(tuple(given.names) or ""):
                fapmip.write(path := Path(folder, f"{case.name}.json"), case.problem)
                measure(case._replace(seconds=given.time_limit or case.seconds), path, given.seeds)


def measure(case: Case, path: Path, seeds: int) -> None:
    def turned(value: int) -> int:
        return case.problem.carrier_count - value if case.objective == "blocking" else value

    options = ["--objective", case.objective, "--time-limit", case.seconds]
    options += ["--target", turned(case.goal)] * case.stops
    runs = [solve(path, *options, "--seed", seed) for seed in range(seeds)]
    print_row(
        case.name,
        case.goal,
        case.seconds,
        " ".join(str(turned(run.summary["value"])) for run in runs),
        turned(runs[0].summary["bound"]),
        median(run.summary["seconds_to_best"] for run in runs),
        median(run.summary["seconds"] for run in runs),
        round(max(run.megabytes for run in runs)),
    )


if __name__ == "__main__":
    main()

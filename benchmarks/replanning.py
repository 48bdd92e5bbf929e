"""Networks that are on the air: few moves, their price, the worst load, and explanations."""

import argparse
import os
import random
from collections.abc import Iterator
from itertools import combinations
from math import dist
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import fapmip
from benchmarks.halls import write_hall
from benchmarks.process import print_header, print_row
from fapmip import Exclusion, Problem, Request, Rule
from fapmip.generate import radio_links

Rows = Iterator[tuple[object, ...]]


def grown_town(sites: int = 300, new: int = 10) -> Problem:
    """Three cells a site, planned for the old sites alone. The new ones have no identities yet."""
    chance = random.Random(0)
    places = [(chance.random(), chance.random()) for _ in range(sites + new)]
    cells = [(f"{site}-{sector}", site) for site in range(len(places)) for sector in range(3)]
    rules = []
    for (one, here), (other, there) in combinations(cells, 2):
        apart = dist(places[here], places[there]) * sites**0.5
        if here == there or (apart < 1.3 and chance.random() < 0.25):
            rules.append(Rule(one, other, 1, cost=None if here == there else 1, modulo=3))
        if apart < 2.5:
            rules.append(Rule(one, other, 1))
    whole = Problem([Request(name, range(504)) for name, _ in cells], rules)
    old = whole.subnetwork(range(3 * sites))
    return whole.with_current(fapmip.solve(old, iterations=300, workers=1).plan)


def medians(problem: Problem, seeds: int, seconds: float, **asked: object) -> fapmip.Result:
    """The run of the median value."""
    runs = [fapmip.solve(problem, time_limit=seconds, seed=e, **asked) for e in range(seeds)]
    return sorted(runs, key=lambda run: [each.value for each in run.chain])[seeds // 2]


def trade_off(given: argparse.Namespace) -> Rows:
    """Each point beside a run of its own with that cap."""
    town = fapmip.read(given.town) if given.town else grown_town()
    for moves, value, _ in fapmip.solve(town, time_limit=30, trade_off=True).trade_off:
        alone = fapmip.solve(town, time_limit=10, max_moves=moves).value
        yield f"trade-off, {moves} moves", value, f"{alone} by itself"


def sequences(given: argparse.Namespace) -> Rows:
    for name in ("long_n0132_r020_260", "short_n0463_r015_139"):
        run = medians(fapmip.read(name), given.seeds, 10, objective="moves")
        yield f"{name}, moves", run.value, f"bound {run.bound}"


def barred(given: argparse.Namespace) -> Rows:
    """A scan finds the frequency of one carrier of a full show taken."""
    show = fapmip.read(Path(os.environ["FAPMIP_DATA"], "shows", "three-zones"))
    plan, runs = fapmip.solve(show, "blocking", time_limit=10).plan, []
    for seed in range(given.seeds):
        frequency = random.Random(seed).choice(sorted(plan.values()))
        on_air = show.with_current(plan).restated(exclusions=[Exclusion(frequency, frequency)])
        runs.append(fapmip.solve(on_air, replan=True, time_limit=10, seed=seed))
    proved = sum(all(each.value == each.bound for each in run.chain) for run in runs)
    beside = f"{proved} of {len(runs)} proved; moves: {[len(run.retunes) for run in runs]}"
    yield "three-zones, one frequency barred", f"{median(e.seconds for e in runs):.2f} s", beside


def worst(given: argparse.Namespace) -> Rows:
    with TemporaryDirectory() as folder:
        write_hall(Path(folder), 100, 0)
        networks = {"a hall of 100": fapmip.read(folder), "K": fapmip.read("K")}
    for name, problem in networks.items():
        run = medians(problem, given.seeds, 10, objective="worst")
        peer = fapmip.solve(problem, "worst", "cpsat", given.peer_seconds)
        yield f"{name}, worst", str(run.value), f"bound {run.bound}; cpsat has {peer.value}"


def explanations(given: argparse.Namespace) -> Rows:
    made = radio_links(5000, objective="interference")
    unserved = dict(made.plan) | {next(iter(made.plan)): None}
    for what, plan, carrier in (
        ("all", made.plan, None),
        ("one", made.plan, next(iter(made.plan))),
        ("one unserved", unserved, next(iter(made.plan))),
    ):
        seconds = []
        for _ in range(given.seeds):
            began = perf_counter()
            fapmip.explain(made.problem, plan, carrier)
            seconds.append(perf_counter() - began)
        yield f"explain {what} of 5,000", f"{median(seconds):.2f} s", ""


PARTS = {each.__name__: each for each in (trade_off, sequences, barred, worst, explanations)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; all unless given")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--peer-seconds", type=float, default=60)
    parser.add_argument("--town", help="a network of cells for the trade-off; else a made-up one")
    given = parser.parse_args()
    print_header(["case", "result", "beside it"])
    for part in given.parts or PARTS:
        for row in PARTS[part](given):
            print_row(*row)


if __name__ == "__main__":
    main()

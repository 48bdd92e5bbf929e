"""Project files: spares beside Workbench's, an Ekahau floor with its widths, and many walls."""

import argparse
import os
import random
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import fapmip
from benchmarks import process
from fapmip import Problem

Rows = Iterator[tuple[object, ...]]
WIDTHS, LOW = (20, 40, 80), range(36, 65, 4)


def project(name: str) -> Problem:
    with warnings.catch_warnings(action="ignore"):
        return fapmip.read(Path(os.environ["FAPMIP_DATA"], "projects", name))


def ward(radio: str, channels: Iterable[int], **changes: object) -> Problem:
    """The radios of one band, with no channels yet."""
    whole = project("ward.esx").stated
    own = (each for each in whole.requests if each.radio.name == radio)
    names = list(map(str, channels))
    blank = {"frequencies": names, "current": None, "move_cost": None, "current_channels": ()}
    requests = [replace(each, **blank, **changes) for each in own]
    rows = [each for each in whole.propagation if each.radio == radio]
    return Problem(requests, propagation=rows, walls=whole.walls)


def spares(seeds: int) -> Rows:
    """Twice Workbench's backups are asked for."""
    for name in ("one-zone.shw", "three-zones.cws"):
        show = project(name)
        more = show.restated(replace(each, spares=2 * each.spares) for each in show.stated.requests)
        for objective, count in (("blocking", seeds), ("moves", 1)):
            runs = [fapmip.solve(more, objective, time_limit=30, seed=e) for e in range(count)]
            found = " ".join(f"{run.spares} ({objective} {run.value})" for run in runs)
            yield f"{name}, spares", found, f"Workbench has {len(show.spare_names)}"


def floor(seeds: int) -> Rows:
    networks = {"ward.esx": project("ward.esx"), "2.4 GHz": ward("wifi-2.4ghz", (1, 6, 11))}
    for name, network in networks.items():
        runs = [fapmip.solve(network, time_limit=10, seed=seed) for seed in range(seeds)]
        yield name, " ".join(str(e.value) for e in runs), f"gap {max(e.gap for e in runs):.2%}"


def widths(seeds: int) -> Rows:
    """The plans of one width are scored on the network that has the choice."""
    for channels, price in (([*LOW, *range(100, 141, 4)], 1), (LOW, 1), (LOW, 30)):
        at = partial(ward, "wifi-5ghz", channels)
        free = at(width=WIDTHS, width_cost=price)
        fixed = (fapmip.solve(at(width=each), time_limit=5).plan for each in WIDTHS)
        beside = ", ".join(str(fapmip.check(free, plan).value) for plan in fixed)
        runs = (fapmip.solve(free, time_limit=10, seed=seed) for seed in range(seeds))
        found = " ".join(f"{run.value} (bound {run.bound})" for run in runs)
        yield (
            f"{len(channels)} channels, width_cost {price}",
            found,
            f"at 20, 40 and 80 MHz: {beside}",
        )


def walls(seeds: int) -> Rows:
    """Rooms of 4 m on one floor or ten, with 15 walls for each access point."""
    for floors in (1, 10):
        chance, side = random.Random(0), round((15_000 / floors) ** 0.5)
        points = (
            f"ap {at},wifi-2.4ghz,1 6 11,{at % floors},{chance.uniform(0, 4 * side):.2f},"
            f"{chance.uniform(0, 4 * side):.2f}"
            for at in range(2000)
        )
        lines = (
            f"{storey},{x},{y},{x + dx},{y + 4 - dx},{chance.choice((2, 3, 12))}"
            for storey in range(floors)
            for x in range(0, 4 * side, 4)
            for y in range(0, 4 * side, 4)
            for dx in (0, 4)
        )
        tables = {
            "requests": ("request,radio,frequencies,floor,x,y", *points),
            "walls": ("floor,x1,y1,x2,y2,loss", *lines),
            "propagation": ("radio,exponent", "wifi-2.4ghz,3"),
        }
        with TemporaryDirectory() as folder:
            for name, rows in tables.items():
                Path(folder, f"{name}.csv").write_text("\n".join(rows))
            run = process.fapmip("info", folder)
        assert run.status == 0
        what = f"2,000 access points, {len(tables['walls']) - 1:,} walls, {floors} floors"
        yield what, f"read in {run.seconds:.1f} s", f"{run.megabytes:.0f} MB"


PARTS = {each.__name__: each for each in (spares, floor, widths, walls)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; all unless given")
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    process.print_header(["case", "result", "beside it"])
    for part in given.parts or PARTS:
        for row in PARTS[part](given.seeds):
            process.print_row(*row)


if __name__ == "__main__":
    main()

"""How soon the local page answers in Chromium, with 5,000 requests."""

import argparse
import random
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import fapmip
from benchmarks.process import print_header, print_row
from fapmip.generate import radio_links
from tests.web.support import Served, chromium

COUNT, TRIES = 5000, 7
# Each is timed inside the page, from the event until its answer is painted.
TIMED = """async ([selector, text, answer]) => {
    const target = document.querySelector(selector), began = performance.now();
    if (text === null) target.click();
    else { target.value = text; target.dispatchEvent(new Event("input")); }
    do await new Promise(requestAnimationFrame); while (!document.querySelector(answer));
    await new Promise(requestAnimationFrame);
    return (performance.now() - began) / 1000;
}"""


def networks() -> Iterator[tuple[str, fapmip.Problem]]:
    """Each has a plan on the air."""
    chance = random.Random(0)
    points = [
        fapmip.Request(
            f"ap {at}",
            ["1", "6", "11"],
            current=chance.choice(("1", "6", "11")),
            move_cost=0,
            position=(chance.uniform(0, 300), chance.uniform(0, 300)),
            radio="wifi-2.4ghz",
            floor=at % 10,
        )
        for at in range(COUNT)
    ]
    yield "access points", fapmip.Problem(points, reuse=[fapmip.Reuse(40, 0, "clear", 1)])
    made = radio_links(COUNT, objective="interference")
    unplaced = (replace(each, position=None) for each in made.problem.requests)
    yield "radio links", made.problem.restated(unplaced).with_current(made.plan)


def measure(page: Any, folder: Path) -> tuple[float, ...]:
    with Served(folder / "work", folder / "network") as served:
        began = perf_counter()
        page.goto(f"{served.address}/plan")
        page.locator("#carriers tbody tr").first.wait_for()
        opening, choosing, typing = perf_counter() - began, [], []
        for at in range(TRIES):
            choosing.append(
                page.evaluate(TIMED, [f"[data-at='{at}']", None, "#facts p:not(.waiting)"])
            )
            frequency = page.locator(f"[data-at='{at + 9}'] td").nth(1).inner_text()
            typing.append(page.evaluate(TIMED, ["[name=frequency]", frequency, "#trial p"]))
        page.locator("#map img").wait_for(timeout=120_000)
        return (
            opening,
            median(choosing),
            max(choosing),
            median(typing),
            max(typing),
            perf_counter() - began,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    runs = parser.parse_args().runs
    print_header(
        ["5,000", "opens, s", "choosing", "slowest", "typing", "slowest", "the map is there"]
    )
    with chromium() as browser:
        for name, network in networks():
            with TemporaryDirectory() as folder:
                fapmip.write(Path(folder, "network"), network)
                times = [measure(browser.new_page(), Path(folder)) for _ in range(runs)]
            print_row(name, *(f"{median(each):.2f}" for each in zip(*times, strict=True)))


if __name__ == "__main__":
    main()

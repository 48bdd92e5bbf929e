"""A few networks of every family, to tell whether a change made anything worse.

It uses the command line alone. So it also measures another checkout that `PYTHONPATH` names:
keep that run with `--save FILE`, and give the file to `--against`.
"""

import argparse
import json
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import fapmip
from benchmarks import shows
from benchmarks.process import print_header, print_row, solve


class Case(NamedTuple):
    family: str
    network: str
    seconds: float
    flags: tuple[object, ...] = ()

    @property
    def label(self) -> str:
        return " ".join([Path(self.network).stem, *map(str, self.flags)])


def _family(family: str, networks: str, seconds: float, *flags: object) -> list[Case]:
    return [Case(family, network, seconds, flags) for network in networks.split()]


ORDER, SPAN = ("--objective", "order"), ("--objective", "span")
CASES = (
    *_family("order", "scen01 scen02 scen03 scen04 scen11 graph08 graph09 graph14", 10, *ORDER),
    *_family("span", "scen02 scen11 graph04 graph09", 10, *SPAN),
    *_family("span", "scen05 graph10", 10, "--objective", "max-frequency"),
    *_family("span", "GEOM50a GEOM80b GEOM120b", 10, *SPAN, "--ignore-demands"),
    *_family("interference", "scen06 scen07 scen08 scen09 graph05 graph11 graph12 graph13", 8),
    *_family("philadelphia", " ".join(f"philadelphia-p{at}" for at in (1, 3, 4, 6, 8, 9)), 8),
    *_family("gsm", "K Swisscom siemens1 siemens2", 10),
    *_family("gsm", "GSM2-227", 10, "--channels", 29),
    *_family("colouring", "DSJC250.5 le450_25c wap01a", 8, *ORDER),
    *_family("pci", "pci_040_n0109_orig pci_090_n0728_orig pci_094_n1892_squz", 8),
    *_family("pci", "long_n0132_r020_260 long_n1026_r040_838", 6, "--objective", "moves"),
    *_family("pci", "long_n0360_r040_720", 6, "--objective", "spacing"),
    *_family("television", "post-seed1328-st200-ch30", 6, "--objective", "blocking"),
)
SHOWS = {"three-zones": 4, "three-zones-1.5": 8, "band-64000": 4, "golomb-10": 4, "ten-zones": 8}
FIGURES = ("value", "bound", "seconds_to_best", "seconds")


def _shows(folder: Path) -> list[Case]:
    found = []
    for show in shows.cases():
        if show.name in SHOWS:
            fapmip.write(path := folder / f"{show.name}.json", show.problem)
            found.append(
                Case("shows", str(path), SHOWS[show.name], ("--objective", show.objective))
            )
    return found


def measure(case: Case, seeds: int) -> dict[str, float | None]:
    """The medians over the seeds. A figure that some run lacks is None."""
    limit = "--time-limit", case.seconds
    runs = [solve(case.network, *case.flags, *limit, "--seed", s).summary for s in range(seeds)]
    columns = {figure: [run[figure] for run in runs] for figure in FIGURES}
    return {name: None if None in values else median(values) for name, values in columns.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="families or networks; all unless given")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--save", type=Path, help="keep the figures in this file")
    parser.add_argument("--against", type=Path, help="show this file's figures in brackets")
    given = parser.parse_args()
    earlier = json.loads(given.against.read_text()) if given.against else {}
    found = {}
    print_header(["network", "plan", "bound", "s to the plan", "s"])
    with TemporaryDirectory() as folder:
        for case in (*CASES, *_shows(Path(folder))):
            if given.names and not {case.family, Path(case.network).stem} & {*given.names}:
                continue
            found[case.label] = measure(case, given.seeds)
            both = [found[case.label], *[earlier.get(case.label)] * (case.label in earlier)]
            print_row(case.label, *(_cell([each[name] for each in both]) for name in FIGURES))
            if given.save:
                given.save.write_text(json.dumps(found, indent=1))


def _cell(figures: list[float | None]) -> str:
    now, *before = ("none" if each is None else f"{round(each, 3):.10g}" for each in figures)
    return f"{now} ({before[0]})" if before else now


if __name__ == "__main__":
    main()

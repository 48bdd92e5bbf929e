"""Access points at random in a hall, on three channels: the plan, the bound and its check."""

import argparse
import random
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.process import fapmip, print_header, print_row, solve

AREA_EACH = 150  # square metres
REUSE = "within,distance,cost\n12,5,10\n17,5,3\n25,5,1\n"


def write_hall(folder: Path, count: int, seed: int) -> None:
    chance, side = random.Random(seed), (AREA_EACH * count) ** 0.5
    rows = (
        f"AP{each},1 6 11,{chance.uniform(0, side):.1f},{chance.uniform(0, side):.1f}\n"
        for each in range(count)
    )
    folder.mkdir(exist_ok=True)
    (folder / "requests.csv").write_text("request,frequencies,x,y\n" + "".join(rows))
    (folder / "reuse.csv").write_text(REUSE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[30, 100])
    parser.add_argument("--networks", type=int, default=10)
    parser.add_argument("--time-limit", type=float, default=10)
    given = parser.parse_args()
    print_header(["access points", "plan", "bound", "evidence", "s", "verified", "verify s"])
    with TemporaryDirectory() as folder:
        hall, proof = Path(folder, "hall"), Path(folder, "proof.json")
        for count in given.sizes:
            for seed in range(given.networks):
                write_hall(hall, count, seed)
                run = solve(hall, "--time-limit", given.time_limit, "--certificate", proof).summary
                check = fapmip("verify", hall, proof)
                found = (run[key] for key in ("value", "bound", "evidence", "seconds"))
                print_row(count, *found, "NO" if check.status else "yes", check.seconds)


if __name__ == "__main__":
    main()

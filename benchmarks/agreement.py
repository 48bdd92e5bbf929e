"""Every method, bound and certificate against brute force, on small mixed networks and shows.

python -m benchmarks.agreement FIRST_SEED COUNT
"""

import sys
from collections import Counter
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from fapmip.model import Objective
from fapmip.solve.engines import BOUNDS
from tests.support import agreement
from tests.support.networks import mixed_task
from tests.support.shows import show_task


def main(first: int, count: int, folder: Path) -> int:
    done: Counter[str] = Counter()
    for seed in range(first, first + count):
        task = mixed_task(seed) if seed % 3 else show_task(seed)
        then = list(Objective)[seed % len(Objective)]
        trials = {
            f"{name} {params}": partial(agreement.assert_closed, task, name, params, folder)
            for name, params in agreement.EXACT_ROUTES
            if not (task.problem.show and params)
        }
        for name in (*agreement.HEURISTICS, *{f"bound:{each.name}" for each in BOUNDS}):
            trials[name] = partial(agreement.assert_sound, task, name)
        if seed % 4 == 0:
            trials[f"then {then}"] = partial(agreement.assert_second, task, then)
        for name, trial in trials.items():
            try:
                done[name] += trial() is not False
            except Exception as error:
                done["wrong"] += 1
                print(seed, task.objective, name, repr(error)[:200], flush=True)
    print(dict(done))
    return bool(done["wrong"])


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        sys.exit(main(int(sys.argv[1]), int(sys.argv[2]), Path(scratch)))

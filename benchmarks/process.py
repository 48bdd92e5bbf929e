"""Run the command line as users do, and measure the whole process. Needs Linux or macOS."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from time import perf_counter
from typing import Any, NamedTuple

MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the unit of ru_maxrss


class Measured(NamedTuple):
    status: int
    output: str
    seconds: float
    megabytes: float

    @property
    def summary(self) -> dict[str, Any]:
        return json.loads(self.output)


def fapmip(*arguments: object, **environment: str) -> Measured:
    began = perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "fapmip", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        env=os.environ | environment,
    ) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    return Measured(process.returncode, output, perf_counter() - began, usage.ru_maxrss / MEGABYTE)


def solve(*arguments: object) -> Measured:
    """`fapmip solve --json`, run again if it had to compile."""
    for _ in range(3):
        run = fapmip("solve", *arguments, "--json")
        if run.status not in (0, 1) or not run.output:
            sys.exit(f"fapmip solve {' '.join(map(str, arguments))} failed with {run.status}")
        if not run.summary["compile_seconds"]:
            break
    return run


def print_row(*cells: object) -> None:
    words = (f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(words)} |", flush=True)


def print_header(names: Sequence[str]) -> None:
    print()
    print_row(*names)
    print("|" + "---|" * len(names))

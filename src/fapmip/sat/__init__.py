"""CaDiCaL in a process of its own. In ours it would hold the GIL, and take Ctrl-C for itself."""

import pickle
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import NamedTuple

POLL_SECONDS = 0.01


class Solved(NamedTuple):
    solution: list[int] | None
    proof: str  # in the format DRAT, if it was asked for and there is no solution


def solve_clauses(
    clauses: Sequence[Sequence[int]], look: Callable[[], object], with_proof: bool = False
) -> Solved:
    """It calls `look` often, and ends the process if that raises."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("cadical.py"))]
    with (
        subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        ) as process,
        ThreadPoolExecutor(1) as pool,
    ):
        try:
            talk = pool.submit(process.communicate, pickle.dumps((clauses, with_proof)))
            while not wait([talk], POLL_SECONDS).done:
                look()
        finally:
            process.kill()
    if process.returncode or not (answer := talk.result()[0]):
        raise MemoryError("CaDiCaL's process has ended without an answer")
    return Solved(*pickle.loads(answer))

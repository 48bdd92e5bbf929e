"""A run in a process of its own, which stops when its standard input is closed.

So the page answers while kernels compile, and a server that dies still leaves the best plan.
"""

import json
import os
import signal
import subprocess
import sys
from math import inf
from pathlib import Path
from threading import Thread
from time import monotonic
from typing import Any

import fapmip
from fapmip.formats.text.files import write_text
from fapmip.model import InputError, Plan
from fapmip.solve.events import Event, Stage
from fapmip.solve.exiting import leaves_workers
from fapmip.solve.job import Job
from fapmip.web.desk import Desk
from fapmip.web.goals import arguments_of
from fapmip.web.opening import edited, noting
from fapmip.web.results import CERTIFICATE, PROGRESS, write_outcome
from fapmip.web.state import DeskState

SECONDS_BETWEEN_NEWS, LAST_SECONDS = 0.2, 20
DOING = {
    Stage.READING: "Reading the network",
    Stage.COMPILING: "Compiling this kind of search for your computer. That is done once",
    Stage.SEARCHING: "Searching",
    Stage.CONFIRMING: "Checking the proof",
    Stage.SECOND: "Searching among equally good plans",
    Stage.SPARES: "Placing spares",
}


class Runs:
    """Those that this server has started."""

    def __init__(self) -> None:
        self._processes: dict[Desk, subprocess.Popen[bytes]] = {}

    def start(self, desk: Desk, state: DeskState) -> None:
        self.stop(desk)
        (folder := desk.run_folder(state.run)).mkdir(parents=True)
        write_text(folder / "state.json", json.dumps(state.to_json()))
        command = [sys.executable, "-P", "-m", __name__, str(desk.folder), state.run]
        self._processes[desk] = subprocess.Popen(command, stdin=subprocess.PIPE)

    def is_running(self, desk: Desk) -> bool:
        return desk in self._processes and self._processes[desk].poll() is None

    def stop(self, desk: Desk) -> None:
        if (process := self._processes.get(desk)) and process.stdin:
            process.stdin.close()

    def progress(self, desk: Desk) -> dict[str, Any] | None:
        if not self.is_running(desk):
            return None
        try:
            return json.loads((desk.run_folder(desk.state.run) / PROGRESS).read_text("utf-8"))
        except OSError:
            return {"doing": DOING[Stage.READING]}

    def close(self) -> None:
        for desk in self._processes:
            self.stop(desk)
        for process in self._processes.values():
            try:
                process.wait(LAST_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()


def _run(desk: Desk, run: str) -> None:
    folder, told = desk.run_folder(run), -inf
    state = DeskState.from_json(json.loads((folder / "state.json").read_text("utf-8")))

    def tell(event: Event) -> None:
        nonlocal told
        if monotonic() > told + SECONDS_BETWEEN_NEWS:
            told, news = monotonic(), event.point._asdict() if event.point else {}
            news |= {"doing": DOING[event.stage], "then": event.second}
            write_text(folder / PROGRESS, json.dumps(news))

    def keep(plan: Plan) -> None:
        best.update(plan)
        write_outcome(folder, plan=best)

    def stop_at_the_end_of_input() -> None:
        os.read(0, 1)
        job.stop()

    job, said, best = Job(tell), list[str](), dict[str, Any]()
    Thread(target=stop_at_the_end_of_input, daemon=True).start()
    try:
        problem = edited(desk, state.inputs, state.edits)[0]
        with noting(said):
            asked = arguments_of(state.wish, problem)
            result = fapmip.solve(problem, **asked, on_plan=keep, job=job)
        write_outcome(folder, result, warnings=said)
        fapmip.write_certificate(folder / CERTIFICATE, problem, result)
    except Exception as error:
        rescued = getattr(error, "result", None)
        cause = str(error) or "there is not enough memory"
        plan = dict(rescued.plan) if rescued and rescued.plan else best
        write_outcome(folder, failure=f"The search failed: {cause}.", plan=plan)
        if not isinstance(error, InputError | MemoryError):
            raise


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # it is meant for the server, which then stops us
    leaves_workers.set()
    _run(Desk(Path(sys.argv[1])), sys.argv[2])
    os._exit(0)  # a solver may still be on its way out

"""A method for study files, which misbehaves on request."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from fapmip.model import InputError, Progress
from fapmip.solve.methods import Method


@dataclass(frozen=True)
class Params:
    act: str = "work"
    diary: str = ""  # a folder in which each start is noted as SEED-PARENT-PROCESS
    confirm: bool = False  # so that a boast is left for the study to find
    gate: int = -1  # this seed waits until the diary holds a file `open`


def search(run):
    params, seed = run.params, run.settings.seed
    print("a method may print")
    if params.diary:
        Path(params.diary, f"{seed}-{os.getppid()}-{os.getpid()}").touch()
    while params.act == "hang" or (seed == params.gate and not Path(params.diary, "open").exists()):
        time.sleep(0.01)
    if params.act == "stall" and run.settings.time_limit == 0.3:  # not in the rehearsal
        time.sleep(60)
    if params.act == "die":
        os._exit(3)
    if params.act == "raise":
        raise KeyError("no such thing")
    if params.act == "refuse":
        raise InputError("this network is too large")
    if params.act == "boast":
        yield Progress(iterations=run.settings.iterations, bound=1000)
    while True:
        plan = run.generator.integers(6, size=run.task.problem.carrier_count)
        yield Progress(iterations=1, plan=None if params.act == "idle" else plan)


SCRIPTED = Method("scripted", search, params=Params)

"""fapmip with its defaults. Presolve and the loading of its kernels are on the clock."""

import threading
from math import inf

import fapmip
import fapmip.solve.hybrid
import fapmip.solve.job
from benchmarks.peers.jobs import Finding, Job, Search, Tell
from fapmip.model import Task
from heuristics.compiler.timer import compile_timer

LAST_KERNEL_SECONDS = 30


def prepare(task: Task, job: Job) -> Search:
    def search(tell: Tell) -> None:
        limits = {"time_limit": job.limit, "seed": job.seed, "target": job.target}
        result = fapmip.solve(task.problem, job.objective, params={"confirm": False}, **limits)
        plan = None if result.plan is None else task.problem.encode(result.plan).tolist()
        bound = inf if result.bound is None else round(result.bound * 10**task.decimals)
        trace = tuple(tuple(point) for point in result.trace)
        compiled = compile_timer.seconds() > 0
        if compiled:  # a worker may still be at it, and the next run needs its kernel cached
            for thread in set(threading.enumerate()) - {threading.current_thread()}:
                thread.join(LAST_KERNEL_SECONDS)
        tell(Finding(plan, bound, trace, compiled))

    return search

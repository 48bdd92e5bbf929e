"""Run fapmip beside its peers, and print tables and verdicts in Markdown.

Each finished run goes to the results file at once, and a rerun makes only those that it lacks.
The tables show every solver's runs in that file, so the benchmark can be run in parts.
"""

import argparse
import sys
from pathlib import Path

from benchmarks.peers.figures import Figures
from benchmarks.peers.jobs import PEERS, SOLVERS, Job, Schedule, calma_rows
from benchmarks.peers.report import report
from benchmarks.peers.results import Results
from benchmarks.peers.running import run_jobs
from fapmip.board.settings import available_cores
from fapmip.model import InputError


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers", description=__doc__)
    add, default = parser.add_argument, Schedule()
    add("--solvers", nargs="*", choices=SOLVERS, default=list(SOLVERS), help="none: only report")
    add("--suites", nargs="+", choices=PEERS, default=["order", "interference"])
    add("--networks", nargs="+", metavar="NAME", help="only these of the suites' networks")
    add("--time-limit", type=float, default=default.time_limit, help="fapmip's plans get a tenth")
    add("--cap", type=float, default=default.cap, help="seconds for a proof by CaDiCaL")
    add("--seeds", type=int, default=default.seeds, help="for fapmip's plans and proofs")
    add("--results", type=Path, default=Path("build", "peers.jsonl"))
    add("--redo", action="store_true", help="run the chosen solvers again, as after a change")
    return parser


def _run(jobs: list[Job], results: Results, at_once: int) -> bool:
    """Whether every run gave an outcome. One that failed is not kept, so a rerun tries again."""
    complete = True
    for done, outcome in enumerate(run_jobs(jobs, at_once), start=1):
        text = f"value {outcome.value}, bound {outcome.bound}, {outcome.seconds:.2f} s"
        if outcome.error:
            complete, text = False, f"FAILED, {outcome.error}"
        else:
            results.add(outcome)
        print(f"[{done}/{len(jobs)}] {outcome.job}: {text}", file=sys.stderr, flush=True)
    return complete


def main(arguments: list[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    if min(options.time_limit, options.cap, options.seeds) <= 0:
        parser.error("the time limit, the cap and the number of seeds must be above 0")
    rows = calma_rows(options.suites)
    if unknown := set(options.networks or ()) - {row.name for row in rows}:
        parser.error(f"the chosen suites have no network {', '.join(sorted(unknown))}")
    rows = [row for row in rows if not options.networks or row.name in options.networks]
    for name in options.solvers:
        if not SOLVERS[name].installed:
            parser.error(f"{name} needs {SOLVERS[name].distribution}: install fapmip[benchmark]")

    schedule = Schedule(options.time_limit, options.cap, options.seeds)
    results, cores = Results(options.results), available_cores()
    jobs = [job for job in schedule.jobs(rows) if options.redo or job not in results]
    jobs = [job for job in jobs if job.solver in options.solvers]
    own = [job for job in jobs if job.solver == "fapmip"]
    # The longest go first, so that no core waits long for another at the end.
    narrow = [job for job in jobs if SOLVERS[job.solver].single_threaded]
    narrow.sort(key=lambda job: -job.limit)
    wide = [job for job in jobs if job not in own and job not in narrow]
    complete = [_run(own, results, 1), _run(narrow, results, cores), _run(wide, results, 1)]
    print(report([Figures(row, schedule, results) for row in rows], cores))
    return 0 if all(complete) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)

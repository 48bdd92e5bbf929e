"""Making the runs that a study's folder still lacks."""

import hashlib
import shlex
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import closing, nullcontext
from dataclasses import replace
from typing import Any, NamedTuple

from fapmip.board.settings import available_cores
from fapmip.formats.text.files import PathLike
from fapmip.model import InputError, Plan, Result, Task, evaluate
from fapmip.model.errors import warn
from fapmip.study.design import StudyRun
from fapmip.study.executors import DaskExecutor, Executor, LocalExecutor
from fapmip.study.findings import without_refuted
from fapmip.study.folder import Folder
from fapmip.study.process import Call, Failure
from fapmip.study.reading import read_study
from fapmip.study.record import Record
from fapmip.study.trial import LINGER_SECONDS, RunOutcome, perform
from fapmip.study.verdicts import design_note


class Tally(NamedTuple):
    """Where a study stands. The first report of it comes before any run, with no record."""

    done: int
    total: int
    seconds_left: float | None
    record: Record | None

    def __str__(self) -> str:
        words = f"{self.done} of {self.total} runs done"
        if self.seconds_left is not None and self.done < self.total:
            minutes, seconds = divmod(round(self.seconds_left), 60)
            words += f", about {minutes}:{seconds:02} left"
        if record := self.record:
            words += " ({method} on {instance}, seed {seed}: ".format_map(record.terms)
            words += record.status + ("" if record.value is None else f" {record.value}")
            words += f", {record.error})" if record.error else ")"
        return words


def compare(
    study: PathLike | Mapping[str, Any],
    folder: PathLike,
    *,
    scheduler: str | None = None,
    jobs: int | None = None,
    report_only: bool = False,
    on_progress: Callable[[Tally], None] | None = None,
    redo: str | Collection[str] = (),
) -> list[Record]:
    """Make the runs of `study` that `folder` lacks, write the report there, and return all runs.

    `study` is a TOML file, or a mapping with its keys. Runs go to the Dask `scheduler`, or else
    to `jobs` local processes: as many as the cores allow, unless given. With `report_only`, the
    report is written from the runs that are there. After Ctrl-C, the same call resumes. `redo`
    names methods whose runs are made again.
    """
    from fapmip.study.pages import write_pages

    if jobs is not None and (jobs < 1 or scheduler is not None):
        raise InputError("jobs counts local processes: it must be 1 or more, with no scheduler")
    if redo and report_only:
        raise InputError("redo makes runs, and report-only makes none; give one of them")
    design, store = read_study(study), Folder(folder)
    if report_only and not store.read():
        raise InputError(f"{folder} holds no runs to report")
    with nullcontext() if report_only else store.locked():
        records, spoilt = store.open(design, [redo] if isinstance(redo, str) else redo)
        if not report_only:
            store.set_aside(spoilt)
            records = {key: each for key, each in records.items() if not each.failed_by_environment}
            waiting = (e for e in design.parts if any(run.key not in records for run in e.runs()))
            for note in filter(None, map(design_note, waiting)):
                warn(note)
        store.write_tables(design, records)
        total = len(design.runs)
        missing = [
            run for key, run in design.runs.items() if key not in records and not report_only
        ]
        notify = on_progress or (lambda progress: None)
        notify(Tally(len(records), total, None, None))
        if missing:
            slots = jobs or max(1, available_cores() // max(run.limits.workers for run in missing))
            executor = LocalExecutor(slots) if scheduler is None else DaskExecutor(scheduler)
            command = _command(study, folder, scheduler, jobs)
            with closing(executor):
                for record, left in _perform_runs(missing, executor, store, command):
                    records[record.key] = record
                    notify(Tally(len(records), total, left, record))
        records = without_refuted(records)
        store.write_tables(design, records)
        store.write_summaries(design, records)
        write_pages(store.path, design, records)
        return design.finished(records)


def _perform_runs(
    runs: list[StudyRun], executor: Executor, store: Folder, command: str
) -> Iterator[tuple[Record, float]]:
    """Save each run as it ends, and yield it with the seconds left at the pace so far."""
    by_key = {run.key: run for run in runs}
    jobs = {run.key: (run.instance.network, _call(run)) for run in runs}
    efforts = {run.key: run.limits.time_limit or 1.0 for run in runs}
    ahead, behind = sum(efforts.values()), 0.0
    under_way = (executor.slots() - 1) / 2  # runs that are half done count for the pace too
    began = time.monotonic()
    for key, answer in executor.answers(jobs):
        run = by_key[key]
        record, plan = _record_and_plan(run, answer, command)
        store.save(record, run.instance.network.problem, plan)
        ahead, behind = ahead - efforts[key], behind + efforts[key]
        yield record, (time.monotonic() - began) * ahead / (behind + under_way * efforts[key])


def _call(run: StudyRun) -> Call:
    arguments = (run.instance.objective, run.contender, run.limits, run.seed)
    return Call(perform, arguments, run.hang_after, LINGER_SECONDS)


def _record_and_plan(
    run: StudyRun, answer: RunOutcome | Failure, command: str
) -> tuple[Record, Plan | None]:
    """A plan found in time counts even if its method then fails to stop."""
    failure = answer if isinstance(answer, Failure) else None
    outcome = answer.answer if isinstance(answer, Failure) else answer
    if failure and not (outcome and outcome.result.plan):
        return Record(run.key, run.terms, failure.status, command, error=failure.message), None
    if outcome.result.interrupted:  # it is shorter than the others
        return Record(run.key, run.terms, "crashed", command, error="it was cancelled"), None
    if not _evaluator_agrees(run, outcome.result):
        error = "the evaluator does not confirm its plan and value"
        return Record(run.key, run.terms, "crashed", command, error=error), None
    record = replace(_record(run, outcome, command), error=failure.message if failure else "")
    return record, outcome.result.plan


def _evaluator_agrees(run: StudyRun, result: Result) -> bool:
    """A worker may run other code than this process, so its plan is judged here again."""
    if result.plan is None:
        return result.value is None
    task = Task(run.instance.network.problem, run.instance.objective)
    score = evaluate(task, task.problem.encode(result.plan))
    return not score.hard_violations and task.number(score.value) == result.value


def _record(run: StudyRun, outcome: RunOutcome, command: str) -> Record:
    result = outcome.result
    to_best, shown = result.seconds_to_best, result.plan or result.attempt or Plan({})
    record = Record(
        run.key,
        run.terms,
        str(result.status),
        command,
        value=result.value,
        bound=result.bound,
        hard_violations=result.hard_violations,
        seconds=round(result.seconds, 4),
        seconds_to_best=None if to_best is None else round(to_best, 4),
        iterations=int(result.iterations),
        machine=outcome.machine,
        trace=[[round(seconds, 4), value, bound] for seconds, value, bound in result.trace],
        log=list(result.log),
        evidence=outcome.evidence,
        confirmed=result.confirmed,
        effective=outcome.params,
        plan_by=result.plan_by,
        bound_by=result.bound_by,
        lacks_model=result.lacks_model,
        plan_digest=hashlib.sha256(repr([*shown.values()]).encode()).hexdigest()[:16],
    )
    is_short = result.iterations < outcome.iterations_needed
    return replace(record, cut_off=record.reached_limit and is_short)


def _command(study: object, folder: PathLike, scheduler: str | None, jobs: int | None) -> str:
    if isinstance(study, Mapping):
        return f"fapmip.compare({dict(study)!r}, {str(folder)!r})"
    words = ["fapmip", "compare", study, "-o", folder]
    words += ["--scheduler", scheduler] if scheduler else ["--jobs", jobs] if jobs else []
    return shlex.join(map(str, words))

"""A study's folder. Each file in runs/ is one finished run, and all else is made from those."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fapmip.formats import write_plan
from fapmip.formats.sheets.sheet import formula_escaped
from fapmip.formats.text.files import PathLike, read_text, write_folder, write_text
from fapmip.model import InputError, Plan, Problem
from fapmip.model.numbers import Number, to_float, to_json
from fapmip.model.result import relative_gap
from fapmip.study.design import Study
from fapmip.study.findings import Findings, best_in_study
from fapmip.study.record import Record
from fapmip.study.verdicts import over_networks, over_seeds

FORMAT = {"format": "fapmip study", "version": 1}
COLUMNS = (
    *("instance", "method", "seed", "status", "value", "bound", "seconds", "seconds_to_best"),
    *("gap", "hard_violations", "iterations", "objective", "time_limit", "workers"),
    *("algorithm", "params", "start", "known", "error", "run", "evidence", "confirmed"),
    *("study_bound", "study_gap", "best_known", "known_gap", "plan_by", "bound_by", "no_model"),
    *("start_value", "seconds_to_proof", "effective"),
)
TEST_COLUMNS = ("part", "first", "second", "scope", "pairs", "p", "holm_p", "winner")
OUTPUTS = (
    *("runs", "runs.csv", "traces.csv", "tests.csv"),
    *("report.html", "report.md", "tables.tex", "figures"),
)
TERM_WORDS = {"network": "the network's content", "source": "the method's source code"}


class Folder:
    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other studies out. The system frees the lock however its holder ends."""
        from filelock import FileLock, Timeout

        self.read_marker()
        write_folder(self.path, {})
        lock = FileLock(self.path / ".lock", blocking=False)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(f"another study is running in {self.path}; wait for its end") from None
        except OSError as error:
            raise InputError(f"cannot lock {self.path}: {error}") from None
        try:
            yield
        finally:
            lock.release()

    def open(self, study: Study) -> dict[str, Record]:
        """The runs made so far. Each must be a run of `study`, on the same terms."""
        records = self.read()
        for record in records.values():
            if record.key not in study.runs:
                raise InputError(
                    f"{self.path} holds runs of a different study: {_difference(record, study)}. "
                    "Undo the change, or choose another folder"
                )
        write_folder(self.path, {"study.json": (json.dumps(FORMAT) + "\n").encode()})
        for name in ("runs", "plans"):
            write_folder(self.path / name, {})
        return records

    def read(self) -> dict[str, Record]:
        paths = sorted(self.path.glob("runs/*.json")) if self.read_marker() else []
        return {record.key: record for record in map(_read_record, paths)}

    def read_marker(self) -> bool:
        """Whether this is a study's folder already. One that cannot become one is refused."""
        marker = self.path / "study.json"
        if not marker.exists():
            for name in OUTPUTS:
                if (self.path / name).exists():
                    raise InputError(
                        f"{self.path} is no study's folder, and its {name} would be overwritten"
                    )
            return False
        if _read_json(marker) != FORMAT:
            raise InputError(f"{marker} does not mark a study of version {FORMAT['version']}")
        return True

    def save(self, record: Record, problem: Problem, plan: Plan | None) -> None:
        """The record follows its plan, so a kill between the two leaves the run undone."""
        if plan is not None:
            write_plan(self.path / "plans" / f"{record.key}.csv", problem, plan)
        write_text(self.path / "runs" / f"{record.key}.json", to_json(vars(record)) + "\n")
        try:
            with (self.path / "runs.csv").open("a", encoding="utf-8", newline="") as table:
                table.write(_csv([_row(record)]))
        except OSError:
            # A spreadsheet may hold the file open. It is written anew when the study ends.
            return

    def write_tables(self, study: Study, records: Mapping[str, Record]) -> None:
        ordered = study.finished(records)
        known = best_in_study(ordered)
        rows = (
            _row(
                record,
                known[record.terms["network"], record.terms["objective"]].bound,
                study.runs[record.key].instance.best_known,
            )
            for record in ordered
        )
        write_text(self.path / "runs.csv", _csv([COLUMNS, *rows]))
        points = ((record.key, *point) for record in ordered for point in record.trace)
        write_text(self.path / "traces.csv", _csv([("run", "seconds", "value", "bound"), *points]))

    def write_tests(self, study: Study, records: Mapping[str, Record]) -> None:
        rows = (row for part in study.parts for row in _test_rows(Findings(part, records)))
        write_text(self.path / "tests.csv", _csv([TEST_COLUMNS, *rows]))


def _read_json(path: Path) -> Any:
    text = read_text(path)
    try:
        return json.loads(text, parse_float=to_float)
    except ValueError as error:
        raise InputError(f"{path}: it is damaged ({error}); delete it and try again") from None


def _read_record(path: Path) -> Record:
    try:
        return Record(**_read_json(path))
    except TypeError:
        raise InputError(f"{path}: it is not a run; delete it and try again") from None


def _difference(record: Record, study: Study) -> str:
    """How a saved run differs from its namesake in the study."""
    old = record.terms
    name = f"{old['method']} on {old['instance']} with seed {old['seed']}"
    for run in study.runs.values():
        if all(run.terms[key] == old[key] for key in ("instance", "method", "seed")):
            changes = [
                f"{TERM_WORDS[key]} has changed"
                if key in TERM_WORDS
                else f"{key} was {json.dumps(old.get(key))} and is now {json.dumps(new)}"
                for key, new in run.terms.items()
                if json.dumps(old.get(key), sort_keys=True) != json.dumps(new, sort_keys=True)
            ]
            return f"for {name}, {', '.join(changes)}"
    return f"{name} is no longer among its runs"


def _row(
    record: Record, bound: Number | None = None, best_known: Number | None = None
) -> list[Any]:
    """`bound` is the best of the whole study."""
    cells = {**record.terms, **vars(record), "run": record.key}
    gaps = {
        "gap": record.gap,
        "study_gap": relative_gap(record.value, bound, record.sign),
        "known_gap": relative_gap(record.value, best_known, record.sign),
    }
    cells |= {key: gap and round(gap, 6) for key, gap in gaps.items()}
    for key in ("params", "effective"):
        cells[key] = " ".join(f"{name}={value}" for name, value in (cells[key] or {}).items())
    cells |= {
        "error": " ".join(record.error.split()),
        "study_bound": bound,
        "best_known": best_known,
        "no_model": record.has_no_model or None,
        "start_value": record.handed_over and record.handed_over[1],
        "seconds_to_proof": record.seconds_to_proof,
    }
    return [cells.get(column) for column in COLUMNS]


def _test_rows(findings: Findings) -> Iterator[tuple[Any, ...]]:
    title = findings.part.title or "Results"
    for each in over_networks(findings) + over_seeds(findings):
        scope = {None: "all", "all": "all (the network)"}.get(each.network, each.network)
        figures = each.pairs, each.test.p, each.holm_p
        yield title, each.first, each.second, scope, *figures, each.winner


def _csv(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    safe = (
        [formula_escaped(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    csv.writer(text, lineterminator="\n").writerows(safe)
    return text.getvalue()

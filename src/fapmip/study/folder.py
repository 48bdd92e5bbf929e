"""A study's folder. runs/ and plans/ hold the finished runs, and all else is made from them."""

import csv
import io
import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from fapmip.formats import write_plan
from fapmip.formats.sheets.sheet import formula_escaped
from fapmip.formats.text.faults import quoted, suggestion
from fapmip.formats.text.files import PathLike, read_text, write_folder, write_text
from fapmip.model import InputError, Plan, Problem
from fapmip.model.errors import warn
from fapmip.model.numbers import Number, to_float, to_json
from fapmip.model.result import relative_gap
from fapmip.study.design import Study
from fapmip.study.findings import Findings, best_in_study
from fapmip.study.record import Record
from fapmip.study.summaries import SUMMARIES

FORMAT = {"format": "fapmip study", "version": 1}
COLUMNS = (
    *("instance", "method", "seed", "status", "value", "bound", "seconds", "seconds_to_best"),
    *("gap", "hard_violations", "iterations", "objective", "time_limit", "workers"),
    *("algorithm", "params", "start", "known", "error", "run", "evidence", "confirmed"),
    *("study_bound", "study_gap", "best_known", "known_gap", "plan_by", "bound_by", "no_model"),
    *("start_value", "seconds_to_proof", "effective", "cut_off"),
)
OUTPUTS = (
    *("runs", "runs.csv", "traces.csv", *SUMMARIES),
    *("report.html", "report.md", "tables.tex", "figures"),
)
TERM_WORDS = {"network": "the network's content", "source": "the method's source code"}
NAME_TERMS = "method", "algorithm"  # by either of which `redo` knows a method

Terms = Mapping[str, Any]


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

    def open(
        self, study: Study, redo: Collection[str] = ()
    ) -> tuple[dict[str, Record], list[Record]]:
        """The runs made so far, and apart from them those that are to be made again.

        All others must be runs of `study`, on the same terms.
        """
        records, spoilt = self.read(), []
        everyone = [e.terms for e in study.runs.values()] + [e.terms for e in records.values()]
        names = dict.fromkeys(terms[key] for terms in everyone for key in NAME_TERMS)
        for name in (each for each in redo if each not in names):
            hint = suggestion(name, names) or f"; it has {', '.join(names)}"
            raise InputError(f"the study has no method {quoted(name)} to redo{hint}")
        namesakes = {_name_of(run.terms): run.terms for run in study.runs.values()}
        for record in list(records.values()):
            now = namesakes.get(_name_of(record.terms))
            is_named = any(record.terms[key] in redo for key in NAME_TERMS)
            if is_named or (now and _changed(record.terms, now) == ["source"]):
                spoilt.append(records.pop(record.key))
            elif record.key not in study.runs:
                raise InputError(
                    f"{self.path} holds runs of a different study: "
                    f"{_difference(record.terms, now)}. Undo the change, choose another folder, "
                    "or name the method with --redo"
                )
        write_folder(self.path, {"study.json": (json.dumps(FORMAT) + "\n").encode()})
        for name in ("runs", "plans"):
            write_folder(self.path / name, {})
        return records, spoilt

    def set_aside(self, spoilt: Collection[Record]) -> None:
        """Their files are kept, in a folder of their own for each time."""
        if not spoilt:
            return
        places = (self.path / "replaced" / str(number) for number in count(1))
        place = next(each for each in places if not each.exists())
        try:
            place.mkdir(parents=True)
            for record in spoilt:
                for name in (f"runs/{record.key}.json", f"plans/{record.key}.csv"):
                    if (path := self.path / name).exists():
                        path.replace(place / path.name)
        except OSError as error:
            raise InputError(f"cannot move runs to {place}: {error.strerror}") from None
        methods = ", ".join(dict.fromkeys(record.terms["method"] for record in spoilt))
        warn(f"the runs of {methods} are made anew; the earlier ones are in {place}")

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

    def write_summaries(self, study: Study, records: Mapping[str, Record]) -> None:
        everything = [Findings(part, records) for part in study.parts]
        for name, (columns, rows_of) in SUMMARIES.items():
            rows = [(e.part.title or "Results", *row) for e in everything for row in rows_of(e)]
            write_text(self.path / name, _csv([("part", *columns), *rows]))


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


def _name_of(terms: Terms) -> str:
    return "{method} on {instance} with seed {seed}".format_map(terms)


def _changed(old: Terms, new: Terms) -> list[str]:
    spelt = partial(json.dumps, sort_keys=True)
    return [key for key in new if spelt(old.get(key)) != spelt(new[key])]


def _difference(old: Terms, new: Terms | None) -> str:
    """How a saved run differs from its namesake in the study."""
    if new is None:
        return f"{_name_of(old)} is no longer among its runs"
    changes = [
        f"{TERM_WORDS[key]} has changed"
        if key in TERM_WORDS
        else f"{key} was {json.dumps(old.get(key))} and is now {json.dumps(new[key])}"
        for key in _changed(old, new)
    ]
    return f"for {_name_of(old)}, {', '.join(changes)}"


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
        "cut_off": record.cut_off or None,
        "start_value": record.handed_over and record.handed_over[1],
        "seconds_to_proof": record.seconds_to_proof,
    }
    return [cells.get(column) for column in COLUMNS]


def _csv(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    safe = (
        [formula_escaped(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    csv.writer(text, lineterminator="\n").writerows(safe)
    return text.getvalue()

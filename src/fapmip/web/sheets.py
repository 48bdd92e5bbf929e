"""The first rows of each sheet, what its columns mean, and the faults at their cells."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from fapmip.formats.sheets.headings import split_heading, unit_named
from fapmip.formats.sheets.reading import IGNORE
from fapmip.formats.sheets.sheet import GROUPING, Sheet
from fapmip.formats.sheets.table import Header
from fapmip.formats.sheets.tables.schemas import REQUESTS, SCHEMAS
from fapmip.formats.sheets.tables.writer import MEASURED
from fapmip.formats.text.faults import quoted
from fapmip.model import InputError
from fapmip.model.units import HERTZ, METRES
from fapmip.web.messages import LABELS, parts_of
from fapmip.web.opening import Opened
from fapmip.web.state import Pairs

FIRST_ROWS, MOST_COLUMNS, LONGEST_CELL, MOST_SHEETS = 5, 60, 80, 40
UNITS = dict.fromkeys(MEASURED["frequency"], (*HERTZ,)) | dict.fromkeys(
    MEASURED["length"], (*METRES,)
)


class Seen(NamedTuple):
    sheet: Sheet
    table: str  # empty if it is not read
    header: Header | None  # a matrix has none


def sheets_of(found: Opened) -> list[Seen]:
    reading, seen = found.reading, []
    tables = [(name, e) for name, own in reading.sheets.items() for e in own]
    tables.sort(key=lambda each: each[0] != REQUESTS.name)
    tables += [("", each) for each in reading.others.values() if each]
    for table, sheet in tables:
        with suppress(InputError):
            schemas = [SCHEMAS[table]] if table in SCHEMAS else [] if table else SCHEMAS.values()
            headers = (Header(sheet, each, reading) for each in schemas)
            best = max(headers, key=lambda each: len(each.places), default=None)
            seen += [Seen(sheet, table, best)] * (not sheet.label.startswith("--default"))
    return seen[:MOST_SHEETS]


def sheets_view(found: Opened) -> dict[str, Any]:
    """Messages that belong to no cell are listed apart."""
    lines = re.split(r"\n  (?! )", found.fault) if found.fault else []
    messages = [("fault", each) for each in lines[len(lines) > 1 :]]
    messages += [("warning", each) for each in found.warnings]
    messages += [("note", each) for each in found.reading.notes if "fapmip reads" not in each]
    views = []
    for seen in sheets_of(found):
        own = [each for each in messages if each[1].startswith(f"{seen.sheet.label}, line ")]
        with suppress(InputError):  # as for a quote that is never closed
            views.append(_sheet_view(found, seen, own))
            messages = [each for each in messages if each not in own]
    return {"sheets": views, "messages": [said(kind, found.plain(e)) for kind, e in messages]}


def said(kind: str, message: str) -> dict[str, Any]:
    return {"kind": kind, "parts": parts_of(message)}


def _sheet_view(found: Opened, seen: Seen, messages: list[tuple[str, str]]) -> dict[str, Any]:
    sheet, table, header = seen
    line, headings = (header.line, header.cells) if header else next(sheet.rows(), (1, []))
    columns, notes = list(_columns(found, seen, headings[:MOST_COLUMNS])), []
    for kind, message in messages:
        match = re.match(
            r", line (\d+)(?:, column (\w+))?: (.*)", message[len(sheet.label) :], re.S
        )
        assert match
        places = header.places.get(match[2], []) if header else []
        if int(match[1]) == line:
            places = [at for at, each in enumerate(headings) if quoted(each) in match[3]]
        notes.append({"line": int(match[1]), "places": places, **said(kind, found.plain(match[3]))})
    wanted = {each["line"] for each in notes}
    below = (row for row in sheet.rows() if row[0] != line)
    rows = dict(islice((row for row in below if row[0] > line), FIRST_ROWS))
    if missing := wanted - {line, *rows}:
        rows |= islice((row for row in sheet.rows() if row[0] in missing), len(missing))
    schemas = [header.schema] if header and table else SCHEMAS.values() if header else []
    return {
        "label": found.plain(sheet.label),
        "table": table,
        "line": line,
        "columns": columns,
        "meanings": {each.name: _meanings(each.name) for each in schemas},
        "rows": [
            [at, [cell.replace(GROUPING, "")[:LONGEST_CELL] for cell in cells[: len(columns)]]]
            for at, cells in sorted(rows.items())
        ],
        "notes": notes,
    }


def _meanings(table: str) -> list[tuple[str, str]]:
    by_radio = [each for each in LABELS if "@" in each] * (table == REQUESTS.name)
    own = (*SCHEMAS[table].columns, *by_radio)
    return [(each, LABELS.get(each, each.replace("_", " "))) for each in own]


def _columns(found: Opened, seen: Seen, headings: list[str]) -> Iterator[dict[str, Any]]:
    """The reader's account counts if there is one, since it may have dropped a column."""
    reading, header = found.reading, seen.header
    uses = {each.heading: each for each in reading.account if each.source == seen.sheet.label}
    read = {at: column for column, own in header.places.items() for at in own} if header else {}
    given = _by_heading(tuple(reading.columns.items()), headings)
    for at, cell in enumerate(headings):
        column, unit = read.get(at, "") * bool(seen.table), unit_named(split_heading(cell)[1])
        if cell in uses:
            column, unit = uses[cell].column or "", uses[cell].unit or ""
        elif cell in given:
            column, _, unit = given[cell].removesuffix(")").partition(" (")
        units = UNITS.get(column, ())
        yield {"heading": cell, "meaning": column, "unit": unit * (unit in units), "units": units}


def _by_heading(columns: Pairs, headings: list[str]) -> dict[str, str]:
    """The mappings of one sheet, with those that join several headings taken apart."""
    parts = {theirs: [theirs] if theirs in headings else theirs.split("+") for theirs, _ in columns}
    return {e: ours for theirs, ours in columns for e in parts[theirs] if e in headings}


def with_meaning(found: Opened, label: str, heading: str, meaning: str, unit: str) -> Pairs:
    """Two columns of one sheet that are given the same meaning are joined."""
    columns = tuple(found.reading.columns.items())
    headers = (e.header for e in sheets_of(found) if found.plain(e.sheet.label) == label)
    if not (header := next(headers, None)) or heading not in header.cells:
        raise InputError(f"{label} has no column {quoted(heading)}")
    ours = f"{meaning} ({unit})" if meaning and unit else meaning or IGNORE
    own, joined = _by_heading(columns, header.cells) | {heading: ours}, dict[str, str]()
    for cell in filter(own.__contains__, header.cells):
        may_join = own[cell].partition(" (")[0] in ("request", "first", "second", "current")
        alike = [e for e in header.cells if own.get(e) == own[cell]] if may_join else [cell]
        joined["+".join(dict.fromkeys(alike))] = own[cell]
    others = (each for each in columns if not _by_heading((each,), header.cells))
    return (*others, *joined.items())

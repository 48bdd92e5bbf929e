"""Sheets in and out of .xlsx workbooks."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from fapmip.formats.sheets.headings import unit_named
from fapmip.formats.sheets.sheet import GROUPING, MergedCell, Origin, Row, Sheet
from fapmip.formats.text.faults import quoted
from fapmip.formats.text.files import MAX_BYTES, read_bytes
from fapmip.formats.text.numerals import NUMBER
from fapmip.model import InputError
from fapmip.model.units import HERTZ

SUFFIXES = (".xlsx", ".xlsm")
FOREIGN_SUFFIXES = (".xls", ".ods", ".numbers", ".xlsb")
MAX_ROWS = 2**20
MAX_CELL = 32_767  # characters
# A workbook may unpack to so many bytes, or to so many times its size, up to `MAX_BYTES`.
ANY_UNPACKED, MOST_PACKING = 16 << 20, 100
WIDEST_GAP = 3  # columns
MOST_EMPTY = 20_000_000
UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
UNNUMBERED = re.compile(rb'<(?:c|row)(?! r=")[ />]')
EMPTY_CELL = re.compile(rb"<c [^<>]*(?:/>|></c>)")
EMPTY_ROW = re.compile(rb"<row [^<>]*(?:/>|>\s*</row>)")


CellGrid = dict[int, dict[int, str]]  # by row and column


class TextCell(str):
    """A cell that stays text, even if it looks like a number or a formula."""


def refuse_other_spreadsheets(path: Path) -> None:
    if path.suffix.lower() in FOREIGN_SUFFIXES:
        raise InputError(f"{path}: fapmip takes workbooks as .xlsx, not as {path.suffix}")


def read_workbook(path: Path) -> dict[str, Sheet]:
    """A workbook's sheets by their titles."""
    content = read_bytes(path)
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl's remarks on styles
            sheets = _read_rows(content)
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        cause = str(error)[:120]
        raise InputError(f"{path}: it is not a readable .xlsx workbook ({cause})") from None
    return {
        title: Sheet(
            f"{path}, sheet {title}",
            partial(list, rows),
            origin=Origin(content, path.suffix.lower(), title, columns),
        )
        for title, (rows, columns) in sheets.items()
    }


def workbook_bytes(sheets: dict[str, Iterable[Sequence[str]]]) -> bytes:
    """Cells that spell a number become numbers, unless they are `TextCell`."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def cell(sheet: Any, text: str) -> Any:
        if not text:
            return None
        if not isinstance(text, TextCell) and NUMBER.fullmatch(text):
            made = WriteOnlyCell(sheet, float(text))
            if "." in text and text.endswith("0"):
                made.number_format = "0." + "0" * len(text.partition(".")[2])
            return made
        made = WriteOnlyCell(sheet, str(text))
        made.data_type, made.number_format = "s", "@"
        return made

    listed = {title: rows_within_limits(title, rows) for title, rows in sheets.items()}
    book, content = Workbook(write_only=True), io.BytesIO()
    for title, rows in listed.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for letter in "AB":
            sheet.column_dimensions[letter].width = 24
        for row in rows:
            sheet.append([cell(sheet, text) for text in row])
    book.save(content)
    return content.getvalue()


def rows_within_limits(title: str, rows: Iterable[Sequence[str]]) -> list[Sequence[str]]:
    kept: list[Sequence[str]] = []
    for row in rows:
        if len(kept) == MAX_ROWS:
            raise InputError(f"a workbook cannot hold more than {MAX_ROWS - 1:,} {title}")
        for text in row:
            if len(text) > MAX_CELL or UNWRITABLE.search(text):
                raise InputError(f"a workbook's cell cannot hold {quoted(text)}; use CSV or JSON")
        kept.append(row)
    return kept


def _read_rows(content: bytes) -> dict[str, tuple[list[Row], dict[int, int]]]:
    unpacked = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist())
    if unpacked > (limit := min(MAX_BYTES, max(ANY_UNPACKED, MOST_PACKING * len(content)))):
        raise ValueError(f"it unpacks to {unpacked >> 20:,} MiB, past the limit of {limit >> 20:,}")
    typed, merged = _read_cells(content, results=False)
    texts = (text for rows in typed.values() for row in rows.values() for text in row.values())
    if any(text.startswith("=") for text in texts):
        # A formula that was never calculated keeps its text, and so cannot pass for an empty cell.
        for title, rows in _read_cells(content, results=True)[0].items():
            for line, row in rows.items():
                typed[title].setdefault(line, {}).update(row)
    for title, ranges in merged.items():
        _fill_merged(typed[title], ranges)
    return {title: _without_wide_gaps(title, rows) for title, rows in typed.items()}


def _read_cells(content: bytes, results: bool) -> tuple[dict[str, CellGrid], dict[str, list[Any]]]:
    """Only the cells that exist. openpyxl's public rows would fill every gap between them."""
    from openpyxl import load_workbook
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import WorkSheetParser

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=results)
    sheets: dict[str, CellGrid] = {sheet.title: {} for sheet in book.worksheets}
    merged = {}
    for sheet in book.worksheets:
        formats = book.epoch, book._date_formats, book._timedelta_formats
        with sheet._get_source() as source:
            filled = io.BytesIO(_without_empty_cells(source.read()))
            parser = WorkSheetParser(filled, sheet._shared_strings, results, *formats)
            for line, cells in parser.parse():
                texts = ((cell["column"], _text(ReadOnlyCell(sheet, **cell))) for cell in cells)
                if row := {column: text for column, text in texts if text is not None}:
                    sheets[sheet.title][line] = row
            merged[sheet.title] = parser.merged_cells.mergeCell if parser.merged_cells else []
    return sheets, merged


def _without_empty_cells(xml: bytes) -> bytes:
    """Formatting a whole column can leave a million, which take the parser half a minute."""
    if UNNUMBERED.search(xml):  # its place would follow from those before it
        return xml
    return EMPTY_ROW.sub(b"", EMPTY_CELL.sub(b"", xml))


def _fill_merged(rows: CellGrid, ranges: list[Any]) -> None:
    """A merged cell's value stands in each of its rows and columns that has other cells."""
    lines, columns = sorted(rows), sorted({at for row in rows.values() for at in row})
    left = MOST_EMPTY
    for area in ranges:
        down = lines[bisect_left(lines, area.min_row) : bisect_right(lines, area.max_row)]
        across = columns[bisect_left(columns, area.min_col) : bisect_right(columns, area.max_col)]
        if (left := left - len(down) * len(across)) < 0:
            raise ValueError(f"it has more than {MOST_EMPTY:,} merged cells")
        if text := rows.get(area.min_row, {}).get(area.min_col):
            text = MergedCell(text) if across[1:] and not NUMBER.fullmatch(text) else text
            for line in down:
                rows[line].update(dict.fromkeys(across, text))


def _without_wide_gaps(title: str, rows: CellGrid) -> tuple[list[Row], dict[int, int]]:
    """A long run of empty columns is shortened, so each place's column comes with the rows."""
    rows = {line: {at: text for at, text in row.items() if text} for line, row in rows.items()}
    place = {0: -1}
    for before, column in pairwise([0, *sorted({at for row in rows.values() for at in row})]):
        place[column] = place[before] + min(column - before, WIDEST_GAP + 1)
    widths = {line: place[max(row)] + 1 for line, row in sorted(rows.items()) if row}
    if sum(widths.values()) > MOST_EMPTY + sum(map(len, rows.values())):
        raise ValueError(f"its sheet {title} has more than {MOST_EMPTY:,} empty cells among others")
    lines = {line: [""] * width for line, width in widths.items()}
    for line, cells in lines.items():
        for column, text in rows[line].items():
            cells[place[column]] = text
    return list(lines.items()), {at: column for column, at in place.items()}


def _text(cell: Any) -> str | None:
    value = cell.value
    if value is None:
        return "" if cell.data_type in ("s", "str") else None
    if cell.data_type == "f":
        return str(getattr(value, "text", None) or value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    number = Decimal(f"{value:.15g}")  # all that a spreadsheet shows; the rest is noise
    form, unit, thousands = _unit_shown(cell.number_format or "")
    return f"{_digits(number.scaleb(-3 * thousands), form)} {unit}".rstrip()


@lru_cache(maxsize=256)
def _unit_shown(form: str) -> tuple[str, str, int]:
    """A number format without its unit, that unit, and how often it divides by a thousand."""
    match = re.fullmatch(r"([#0,.?]*[#0.?])(,*)([^#0]+)", form.partition(";")[0])
    unit = unit_named(re.sub(r'_.|["\\]', "", match[3])) if match else ""
    if not match or not unit or (match[2] and unit not in HERTZ):  # 0,,"m" shows millions
        return form, "", 0
    return match[1], unit, len(match[2])


def _digits(number: Decimal, form: str) -> str:
    shown = re.fullmatch(r"[#,]*0\.(0+)", form)
    if shown and number == Decimal(f"{number:.{len(shown[1])}f}"):
        return f"{number:.{len(shown[1])}f}"
    if "#,#" in form and number == int(number):
        return f"{int(number):,}".replace(",", GROUPING)
    return f"{number:f}"

"""A table as people save it: any separator, a title above the header, decimal commas."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from fapmip.formats.sheets.headings import heading
from fapmip.formats.text.faults import place
from fapmip.formats.text.files import lines_of, read_text
from fapmip.model import InputError

Row = tuple[int, list[str]]  # a line's number, and its cells

SEPARATORS = ",;\t|"
SAMPLE = 1 << 18  # characters from which the separator is chosen
HEADER_SEARCH = 50  # rows that may stand above the header
GROUPING = "\u2063"  # where a workbook shows a mark between the thousands of a number
# A spreadsheet would run a cell that starts so. An apostrophe before it keeps it text.
FORMULA = re.compile(r"'*[=+\-@\t\r]")


class MergedCell(str):
    """The text of a workbook's cell that is merged across columns."""


class Origin(NamedTuple):
    """Where a workbook holds a sheet."""

    content: bytes  # of the whole workbook, as it was read
    suffix: str
    title: str
    columns: dict[int, int]  # by place in a row; the first is 1


class Sheet:
    """Rows of text from a CSV file or a workbook."""

    def __init__(
        self,
        label: str,
        rows: Callable[[], Iterable[Row]],
        separator: str = "",
        origin: Origin | None = None,
    ) -> None:
        self.label, self.separator, self.raw_rows, self.origin = label, separator, rows, origin

    def rows(self) -> Iterator[Row]:
        """The rows that are not empty, with their cells trimmed."""
        for line, cells in self.raw_rows():
            cells = list(map(str.strip, cells))
            if any(cells):
                yield line, cells

    def name(self, cell: str) -> str:
        """The name in a cell. Only a CSV file needs a guard against formulas."""
        return formula_unescaped(cell) if self.separator else cell.replace(GROUPING, "")


def read_csv(path: Path, known: Collection[str] = (), text: str | None = None) -> Sheet:
    """The separator is the one under which a row has most `known` headings, or most cells."""
    text = read_text(path) if text is None else text
    csv.field_size_limit(max(csv.field_size_limit(), 1 << 24))
    declared = re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', text, re.IGNORECASE)

    def rows(separator: str, text: str) -> Iterator[Row]:
        # The added line comes back as an empty row, unless an open quote swallows it.
        is_added = False

        def added() -> Iterator[str]:
            nonlocal is_added
            is_added = True
            yield "\n"

        lines = chain(lines_of(text), added())
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        start, line, cells = 1, 1, list[str]()
        try:
            for cells in reader:
                start, line = line, reader.line_num + 1
                if (start > 1 or not declared) and not is_added:
                    yield start, cells
        except csv.Error as error:
            raise InputError(f"{place(path, line)}: it is not valid CSV: {error}") from None
        if cells:
            raise InputError(f"{place(path, start)}: a double quote opens and is never closed")

    def fit(separator: str) -> tuple[int, int]:
        start: list[list[str]] = []
        with suppress(InputError):
            start += (cells for _, cells in islice(rows(separator, text[:SAMPLE]), HEADER_SEARCH))
        headings = (len({heading(cell) for cell in cells} & set(known)) for cells in start)
        return max(headings, default=0), sum(len(cells) > 1 for cells in start)

    separator = declared[1] if declared and declared[1] in SEPARATORS else max(SEPARATORS, key=fit)
    return Sheet(str(path), lambda: rows(separator, text), separator)


def formula_escaped(name: str) -> str:
    """A name as a CSV file holds it."""
    return f"'{name}" if FORMULA.match(name) else name


def csv_bytes(rows: Iterable[Sequence[str]], separator: str = ",") -> bytes:
    """UTF-8, with the mark that spreadsheets need if there are letters beyond ASCII."""
    text = io.StringIO()
    # With its usual line ends, it quotes a name's lone CR too.
    csv.writer(text, delimiter=separator).writerows(rows)
    content = text.getvalue()
    if '"' not in content:
        content = content.replace("\r\n", "\n")
    return content.encode("ascii" if content.isascii() else "utf-8-sig", "backslashreplace")


def formula_unescaped(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell

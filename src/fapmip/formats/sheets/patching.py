"""Changing some cells of a workbook, and nothing else.

openpyxl would save it without its charts, its pictures and the results of its formulas. So the one
sheet's XML is edited, as ECMA-376 part 1, section 18.3 describes it.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import takewhile
from xml.sax.saxutils import escape

from fapmip.formats.sheets.sheet import Origin
from fapmip.formats.sheets.workbook import TextCell
from fapmip.formats.text.numerals import NUMBER

Changes = Mapping[int, Mapping[int, str]]  # by row and column, each from 1

ELEMENT = rb"<((?:\w+:)?)%s\b([^>]*?)(?:/>|>(.*?)</\1%s>)"
ROW, CELL = (re.compile(ELEMENT % (name, name), re.DOTALL) for name in (b"row", b"c"))
BEFORE_CALCULATION = re.compile(
    rb"</((?:\w+:)?)(?:sheets|functionGroups|externalReferences|definedNames)>"
    rb"|<((?:\w+:)?)definedNames\s*/>"
)


def patched(origin: Origin, changes: Changes) -> bytes:
    """Each cell keeps its format. Formulas are worked out again when the workbook is opened."""
    sheet, book = _members(origin)
    source, content = zipfile.ZipFile(io.BytesIO(origin.content)), io.BytesIO()
    edits: dict[str, Callable[[bytes], bytes]] = {book: _recalculating}
    edits[sheet] = partial(_with_cells, changes=changes)
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as target:
        for name in dict.fromkeys(source.namelist()):
            target.writestr(name, edits.get(name, bytes)(source.read(name)))
    return content.getvalue()


def computed_columns(origin: Origin, below: int) -> set[int]:
    """Those that have a formula or a merged cell under this row, which a value would spoil."""
    from openpyxl.utils import range_boundaries

    xml = zipfile.ZipFile(io.BytesIO(origin.content)).read(_members(origin)[0])
    # The rows after the last formula may be a million empty ones.
    last = max(xml.rfind(tag) for tag in (b"<f>", b"<f ", b"<f/", b":f>", b":f ", b":f/"))
    found = {
        column
        for line, row in takewhile(lambda each: each[1].start() < last, _numbered(ROW, xml))
        if line > below and re.search(rb"[<:]f\b", row[0])
        for column, cell in _numbered(CELL, row[3])
        if re.search(rb"<(\w+:)?f\b", cell[0])
    }
    for area in re.findall(rb"mergeCell ref=.([A-Z]+\d+:[A-Z]+\d+)", xml):
        left, top, right, bottom = range_boundaries(area.decode())
        if bottom > max(top, below):
            found.update(range(left, right + 1))
    return found


def _members(origin: Origin) -> tuple[str, str]:
    """The names of the sheet's and of the workbook's."""
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(origin.content), read_only=True)
    reader.read_manifest()
    reader.read_workbook()
    sheets = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    return sheets[origin.title], reader.parser.workbook_part_name


def _numbered(pattern: re.Pattern[bytes], xml: bytes) -> Iterator[tuple[int, re.Match[bytes]]]:
    """A row or cell that does not give its place follows the one before it."""
    from openpyxl.utils import column_index_from_string

    at = 0
    for match in pattern.finditer(xml):
        given = re.search(rb"\sr=.([A-Z]+|\d+)", match[2])
        text = given[1].decode() if given else str(at + 1)
        at = int(text) if text.isdecimal() else column_index_from_string(text)
        yield at, match


def _with_cells(xml: bytes, changes: Changes) -> bytes:
    pieces, done = list[bytes](), 0
    last = max(changes, default=0)
    for line, row in takewhile(lambda each: each[0] <= last, _numbered(ROW, xml)):
        if line in changes:
            prefix, attributes = row[1], re.sub(rb'\sspans="[^"]*"', b"", row[2])
            old = dict(_numbered(CELL, row[3] or b""))
            cells = {column: cell[0] for column, cell in old.items()}
            for column, text in changes[line].items():
                style = re.search(rb'\ss="\d+"', old[column][2]) if column in old else None
                cells[column] = _cell(prefix, line, column, style[0] if style else b"", text)
            inner = b"".join(cells[column] for column in sorted(cells))
            pieces += (
                xml[done : row.start()],
                b"<%srow%s>%s</%srow>" % (prefix, attributes, inner, prefix),
            )
            done = row.end()
    # The stated size of the sheet is optional, and may no longer hold.
    return re.sub(rb"<(\w+:)?dimension\b[^>]*/>", b"", b"".join([*pieces, xml[done:]]), count=1)


def _cell(prefix: bytes, line: int, column: int, style: bytes, text: str) -> bytes:
    from openpyxl.utils import get_column_letter

    tag = prefix.decode()
    opening = f'<{tag}c r="{get_column_letter(column)}{line}"{style.decode()}'
    if not text:
        return f"{opening}/>".encode()
    if not isinstance(text, TextCell) and NUMBER.fullmatch(text):
        return f"{opening}><{tag}v>{text}</{tag}v></{tag}c>".encode()
    inner = f"<{tag}is><{tag}t>{escape(text)}</{tag}t></{tag}is>"
    return f'{opening} t="inlineStr">{inner}</{tag}c>'.encode()


def _recalculating(xml: bytes) -> bytes:
    xml = re.sub(rb'\sfullCalcOnLoad="[^"]*"', b"", xml)
    xml, count = re.subn(rb"<(\w+:)?calcPr\b", rb'\g<0> fullCalcOnLoad="1"', xml, count=1)
    if count:
        return xml
    *_, last = BEFORE_CALCULATION.finditer(xml)
    setting = b'<%scalcPr fullCalcOnLoad="1"/>' % (last[1] or last[2] or b"")
    return xml[: last.end()] + setting + xml[last.end() :]

import datetime
import zipfile

import openpyxl
import pytest

import fapmip
from fapmip.formats import read
from fapmip.formats.sheets.workbook import read_workbook
from tests.formats.support import frequencies_of, refusal, rules_of

RULES = [["Rules for May"], [], ["First", "Second", "Distance (MHz)", "Cost"]]


def saved(folder, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "network.xlsx")
    return folder / "network.xlsx"


def test_numbers_are_read_as_the_spreadsheet_shows_them(tmp_path):
    requests = [["request", "frequencies"], [7, 470.125], ["b", "470.5 471"]]
    problem = read(saved(tmp_path, Requests=requests, RULES=[*RULES, [7.0, "b", 0.1 + 0.2]]))
    assert frequencies_of(problem) == "470.125"
    assert rules_of(problem) == [("7", "b", ">=0.3", "")]


def test_dates_and_uncalculated_formulas_are_named(tmp_path):
    requests = [["request", "frequencies"], ["a", datetime.date(2025, 1, 13)]]
    found = refusal(saved(tmp_path, requests=requests, rules=[*RULES, ["a", "a", 1, "=2*5"]]))
    assert "sheet requests, line 2, column frequencies: '2025-01-13 00:00:00' is a date" in found
    assert "sheet rules, line 4, column cost: the cost '=2*5' is not a number" in found


def test_files_that_hold_no_network_are_explained(tmp_path):
    assert "needs a table named requests" in refusal(saved(tmp_path))
    (tmp_path / "text.xlsx").write_text("request,frequencies\n")
    assert "not a readable .xlsx workbook" in refusal(tmp_path / "text.xlsx")
    (tmp_path / "old.xls").touch()
    assert "takes workbooks as .xlsx" in refusal(tmp_path / "old.xls")


def with_rows(path, xml, padding=b""):
    """A workbook whose sheet of requests has this XML after its first request."""
    fapmip.write(path, fapmip.Problem([fapmip.Request("a", [1, 2])]))
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"</sheetData>", xml.encode() + padding + b"</sheetData>")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        for name, content in parts.items():
            book.writestr(name, content)
    return path


def row_with(line, column):
    return f'<row r="{line}"><c r="{column}{line}"><v>7</v></c></row>'


def test_only_the_cells_that_exist_are_read(tmp_path):
    far = "".join(row_with(line, "XFD") for line in (*range(3, 3000), 1_900_000_000))
    rows = list(read_workbook(with_rows(tmp_path / "far.xlsx", far))["requests"].raw_rows())
    assert rows[-1][0] == 1_900_000_000 and rows[-1][1][-1] == "7"
    assert max(len(cells) for _, cells in rows) < 20


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path):
    with pytest.raises(fapmip.InputError, match="past the limit of 16"):
        fapmip.read(with_rows(tmp_path / "bomb.xlsx", "", b" " * (20 << 20)))


def test_empty_formatted_cells_never_reach_the_parser(tmp_path, monkeypatch):
    from openpyxl.worksheet._reader import WorkSheetParser

    book, parsed, parse = openpyxl.Workbook(), [], WorkSheetParser.parse_row
    book.active.append(["request", "frequencies"])
    for row in range(2, 500):
        book.active.cell(row, 1).number_format = "0.00"
    book.active["B500"] = 7
    book.save(tmp_path / "n.xlsx")
    monkeypatch.setattr(WorkSheetParser, "parse_row", lambda *e: parsed.append(1) or parse(*e))
    (sheet,) = read_workbook(tmp_path / "n.xlsx").values()
    assert (list(sheet.rows())[1], len(parsed)) == ((500, ["", "7"]), 2)

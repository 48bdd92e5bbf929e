"""Which rows are requests, and what each is called."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import count, islice
from typing import NamedTuple

from fapmip.formats.sheets.marks import TICKS, yes_or_no
from fapmip.formats.sheets.reading import radio_key
from fapmip.formats.sheets.table import RowCells, Table
from fapmip.formats.text.faults import first_few, folded, place, quoted
from fapmip.model.errors import warn
from fapmip.model.limits import MAX_CARRIERS

OWN_WORDS = {
    "locked": (("locked", "fixed"), ("unlocked", "free", "-")),
    "enabled": (("enabled", "active", "up"), ("disabled", "inactive", "down", "-")),
}
SWITCHED_OFF = ("off", "disabled")  # as the channel of one radio
UNNAMED = "unnamed"


class RequestRow(NamedTuple):
    table: Table
    line: int
    record: RowCells
    shared_name: str = ""  # of the device, if this is one of its radios


def marks_of(table: Table, column: str) -> Callable[[RowCells], bool | None]:
    """Reads yes or no from a row. Where the column only marks some rows, the others say no."""
    parse = cache(partial(yes_or_no, yes=OWN_WORDS[column][0], no=OWN_WORDS[column][1]))
    table.drop_if_unreadable(column, parse)
    said = {}
    for line, record in table.records(quietly=True) if column in table else ():
        if column in record:
            with table.faults.at(table.sheet.label, line, column):
                said[record[column]] = parse(record[column])
    # A list of yes with gaps is more likely unfinished than meant to leave rows out.
    only_marks = all(said.values()) and (column == "locked" or set(map(folded, said)) <= {*TICKS})
    if said and only_marks:
        said[""] = False
    return lambda record: said.get(record.get(column, ""))


class Roll:
    """The rows of the tables of requests, less those that are not enabled."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self.tables = tables
        self.disabled: list[RequestRow] = []
        self.repeated: dict[str, str] = {}  # why each such name is nobody's
        for table in tables:
            self._leave_out_disabled(table)

    def _leave_out_disabled(self, table: Table) -> None:
        is_enabled = marks_of(table, "enabled")

        def is_off(record: RowCells) -> bool:
            is_silent = "radio" in record and folded(record.get("current", "")) in SWITCHED_OFF
            return is_silent or is_enabled(record) is False

        if "enabled" in table or ("radio" in table and "current" in table):
            rows = table.records(quietly=True)
            self.disabled += [RequestRow(table, line, e) for line, e in rows if is_off(e)]
            table.is_left_out = is_off

    def named_rows(self) -> dict[str, RequestRow]:
        rows = [
            RequestRow(table, *row)
            for table in self.tables
            for row in islice(table.records(), MAX_CARRIERS + 1)
        ]
        if len({table.sheet for table in self.tables}) == 1:
            rows.sort(key=lambda row: row.line)
        names, namesakes = list(map(name_of, rows)), defaultdict[str, list[int]](list)
        for at, name in enumerate(names):
            namesakes[name].append(at)
        taken, numbered = set(map(folded, names)), []
        is_split = len({table.reading.radio for table in self.tables}) > 1
        for name, places in namesakes.items():
            radios = [radio_key(rows[at].record.get("radio", "")) for at in places]
            if name and all(radios) and len(set(radios)) == len(radios) > (not is_split):
                for at, radio in zip(places, radios, strict=True):
                    names[at], rows[at] = f"{name}@{radio}", rows[at]._replace(shared_name=name)
            elif places[1:] or not name:
                self._number(name, [rows[at] for at in places])
                for at, new in zip(places, _numbered(name or UNNAMED, taken), strict=False):
                    names[at] = new
                numbered += places
        if numbered:
            where = place(rows[numbered[0]].table.sheet.label, rows[numbered[0]].line)
            warn(
                f"{where}: rows that have no name, or share one, are named "
                f"{first_few([names[at] for at in numbered], 6)}"
            )
        return dict(zip(names, rows, strict=True))

    def _number(self, name: str, rows: list[RequestRow]) -> None:
        if name:
            lines = first_few([str(each.line) for each in rows], 5, str)
            self.repeated[name] = (
                f"{quoted(name)} is on the lines {lines} of {rows[0].table.sheet.label}, "
                "so give each a name of its own"
            )

    def disabled_names(self) -> Iterator[str]:
        """With those of their groups and zones."""
        for row in self.disabled:
            yield name_of(row)
            yield f"{name_of(row)}@{radio_key(row.record.get('radio', ''))}"
            yield from map(str.strip, row.table.sheet.name(row.record.get("group", "")).split(";"))
            yield row.table.sheet.name(row.record.get("zone", ""))

    def disabled_text(self) -> str:
        rows = list({(each.table.sheet, each.line): each for each in self.disabled}.values())
        if not rows:
            return ""
        off = defaultdict(list)
        for each in self.disabled:
            off[each.line].append(each.table.reading.radio)
        several = (
            "row is not enabled, and is" if len(rows) == 1 else "rows are not enabled, and are"
        )
        names = first_few([self._disabled_name(each, off[each.line]) for each in rows])
        return f"{rows[0].table.sheet.label}: {len(rows):,} {several} left out: {names}"

    def _disabled_name(self, row: RequestRow, off: list[str]) -> str:
        """With its radio, if the row has another that is planned."""
        name = name_of(row) or f"line {row.line}"
        is_partly = row.table.reading.radio and len(off) < len(self.tables)
        return f"{name}@{' and '.join(off)}" if is_partly else name


def name_of(row: RequestRow) -> str:
    return row.table.sheet.name(row.record["request"])


def _numbered(name: str, taken: set[str]) -> Iterator[str]:
    for number in count(1):
        if folded(new := f"{name} {number}") not in taken:
            taken.add(folded(new))
            yield new

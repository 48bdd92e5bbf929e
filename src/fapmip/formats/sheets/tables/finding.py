"""Which file or sheet holds which table: by its name or, failing that, by its header."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from itertools import dropwhile, islice, zip_longest
from pathlib import Path

from fapmip.formats.sheets import workbook
from fapmip.formats.sheets.headings import heading
from fapmip.formats.sheets.hints import neighbours_advice
from fapmip.formats.sheets.reading import ColumnUse, Reading
from fapmip.formats.sheets.sheet import HEADER_SEARCH, Sheet, read_csv
from fapmip.formats.sheets.table import Header
from fapmip.formats.sheets.tables.schemas import (
    EXCLUSIONS,
    FIRST_RELEASED_TABLES,
    PROPAGATION,
    REPORT,
    REQUESTS,
    RULES,
    SCHEMAS,
    TELLING,
    WALLS,
)
from fapmip.formats.text.faults import Names, place, quoted, suggestion
from fapmip.formats.text.file_names import TABLES, list_kind
from fapmip.formats.text.files import listing
from fapmip.model import InputError
from fapmip.model.errors import warn

SUFFIXES = (".csv", ".tsv", ".txt")
UNREAD_SUFFIXES = (*workbook.SUFFIXES, *workbook.FOREIGN_SUFFIXES, ".dat", ".tab")
PLAN_HEADERS = (["request", "frequency"], ["request", "frequency", "channel"])
PLAN_EXTRAS = {"channel", "zone", "equipment", "width", "scan level"}


def table_name(title: str) -> str | None:
    """The table that a file's stem or a sheet's title stands for."""
    name = heading(title.lower().removesuffix(".csv"))
    return name if name in TABLES else None


def table_files(folder: Path) -> list[Path]:
    return [path for path in text_files(folder) if table_name(path.stem)]


def text_files(folder: Path) -> list[Path]:
    return [path for path in _visible_files(folder) if path.suffix.lower() in SUFFIXES]


def open_table(path: Path, reading: Reading) -> Sheet:
    known = {key for schema in SCHEMAS.values() for key in schema.spellings}
    return read_csv(path, known | reading.headings)


def is_plan(sheet: Sheet, may_have_extras: bool = False) -> bool:
    """A plan with zones or equipment looks like a list of requests."""
    rows = islice(sheet.rows(), HEADER_SEARCH)
    return any(_is_plan_header(cells, may_have_extras) for _, cells in rows)


def _is_plan_header(cells: list[str], may_have_extras: bool = True) -> bool:
    is_as_written = cells[:2] == PLAN_HEADERS[0] and PLAN_EXTRAS.issuperset(cells[2:])
    return [heading(e) for e in cells if e] in PLAN_HEADERS or (may_have_extras and is_as_written)


def stand_ins(header: Header) -> dict[str, str]:
    """The required columns that others stand in for, each with an empty default."""
    if header.schema is RULES and "signal" in header.places:
        return {"distance": ""}
    if header.schema is EXCLUSIONS and "channel" in header.places:
        is_sure = heading(header.cells[header.places["channel"][0]]) != "channel"
        is_sure |= "region" in header.places or header.places.keys() <= {"channel", "name"}
        return {"from": "", "to": ""} if is_sure else {}
    return {}


class FoundSheets:
    """The sheets of each table, and those that are left over."""

    def __init__(self, source: Path, reading: Reading) -> None:
        self.source, self.reading = source, reading
        self.sheets: dict[str, list[Sheet]] = defaultdict(list)
        self.others: dict[str, Sheet | None] = {}  # by title
        self._unnamed: dict[str, str] = {}  # the table that the header of such a one suits
        self._plans: list[Sheet] = []
        reading.sheets, reading.others = self.sheets, self.others

    def take_folder(self, folder: Path, requests: Path | None = None) -> None:
        titled, scans = [], {Path(each).resolve() for each in self.reading.scans}
        added = {Path(each).resolve() for each in self.reading.added}
        for path in (each for each in _visible_files(folder) if each.resolve() not in added):
            is_text = path.suffix.lower() in SUFFIXES
            if path.resolve() in scans:
                self.reading.account.append(ColumnUse(str(path), "scan"))
            elif requests and path.name == requests.name:
                titled.append(("requests", open_table(path, self.reading)))
            elif is_text and self._is_left_out(path.stem, str(path)):
                self.reading.account.append(ColumnUse(str(path), None))
            elif (
                is_text
                and (name := table_name(path.stem))
                and not (requests and name == "requests")
            ):
                titled.append((name, open_table(path, self.reading)))
            elif (is_text or path.suffix.lower() in UNREAD_SUFFIXES) and not list_kind(path):
                self.others[path.name] = None
                with suppress(InputError):
                    self.others[path.name] = open_table(path, self.reading) if is_text else None
            else:
                self.reading.account.append(ColumnUse(str(path), None))
        self.take(titled)

    def take(self, titled: Iterable[tuple[str, Sheet]]) -> None:
        for title, sheet in titled:
            if self._is_left_out(title, sheet.label):
                self.reading.account.append(ColumnUse(sheet.label, None))
                continue
            is_empty = not next(sheet.rows(), None)
            table = table_name(title) if is_empty else self._named(title, sheet)
            if table and self.sheets[table]:
                earlier = self.sheets[table][0].label
                raise InputError(f"{sheet.label}: {earlier} holds the {table} already")
            if table and is_empty and table != "requests":
                warn(f"{sheet.label} is empty")
            elif table:
                self.sheets[table].append(sheet)
            elif not is_empty:
                self.others[title] = sheet
        self._go_by_headers()
        for path in map(Path, self.reading.added):
            self._add(path)
        self._take_defaults()
        for sheet in list(self.sheets[RULES.name]):
            if self._is_report(sheet):
                self.sheets[RULES.name].remove(sheet)
                self.sheets[REPORT.name].append(sheet)

    def _named(self, title: str, sheet: Sheet) -> str | None:
        """Earlier releases knew no walls or propagation, so a table of that name may be another."""
        table = table_name(title)
        if table not in (PROPAGATION.name, WALLS.name):
            return table
        if suited := self._suited(sheet):
            return table if suited == table else None
        header = Header(sheet, PROPAGATION, self.reading)
        has_figures = header.places.keys() & PROPAGATION.optional
        is_bare = len(header.places) == len(header.cells)
        return table if table == WALLS.name or has_figures or is_bare else None

    def _add(self, path: Path) -> None:
        workbook.refuse_other_spreadsheets(path)
        is_book = path.suffix.lower() in workbook.SUFFIXES
        sheets = workbook.read_workbook(path) if is_book else {"": open_table(path, self.reading)}
        filled = {title: sheet for title, sheet in sheets.items() if next(sheet.rows(), None)}
        if not filled:
            raise InputError(f"{path}: it is empty")
        for title, sheet in filled.items():
            if not (table := self._named(title, sheet) or self._named(path.stem, sheet)):
                table = self._suited(sheet) or self._nearly_suited(sheet)
                if not table and stand_ins(Header(sheet, EXCLUSIONS, self.reading)):
                    table = EXCLUSIONS.name  # a bare list of television channels
                if not table:
                    raise InputError(
                        f"{sheet.label}: its header suits no table; name it as one of "
                        f"{', '.join(TABLES)} to learn what it lacks"
                    )
                self.reading.notes.append(f"{sheet.label} is added to the {table}")
            self.sheets[table].append(sheet)

    def _take_defaults(self) -> None:
        """Defaults that fill a whole row of a table that is not there make that row."""
        for name, schema in SCHEMAS.items():
            row = self.reading.defaults_of(schema)
            if row.keys() >= schema.required.keys() and not self.sheets[name]:
                rows = [(1, list(row)), (2, list(row.values()))]
                self.sheets[name].append(Sheet(f"--default {name}", rows.copy))

    def _is_report(self, sheet: Sheet) -> bool:
        """Rules would give a distance or a cost, or call their two sides otherwise."""
        as_rules = Header(sheet, RULES, self.reading)
        is_bare = "distance" in as_rules.missing and "cost" not in as_rules.places
        header = Header(sheet, REPORT, self.reading)
        return (
            is_bare
            and not header.missing
            and heading(header.cells[header.places["second"][0]]) != "second"
        )

    def _nearly_suited(self, sheet: Sheet) -> str | None:
        return RULES.name if Header(sheet, RULES, self.reading).missing == ["distance"] else None

    def _as_neighbours(self, sheet: Sheet, names: Names) -> str:
        """The advice for a table in which each row may name two neighbours."""
        with suppress(InputError):
            if self._nearly_suited(sheet):
                return neighbours_advice({}, self.reading.has_radios)
            rows = [cells for _, cells in islice(sheet.rows(), HEADER_SEARCH) if cells[1:]]
            sides = [
                theirs
                for theirs, *cells in zip_longest(*rows, fillvalue="")
                if theirs and 2 * sum(names.find(e) is not None for e in cells) > len(cells)
            ]
            if len(sides) == 2 and not self.sheets[RULES.name]:
                columns = {"first": sides[0], "second": sides[1]}
                return neighbours_advice(columns, self.reading.has_radios)
        return ""

    def warn_of_others(self, names: Names) -> None:
        said = []
        for title, sheet in self.others.items():
            self.reading.account.append(ColumnUse(sheet.label if sheet else title, None))
            absent = [table for table in TABLES if not self.sheets[table]]
            note = suggestion(title.rpartition(".")[0] or title, absent, cutoff=0.7)
            table = self._unnamed.get(title)
            # Under the heading Cell, a list of neighbours looks like one of requests.
            if (
                sheet
                and table in (None, "requests")
                and (advice := self._as_neighbours(sheet, names))
            ):
                note = f"; {advice}"
            elif table and self.sheets[table]:
                note = f", since {self.sheets[table][0].label} holds the {table}"
            elif table == EXCLUSIONS.name:
                note = "; name it exclusions if its ranges are to be kept free"
            elif table_name(title):
                note = ", since its header does not suit that name"
            elif title.lower().startswith("scan"):
                note = "; give it with --scan to keep clear of what it shows"
            said.append(f"the table {quoted(title)} is ignored{note}")
        if said:
            more = f"; and so are {len(said) - 20} more" * (len(said) > 20)
            warn(f"{self.source}: {'; '.join(said[:20])}{more}")

    def warn_of_plans(self, names: Names) -> None:
        """What looks like a plan but names others may be meant as requests."""
        for sheet in self._plans:
            with suppress(InputError):
                rows = dropwhile(lambda row: not _is_plan_header(row[1]), sheet.rows())
                for line, cells in islice(rows, 1, None):
                    name = sheet.name(next(filter(None, cells)))
                    if all(names.find(each) is None for each in (name, name.rpartition("/")[0])):
                        warn(
                            f"{place(sheet.label, line)}: {quoted(name)} is no request. The table "
                            "is taken for a plan, and is no part of the network"
                        )
                        break

    def _is_left_out(self, title: str, label: str) -> bool:
        is_addition = table_name(title) not in (None, *FIRST_RELEASED_TABLES)
        return is_addition and not self.reading.reads_addition(label)

    def _go_by_headers(self) -> None:
        """A table that has its name leaves no room for another, which may be an old copy.

        Exclusions need their name, since a list of ranges may as well give those that are allowed.
        """
        named = {table for table, sheets in self.sheets.items() if sheets}
        for title, sheet in sorted(self.others.items(), key=_plans_last):
            with suppress(InputError):
                if sheet and is_plan(sheet, may_have_extras=bool(self.sheets["requests"])):
                    self._plans.append(sheet)
                    self.reading.account.append(ColumnUse(sheet.label, None))
                    del self.others[title]
                elif sheet and (table := self._suited(sheet)):
                    self._unnamed[title] = table
                    is_vacant = table not in (*named, EXCLUSIONS.name)
                    if is_vacant and self.reading.reads_addition(sheet.label):
                        self.sheets[table].append(self.others.pop(title))  # type: ignore[arg-type]
        readable = [title for title, sheet in self.others.items() if sheet]
        if not self.sheets["requests"] and len(readable) == 1:  # its header will say what it lacks
            self.sheets["requests"].append(self.others.pop(readable[0]))  # type: ignore[arg-type]
        self._choose_requests()
        for table in TABLES:  # a report has no name to go by
            for sheet in self.sheets[table] if table not in named else ():
                warn(f"{sheet.label} is read as the {table}, by its header; name it so if it is")

    def _suited(self, sheet: Sheet) -> str | None:
        for schema in SCHEMAS.values():
            header = Header(sheet, schema, self.reading)
            lacking = set(header.missing) - {"frequencies", *stand_ins(header)}
            if schema is REPORT and not self._is_report(sheet):
                continue
            if not schema.required.keys() & header.places.keys() and not stand_ins(header):
                continue
            if schema is EXCLUSIONS and not Header(sheet, REQUESTS, self.reading).missing:
                continue
            if schema.name in TELLING and not TELLING[schema.name] & header.places.keys():
                continue
            if not lacking and (len(header.places) > 1 or len(header.cells) > 1):
                return schema.name
        return None

    def _choose_requests(self) -> None:
        sheets = self.sheets["requests"]
        if not sheets:
            titles = ", ".join(map(quoted, list(self.others)[:8]))
            raise InputError(
                f"{self.source}: it needs a table named requests, or one with the columns request "
                f"and frequencies{titles and '; it has '}{titles}"
            )
        fuller = [each for each in sheets if len(Header(each, REQUESTS, self.reading).places) > 1]
        if len(fuller) == 1:
            self.others |= {each.label: each for each in sheets if each is not fuller[0]}
            sheets[:] = fuller
        if len(sheets) > 1:
            raise InputError(
                f"both {sheets[0].label} and {sheets[1].label} list requests; "
                "join them, or name the right one requests"
            )


def _plans_last(titled: tuple[str, Sheet | None]) -> bool:
    with suppress(InputError):
        return bool(titled[1] and is_plan(titled[1], may_have_extras=True))
    return False


def _visible_files(folder: Path) -> list[Path]:
    paths = listing(folder).values()
    return [path for path in paths if not path.name.startswith((".", "~$")) and path.is_file()]

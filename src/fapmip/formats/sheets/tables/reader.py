"""Joining a network's tables."""

import re
from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from pathlib import Path

import numpy as np

from fapmip.formats.sheets.measures import UnitsInUse
from fapmip.formats.sheets.reading import ColumnUse, Reading
from fapmip.formats.sheets.sheet import Sheet
from fapmip.formats.sheets.table import Header, RowCells, Table
from fapmip.formats.sheets.tables import building, doubts, rules, show, spectrum
from fapmip.formats.sheets.tables.finding import FoundSheets, stand_ins
from fapmip.formats.sheets.tables.first_release import read_keeping_old_tables
from fapmip.formats.sheets.tables.matrix import is_matrix, read_matrix
from fapmip.formats.sheets.tables.neighbours import Reports
from fapmip.formats.sheets.tables.requests import has_cells_in, read_requests, requests_tables
from fapmip.formats.sheets.tables.roll import Roll
from fapmip.formats.sheets.tables.schemas import EQUIPMENT, FIRST_RELEASED_TABLES, SCHEMAS, TELLING
from fapmip.formats.sheets.tables.writer import Rows
from fapmip.formats.sheets.workbook import read_workbook
from fapmip.formats.text.faults import Faults, Names, folded, located
from fapmip.formats.text.rule_columns import RuleColumns
from fapmip.model import InputError, Pair, Problem, Request
from fapmip.model.errors import warn
from fapmip.model.kinds import CLEAR
from fapmip.model.radios import BUILT_IN, WIFI, WiFi, radio_with
from fapmip.model.stated.expansion import side_indices
from fapmip.model.stated.show import is_show
from fapmip.model.units import HERTZ

HIGHEST_RADIO = Decimal("3e11")  # Hz
LOWEST_MICROPHONE = Decimal("2e7")  # Hz
NAMING = ("first", "second", "request", "group", "zone")
# Such a table is read only if some request fills this column.
NEEDS = {"channels": "radio", "equipment": "equipment", "zones": "zone", "propagation": "radio"}


def read_folder(folder: Path, reading: Reading, requests: Path | None = None) -> Problem:
    def read(reading: Reading) -> Problem:
        found = FoundSheets(folder, reading)
        found.take_folder(folder, requests)
        return _join(found, folder.resolve().name)

    return read(reading) if requests else read_keeping_old_tables(read, reading)


def read_workbook_tables(path: Path, reading: Reading) -> Problem:
    sheets = read_workbook(path)

    def read(reading: Reading) -> Problem:
        found = FoundSheets(path, reading)
        found.take(sheets.items())
        return _join(found, path.stem)

    return read_keeping_old_tables(read, reading)


def read_rows(tables: Mapping[str, Rows], source: Path, name: str, reading: Reading) -> Problem:
    """Of tables that were made from another kind of file."""
    found = FoundSheets(source, reading)
    reading.is_for_later_release = True
    lines = {table: list(enumerate(map(list, rows), 1)) for table, rows in tables.items()}
    found.take((table, Sheet(f"{source}, {table}", e.copy)) for table, e in lines.items() if e[1:])
    return _join(found, name)


def _join(found: FoundSheets, name: str) -> Problem:
    reading, measures = found.reading, UnitsInUse()
    with Faults() as faults:
        tables = _tables(found, faults)
        radios, roll = spectrum.read_channels(tables["channels"]), Roll(tables["requests"])
        listed = read_requests(roll, measures, radios, tables["equipment"], bool(tables["reuse"]))
        # A faulty request keeps its name, so that its rules are not reported too.
        requests = [request or Request(each) for each, request in listed.items()]
        absent = _leave_out_disabled(roll, requests, tables)
        columns, matrix = RuleColumns(), RuleColumns()
        if tables["neighbours"] and all(listed.values()):
            reports = Reports(requests, measures)
            for table in tables["neighbours"]:
                with faults.going_on():
                    reports.read(table)
            reports.add_to(columns)
            requests = reports.requests()
        names = Names(side_indices(requests), "request")
        for repeated, cause in roll.repeated.items():
            names.explain_lack(repeated, cause)
        reuse, exclusions, pairs = [], [], list[Pair]()
        zone_names = show.zone_names(requests) if all(listed.values()) else None
        zones = [
            e for table in tables["zones"] if zone_names for e in show.read_zones(table, zone_names)
        ]
        for table in tables["pairs"]:
            with faults.going_on():
                pairs += rules.read_pairs(table, requests, names, measures)
        several = doubts.with_several_carriers(requests, listed)
        for table in tables["rules"]:
            with faults.going_on():
                doubts.refuse_hidden_groups(table, requests, roll.tables[0])
                rules.read_rules(table, names, several, measures, columns)
        for table in tables["reuse"]:
            with faults.going_on():
                reuse += rules.read_reuse(table, list(listed.values()), measures)
        for table in tables["exclusions"]:
            with faults.going_on():
                exclusions += spectrum.read_exclusions(table, names, zone_names, measures)
        propagation = [
            e for t in tables["propagation"] for e in building.read_propagation(t, measures)
        ]
        walls = [e for t in tables["walls"] for e in building.read_walls(t, requests, measures)]
        places = {e: -at for at, e in enumerate(absent, 1)} | {e: at for at, e in enumerate(listed)}
        _read_matrices(found, Names(places, "request"), measures, matrix, faults)
    every = [table for each in tables.values() for table in each]
    for table in every:
        table.account()
    found.warn_of_others(names)
    found.warn_of_plans(names)
    with located(found.source):
        problem = Problem(
            requests,
            columns.table(),
            name,
            reuse=reuse,
            exclusions=exclusions,
            pairs=pairs,
            zones=zones,
            radios=radios.values(),
            units=measures.units(),
            matrix=matrix.table(),
            propagation=propagation,
            walls=walls,
        )
        _check_assumed_units(found.source, problem, measures, tables["rules"] + tables["reuse"])
    doubts.warn_of_doubts(found.source, problem, reading)
    reading.require_used()
    said = [each.synonyms_text() for each in every] + [roll.disabled_text()]
    reading.notes += dict.fromkeys(filter(None, said))
    return problem


def _leave_out_disabled(
    roll: Roll, requests: list[Request], tables: dict[str, list[Table]]
) -> set[str]:
    """Skip the rows that name what only disabled requests are called, and return those names."""
    if not roll.disabled:
        return set()
    in_use = {*side_indices(requests), *(each.zone or "" for each in requests), ""}
    absent = set(map(folded, roll.disabled_names())) - set(map(folded, in_use))

    def names_absent(sheet: Sheet, record: RowCells) -> bool:
        return any(folded(sheet.name(record.get(each, ""))) in absent for each in NAMING)

    for name in ("rules", "neighbours", "pairs", "exclusions", "zones"):
        for table in tables[name]:
            table.is_left_out = partial(names_absent, table.sheet)
    return absent


def _tables(found: FoundSheets, faults: Faults) -> dict[str, list[Table]]:
    reading = found.reading
    headers = (Header(each, EQUIPMENT, reading) for each in found.sheets["equipment"])
    are_served = any("frequencies" in each.places for each in headers)
    are_served |= "frequencies" in reading.defaults_of(EQUIPMENT)
    requests = [
        table
        for sheet in found.sheets["requests"]
        for table in requests_tables(sheet, faults, reading, are_served)
    ]
    tables: dict[str, list[Table]] = {"requests": requests}
    reading.has_radios = any(has_cells_in(each, "radio") for each in requests)
    reading.request_names = lambda: {folded(e) for t in requests for e in t.cells_of(*NAMING)}
    for sheet in () if reading.has_radios else found.sheets["neighbours"]:
        raise InputError(
            f"{sheet.label}: a neighbour report needs requests with a radio, such as wifi-2.4ghz "
            f"or wifi-5ghz; add the column radio, or give {_default_radio(requests[0])}"
        )
    for name, column in NEEDS.items():
        if found.sheets[name] and not any(has_cells_in(each, column) for each in requests):
            for sheet in found.sheets.pop(name):
                reading.account.append(ColumnUse(sheet.label, None))
                what = column if column == "equipment" else f"a {column}"
                warn(f"{sheet.label} is ignored, since no request has {what}")
    if not found.sheets["propagation"]:
        for sheet in found.sheets.pop("walls", ()):
            reading.account.append(ColumnUse(sheet.label, None))
            warn(f"{sheet.label} is ignored, since there is no table propagation")
        for table in (each for each in requests if each.heading("power")):
            table.drop("power", "only a table propagation would use it")
    for name, schema in SCHEMAS.items():
        for sheet in found.sheets[name] if tables.setdefault(name, []) is not requests else ():
            with faults.going_on():
                empty = stand_ins(Header(sheet, schema, reading))
                empty = {} if name == "rules" and not reading.has_radios else empty
                tables[name].append(Table(sheet, schema, faults, reading, empty))
    reading.is_for_later_release |= _uses_additions(tables)
    if len(tables["equipment"]) < len(found.sheets["equipment"]):
        faults.raise_any()  # no request can be read without it
    return tables


def _default_radio(requests: Table) -> str:
    numbers = re.findall(r"\d+", " ".join(requests.cells_of("frequencies", "current")))
    radio = radio_with(map(Decimal, set(numbers)), WIFI)
    return f"--default radio={radio.name}" if radio else "it as a --default"


def _uses_additions(tables: dict[str, list[Table]]) -> bool:
    """Whether they have what nobody would write but for a later release than the first."""
    requests = tables["requests"][0]
    radios = requests.cells_of("radio") if "radio" in requests else ()
    return any(each in BUILT_IN for each in radios) or any(
        name not in TELLING or any(column in table for column in TELLING[name])
        for name in tables.keys() - FIRST_RELEASED_TABLES
        for table in tables[name]
    )


def _read_matrices(
    found: FoundSheets, names: Names, measures: UnitsInUse, columns: RuleColumns, faults: Faults
) -> None:
    sheets = found.sheets["matrix"]
    unnamed = [(title, e) for title, e in found.others.items() if e and is_matrix(e, names)]
    if len(unnamed) == 1 and not sheets and found.reading.reads_addition(unnamed[0][1].label):
        sheets.append(unnamed[0][1])
        del found.others[unnamed[0][0]]
        warn(f"{sheets[0].label} is read as a matrix of minimum distances between frequencies")
    for sheet in sheets:
        read_matrix(sheet, names, measures.frequency, columns, faults)
        found.reading.account.append(ColumnUse(sheet.label, "matrix"))


def _check_assumed_units(
    source: Path, problem: Problem, measures: UnitsInUse, tables: list[Table]
) -> None:
    measure, stated = measures.frequency, problem.stated
    if measure.is_assumed and not problem.is_open:
        (bottom, top), domains = measures.spectrum, {e.frequencies for e in stated.requests}
        span = max(each.ends[1] - each.ends[0] for each in domains if each) or top - bottom
        if measure.widest > span > 0:
            raise InputError(
                f"a distance of {measure.widest:f} {measure.unit} is wider than the whole "
                f"spectrum of any request, if that is in {measure.unit} too. So {measure.question}"
            )
        lowest = LOWEST_MICROPHONE if is_show(stated.requests) else 0
        if not lowest <= top * HERTZ[measure.unit] <= HIGHEST_RADIO:
            warn(f"{source}: {top:f} is taken to be in {measure.unit}; {measure.question}")
    is_wifi = all(isinstance(each.radio, WiFi) for each in stated.requests)
    plain = stated.rules.select(stated.rules.relation != CLEAR)
    small = [Decimal(row.distance) for row in stated.reuse if row.relation != "clear"]
    small += [Decimal(int(e)).scaleb(-plain.distance_decimals) for e in np.unique(plain.distance)]
    if (
        is_wifi
        and any(1 < e <= 5 for e in small)
        and not any(t.units.get("distance") for t in tables)
    ):
        warn(f"{source}: with a radio, distances are in MHz and not in channels; clear may serve")

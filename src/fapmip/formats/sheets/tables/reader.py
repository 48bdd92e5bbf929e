"""Joining a network's tables."""

from decimal import Decimal
from pathlib import Path

import numpy as np

from fapmip.formats.sheets.measures import UnitsInUse
from fapmip.formats.sheets.reading import ColumnUse, Reading
from fapmip.formats.sheets.table import Header, Table
from fapmip.formats.sheets.tables import rules, show, spectrum
from fapmip.formats.sheets.tables.finding import FoundSheets
from fapmip.formats.sheets.tables.first_release import read_keeping_old_tables
from fapmip.formats.sheets.tables.matrix import is_matrix, read_matrix
from fapmip.formats.sheets.tables.requests import has_cells_in, read_requests, requests_table
from fapmip.formats.sheets.tables.schemas import EQUIPMENT, FIRST_RELEASED_TABLES, SCHEMAS, TELLING
from fapmip.formats.sheets.workbook import read_workbook
from fapmip.formats.text.faults import Faults, Names, located, quoted
from fapmip.formats.text.rule_columns import RuleColumns
from fapmip.model import InputError, Pair, Problem, Request
from fapmip.model.errors import warn
from fapmip.model.kinds import CLEAR
from fapmip.model.radios import BUILT_IN, WiFi
from fapmip.model.stated.expansion import side_indices
from fapmip.model.stated.show import is_show
from fapmip.model.units import HERTZ

HIGHEST_RADIO = Decimal("3e11")  # Hz
LOWEST_MICROPHONE = Decimal("2e7")  # Hz
# Such a table is read only if some request fills this column.
NEEDS = {"channels": "radio", "equipment": "equipment", "zones": "zone"}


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


def _join(found: FoundSheets, name: str) -> Problem:
    reading, measures = found.reading, UnitsInUse()
    with Faults() as faults:
        tables = _tables(found, faults)
        radios = spectrum.read_channels(tables["channels"])
        listed = read_requests(
            tables["requests"][0], measures, radios, tables["equipment"], bool(tables["reuse"])
        )
        # A faulty request keeps its name, so that its rules are not reported too.
        requests = [request or Request(each) for each, request in listed.items()]
        names, columns, matrix = (
            Names(side_indices(requests), "request"),
            RuleColumns(),
            RuleColumns(),
        )
        reuse, exclusions, pairs = [], [], list[Pair]()
        zone_names = show.zone_names(requests) if all(listed.values()) else None
        zones = [
            e for table in tables["zones"] if zone_names for e in show.read_zones(table, zone_names)
        ]
        for table in tables["pairs"]:
            with faults.going_on():
                pairs += rules.read_pairs(table, requests, names, measures)
        for table in tables["rules"]:
            with faults.going_on():
                rules.read_rules(table, names, measures, columns)
        for table in tables["reuse"]:
            with faults.going_on():
                reuse += rules.read_reuse(table, list(listed.values()), measures)
        for table in tables["exclusions"]:
            with faults.going_on():
                exclusions += spectrum.read_exclusions(table, names, zone_names, measures)
        without_groups = Names({each: at for at, each in enumerate(listed)}, "request")
        _read_matrices(found, without_groups, measures, matrix, faults)
    for table in (table for each in tables.values() for table in each):
        table.account()
    found.warn_of_others()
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
        )
        _check_assumed_units(found.source, problem, measures, tables["rules"] + tables["reuse"])
    if not (problem.rule_count or problem.exclusions or problem.show):
        warn(f"{found.source} has no rules, so any plan is valid; give rules, reuse or a matrix")
    else:
        _warn_of_unseparated_carriers(found.source, problem)
    reading.require_used()
    return problem


def _tables(found: FoundSheets, faults: Faults) -> dict[str, list[Table]]:
    tables: dict[str, list[Table]] = {name: [] for name in SCHEMAS}
    headers = (Header(each, EQUIPMENT, found.reading) for each in found.sheets["equipment"])
    are_served = any("frequencies" in each.places for each in headers)
    requests = requests_table(found.sheets["requests"][0], faults, found.reading, are_served)
    tables["requests"] = [requests]
    for name, column in NEEDS.items():
        if found.sheets[name] and not has_cells_in(requests, column):
            for sheet in found.sheets.pop(name):
                found.reading.account.append(ColumnUse(sheet.label, None))
                what = column if column == "equipment" else f"a {column}"
                warn(f"{sheet.label} is ignored, since no request has {what}")
    for name, schema in SCHEMAS.items():
        for sheet in found.sheets[name] if name != "requests" else ():
            with faults.going_on():
                tables[name].append(Table(sheet, schema, faults, found.reading))
    found.reading.is_for_later_release |= _uses_additions(tables)
    if len(tables["equipment"]) < len(found.sheets["equipment"]):
        faults.raise_any()  # no request can be read without it
    return {"requests": tables["requests"]} | tables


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
    if is_wifi and any(1 < e <= 5 for e in small) and not any(t.units["distance"] for t in tables):
        warn(f"{source}: with a radio, distances are in MHz and not in channels; clear may serve")


def _warn_of_unseparated_carriers(source: Path, problem: Problem) -> None:
    bare, rules = problem.demand > 1, problem.pair_rules
    bare[rules.first[rules.first == rules.second]] = False
    if groups := problem.groups:
        bare &= groups.distance.diagonal()[groups.label] == 0
    if bare.any():
        name = quoted(problem.requests[int(np.argmax(bare))].name)
        warn(
            f"{source}: {name} has a demand above 1 but no rule with itself, "
            "so its carriers may share a frequency"
        )

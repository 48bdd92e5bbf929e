"""The tables of a planner's own channels, and of exclusions."""

import re
from collections import defaultdict
from decimal import Decimal

from fapmip.formats.sheets.headings import unit_named
from fapmip.formats.sheets.measures import CellParsers, UnitsInUse, split_unit
from fapmip.formats.sheets.table import Table
from fapmip.formats.sheets.tables.channels import channel_names
from fapmip.formats.text.faults import Names, folded, quoted
from fapmip.model import Exclusion, InputError, Radio
from fapmip.model.radios import TELEVISION, built_in
from fapmip.model.stated.expansion import EVERYONE


def read_channels(tables: list[Table]) -> dict[str, Radio]:
    """By their folded names."""
    channels: dict[str, dict[str, tuple[Decimal, Decimal]]] = defaultdict(dict)
    spelled: dict[str, str] = {}
    for table in tables:
        measures = UnitsInUse()
        measures.frequency.unit = "MHz"
        cells = CellParsers(table, measures, lambda table=table: table.cells_of("centre", "width"))  # type: ignore[misc]
        parsers = {
            "radio": _own_radio,
            "channel": _channel_name,
            "centre": cells.frequency("centre", "centre"),
            "width": cells.distance("width", "width"),
        }
        width_unit, centre_unit = table.units.get("width"), table.units.get("centre", "")
        for line, record in table.records():
            if "width" in record and not (width_unit or split_unit(record["width"])[1]):
                shared = split_unit(record["centre"])[1] or unit_named(centre_unit)
                record["width"] += f" {shared}".rstrip()
            if row := table.parsed(line, parsers, record):
                radio, name = table.sheet.name(row["radio"]), table.sheet.name(row["channel"])
                known = channels[spelled.setdefault(folded(radio), radio)]
                if name in known:
                    table.fault(line, "channel", f"{quoted(name)} is listed twice for {radio}")
                known[name] = row["centre"], row.get("width", Decimal(0))
    return {folded(name): Radio(name, each) for name, each in channels.items()}


def _own_radio(cell: str) -> str:
    if not cell or built_in(cell):
        raise InputError(
            f"{quoted(cell)} is built in; rename it" if cell else "the name is missing"
        )
    return cell


def _channel_name(cell: str) -> str:
    if not cell or ";" in cell:
        raise InputError("a channel needs a name, without a semicolon")
    return " ".join(cell.split())


def read_exclusions(
    table: Table, names: Names, zones: Names | None, measures: UnitsInUse
) -> list[Exclusion]:
    """`zones` is None where faulty requests leave them unknown."""
    cells = CellParsers(table, measures, lambda: table.cells_of("from", "to", "cost"))

    def named(cell: str) -> str:
        return names.spelling(table.sheet.name(cell))

    def zone(cell: str) -> str:
        return cell if zones is None or cell == EVERYONE else zones.spelling(table.sheet.name(cell))

    parsers = {column: cells.frequency(column, "frequency") for column in ("from", "to")}
    others = {"request": named, "group": named, "zone": zone, "cost": cells.cost("cost")}
    others["name"] = table.sheet.name
    exclusions, ranges = [], []
    for line, record in table.records():
        is_channel = "channel" in record and not (record["from"] or record["to"])
        row = table.parsed(line, others if is_channel else {**parsers, **others}, record)
        if row is None:
            continue
        with table.faults.at(table.sheet.label, line):
            if is_channel:
                for name, band in _television(record["channel"], record.get("region", "")).items():
                    low, high = (measures.frequency.converted(each, "MHz") for each in band)
                    exclusions.append(Exclusion(low, high, **{"name": name} | row))
                    ranges.append((line, low, high))
            else:
                ranges.append((line, row["from"], row["to"]))
                exclusions.append(Exclusion(row.pop("from"), row.pop("to"), **row))
    measures.doubt_far(table.sheet.label, ranges)
    return exclusions


def _television(cell: str, region: str) -> dict[str, tuple[Decimal, Decimal]]:
    """The edges in MHz of each channel that the cell lists, by its name."""
    if folded(region) not in TELEVISION:
        raise InputError(
            "a television channel needs the region us or eu, as with --default exclusions.region=eu"
        )
    radio, bands = TELEVISION[folded(region)], {}
    for name in channel_names(re.sub(r"(?i)\b(tv|ch|e)\.?\s*", "", cell), radio, None):
        if name not in radio.channels:
            first, *_, last = radio.channels
            raise InputError(
                f"{radio.name} has no channel {quoted(name)}; it has {first} to {last}"
            )
        centre, width = radio.channels[name]
        bands[f"TV {name}"] = centre - width / 2, centre + width / 2
    return bands

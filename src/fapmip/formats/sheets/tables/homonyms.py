"""Columns of the requests that bear one of our names, but may mean something else."""

import re
import shlex
from collections.abc import Mapping

from fapmip.formats.sheets.headings import heading
from fapmip.formats.sheets.table import Table
from fapmip.formats.text.faults import quoted, suggestion
from fapmip.formats.text.numerals import NUMBER
from fapmip.model import InputError, Radio
from fapmip.model.errors import warn
from fapmip.model.radios import BUILT_IN, built_in

STEEPEST = 90  # degrees


def drop_homonyms(table: Table, radios: Mapping[str, Radio], has_equipment: bool) -> None:
    _drop_makes_of_radios(table, radios)
    if not has_equipment and table.heading("equipment") and "equipment" not in table.defaults:
        table.drop("equipment", "there is no table equipment to say what each kind needs")
    for column in ("demand", "width", "z", "limit"):  # as Carriers, where it names the operators
        if heading(table.heading(column)) not in ("", "demand"):
            cells = set(table.cells_of(column))
            if cells and not any(re.match(r"\W*\d", each) for each in cells):
                table.drop(column, "it holds no numbers")
    if table.is_synonym("width"):
        _drop_widths_of_identities(table)
    if table.is_synonym("z") and heading(table.heading("z")) == "elevation":
        _drop_angles(table)
    if table.is_synonym("frequencies"):
        _doubt_single_frequencies(table)


def _option(table: Table, column: str, ours: str) -> str:
    return f"--column {shlex.quote(f'{table.heading(column)}={ours}')}"


def _drop_makes_of_radios(table: Table, radios: Mapping[str, Radio]) -> None:
    names = set(table.cells_of("radio")) if "radio" in table else set()
    known = [*BUILT_IN, *radios]
    is_ours = any(built_in(each) or suggestion(each, known, 0.75) for each in names)
    if names and not (is_ours or radios or "radio" in table.defaults):
        table.drop("radio", f"it names none of {', '.join(known)}")


def _drop_widths_of_identities(table: Table) -> None:
    """A cell's bandwidth is no width where whole numbers without a unit are planned."""
    if "radio" in table or "equipment" in table or table.units.get("frequencies"):
        return
    if all(
        re.fullmatch(r"[\d\s,;|–-]*|open", e, re.IGNORECASE) for e in table.cells_of("frequencies")
    ):
        table.drop(
            "width",
            "the frequencies are bare whole numbers, as identities and channel numbers are. If it "
            f"is on their scale, give {_option(table, 'width', 'width')}. If they are Wi-Fi "
            "channels, give the requests a radio",
        )


def _drop_angles(table: Table) -> None:
    unit, cells = table.units.get("z"), [e.replace(",", ".") for e in table.cells_of("z")]
    numbers = [each.removesuffix("°") for each in cells]
    may_be_angles = all(NUMBER.fullmatch(e) and abs(float(e)) <= STEEPEST for e in numbers)
    if unit == "deg":
        table.drop("z", "it is an angle")
    elif not unit and cells and may_be_angles:
        table.drop("z", f"is it an angle? If it is a height, give {_option(table, 'z', 'z')}")


def _doubt_single_frequencies(table: Table) -> None:
    given = table.defaults.get("frequencies")
    cells = [each for each in table.cells_of("frequencies") if each and each is not given]
    is_single = re.compile(r"\d+([.,]\d+)?[+-]?\s*([kmg]?hz)?", re.IGNORECASE).fullmatch
    is_plain = heading(table.heading("frequencies")) in ("frequency", "freq", "channels")
    if not (cells and is_plain and all(map(is_single, cells))):
        return
    doubt = (
        f"{table.where}: {quoted(table.heading('frequencies'))} has one number in each row. If it "
        f"is the present frequency, give {_option(table, 'frequencies', 'current')}; those then "
        "stay, unless they have a move_cost. If it is the only one allowed, "
    )
    if given:
        raise InputError(f"{doubt}give {_option(table, 'frequencies', 'frequencies')}")
    warn(f"{doubt}as it is now read, name the column frequencies")

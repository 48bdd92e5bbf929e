"""What the sheets leave open, in plain words. Most answers become a `--default`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from fapmip.formats.sheets.table import Header
from fapmip.formats.text.faults import folded
from fapmip.model import InputError
from fapmip.model.numbers import to_amount
from fapmip.web.opening import SCAN, Opened, named
from fapmip.web.sheets import Seen, sheets_of
from fapmip.web.state import Inputs, updated

RADIOS = {
    "": "frequencies or plain numbers",
    "wifi-2.4ghz": "Wi-Fi channels in 2.4 GHz",
    "wifi-5ghz": "Wi-Fi channels in 5 GHz",
    "wifi-6ghz": "Wi-Fi channels in 6 GHz",
    "zigbee": "Zigbee channels",
}
GIVING_RULES = {"rules", "reuse", "matrix", "neighbours", "pairs", "equipment", "propagation"}
ONE_KIND, MOST_KINDS = "Microphone", 30
STEPLESS = re.compile(r"\d\s*-\s*[\d.]+\s*[kMG]Hz", re.I)  # the reader would go in steps of 1


@dataclass(frozen=True)
class Blank:
    key: str
    label: str
    value: str = ""
    example: str = ""
    choices: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class PageQuestion:
    key: str
    title: str
    is_needed: bool
    fields: list[Blank]
    implied: dict[str, str] = field(default_factory=dict)  # while the first field is filled


def questions(found: Opened, inputs: Inputs) -> Iterator[PageQuestion]:
    sheets = sheets_of(found)
    listing = next((each for each in sheets if each.table == "requests"), None)
    if listing and listing.header:
        asker = _Asker(found, inputs, sheets, listing, listing.header)
        yield from filter(None, (asker.frequencies(), asker.nearness(), asker.equipment()))
        yield from filter(None, (asker.neighbours(), asker.moves()))
    elif found.problem and (found.problem.is_open or inputs.defaults):
        listed = Blank("frequencies", "The channels", dict(inputs.defaults).get("frequencies", ""))
        yield PageQuestion("frequencies", "Which channels may be used?", False, [listed])
    if named(inputs, SCAN):
        whose = {"": "others' signals", "yes": "my own transmitters, which were on"}
        fields = [
            Blank("threshold", "Keep clear of what reaches, in dBm", inputs.threshold, "-85"),
            Blank("own", "Peaks on present frequencies are", "yes" * inputs.is_on_air, "", whose),
        ]
        yield PageQuestion("scan", "How strong is too strong?", not inputs.threshold, fields)


def answered(inputs: Inputs, question: PageQuestion, given: dict[str, str]) -> Inputs:
    values = {each.key: str(given.get(each.key, "")).strip() for each in question.fields}
    if any(STEPLESS.search(values[key]) for key in values if key.startswith("frequencies")):
        raise InputError("a range needs its step, as in 470-478:0.025 MHz")
    if question.key == "scan":
        return replace(inputs, threshold=values["threshold"], is_on_air=bool(values["own"]))
    if question.key == "equipment":
        kinds = [key.removeprefix("spacing ") for key in values if key.startswith("spacing ")]
        figures = {
            kind: (
                *(_kilohertz(values[f"{each} {kind}"]) for each in ("spacing", "im3")),
                values.get(f"frequencies {kind}", ""),
            )
            for kind in kinds * any(values.values())
        }
        inputs, values = replace(inputs, equipment=tuple(figures.items())), {"": ""}
    is_filled = bool(
        inputs.equipment if question.key == "equipment" else next(iter(values.values()))
    )
    changes = {key: cell * is_filled for key, cell in (question.implied | values).items()}
    return replace(
        inputs, defaults=updated(inputs.defaults, changes if question.implied else values)
    )


def _kilohertz(text: str) -> str:
    return f"{to_amount(text.replace(',', '.') or 0, 'distance in kHz'):f}"


class _Asker:
    def __init__(
        self, found: Opened, inputs: Inputs, sheets: list[Seen], listing: Seen, header: Header
    ) -> None:
        self._found, self._inputs, self._sheets = found, inputs, sheets
        self._listing, self._header, self._given = listing, header, dict(inputs.defaults)
        self._tables = {each.table for each in sheets}
        self._radios = found.reading.radios(has_column="radio" in header.places)
        self._has_radios = found.reading.has_radios or bool(self._radios or "radio" in self._given)

    def _field(self, key: str, label: str, example: str = "", **choices: str) -> Blank:
        return Blank(key, label, self._given.get(key, ""), example, choices)

    def frequencies(self) -> PageQuestion | None:
        problem, places = self._found.problem, self._header.places
        is_project = not (self._listing.sheet.separator or self._listing.sheet.origin)
        is_listed = "frequencies" in places or (problem and "equipment" in self._tables)
        is_given = any(key.startswith("frequencies") for key in self._given)
        radios = [each.name for each in problem.radios] if problem and is_project else self._radios
        if is_listed and not (is_given or radios or (problem and problem.is_open)):
            return None
        fields = [
            self._field(f"frequencies@{each}", RADIOS.get(each, each), "1 6 11 or 36-64")
            for each in radios
        ]
        if not fields:
            example = "1 6 11 or 470-478:0.025 MHz"
            fields = [self._field("frequencies", "A list, or from-to:step", example)]
            if "radio" not in places:
                fields.append(self._field("radio", "These are", **RADIOS))
        return PageQuestion(
            "frequencies", "Which frequencies may be used?", not (is_listed or is_given), fields
        )

    def nearness(self) -> PageQuestion | None:
        if self._tables & GIVING_RULES:
            return None
        is_placed = not self._header.places.keys().isdisjoint(("x", "latitude"))
        table = "reuse" if is_placed else "rules"
        is_by_floor = "floor" in self._header.places and "z" not in self._header.places
        near = "On the same floor and nearer than" if is_by_floor else "Nearer than"
        fields = [self._field("reuse.within", near, "25 m")] * is_placed
        implied = {f"{table}.relation": "clear" * self._has_radios}
        implied |= {} if is_placed else {"rules.first": "*", "rules.second": "*"}
        if not self._has_radios:
            apart = f"{'their' if is_placed else 'All'} frequencies must be apart by"
            fields.append(self._field(f"{table}.distance", apart, "5 or 350 kHz"))
        elif is_placed:
            implied["reuse.distance"] = "0"
        else:
            hearing = {"": "do not hear each other", "0": "all hear each other"}
            fields.append(self._field("rules.distance", "They", **hearing))
        strict = {"": "never break this", "1": "break this as seldom as possible"}
        fields.append(self._field(f"{table}.cost", "If they do not fit", **strict))
        is_needed = not fields[0].value and not self._has_kinds
        return PageQuestion("near", "How near is too near?", is_needed, fields, implied)

    @property
    def _has_kinds(self) -> bool:
        return "equipment" in self._header.places and not self._has_radios

    def equipment(self) -> PageQuestion | None:
        known = dict(self._inputs.equipment)
        is_open = not (self._tables & GIVING_RULES or self._has_radios)
        if not (known or is_open or (self._has_kinds and "equipment" not in self._tables)):
            return None
        kinds, fields = dict[str, str](), []
        for at in self._header.places.get("equipment", ()):
            rows = (cells for line, cells in self._listing.sheet.rows() if line > self._header.line)
            names = (self._listing.sheet.name("".join(cells[at : at + 1])) for cells in rows)
            kinds |= {folded(each): each for each in names if each}
        for kind in islice(kinds.values() or [ONE_KIND], MOST_KINDS):
            spacing, im3, listed = known.get(kind, ("", "", ""))
            fields += [
                Blank(f"spacing {kind}", f"{kind}: kHz from other carriers", spacing, "350"),
                Blank(f"im3 {kind}", f"{kind}: kHz from third-order products", im3, "100"),
            ]
            if len(kinds) > 1 and "frequencies" not in self._header.places:
                label = f"{kind}: its own range, if the kinds differ"
                fields.append(Blank(f"frequencies {kind}", label, listed, "516-558:0.025 MHz"))
        title = "What does the equipment need?" if kinds else "Are these radio microphones?"
        is_needed = self._has_kinds and not known and is_open
        return PageQuestion(
            "equipment", title, is_needed, fields, {"equipment": ONE_KIND * (not kinds)}
        )

    def neighbours(self) -> PageQuestion | None:
        """For a list that only says who is next to whom."""
        headers = (each.header for each in self._sheets if each.table == "rules" and each.header)
        is_bare = any(each.places.keys().isdisjoint(("distance", "signal")) for each in headers)
        if not is_bare or self._has_radios:
            return None
        shared = {"no": "may be equal", "yes": "must differ, as cell identities do"}
        has_identities = any("pci" in folded(each) for each in self._header.cells)
        confusion = self._given.get("rules.confusion", "yes" if has_identities else "no")
        fields = [
            self._field("rules.distance", "Their frequencies must be apart by", "1"),
            Blank("rules.confusion", "Two with a neighbour in common", confusion, "", shared),
        ]
        is_needed = not fields[0].value or (has_identities and "rules.confusion" not in self._given)
        return PageQuestion("neighbours", "What must neighbours keep?", is_needed, fields)

    def moves(self) -> PageQuestion | None:
        problem, places = self._found.problem, self._header.places
        if "current" not in places or not places.keys().isdisjoint(("move_cost", "locked")):
            return None
        choices = {"": "stay as they are", "0": "may change"}
        is_stuck = bool(problem and problem.fixed.all())
        fields = [self._field("move_cost", "The present frequencies", **choices)]
        return PageQuestion("moves", "May they be retuned?", is_stuck, fields)

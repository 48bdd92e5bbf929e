"""Neighbour reports: whom each access point hears, and how loudly."""

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from fapmip.formats.sheets.measures import CellParsers, UnitsInUse
from fapmip.formats.sheets.table import Table
from fapmip.formats.text.faults import Names, first_few, folded, quoted, suggestion
from fapmip.formats.text.rule_columns import RuleColumns, RuleTerms
from fapmip.model import InputError, Radio, Request
from fapmip.model.errors import warn
from fapmip.model.kinds import CLEAR
from fapmip.model.radios import WIFI_WIDTHS, built_in
from fapmip.model.rules import GROUPS, ON_FIRST
from fapmip.model.stated.expansion import FOREIGN, group_members, side_indices

UNNAMED = "hidden network"


class Foreigner(NamedTuple):
    """A radio that is in no list of ours."""

    name: str
    radio: Radio
    channel: str
    width: Decimal | None


class Reports:
    """The strongest signal that each of our radios has from each other radio."""

    def __init__(self, requests: Sequence[Request], measures: UnitsInUse) -> None:
        self._requests, self._measures = requests, measures
        self._names = Names(side_indices(requests), "request")
        self._members = list(group_members(requests).values())
        self._heard: dict[tuple[int, int | Foreigner], Decimal] = {}

    def read(self, table: Table) -> None:
        signals = ("signal", "reverse_signal")
        cells = CellParsers(table, self._measures, lambda: table.cells_of(*signals))
        table.drop_if_unreadable("radio", _band)
        table.drop_if_unreadable("width", _width)
        parsers: dict[str, Any] = {column: cells.signal(column) for column in signals}
        parsers |= {"first": cache(lambda cell: self._radios(table.sheet.name(cell)))}
        parsers |= {"second": table.sheet.name, "channel": _channel, "width": _width}
        parsers |= {"radio": _band}
        elsewhere, before = 0, set(self._foreigners())
        for line, record in table.records():
            if not record["signal"]:
                del record["signal"]
            if row := table.parsed(line, parsers, record):
                with table.faults.at(table.sheet.label, line):
                    elsewhere += not self._take(**row)
        if elsewhere:
            warn(
                f"{table.sheet.label}: {elsewhere:,} of its rows are left out, since they are of "
                "a band in which the request has no radio"
            )
        if names := list(dict.fromkeys(e.name for e in self._foreigners() if e not in before)):
            slips = (suggestion(each, self._names, 0.9) for each in names[:10])
            warn(
                f"{table.sheet.label}: the neighbours that are no requests are taken for others' "
                f"networks, fixed on their channels: {first_few(names)}"
                + next(filter(None, slips), "")
            )

    def requests(self) -> list[Request]:
        """Ours, and then the foreign ones."""
        foreigners, own = self._foreigners(), list(self._requests)
        times = Counter(folded(each.name) for each in foreigners)
        taken = Counter[str]()
        for name, radio, channel, width in foreigners:
            name += f" on {channel}" * (times[folded(name)] > 1)
            taken[folded(name)] += 1
            name += f" ({taken[folded(name)]})" * (taken[folded(name)] > 1)
            own.append(
                Request(name, [channel], 1, channel, radio=radio, width=width, layer=FOREIGN)
            )
        return own

    def add_to(self, rules: RuleColumns) -> None:
        heard = {each for pair in self._heard for each in pair}
        new = (at for at, each in enumerate(self._requests) if each.radio and not each.current)
        unheard = [self._requests[at].name for at in new if at not in heard]
        if heard and unheard and any(each.current for each in self._requests):
            warn(
                f"the neighbour report has no signal to or from the new {first_few(unheard)}, so "
                "it keeps them from nobody; add rows with the signals that you expect"
            )
        places = {each: at for at, each in enumerate(self._foreigners(), len(self._requests))}
        code = cache(lambda cost: rules.code(RuleTerms(Decimal(0), CLEAR, cost, victim=ON_FIRST)))
        for (victim, source), cost in self._heard.items():
            rules.add(
                victim, places[source] if isinstance(source, Foreigner) else source, code(cost)
            )

    def _foreigners(self) -> list[Foreigner]:
        return list(dict.fromkeys(e for _, e in self._heard if isinstance(e, Foreigner)))

    def _radios(self, name: str) -> list[int]:
        at = self._names[name]
        return self._members[at - GROUPS] if at >= GROUPS else [at]

    def _take(
        self,
        first: list[int],
        second: str,
        signal: Decimal | None = None,
        reverse_signal: Decimal | None = None,
        channel: str = "",
        width: Decimal | None = None,
        radio: Radio | None = None,
    ) -> bool:
        """Whether the row is of a band that is planned."""
        if signal is None and reverse_signal is None:
            raise InputError("the signal is missing")
        hearers = {
            own: at
            for at in first
            if (own := self._requests[at].radio)
            and radio in (None, own)
            and (
                not channel or channel.rstrip("+-") in own.channels or own.spellings(channel, width)
            )
        }
        if channel and len(hearers) > 1:
            raise InputError(f"channel {channel} is in two bands; add the column band")
        second = second or UNNAMED * bool(channel)
        is_ours = not second or self._names.find(second) is not None
        if not (is_ours or channel):
            self._names.explain_lack(second, "a foreign network needs its channel")
            is_ours = True
        for own, at in hearers.items():
            if is_ours:
                for other in self._radios(second):
                    if self._requests[other].radio == own and other != at:
                        self._hear(at, other, signal)
                        self._hear(other, at, reverse_signal)
            else:
                self._hear(at, _foreigner(second, own, channel, width), signal)
        return bool(hearers)

    def _hear(self, victim: int, source: int | Foreigner, cost: Decimal | None) -> None:
        if cost is not None:
            self._heard[victim, source] = max(cost, self._heard.get((victim, source), cost))


@cache
def _foreigner(name: str, radio: Radio, channel: str, width: Decimal | None) -> Foreigner:
    width = width or (Decimal(40) if channel[-1] in "+-" else None)
    Request(name, [channel], 1, channel, radio=radio, width=width)  # refuses it at its line
    return Foreigner(name, radio, channel, width)


def _channel(cell: str) -> str:
    if not (match := re.fullmatch(r"(\d{1,3})(?:\.0)?([+-]?)", cell)):
        raise InputError(f"{quoted(cell)} is no channel, such as 6 or 36+")
    return str(int(match[1])) + match[2]


def _width(cell: str) -> Decimal | None:
    """As in 40, 40 MHz or VHT40."""
    match = re.fullmatch(r"[a-z]*\s*(\d+)(?:\.0)?\s*(?:mhz)?", cell, re.IGNORECASE)
    if not match or int(match[1]) not in WIFI_WIDTHS:
        raise InputError(f"{quoted(cell)} is no width of a Wi-Fi channel")
    return Decimal(match[1]) if int(match[1]) != 20 else None


def _band(cell: str) -> Radio:
    if radio := built_in(cell) or built_in(f"{cell} GHz"):
        return radio
    raise InputError(f"{quoted(cell)} is no band, such as 2.4 GHz")

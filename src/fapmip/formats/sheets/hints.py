"""What to advise of the columns that were not read.

An option is offered only where the heading and the cells both speak for it. Where a column could
mean several things, the choices are listed.
"""

import re
import shlex
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal

from fapmip.formats.sheets.headings import UNITS, Schema, heading, split_heading
from fapmip.formats.sheets.marks import BLANKS, NO, YES
from fapmip.formats.sheets.reading import Reading
from fapmip.formats.text.faults import folded, quoted, suggestion
from fapmip.formats.text.numerals import NUMBER
from fapmip.model.radios import WIFI, built_in, radio_with

MOST_LISTED = 30  # frequencies
MOST_PAIRED = 6  # columns that are tried as halves of a name
# Words that leave a heading's meaning alone. Any other may not: a noise floor is no floor.
FILLER_WORDS = (
    "ap access point cell site mast antenna ant mic unit link radio rf wifi wlan gps "
    "pos position coord coordinate coords location loc building nr no num number of "
    "current present now old primary main dl lte physical is count total min minimum "
    "allowed possible usable list value required name id rx"
)
FILLERS = {*FILLER_WORDS.split(), *UNITS}
BAND = re.compile(r"(?<![\d.,])(2[.,]4|5|6)(?![\d.,])(?:\s*g(?:hz)?)?")
CONFUSION = "Cell identities need rules.confusion=yes as a default too"
Cells = list[str]


def _are_numbers(cells: Cells) -> bool:
    return all(re.match(r"\W*\d", each) for each in cells)


def _are_marks(cells: Cells) -> bool:
    return all(folded(each) in (*YES, *NO) for each in cells)


def _are_levels(cells: Cells) -> bool:
    return all(re.match(r"[-−]\d\d", each) for each in cells)


def _are_amounts(cells: Cells) -> bool:
    return all(re.match(r"\.?\d", each) for each in cells)


FITS: dict[str, Callable[[Cells], bool]] = {
    **dict.fromkeys(("x", "y", "z", "azimuth", "limit"), _are_numbers),
    **dict.fromkeys(("distance", "cost", "demand", "width", "within", "move_cost"), _are_amounts),
    **dict.fromkeys(("locked", "enabled", "confusion"), _are_marks),
    "signal": _are_levels,
    "floor": lambda cells: not any(re.match(r"[-−]\d\d|\d+[.,]\d*[1-9]", e) for e in cells),
    "radio": lambda cells: all(map(built_in, set(cells))),
    "current": lambda cells: any(re.match(r"\d", each) for each in cells),
}


class ColumnHints:
    """`unread` has the cells under each heading, and `read` each column's heading and cells."""

    def __init__(
        self,
        schema: Schema,
        unread: Mapping[str, Cells],
        read: Mapping[str, tuple[str, Cells]],
        defaults: Mapping[str, str],
        reading: Reading,
    ) -> None:
        self._schema, self._read, self._reading = schema, read, reading
        self._rows, self._given = unread, {*read, *defaults}
        self._cells = {
            theirs: [each for each in cells if each and each not in BLANKS]
            for theirs, cells in unread.items()
        }
        self.guesses: dict[str, str] = {}  # their heading, by our column
        self._defaults: dict[str, str] = {}
        self._bands = self._columns_of_bands()
        self.guesses |= {f"current@{radio}": theirs for radio, theirs in self._bands.items()}
        for theirs in (each for each in unread if each not in self._bands.values()):
            absent = [e for e in schema.columns if e not in read and e not in self.guesses]
            if ours := next(
                (e for e in self._meanings(theirs, absent) if self._fits(theirs, e)), ""
            ):
                self.guesses[ours] = theirs
        for column in ("current", "radio") if self._bands else ():
            self.guesses.pop(column, None)
        self._join_carriers()

    def options(self) -> str:
        """A column of current frequencies would fix them all, unless something lets them move."""
        defaults = dict(self._defaults)
        has_current = "current" in self.guesses or self._bands
        if has_current and {"move_cost", "locked"}.isdisjoint(self._known):
            defaults["move_cost"] = "0"
        return _options(self.guesses, defaults)

    def lack(self, missing: list[str], can_map: bool) -> str:
        needs = ", ".join(self._schema.required)
        lack = f"the header lacks the column {missing[0]} (it needs {needs})"
        nearest = suggestion(missing[0], self._cells, 0.7).replace("did you mean", "is it")
        if not can_map:
            return lack + nearest
        for column in missing:
            if column not in ("frequencies", "distance", *self.guesses):
                self.guesses[column] = self._naming(column) or "YOURS"
        remark, ending = "", ""
        if "distance" in missing and "distance" not in self.guesses:
            remark, ending = self._for_distance()
        if "frequencies" in missing and "frequencies" not in self.guesses:
            remark, ending = self._for_frequencies()
        options = f"{self.options()} {ending}".strip()
        return f"{lack}{nearest or '.'}{remark} Add it, or give {options}"

    @property
    def _known(self) -> set[str]:
        return {*self._given, *self.guesses}

    def _meanings(self, theirs: str, absent: list[str]) -> Iterator[str]:
        """The likeliest first."""
        yield from (e for e in absent if suggestion(heading(theirs), [heading(e)], 0.85))
        words = _words(theirs)
        for word in reversed(words):
            if set(words) <= {word, *FILLERS}:
                hinted = (e for e, hints in self._schema.hints.items() if word in hints.split())
                yield from (e for e in (*hinted, self._schema.spellings.get(word)) if e in absent)

    def _fits(self, theirs: str, ours: str) -> bool:
        cells, unit = self._cells[theirs], split_heading(theirs)[1]
        if ours == "request":
            return _are_distinct(self._rows[theirs])
        if ours == "current" and "equipment" in self._given:  # the desk's channel is no frequency
            return FITS[ours](cells) and not all(re.fullmatch(r"\d{1,2}", each) for each in cells)
        if ours == "frequencies":  # a single one is as likely the present one
            is_slip = suggestion(heading(theirs), [ours], 0.85)
            return bool(is_slip) or not all(map(NUMBER.fullmatch, cells))
        if ours in ("distance", "cost") and unit in ("m", "km", "ft", "mi", "dBm"):
            return False
        return FITS[ours](cells) if ours in FITS else True

    def _columns_of_bands(self) -> dict[str, str]:
        """By radio, the headings such as Ch 2.4 and 5 GHz Channel."""
        if self._schema.name != "requests" or {"current", "radio"} & self._given:
            return {}
        found: dict[str, str] = {}
        for theirs, cells in self._cells.items() if "frequencies" not in self._read else ():
            parts = BAND.split(folded(theirs[:200]))
            words = set(_words(" ".join(parts[::2]).replace("(", " "))) - FILLERS
            if len(parts) == 3 and words <= {"ch", "chan", "channel"}:
                radio = built_in(f"{parts[1]} GHz")
                numbers = {match[0] for each in cells if (match := re.match(r"\d+", each))}
                if radio and numbers <= radio.channels.keys() and (words or numbers):
                    found.setdefault(radio.name, theirs)
        # Ch 5 and Ch 6 may as well be the fifth and the sixth.
        is_sure = any(re.search(r"2[.,]4|\d\s*g", folded(each)) for each in found.values())
        return found if is_sure else {}

    def _join_carriers(self) -> None:
        """As in BCCH, TCH1 and TCH2."""
        parts = [e for e in self._cells if re.fullmatch(r"bcch|(tch|trx)\d*", heading(e))]
        if parts[1:] and "current" not in self._read and "current" in self._schema.columns:
            self.guesses["current"] = "+".join(parts)

    def _naming(self, column: str) -> str | None:
        """The heading, or the two, that hold these names."""
        spare = {e: cells for e, cells in self._rows.items() if e not in self.guesses.values()}
        if column in ("first", "second"):
            known = self._reading.request_names()
            return next((e for e in spare if known & set(map(folded, self._cells[e]))), None)
        if column != "request":
            return None
        grouped = dict([self._read["group"]] if "group" in self._read else [])
        columns = list((grouped | spare).items())[:MOST_PAIRED]
        for at, (theirs, cells) in enumerate(columns):
            if _are_distinct(cells) and theirs in spare:
                return theirs
            for other, before in columns[:at]:
                if _are_distinct(list(map("-".join, zip(before, cells, strict=True)))):
                    return f"{other}+{theirs}"
        return None

    def _for_distance(self) -> tuple[str, str]:
        table = self._schema.name
        if "signal" in self._known:
            remark = " A signal needs no distance where the requests have a radio."
            return remark, "" if "signal" in self.guesses else f"--default {table}.distance=NUMBER"
        has_radios = self._reading.has_radios
        self._defaults |= _apart(table, has_radios)
        meaning = "their channels do not overlap" if has_radios else "they differ by 1 or more"
        remark = f" With the default that follows, {meaning}."
        if table == "rules" and not has_radios and "confusion" not in self._known:
            remark += f" {CONFUSION}."
        spare = (e for e in self._cells if e not in self.guesses.values() and self._cells[e])
        unsure = next((e for e in spare if self._fits(e, "cost")), None)
        if unsure and "cost" not in self._known:
            defaults, self._defaults = self._defaults, {}
            return remark, _choices(unsure, defaults)
        return remark, ""

    def _for_frequencies(self) -> tuple[str, str]:
        """The frequencies in use are likely all that may be used, if some are used twice."""
        named = self._cells.get(self.guesses.get("radio", ""), [])
        named = self._read["radio"][1] if "radio" in self._read else named
        radios = dict.fromkeys(each.name for each in map(built_in, named) if each)
        radios |= dict.fromkeys(self._reading.radios(has_column=True))
        if self._bands or len(radios) > 1:
            return "", " ".join(f'--frequencies "LIST@{e}"' for e in self._bands or radios)
        on_air = self._cells.get(self.guesses.get("current", ""), [])
        on_air = self._read["current"][1] if "current" in self._read else on_air
        on_air = list(filter(NUMBER.fullmatch, on_air))
        numbers = sorted(set(on_air), key=float)
        radio = radio_with(map(Decimal, numbers), WIFI)
        theirs = self._read.get("current", [self.guesses.get("current", "")])[0]
        is_channel = bool(re.search("ch|current", str(theirs).lower()))
        if radio and is_channel and "width" in self._known and "radio" not in self._known:
            self._defaults["radio"] = radio.name
        if is_channel and 1 < len(numbers) <= MOST_LISTED and len(numbers) < len(on_air):
            remark = " The list that follows has only what is now in use."
            return remark, f'--frequencies "{" ".join(numbers)}"'
        return "", '--frequencies "LIST"'


def neighbours_advice(columns: Mapping[str, str], has_radios: bool) -> str:
    """For a table that was ignored, and whose `columns` may be the two sides of rules."""
    options = _options(columns, _apart("rules", has_radios))
    if has_radios:
        return f"if it lists neighbours whose channels must not overlap, give {options}"
    return f"if it lists neighbours that must differ, give {options}. {CONFUSION}"


def _apart(table: str, has_radios: bool) -> dict[str, str]:
    """The defaults by which a bare pair is kept apart."""
    apart = {"distance": "0", "relation": "clear"} if has_radios else {"distance": "1"}
    return {f"{table}.{column}": cell for column, cell in apart.items()}


def _choices(theirs: str, defaults: Mapping[str, str]) -> str:
    return (
        f"one of these, by what {quoted(theirs)} is:"
        f"\n    how far apart their frequencies must be: {_options({'distance': theirs}, {})}"
        f"\n    what it costs if they clash: {_options({'cost': theirs}, defaults)}"
        f"\n    neither: {_options({'ignore': theirs}, defaults)}"
    )


def _options(columns: Mapping[str, str], defaults: Mapping[str, str]) -> str:
    pairs = [("column", f"{e}={ours}") for ours, e in columns.items() if e.isprintable()]
    pairs += [("default", f"{column}={cell}") for column, cell in defaults.items()]
    return " ".join(f"--{option} {shlex.quote(pair)}" for option, pair in pairs)


def _words(cell: str) -> list[str]:
    parted = re.sub("(?<=[a-z])(?=[A-Z])", " ", cell[:200].partition("(")[0])
    return re.findall(r"[^\W\d_]+", folded(parted))


def _are_distinct(cells: Cells) -> bool:
    filled = list(filter(None, cells))
    return len(set(filled)) == len(filled) > len(cells) // 2

"""A cell that lists a radio's channels: `1 6 11`, `36-64`, `36-48:4`, `6+`, or its own names."""

import re
from decimal import Decimal

from fapmip.formats.sheets.sheet import GROUPING, formula_unescaped
from fapmip.formats.sheets.spelling import PLAIN_FORMS, refuse_date
from fapmip.formats.sheets.tables.frequencies import refuse_thousands
from fapmip.formats.text.faults import quoted
from fapmip.model import InputError, Radio
from fapmip.model.radios import Width

RANGE = re.compile(r"(\d{1,9})-(\d{1,9})(?::(\d{1,9}))?")


def channel_names(cell: str, radio: Radio, width: Width) -> list[str]:
    """Semicolons part names that have spaces. A centre in MHz may stand for its channel."""

    def is_known(name: str) -> bool:
        return name in radio.channels or bool(radio.spellings(name, width))

    refuse_thousands(cell)
    if not is_known(cell):  # as 36/80
        refuse_date(cell)
    names = []
    for part in formula_unescaped(cell).removeprefix("'").replace(GROUPING, "").split(";"):
        if is_known(whole := " ".join(part.split())):
            names.append(whole)
            continue
        part = re.sub(r"(?i)(?<=\d)\s*mhz\b", "", part)
        part = re.sub(
            r"(?<=\d) ?[‐-―−] ?(?=\d)|(?<=\d) - (?=\d+:)", "-", part.translate(PLAIN_FORMS)
        )
        for word in re.findall(r"[^\s,|]+", part):
            names += [word] if is_known(word) else _channels_of_word(word, radio, width)
    return names


def _channels_of_word(word: str, radio: Radio, width: Width) -> list[str]:
    if match := RANGE.fullmatch(word):
        wanted = range(int(match[1]), int(match[2]) + 1, max(int(match[3] or 1), 1))
        names = [name for name in radio.usual if name.isdecimal() and int(name) in wanted]
        if not names:
            raise InputError(f"{radio.name} has no channel in {quoted(word)}")
        return names
    listed, (first, _, last) = [name.casefold() for name in radio.usual], word.partition("-")
    if first.casefold() in listed and last.casefold() in listed:
        low, high = sorted(listed.index(each.casefold()) for each in (first, last))
        return radio.usual[low : high + 1]
    if re.fullmatch(r"\d{1,9}(\.\d{1,9})?", word):
        number = Decimal(word)
        if number == int(number) and str(int(number)) in radio.channels:
            return [str(int(number))]
        for bands in (radio.bands(width), radio.channels):
            if found := [name for name, band in bands.items() if band.centre == number]:
                return found[:1]
    return [word]

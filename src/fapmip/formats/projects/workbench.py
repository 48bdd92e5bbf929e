"""Shure's Wireless Workbench: a show (.shw) or a coordination workspace (.cws).

The maker does not publish the format. What is read here is known from public files.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations_with_replacement
from math import gcd
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from fapmip.formats.projects.project import Project, Record
from fapmip.formats.sheets.reading import Reading
from fapmip.formats.sheets.tables.schemas import EQUIPMENT, REQUESTS
from fapmip.formats.text.faults import first_few, located, quoted
from fapmip.formats.text.files import read_text
from fapmip.model import InputError, Problem
from fapmip.model.errors import warn

MAX_BYTES = 64 << 20
STEP = 25  # kHz, in which most equipment tunes
BACKUP, WANTED = "9", ("", "2", "3", "7")  # the roles that have been seen
SPACINGS = {
    "spacing": "ch_ch",
    "im3": "imd_2t3o",
    "im3_three": "imd_3t3o",
    "im5": "imd_2t5o",
    "im7": "imd_2t7o",
    "im9": "imd_2t9o",
}
UNREAD = {
    ".//merged_scans/*": "its scans, which --scan takes",
    ".//scan_data/file_info": "its scans, which --scan takes",
    ".//inclusion_group": "inclusion groups",
    ".//inclusion_list[@active='true']": "inclusion lists",
    ".//band_planning[accounted='true']": "the user group of its country",
    ".//diversity[@div_mode!='0']": "frequency diversity",
    ".//filter_center_list/*": "the kind of filter that has fixed centres, taken as a window",
    ".//filter[filter_center!='0']": "the centre of a filter",
}


class EquipmentKind(NamedTuple):
    """Carriers that one row of the table of equipment serves."""

    series: str
    band: str
    mode: str
    figures: tuple[tuple[str, object], ...]


class Entry(NamedTuple):
    name: str
    kind: EquipmentKind
    zone: str
    frequency: Decimal | None  # in MHz
    is_backup: bool


def read_workbench(path: Path, reading: Reading) -> Problem:
    root, project = _parse(path), Project(path)
    has_frequencies = any("frequencies" in reading.defaults_of(e) for e in (REQUESTS, EQUIPMENT))
    with located(path):
        entries = list(_entries(root, project))
        names = _equipment_names({each.kind: None for each in entries})
        ranges = {} if has_frequencies else _ranges(entries)
        project.tables = {
            "requests": list(_requests(entries, names)),
            "equipment": [
                {"equipment": name, **dict(kind.figures), "frequencies (MHz)": ranges.get(kind)}
                for kind, name in names.items()
            ],
            "zones": list(_zones(root, list(dict.fromkeys(e.zone for e in entries)), project)),
            "exclusions": list(_exclusions(root, project)),
        }
    project.left_out += [words for query, words in UNREAD.items() if root.find(query) is not None]
    untuned = [name for kind, name in names.items() if kind not in ranges]
    if untuned and not (has_frequencies or reading.added):
        raise InputError(
            f"{path} has no tuning ranges, and no frequency of {first_few(untuned)} to take one "
            "from. Give --add a table with the columns equipment and frequencies"
        )
    problem = project.problem(reading)
    _warn_of_ranges(path, problem, {names[kind]: text for kind, text in ranges.items()})
    return problem


def _parse(path: Path) -> Element:
    if path.is_file() and path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: it is larger than the limit of {MAX_BYTES >> 20} MiB")
    try:
        return fromstring(read_text(path).lstrip(), forbid_dtd=True)
    except ParseError as error:
        line, cause = error.position[0], str(error).partition(":")[0]
        raise InputError(f"{path}, line {line}: it is not valid XML, or cut off: {cause}") from None
    except DefusedXmlException:
        raise InputError(f"{path}: a show may not declare a document type or entities") from None


def _text(element: Element, query: str) -> str:
    return (element.findtext(query) or element.get(query) or "").strip()


def _megahertz(text: str, what: str) -> Decimal:
    """From kHz, unless it says MHz."""
    if not (match := re.fullmatch(r"(-?\d{1,9}(?:[.,]\d{1,6})?)\s*([km]hz)?", text, re.IGNORECASE)):
        raise InputError(f"{what} {quoted(text)} is no frequency")
    number = Decimal(match[1].replace(",", "."))
    return number if (match[2] or "").lower() == "mhz" else number.scaleb(-3)


def _entries(root: Element, project: Project) -> Iterator[Entry]:
    profiles = [each for each in root.iter("profile") if each.find("compat_profile") is not None]
    listed = list(root.iter("freq_entry"))
    if not listed:
        raise InputError(
            "it has no coordinated frequencies. In Workbench, add the inventory's channels to the "
            "frequency coordination, and save it again"
        )
    kinds: dict[tuple[str, ...], EquipmentKind] = {}
    for entry in listed:
        series, band, mode, zone = (
            _text(entry, f"compat_key/{each}") for each in ("series", "band", "mode", "zone")
        )
        key = series, band, mode, zone, _text(entry, "imd_source")
        if key not in kinds:
            kinds[key] = EquipmentKind(series, band, mode, _figures(profiles, *key, project))
        role, name = _text(entry, "context_role"), _text(entry, "source_name") or series
        if role not in (BACKUP, *WANTED):
            project.left_out.append(f"the role {quoted(role)} of some carriers, which are wanted")
        frequency = _megahertz(_text(entry, "value") or "0", f"of {quoted(name)}, the value")
        yield Entry(name, kinds[key], zone, frequency if frequency > 0 else None, role == BACKUP)
    known = {each.get("id") for each in listed}
    if idle := [
        e for e in root.iterfind(".//channel_management/channels/id") if e.text not in known
    ]:
        project.left_out.append(f"{len(idle):,} channels of the inventory that are not coordinated")


def _figures(
    profiles: list[Element],
    series: str,
    band: str,
    mode: str,
    zone: str,
    is_source: str,
    project: Project,
) -> tuple[tuple[str, object], ...]:
    """Of the profile of this series that fits best."""

    def fit(profile: Element) -> list[bool]:
        wanted = {"band": band, "tx_profile": mode, "zone": zone}
        return [_text(profile, key) == value for key, value in wanted.items()]

    own = [each for each in profiles if _text(each, "series") == series]
    if not own:
        raise InputError(f"it has no profile for the series {quoted(series)}")
    best = max(own, key=fit)
    profile, name = best.find("compat_profile"), " ".join(filter(None, (series, band, mode)))
    assert profile is not None
    if not all(fit(best)[:2]):
        warn(f"{project.path}: {name} has no profile, so it gets another of the series {series}")
    if profile.find("spacing/ch_ch") is None:
        raise InputError(f"the profile of {quoted(name)} lacks the spacing of channels, ch_ch")
    project.left_out += [
        f"the spacing {quoted(each.tag)}"
        for each in profile.iterfind("spacing/*")
        if each.tag not in SPACINGS.values() and (each.text or "").strip() not in ("", "0")
    ]

    def distance(query: str) -> Decimal:
        return abs(_megahertz(_text(profile, query) or "0", f"of {quoted(series)}, {query}"))

    figures = {f"{ours} (MHz)": distance(f"spacing/{theirs}") for ours, theirs in SPACINGS.items()}
    ends = {distance("filter/filter_start"), distance("filter/filter_end")}
    if len(ends) > 1:
        project.left_out.append(f"the nearer end of the filter of {series}")
    source = (is_source or profile.get("imd_source")) not in ("0", "false")
    return *figures.items(), ("window (MHz)", max(ends) or None), ("source", source)


def _equipment_names(kinds: dict[EquipmentKind, None]) -> dict[EquipmentKind, str]:
    """The series, and as much more as tells a kind from the others."""

    def spellings(kind: EquipmentKind) -> list[str]:
        words = kind.series, kind.band, kind.mode
        return [" ".join(filter(None, words[:length])) or "unnamed" for length in (1, 2, 3)]

    uses = Counter(name for kind in kinds for name in set(spellings(kind)))
    return {
        kind: next((e for e in spellings(kind) if uses[e] == 1), f"{spellings(kind)[-1]} ({at})")
        for at, kind in enumerate(kinds, 1)
    }


def _ranges(entries: list[Entry]) -> dict[EquipmentKind, str]:
    used = defaultdict(list)
    for each in entries:
        if each.frequency:
            used[each.kind].append(each.frequency)
    ranges = {}
    for kind, own in used.items():
        step = Decimal(gcd(STEP, *(int((each - min(own)) * 1000) for each in own))).scaleb(-3)
        ranges[kind] = f"{min(own):f}-{max(own):f}:{step:f}"
    return ranges


def _requests(entries: list[Entry], names: dict[EquipmentKind, str]) -> Iterator[Record]:
    """One for each wanted carrier, and one for the backups of each equipment in each zone."""
    uses, numbers = Counter(e.name for e in entries if not e.is_backup), Counter[str]()
    backups, has_zones = defaultdict(list), len({each.zone for each in entries}) > 1
    for name, kind, zone, frequency, is_backup in entries:
        if is_backup:
            backups[names[kind], zone].append(f"{frequency:f}" if frequency else "-")
            continue
        numbers[name] += 1
        yield {
            "request": f"{name} {numbers[name]}" if uses[name] > 1 else name,
            "equipment": names[kind],
            "zone": zone,
            "current (MHz)": frequency,
            "move_cost": 0,
        }
    for (equipment, zone), listed in backups.items():
        yield {
            "request": f"{equipment} backups" + f" in {zone}" * has_zones,
            "equipment": equipment,
            "zone": zone,
            "current (MHz)": " ".join(listed),
            "demand": 0,
            "spares": len(listed),
        }


def _zones(root: Element, used: list[str], project: Project) -> Iterator[Record]:
    """The rows that differ from what holds without any."""
    said = defaultdict(set)
    for origin in root.iterfind(".//zone_matrix/from"):
        for target in origin.iterfind("to"):
            pair = frozenset((origin.get("zone"), target.get("zone")))
            for ours, theirs in (("spacing", "ch-ch"), ("products", "ch-imd")):
                if cell := _text(target, theirs):
                    said[pair, ours].add(cell not in ("0", "false"))
    for first, second in combinations_with_replacement(used, 2) if said else ():
        row = {}
        for column, usual in (("spacing", True), ("products", first == second)):
            answers = said.get((frozenset((first, second)), column), {usual})
            if len(answers) > 1:
                project.left_out.append("that some zones disturb others one way only")
            if max(answers) != usual:
                row[column] = max(answers)
        if row:
            yield {"first": first, "second": second, **row}


def _exclusions(root: Element, project: Project) -> Iterator[Record]:
    for query, low, high in (
        (".//global_exclusions//range", "start", "end"),
        (".//global_exclusions//channel", "frequency", "frequency"),
        (".//channel_exclusions//channel", "tv_chann_start_freq", "tv_chann_end_freq"),
    ):
        for row in root.iterfind(query):
            if _text(row, "exclude").lower() in ("1", "true"):
                ends = [
                    _megahertz(_text(row, e) or _text(row, f"frequency/{e}"), "in an exclusion,")
                    for e in (low, high)
                ]
                channel = _text(row, "number")
                name = f"TV {channel}" if channel else _text(row, "notes") or _text(row, "source")
                yield {"from (MHz)": min(ends), "to (MHz)": max(ends), "name": name}
                if low == high:
                    project.left_out.append("the spacing and products of excluded frequencies")


def _warn_of_ranges(path: Path, problem: Problem, ranges: dict[str, str]) -> None:
    """Those that no table of the user's has replaced."""
    tuned = {e.equipment.name: e.frequencies for e in problem.requests if e.equipment}
    guessed = [
        f"{name} {text.partition(':')[0]}"
        for name, text in ranges.items()
        if (domain := tuned.get(name))
        and domain.ends == (*map(Decimal, re.split("[-:]", text)[:2]),)
    ]
    if guessed:
        warn(
            f"{path} has no tuning ranges, so each equipment gets the range that the show uses for "
            f"it: {first_few(guessed, 6, str)} MHz. To give others, add a table with the columns "
            "equipment and frequencies"
        )

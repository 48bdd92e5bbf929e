"""A plan as the list that Wireless Workbench or Wireless Systems Manager imports.

The layouts follow sample files, and have not been tried in those programs.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from functools import cache
from pathlib import Path

from fapmip.formats.sheets.sheet import formula_escaped, formula_unescaped, read_csv
from fapmip.formats.text.faults import Faults, folded, quoted
from fapmip.formats.text.file_names import list_kind
from fapmip.formats.text.files import read_text
from fapmip.model import InputError, Problem, Request
from fapmip.model.errors import warn
from fapmip.model.numbers import decimals_of, scale, to_decimal
from fapmip.model.units import HERTZ

WSM_HEADER = "name;type;frequency;tolerance;minfrequency;maxfrequency;priority;squelchlevel"
LOWEST, HIGHEST = 25, 6000  # MHz, of radio microphones
PLACEHOLDER = re.compile(r"\{(zone|equipment)\}")
Entry = tuple[int, str, Decimal]  # a line, a carrier and its frequency


def files_of(path: Path, problem: Problem) -> dict[Path, list[str]]:
    """The carriers of each file that a name such as `plan-{zone}.csv` stands for."""
    if not (kinds := PLACEHOLDER.findall(path.name)):
        return {path: list(problem.carrier_names)}
    carriers = defaultdict(list)
    for carrier, name in enumerate(problem.carrier_names):
        labels = _labels(problem.request_of(carrier))
        carriers[tuple(labels[each] for each in kinds)].append(name)

    def named(labels: tuple[str, ...]) -> Path:
        spelled = map(_in_file_name, labels)
        return path.with_name(PLACEHOLDER.sub(lambda _: next(spelled), path.name))

    files = {named(labels): names for labels, names in carriers.items()}
    if len({folded(each.name) for each in files}) < len(carriers):
        raise InputError("two zones or kinds of equipment would share a file; rename one")
    return files


def _labels(request: Request) -> dict[str, str]:
    equipment = request.equipment.name if request.equipment else "no equipment"
    return {"zone": request.zone or "no zone", "equipment": equipment}


def _in_file_name(name: str) -> str:
    return re.sub(r"[^\w +-]", "_", name)[:60].strip() or "_"


def list_entries(path: Path, problem: Problem, own: list[str], faults: Faults) -> Iterator[Entry]:
    """Of a list that has some of these carriers."""
    factor = 1 / HERTZ[problem.units.frequency or "MHz"]

    def frequency(text: str, unit: str) -> Decimal:
        return to_decimal(text.replace(",", "."), "frequency") * HERTZ[unit] * factor

    if list_kind(path) == "wwb":
        found = []
        for line, row in enumerate(read_text(path).splitlines(), 1):
            with faults.at(path, line):
                words = re.findall(r"[^\s;,]+" if "." in row else r"[^\s;]+", row)
                found += [(line, frequency(each, "MHz")) for each in words]
        faults.raise_any()
        yield from _in_order(path, problem, _named_by(path, problem, own), found)
        return
    names = {formula_unescaped(_unquoted_name(each)): each for each in own}
    for line, cells in read_csv(path, WSM_HEADER.split(";")).rows():
        if [each.lower() for each in cells[:3]] != WSM_HEADER.split(";")[:3]:
            with faults.at(path, line):
                if cells[1:2] != ["0"] or len(cells) < 3:
                    raise InputError("it is not name;0;frequency in kHz, as a single frequency is")
                name = formula_unescaped(cells[0])
                yield line, names.get(name, name), frequency(cells[2], "kHz")


def _named_by(path: Path, problem: Problem, own: list[str]) -> list[str]:
    """Those of the zone and the equipment that the file's name gives, if it gives any."""
    labels = {name: _labels(problem.request_of(problem.carrier_index[name])) for name in own}
    for kind in ("zone", "equipment"):
        named = [
            each
            for each in {labels[name][kind] for name in own}
            if re.search(rf"(?<![^\W_]){re.escape(_in_file_name(each))}(?![^\W_])", path.name)
        ]
        if named:
            own = [name for name in own if labels[name][kind] == max(named, key=len)]
    return own


def _in_order(
    path: Path, problem: Problem, own: list[str], found: list[tuple[int, Decimal]]
) -> Iterator[Entry]:
    """The list has no names, so each frequency goes to the first carrier that may have it."""
    if len(found) > len(own):
        own = list(problem.carrier_names)
    if len(found) > len(own):
        raise InputError(f"{path}: it has {len(found)} frequencies for {len(own)} carriers")
    if 0 < len(found) < len(own):
        warn(
            f"{path} names no carriers, so its {len(found)} frequencies are taken for those of "
            f"the first that may have them, from {quoted(own[0])} on"
        )
    listed = cache(lambda domain: set(problem.listed(domain).tolist()))

    def may_have(name: str, scaled: int) -> bool:
        carrier = problem.carrier_index[name]
        if problem.fixed[carrier]:
            return bool(problem.current[carrier] == scaled)
        return scaled in listed(problem.request_of(carrier).frequencies)

    free = dict.fromkeys(own)
    for line, exact in found:
        scaled = scale(exact, problem.decimals)
        name = next((each for each in free if may_have(each, scaled)), next(iter(free)))
        del free[name]
        yield line, name, exact


def list_text(kind: str, problem: Problem, frequencies: Mapping[str, str]) -> str:
    """Of the served carriers, in their order."""
    megahertz = in_megahertz(kind, problem, frequencies.values())
    if kind == "wwb":
        return "".join(f"{each:.{max(3, decimals_of(each))}f}\n" for each in megahertz)
    rows = (
        "{0};0;{1};0;{1};{1};2;5".format(_unquoted_name(name), int(each * 1000))
        for name, each in zip(frequencies, megahertz, strict=True)
    )
    return "\n".join([WSM_HEADER, *rows, ""])


def in_megahertz(kind: str, problem: Problem, texts: Iterable[str]) -> list[Decimal]:
    """Refuses frequencies that such a list cannot hold."""
    if problem.is_open:
        raise InputError("such a list holds frequencies, and this network has only channel numbers")
    unit = problem.units.frequency
    megahertz = [Decimal(text) * HERTZ[unit or "MHz"] / HERTZ["MHz"] for text in texts]
    for each in megahertz:
        if not (unit or LOWEST <= each <= HIGHEST):
            raise InputError(
                f"the network names no unit, and {each:f} is no radio microphone's frequency in "
                "MHz; name the unit, as in the heading frequencies (kHz)"
            )
        if kind == "wsm" and each * 1000 % 1:
            raise InputError(f"this list holds whole kHz, which {each.normalize():f} MHz is not")
    return megahertz


def _unquoted_name(name: str) -> str:
    """The samples show no quoting, so whatever would need it is replaced."""
    printable = "".join(each if each.isprintable() else " " for each in name)
    return formula_escaped(printable.replace(";", ",").replace('"', "'").strip())

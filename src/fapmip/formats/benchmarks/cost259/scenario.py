"""Reading a COST 259 scenario: cells, and the separations and interference between them."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from pathlib import Path

from fapmip.formats.benchmarks.cost259.relations import ZERO, CellRelation, Pairs, ScenarioRules
from fapmip.formats.benchmarks.cost259.syntax import Statement, require_type, statements
from fapmip.formats.text.faults import Faults, Names, located, quoted, suggestion
from fapmip.formats.text.files import read_text
from fapmip.formats.text.numerals import amount, decimal, whole
from fapmip.model import Domain, InputError, Problem, Request
from fapmip.model.errors import warn
from fapmip.model.limits import MAX_FREQUENCIES, MAX_OPTIONS, refuse_above

WHOLE_SETTINGS = {  # with the count of numbers that each takes
    "SPECTRUM": 2,
    "GLOBALLY_BLOCKED_CHANNELS": None,
    "CO_SITE_SEPARATION": 1,
    "DEFAULT_CO_CELL_SEPARATION": 1,
    "HANDOVER_SEPARATION": 4,
}
THRESHOLDS = ("MINIMAL_SIGNIFICANT_INTERFERENCE", "MAXIMAL_TOLERABLE_INTERFERENCE")
OTHER_RATINGS = ("DT", "UA", "UT")  # by traffic, or on the uplink
REMARKS = ("ANNOTATION", "NETWORK_TYPE", "SITE_LOCATIONS")


@dataclass
class _Cell:
    line: int
    head: list[str] = field(default_factory=list)  # site, sector and demand
    blocked: frozenset[int] = frozenset()
    position: tuple[float, float] | None = None


def read_scenario(path: Path) -> Problem:
    scenario = _Scenario(path)
    with Faults() as faults:
        for statement in statements(read_text(path), path):
            try:
                scenario.take(statement)
            except InputError as error:
                faults.add(path, statement.line, error)
                if statement.section == "FORMAT":
                    break
    with Faults() as faults:
        requests = scenario.requests(faults)
        pairs = scenario.pairs(faults)
    with located(path):
        rules = ScenarioRules(scenario.setting)
        rules.add_all([cell.head[0] for cell in scenario.cells.values()], pairs)
        problem = Problem(requests, rules.columns.table(), scenario.name)
    for doubt in sorted(scenario.doubts | rules.doubts):
        warn(f"{path}: {doubt}")
    return problem


class _Scenario:
    """A scenario as far as it has been read."""

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.stem
        self.settings: dict[str, list[int]] = {}
        self.thresholds: dict[str, Decimal] = {}
        self.doubts: set[str] = set()
        self.cells: dict[tuple[str, ...], _Cell] = {}
        self.relations: dict[tuple[str, ...], CellRelation] = {}

    def take(self, statement: Statement) -> None:
        line, section, block, words = statement
        key = words[0].upper() if words else ""
        if section == "CELL_RELATIONS" and len(block) == 2:
            if words:
                self._take_relation(self.relations[block], key, words[1:])
            elif self.relations.setdefault(block, new := CellRelation(line)) is not new:
                raise InputError(f"the relation {quoted(' '.join(block))} is listed twice")
        elif section == "CELLS" and len(block) == 1:
            if words:
                self._take_cell(self.cells[block], words)
            elif self.cells.setdefault(block, cell := _Cell(line)) is not cell:
                raise InputError(f"the cell {quoted(block[0])} is listed twice")
        elif section == "GENERAL_INFORMATION" and not block:
            self._take_setting(key, words[1:])
        elif section != "FORMAT" or block:
            raise InputError(
                f"{quoted(' '.join(block or words))} has no place in {quoted(section)}"
            )
        elif key == "TYPE":
            require_type(words[1:], "SCENARIO")

    def _take_setting(self, key: str, values: list[str]) -> None:
        if key in WHOLE_SETTINGS:
            if WHOLE_SETTINGS[key] not in (None, len(values)):
                raise InputError(f"{key} takes {WHOLE_SETTINGS[key]} numbers, not {len(values)}")
            self.settings[key] = [whole(value, key) for value in values]
        elif key in THRESHOLDS:
            self.thresholds[key] = amount(" ".join(values), key)
        elif key == "SCENARIO_ID":
            self.name = " ".join(values)
        elif key == "DEMAND_MODEL":
            if " ".join(values).upper() != "ABSOLUTE":
                raise InputError("only the DEMAND_MODEL ABSOLUTE gives counts of carriers")
        elif key not in REMARKS:
            known = (*WHOLE_SETTINGS, *THRESHOLDS, *REMARKS)
            raise InputError(f"there is no setting {quoted(key)}{suggestion(key, known)}")

    def _take_cell(self, cell: _Cell, words: list[str]) -> None:
        key, values = words[0].upper(), words[1:]
        if len(cell.head) < 3:
            cell.head.append(" ".join(words))
        elif key == "LBC":
            cell.blocked |= {whole(value, "blocked channel") for value in values}
        elif key == "LOC" and len(values) == 2:
            x, y = (float(decimal(value, "coordinate")) for value in values)
            cell.position = x, y
        else:
            raise InputError(f"{quoted(' '.join(words))} is not `LOC (x, y)` or `LBC channels`")

    def _take_relation(self, relation: CellRelation, key: str, values: list[str]) -> None:
        if key == "DA" and len(values) in (1, 2):
            relation.co = self._significant(values[0])
            relation.adjacent = self._significant(values[1]) if values[1:] else ZERO
        elif key == "H" and len(values) <= 1:
            relation.handover = not values or amount(values[0], "handover") > 0
        elif key == "S" and len(values) == 1:
            relation.separation = whole(values[0], "separation")
        elif key in OTHER_RATINGS:
            self.doubts.add(f"the {key} ratings are ignored; only DA counts as interference")
        else:
            found = quoted(" ".join((key, *values)))
            raise InputError(f"{found} is not `H n`, `S distance` or `DA co [adjacent]`")

    def _significant(self, text: str) -> Decimal:
        try:  # before `amount`, since a tiny value may have more decimals than fapmip keeps
            if 0 <= Decimal(text) < self.thresholds.get(THRESHOLDS[0], ZERO):
                return ZERO
        except ArithmeticError:
            pass
        rating = amount(text, "interference")
        if rating > self.thresholds.get(THRESHOLDS[1], rating):
            self.doubts.add(f"ratings above {THRESHOLDS[1]} count as costs, and forbid nothing")
        return rating

    def setting(self, key: str) -> list[int]:
        if key not in self.settings:
            raise InputError(f"GENERAL_INFORMATION lacks {key}")
        return self.settings[key]

    def requests(self, faults: Faults) -> list[Request]:
        with located(self.path):
            low, high = self.setting("SPECTRUM")
            refuse_above(high - low + 1, MAX_FREQUENCIES, "channels")
            refuse_above((high - low + 1) * len(self.cells), MAX_OPTIONS, "choices of a channel")
        blocked = self.settings.get("GLOBALLY_BLOCKED_CHANNELS", ())
        spectrum = set(range(low, high + 1)).difference(blocked)
        domain = cache(lambda blocked: Domain(spectrum - blocked))
        requests = []
        for (name,), cell in self.cells.items():
            with faults.at(self.path, cell.line):
                if len(cell.head) < 3:
                    raise InputError(f"cell {quoted(name)} lacks its site, sector or demand")
                demand = whole(cell.head[2], "demand")
                requests.append(Request(name, domain(cell.blocked), demand, position=cell.position))
        return requests

    def pairs(self, faults: Faults) -> Pairs:
        names = Names({name: index for index, (name,) in enumerate(self.cells)}, "cell")
        pairs = defaultdict(list)
        for (source, target), relation in self.relations.items():
            try:
                one, other = names[source], names[target]
                if one == other:
                    raise InputError(f"cell {quoted(source)} cannot be related to itself")
                pairs[min(one, other), max(one, other)].append((one > other, relation))
            except InputError as error:
                faults.add(self.path, relation.line, error)
        return pairs

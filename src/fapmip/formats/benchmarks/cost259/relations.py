"""The rules that a scenario's sites and directed relations stand for."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from itertools import combinations

from fapmip.formats.text.rule_columns import RuleColumns, RuleTerms
from fapmip.model.kinds import AT_LEAST
from fapmip.model.limits import MAX_RULES, refuse_above
from fapmip.model.rules import ALL, FIRST, REST

HANDOVER_SCOPES = ((FIRST, FIRST), (FIRST, REST), (REST, FIRST), (REST, REST))
BACKWARD = (0, 2, 1, 3)  # the same scopes, seen from the second cell
ZERO = Decimal(0)


@dataclass(slots=True)
class CellRelation:
    line: int
    handover: bool = False
    separation: int | None = None
    co: Decimal = ZERO
    adjacent: Decimal = ZERO


Pair = tuple[int, int]
# With whether each runs from the later cell to the earlier.
Directed = list[tuple[bool, CellRelation]]
Pairs = dict[Pair, Directed]


class ScenarioRules:
    """Gathers rules, with both directions between two cells merged."""

    def __init__(self, setting: Callable[[str], list[int]]) -> None:
        self.columns = RuleColumns()
        self.doubts: set[str] = set()
        self._setting, self._code = setting, cache(self.columns.code)

    def add_all(self, site_of_cell: list[str], pairs: Pairs) -> None:
        sites = defaultdict(list)
        for cell, site in enumerate(site_of_cell):
            sites[site].append(cell)
            self._add((cell, cell), self._setting("DEFAULT_CO_CELL_SEPARATION")[0])
        refuse_above(sum(len(site) ** 2 // 2 for site in sites.values()), MAX_RULES, "rules")
        co_site = {pair for site in sites.values() for pair in combinations(site, 2)}
        for pair in sorted(co_site | pairs.keys()):
            relations = pairs.get(pair, [])
            self._price(pair, relations, self._separate(pair, relations, pair in co_site))

    def _add(
        self, pair: Pair, distance: int, cost: Decimal | None = None, scopes: Pair = (ALL, ALL)
    ) -> None:
        if distance:
            self.columns.add(
                *pair, self._code(RuleTerms(Decimal(distance), AT_LEAST, cost, *scopes))
            )

    def _separate(self, pair: Pair, relations: Directed, co_site: bool) -> int:
        """Add two cells' hard rules, and give the distance that all their carriers keep."""
        stated = [each.separation for _, each in relations if each.separation is not None]
        if co_site and not stated:
            stated = self._setting("CO_SITE_SEPARATION")
        needed = [max(stated, default=0)] * 4
        for backward, relation in relations:
            if relation.handover and relation.separation is None:
                handover = self._setting("HANDOVER_SEPARATION")
                order = BACKWARD if backward else range(4)
                needed = [max(old, handover[at]) for old, at in zip(needed, order, strict=True)]
        least = min(needed)
        self._add(pair, least)
        for distance, scopes in zip(needed, HANDOVER_SCOPES, strict=True):
            if distance > least:
                self._add(pair, distance, scopes=scopes)
        return least

    def _price(self, pair: Pair, relations: Directed, separation: int) -> None:
        """Carriers on one channel break both rules, so the second costs only the difference."""
        co = sum((each.co for _, each in relations), ZERO)
        adjacent = sum((each.adjacent for _, each in relations), ZERO)
        if adjacent:
            self._add(pair, 2, adjacent)
        if co > adjacent:
            self._add(pair, 1, co - adjacent)
        elif co < adjacent and not separation:
            self.doubts.add(
                "some cells are rated lower on one channel than on adjacent ones; "
                "they pay the adjacent cost for both"
            )

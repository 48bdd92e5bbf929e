"""From equipment and zones to rules on spacing, and to who hears whose products."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from math import ceil, floor

import numpy as np

from fapmip.model.arrays import Flags, Integers
from fapmip.model.equipment import MARGINS, UNEQUIPPED, Zones
from fapmip.model.errors import InputError, warn
from fapmip.model.limits import (
    MAX_SCALED,
    MAX_SHOW_SETUPS,
    refuse_above,
)
from fapmip.model.numbers import NumberLike, most_decimals
from fapmip.model.request import Request
from fapmip.model.rules import RuleTable

ANYWHERE = 4 * MAX_SCALED  # a window
ANY = "*"  # zone


class Show:
    """A *setup* is one equipment in one zone. Distances are in steps of 10^-decimals."""

    def __init__(self, requests: Sequence[Request], zones: Sequence[Zones], decimals: int) -> None:
        keys = [(each.equipment or UNEQUIPPED, each.zone or "") for each in requests]
        place = {key: at for at, key in enumerate(dict.fromkeys(keys))}
        refuse_above(len(place), MAX_SHOW_SETUPS, "combinations of equipment and zone")
        self.setup: Integers = np.array([place[key] for key in keys])  # by request
        self.equipment, self.zones = [key[0] for key in place], [key[1] for key in place]

        def steps(distance: NumberLike) -> Decimal:
            return min(Decimal(distance).scaleb(decimals), Decimal(ANYWHERE))

        setups = self.equipment
        # By setup and by product, as in MARGINS.
        self.margins = np.array([[ceil(steps(getattr(e, key))) for key in MARGINS] for e in setups])
        windows = (ANYWHERE if e.window is None else floor(steps(e.window)) for e in setups)
        self.window: Integers = np.fromiter(windows, np.int64)
        own, zone = np.array([ceil(steps(each.spacing)) for each in setups]), np.array(self.zones)
        heard: Flags = np.array([zone == each for each in zone])
        spaced: Flags = np.ones(heard.shape, np.bool_)
        for key, table in (("spacing", spaced), ("products", heard)):
            for row in _in_rank(zones, key):
                one, other = ((zone == name) | (name == ANY) for name in (row.first, row.second))
                between: Flags = np.outer(one, other)
                if ANY in (row.first, row.second):
                    between &= zone[:, None] != zone
                np.putmask(table, between | between.T, getattr(row, key))
        self.spacing: Integers = np.maximum.outer(own, own) * spaced  # by two setups
        sources = np.array([each.source for each in setups])
        # By the victim's setup and the source's.
        self.hears: Flags = heard & np.outer(self.margins.any(axis=1), sources)


def _in_rank(zones: Sequence[Zones], key: str) -> list[Zones]:
    """The last holds: a row with fewer stars, and of two as general the one that says yes."""
    saying = (row for row in zones if getattr(row, key) is not None)
    return sorted(saying, key=lambda e: (-(e.first, e.second).count(ANY), getattr(e, key)))


def is_show(requests: Sequence[Request]) -> bool:
    return any(each.equipment for each in requests)


def spacing_rules(requests: Sequence[Request], several: Flags, zones: Sequence[Zones]) -> RuleTable:
    """Those with `several` carriers get a rule with themselves."""
    decimals = most_decimals(Decimal(e.equipment.spacing) for e in requests if e.equipment)
    show, (first, second) = Show(requests, zones, decimals), np.triu_indices(len(requests))
    distance = show.spacing[show.setup[first], show.setup[second]]
    kept = (distance > 0) & ((first != second) | several[first])
    rules = RuleTable.of(first[kept], second[kept], distance[kept], distance_decimals=decimals)
    return replace(rules, general=np.ones(len(rules), np.bool_))


def check_show(requests: Sequence[Request], zones: Sequence[Zones]) -> None:
    known = {each.zone or "" for each in requests}
    said: dict[tuple[str, ...], bool] = {}
    for row in zones:
        for name in {row.first, row.second} - known - {ANY}:
            raise InputError(f"the table zones names {name}, which is no request's zone")
        for key in ("spacing", "products"):
            given, which = getattr(row, key), (key, *sorted((row.first, row.second)))
            if given is not None and said.setdefault(which, given) != given:
                raise InputError(f"zones {row.first} and {row.second} have {key} both yes and no")
    if not is_show(requests):
        if zones:
            warn("the table zones has no effect, since no request has equipment")
        return
    named = {each.equipment.name: each.equipment for each in requests if each.equipment}
    for equipment in (each.equipment for each in requests):
        if equipment and named[equipment.name] != equipment:
            raise InputError(f"two kinds of equipment are named {equipment.name}")
    if bare := [each.name for each in requests if not each.equipment]:
        warn(
            f"{_some(bare)} no equipment: such a carrier makes products and keeps the others' "
            "spacing, and is not protected from products"
        )
    if len(known) > 1 and (bare := [each.name for each in requests if not each.zone]):
        warn(f"{_some(bare)} no zone: such carriers make up a zone of their own")


def _some(names: list[str]) -> str:
    return f"{names[0]} has" if len(names) == 1 else f"{names[0]} and {len(names) - 1:,} more have"

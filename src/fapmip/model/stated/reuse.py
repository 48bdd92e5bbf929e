"""Rules by nearness: in a plane, in space, floor by floor, or on the globe."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isfinite

import numpy as np

from fapmip.model.arrays import Floats, Integers
from fapmip.model.errors import InputError, warn
from fapmip.model.limits import MAX_RULES, refuse_above
from fapmip.model.numbers import NumberLike, to_cost, to_decimal
from fapmip.model.request import Request
from fapmip.model.rules import Rule
from fapmip.model.units import METRES

EARTH_RADIUS = 6_371_008.8  # the mean one, in metres
FEW_PAIRS = 250_000  # they are compared sooner than the spatial index is imported


@dataclass(frozen=True)
class Reuse:
    """A rule for every two requests that are less than `within` apart.

    Unless requests have heights, it binds those on one floor, or those `floors_apart`.
    """

    within: float
    distance: NumberLike
    relation: str = ">="
    cost: NumberLike | None = None
    floors_apart: int | None = None
    tolerance: NumberLike | None = None
    modulo: NumberLike | None = None
    ahead: float | None = None  # nearness is measured so far in front of each antenna

    def __post_init__(self) -> None:
        if not (isfinite(self.within) and self.within >= 0 and (self.floors_apart or 0) >= 0):
            raise InputError("within and floors_apart must be numbers of 0 or more")
        if not (isfinite(self.ahead or 0) and (self.ahead or 0) >= 0):
            raise InputError("ahead must be a number of 0 or more")
        self.__dict__["ahead"] = float(self.ahead) if self.ahead else None
        self.rule()
        for name in ("tolerance", "modulo"):
            self.__dict__[name] = to_decimal(vars(self)[name]) if vars(self)[name] else None
        cost = None if self.cost is None else to_cost(self.cost)
        self.__dict__.update(
            within=float(self.within), distance=to_decimal(self.distance), cost=cost
        )

    def rule(self) -> Rule:
        terms = self.distance, self.relation, self.cost, "all", "all"
        return Rule("near requests", "each other", *terms, self.tolerance or 0, self.modulo)


class Positions:
    """Where the requests are."""

    def __init__(self, requests: Sequence[Request], unit: str, rows: Sequence[Reuse]) -> None:
        planar = [at for at, each in enumerate(requests) if each.position]
        spherical = [at for at, each in enumerate(requests) if each.latitude is not None]
        self._placed = np.array(max(planar, spherical, key=len), np.int64)
        placed = [requests[at] for at in self._placed]
        if not placed:
            raise InputError(
                "reuse needs positions, but no request has an x and a y, or a latitude"
            )
        if planar and spherical:
            used = "x and y" if len(planar) >= len(spherical) else "latitude and longitude"
            warn(f"the requests have two kinds of position, and reuse goes by {used}")
        self._radius = 0.0
        if len(spherical) > len(planar):
            if unit not in METRES:
                raise InputError("with latitudes, within needs a unit, as in within (km)")
            self._radius = EARTH_RADIUS / float(METRES[unit])
        self._has_heights = any(each.z is not None for each in placed)
        self._requests = placed
        self._points = self._points_ahead(0)
        self._floors = [each.floor for each in placed]
        unplaced = np.setdiff1d(np.arange(len(requests)), self._placed)
        _warn_of([requests[at] for at in unplaced], "a position get no rules from reuse")
        if self._has_heights:
            _warn_of([each for each in placed if each.z is None], "a height are taken to be at 0")
        if any(row.ahead for row in rows):
            if all(each.azimuth is None for each in placed):
                raise InputError("ahead needs an azimuth for the requests")
            _warn_of([e for e in placed if e.azimuth is None], "an azimuth count where they stand")
        aparts = {row.floors_apart for row in rows}
        if self._has_heights and None in aparts:
            _warn_of_shared_heights(placed)
        if any(self._floors) and (aparts != {None} or not self._has_heights):
            passed = ", and get no rules from floors_apart above 0" * any(aparts)
            _warn_of([e for e in placed if not e.floor], f"a floor share every floor{passed}")

    def pairs(self, row: Reuse, room: int) -> Integers:
        """In order. Those exactly `within` apart as typed are left out."""
        self._points = self._points_ahead(row.ahead or 0)
        reach = row.within - 8 * np.spacing(max(row.within, np.abs(self._points).max()))
        found = [np.empty((0, 2), np.int64)]
        # Points in one place are still closer than any length above 0.
        for ones, others in self._meetings(row.floors_apart) if row.within else ():
            found.append(self.near(ones, others, max(reach, 0), room))
            room -= len(found[-1])
        pairs = np.sort(np.concatenate(found), axis=1)
        return self._placed[pairs[np.argsort(pairs[:, 0] * len(self._placed) + pairs[:, 1])]]

    def _points_ahead(self, ahead: float) -> Floats:
        placed = self._requests
        azimuth = np.radians([each.azimuth or 0.0 for each in placed])
        length = ahead * np.array([each.azimuth is not None for each in placed])
        steps = length[:, None] * np.column_stack((np.sin(azimuth), np.cos(azimuth)))
        ground = self._on_globe(steps) if self._radius else [e.position for e in placed] + steps
        return np.column_stack((ground, [each.z or 0.0 for each in placed]))

    def _on_globe(self, steps: Floats) -> Floats:
        """After a short step to the east and to the north."""
        north, east = np.radians(np.array([(e.latitude, e.longitude) for e in self._requests])).T
        east = east + steps[:, 0] / (self._radius * np.cos(north))
        north = north + steps[:, 1] / self._radius
        towards = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
        return self._radius * np.column_stack(towards)

    def _meetings(self, apart: int | None) -> Iterator[tuple[Integers, Integers]]:
        """The sets of points that are compared."""
        if apart is not None and not any(self._floors):
            raise InputError("floors_apart needs a floor for the requests")
        members = defaultdict(list)
        for at, floor in enumerate(self._floors):
            is_idle = floor is None or (apart is None and self._has_heights)
            members[None if is_idle else _number(floor) if apart else floor].append(at)
        floors = {floor: np.array(points) for floor, points in members.items()}
        everywhere = floors.pop(None, None)
        for floor, ones in floors.items():
            if (other := floor + apart if apart else floor) in floors:  # type: ignore[operator]
                yield ones, floors[other]
        if everywhere is not None and not apart:
            yield everywhere, everywhere
            yield from ((everywhere, others) for others in floors.values())

    def near(self, ones: Integers, others: Integers, reach: float, room: int) -> Integers:
        points = self._points
        if len(ones) * len(others) <= FEW_PAIRS:
            pairs = np.argwhere((ones[:, None] < others) | (ones is not others))
        else:
            pairs = _by_index(points[ones], None if ones is others else points[others], reach, room)
        pairs = np.column_stack((ones[pairs[:, 0]], others[pairs[:, 1]]))
        pairs = pairs[self.distances(pairs) <= reach]
        refuse_above(MAX_RULES - room + len(pairs), MAX_RULES, "rules")
        return pairs

    def distances(self, pairs: Integers) -> Floats:
        offsets = self._points[pairs[:, 0]] - self._points[pairs[:, 1]]
        ground = np.hypot.reduce(offsets[:, :-1], axis=1)
        if self._radius:  # from the chord to the great circle
            ground = 2 * self._radius * np.arcsin(np.minimum(ground / (2 * self._radius), 1))
        return np.hypot(ground, offsets[:, -1])


def _by_index(ones: Floats, others: Floats | None, reach: float, room: int) -> Integers:
    """Without `others`, the pairs among `ones`. They are counted before any is listed."""
    from scipy.spatial import KDTree

    tree = KDTree(ones)
    if others is None:
        count = (tree.count_neighbors(tree, reach) - len(ones)) // 2
        refuse_above(MAX_RULES - room + count, MAX_RULES, "rules")
        return tree.query_pairs(reach, output_type="ndarray")
    second = KDTree(others)
    refuse_above(MAX_RULES - room + tree.count_neighbors(second, reach), MAX_RULES, "rules")
    found = tree.sparse_distance_matrix(second, reach, output_type="ndarray")
    return np.column_stack((found["i"], found["j"]))


def _number(floor: str | None) -> float:
    try:
        return float(floor or "")
    except ValueError:
        raise InputError(f"floors_apart needs floors that are numbers, not {floor!r}") from None


def _warn_of_shared_heights(placed: list[Request]) -> None:
    firsts: dict[float, Request] = {}
    for each in placed:
        if each.floor and each.z is not None:
            other = firsts.setdefault(each.z, each)
            if other.floor != each.floor:
                warn(
                    f"{other.name!r} and {each.name!r} are on different floors but have the same "
                    "z. Reuse goes by z alone, so measure it from the ground or give floors_apart"
                )
                return


def _warn_of(requests: list[Request], consequence: str) -> None:
    if requests:
        warn(f"requests without {consequence} ({len(requests)}, such as {requests[0].name!r})")

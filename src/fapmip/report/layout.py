"""Where each request and each carrier goes on the map."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from math import isqrt

import numpy as np

from fapmip.model import Problem
from fapmip.model.arrays import Floats, Integers, enumerate_blocks

MOST_LAID_OUT = 1_500  # a layout by forces takes quadratic time
MOST_FLOORS, MOST_HEIGHTS = 200, 12
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


@dataclass(frozen=True)
class MapLayout:
    """Points for the requests and the carriers, NaN for those left off the map."""

    requests: Floats
    carriers: Floats
    ties: Integers  # the pairs of requests that a rule joins
    to_scale: bool
    spacing: float  # the usual distance between neighbouring carriers
    on_globe: bool = False  # then the points are longitudes and latitudes
    reach: tuple[float, float] = (0, 0)  # of a sector's wedge, along each axis


def lay_out(problem: Problem, important: Integers) -> MapLayout:
    """Use the positions if most requests have one. Else draw tied requests close together.

    Of a network too large for that, the `important` requests and their surroundings are kept.
    """
    ties = _pairs_with_rules(problem)
    points = np.array([each.position or (np.nan, np.nan) for each in problem.requests])
    degrees = np.array([(each.longitude, each.latitude) for each in problem.requests], float)
    if on_globe := bool(np.isfinite(degrees).sum() > np.isfinite(points).sum()):
        points = degrees
        if np.nanmax(points[:, 0]) - np.nanmin(points[:, 0]) > 300:  # across the date line
            points[:, 0] %= 360
    to_scale = bool(np.isfinite(points[:, 0]).mean() > 0.5)
    if not to_scale:
        points = _force_layout(len(points), ties, _requests_to_draw(len(points), ties, important))
    on_globe &= to_scale
    reach = (
        _reach(points, on_globe)
        if to_scale and any(e.azimuth is not None for e in problem.requests)
        else (0, 0)
    )
    carriers, spacing = _fanned_out(_ahead(problem, points, reach)[problem.carrier_request])
    return MapLayout(points, carriers, ties, to_scale, spacing, on_globe, reach)


def _reach(points: Floats, on_globe: bool) -> tuple[float, float]:
    """Less than half the usual way between two sites."""
    spots = np.unique(points[np.isfinite(points[:, 0])], axis=0)
    narrowing = max(np.cos(np.radians(spots[:, 1].mean())), 0.05) if on_globe else 1.0
    length = 0.45 * _room(spots * (narrowing, 1))
    return length / narrowing, length


def _ahead(problem: Problem, points: Floats, reach: tuple[float, float]) -> Floats:
    """The dots of a sector lie in its wedge."""
    if not any(reach):
        return points
    azimuths = np.radians(np.array([each.azimuth for each in problem.requests], float))
    steps = np.nan_to_num(np.column_stack((np.sin(azimuths), np.cos(azimuths))))
    return points + 0.65 * steps * reach


def _room(spots: Floats) -> float:
    from scipy.spatial import KDTree

    return float(np.median(KDTree(spots).query(spots, k=2)[0][:, 1])) if len(spots) > 1 else 1.0


def layout_of_members(layout: MapLayout, problem: Problem, members: Integers) -> MapLayout:
    """With only these requests on the map."""
    points = np.full_like(layout.requests, np.nan)
    points[members] = layout.requests[members]
    carriers, spacing = _fanned_out(_ahead(problem, points, layout.reach)[problem.carrier_request])
    ties = layout.ties[np.isin(layout.ties, members).all(axis=1)]
    return replace(layout, requests=points, carriers=carriers, ties=ties, spacing=spacing)


def map_sheets(problem: Problem) -> dict[str, Integers]:
    """The requests of each map, if one would be crowded: by storey, and then by radio."""
    placed = np.flatnonzero([each.demand and each.is_placed for each in problem.requests])
    sheets = defaultdict(list)
    for storey, members in _storeys(problem).items() or [("", placed)]:
        for at in members.tolist():
            radio = problem.requests[at].radio
            band = radio.name if radio and len(problem.radios) > 1 else ""
            sheets[", ".join(filter(None, (storey, band)))].append(at)
    return {title: np.array(each) for title, each in sheets.items() if len(sheets) > 1}


def _storeys(problem: Problem) -> dict[str, Integers]:
    """The requests of each floor or, where they stand at a few heights, of each height."""
    requests, found = problem.requests, defaultdict(list)
    by_floor = any(each.floor for each in requests)
    for at, each in enumerate(requests):
        if each.demand and each.is_placed:
            height = f"Height {each.z or 0:g} {problem.units.length}".rstrip()
            floor = f"Floor {each.floor}" if each.floor else "No floor"
            found[floor if by_floor else height].append(at)
    is_stacked = by_floor or 3 * len(found) <= len(requests)
    if not (is_stacked and 1 < len(found) <= (MOST_FLOORS if by_floor else MOST_HEIGHTS)):
        return {}
    return {name: np.array(found[name]) for name in sorted(found, key=by_number)}


def by_number(name: str) -> float:
    number = re.search(r"-?\d+(\.\d+)?", name)
    return float(number[0]) if number else 0.0


def _pairs_with_rules(problem: Problem) -> Integers:
    """A large group joins all its requests, which says nothing about where they belong."""
    count, rules = len(problem.requests), problem.pair_rules
    low = np.minimum(rules.first, rules.second).astype(np.int64)
    high = np.maximum(rules.first, rules.second)
    return np.column_stack(np.divmod(np.unique((low * count + high)[low != high]), count))


def _requests_to_draw(count: int, ties: Integers, important: Integers) -> Integers:
    if count <= MOST_LAID_OUT:
        return np.arange(count)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    graph = coo_array((np.ones(len(ties)), ties.T.astype(np.int32)), shape=(count, count))
    sources = important if len(important) else [0]
    steps = dijkstra(graph.tocsr(), directed=False, indices=sources, min_only=True)
    return np.argsort(steps, kind="stable")[:MOST_LAID_OUT]


def _force_layout(count: int, ties: Integers, chosen: Integers) -> Floats:
    """Each connected part gets a square by its size, and the squares fill rows."""
    import networkx

    graph = networkx.Graph()
    graph.add_nodes_from(chosen.tolist())
    graph.add_edges_from(ties[np.isin(ties, chosen).all(axis=1)].tolist())
    parts = sorted(networkx.connected_components(graph), key=len, reverse=True)
    points = np.full((count, 2), np.nan)
    row_width = 1.5 * np.sqrt(sum((np.sqrt(len(part)) + 1) ** 2 for part in parts))
    left = top = row_height = 0.0
    for part in parts:
        side = np.sqrt(len(part)) + 1
        if left + side > row_width:
            left, top, row_height = 0.0, top - row_height, 0.0
        placed = networkx.spring_layout(graph.subgraph(part).copy(), seed=0)
        spread = _spread_evenly(np.array(list(placed.values())))
        points[list(placed)] = spread * (side - 1) + (left + side / 2, top - side / 2)
        left, row_height = left + side, max(row_height, side)
    return points


def _spread_evenly(points: Floats) -> Floats:
    """Within a unit square, and with clumps opened: forces pile dense groups onto one spot."""
    even = np.empty_like(points)
    for strip, members in enumerate(
        strips := np.array_split(np.argsort(points[:, 0]), isqrt(len(points)))
    ):
        even[members, 0] = (strip + 0.5) / len(strips)
        even[members, 1] = (np.argsort(np.argsort(points[members, 1])) + 0.5) / len(members)
    return 0.75 * (even - 0.5) + 0.25 * points / 2


def _fanned_out(points: Floats) -> tuple[Floats, float]:
    """Carriers at one spot form a disc around it, like the seeds of a sunflower."""
    shown = np.flatnonzero(np.isfinite(points[:, 0]))
    spots, spot, sizes = np.unique(points[shown], axis=0, return_inverse=True, return_counts=True)
    room = _room(spots)
    if sizes.max(initial=1) == 1:
        return points, room
    extent = max(np.ptp(spots, axis=0).max(), room)
    step = min(0.42 * room / np.sqrt(sizes.max()), extent / 50)
    block, place = enumerate_blocks(sizes)
    radius, angle = step * np.sqrt(place + 0.5) * (sizes[block] > 1), place * GOLDEN_ANGLE
    fanned = points.copy()
    fanned[shown[np.argsort(spot.ravel(), kind="stable")]] += np.column_stack(
        (radius * np.cos(angle), radius * np.sin(angle))
    )
    return fanned, 2 * step

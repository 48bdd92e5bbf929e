"""A region of strongly tied units, cut out to be searched while all others stand still."""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Floats, Indices
from heuristics.compiler.jit import helper
from heuristics.state.arcs import padded
from heuristics.state.chance import Chance, uniform
from heuristics.state.incremental import (
    State,
    new_state,
)
from heuristics.state.landscape import AT_LEAST, EXACTLY, Landscape

MOST_CANDIDATES = 400  # for a region's next unit, which bounds the work in dense networks


class Region(NamedTuple):
    inside: Landscape  # the members have only the arcs among themselves, which makes moves cheap
    trial: State  # its rows are right for the members alone
    members: Indices
    candidates: Indices
    pull: Floats  # by unit: how strongly it is tied to the members; negative for a member
    tie: Floats  # by arc


def new_region(landscape: Landscape) -> Region:
    count = len(landscape.units)
    inside = landscape._replace(units=landscape.units.copy(), arcs=landscape.arcs.copy())
    members, candidates = np.zeros((2, count), np.int64)
    return Region(
        inside, new_state(landscape), members, candidates, np.zeros(count), _ties(landscape)
    )


def _ties(landscape: Landscape) -> Floats:
    """A wide rule is broken by more options. The root keeps huge costs from hiding all others."""
    terms = landscape.terms
    if not len(terms):
        return np.zeros(0)
    widest = terms["distance"][terms["form"] <= EXACTLY].max(initial=0)
    width = np.where(terms["form"] == AT_LEAST, terms["distance"], widest) + 1.0
    return np.sqrt(np.add.reduceat(width * terms["cost"], landscape.arcs["first_term"]))


@helper
def grow_region(
    landscape: Landscape, region: Region, chance: Chance, first: int, wanted: int
) -> int:
    """Add the unit with the strongest noisy pull, again and again. Return the region's size."""
    pull, candidates = region.pull, region.candidates
    size, waiting, unit = 0, 0, first
    while True:
        region.members[size], pull[unit] = unit, -1.0
        size += 1
        for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
            other = landscape.arcs[index].first
            if pull[other] == 0 and waiting < MOST_CANDIDATES:
                candidates[waiting], pull[other] = other, 1e-9
                waiting += 1
            if pull[other] > 0:
                pull[other] += region.tie[index] * uniform(chance)
        if size >= wanted or waiting == 0:
            break
        best = 0
        for place in range(waiting):
            if pull[candidates[place]] > pull[candidates[best]]:
                best = place
        waiting -= 1
        unit, candidates[best] = candidates[best], candidates[waiting]
    for unit in candidates[:waiting]:
        pull[unit] = 0
    return size


@helper
def isolate(landscape: Landscape, state: State, region: Region, members: Indices) -> None:
    """Copy the members' rows and inner arcs. The trial's options must equal the state's."""
    inside, arcs = region.inside, 0
    for unit in members:
        about = landscape.units[unit]
        inside.units[unit].first_arc = arcs
        for index in range(about.first_arc, about.end_arc):
            if region.pull[landscape.arcs[index].first] < 0:
                inside.arcs[arcs] = landscape.arcs[index]
                arcs += 1
        inside.units[unit].end_arc = arcs
        for at in range(about.row, about.row + padded(about.options)):
            region.trial.cost[at] = state.cost[at]
    for unit in members:
        region.pull[unit] = 0


def connected_units(landscape: Landscape, generator: np.random.Generator, size: int) -> Indices:
    """So many units, in the order of a breadth-first search from random ones."""
    arcs, taken = landscape.arcs["first"], np.zeros(len(landscape.units), np.bool_)
    first_arc, end_arc = landscape.units["first_arc"], landscape.units["end_arc"]
    found: list[int] = []
    roots = iter(generator.permutation(len(taken)).tolist())
    for done in range(size):
        if done == len(found):
            found.append(next(root for root in roots if not taken[root]))
            taken[found[-1]] = True
        if len(found) >= size:
            break
        near = arcs[first_arc[found[done]] : end_arc[found[done]]]
        near = near[~taken[near]]
        taken[near] = True
        found += near.tolist()
    return np.array(found[:size], np.int64)

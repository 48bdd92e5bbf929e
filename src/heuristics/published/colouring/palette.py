"""The channels in use, and bundles: the papers' pairs of frequencies, for any kind of unit.

An option's bundle is the set of its channels. So a duplex link has two options in a bundle, one
for each direction, and a plain carrier's bundles are single channels.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Flags, Indices
from heuristics.compiler.jit import inline
from heuristics.state.arcs import channel_of
from heuristics.state.landscape import NONE, Landscape


class Palette(NamedTuple):
    is_open: Flags  # by channel
    channels: Indices  # a row for each bundle, filled up with repeats of its last channel
    bundle: Indices  # bundle[unit's values + option]
    mirror: Indices  # likewise: the option with the ends' frequencies reversed, or NONE


def new_palette(landscape: Landscape) -> Palette:
    """With no channel open."""
    units = landscape.units
    kinds = units[np.unique(units["values"], return_index=True)[1]]
    bundle, mirror = np.full((2, len(landscape.channels)), NONE, np.int64)
    sets, places = [], []
    for values, ends, options in kinds[["values", "ends", "options"]].tolist():
        channels = landscape.channels[values : values + ends * options].reshape(ends, options)
        filled = np.minimum(np.arange(units["ends"].max()), ends - 1)
        sets.append(np.sort(channels, axis=0)[filled].T)
        places.append(values + np.arange(options))
        if ends > 1:
            mirror[places[-1]] = _mirrors(channels)
    distinct, which = np.unique(np.concatenate(sets), axis=0, return_inverse=True)
    bundle[np.concatenate(places)] = which.ravel()
    is_open = np.zeros(landscape.channels.max() + 1, np.bool_)
    return Palette(is_open, np.ascontiguousarray(distinct), bundle, mirror)


def _mirrors(channels: Indices) -> list[int]:
    options = {tuple(ends): option for option, ends in enumerate(channels.T.tolist())}
    return [NONE if ends == ends[::-1] else options.get(ends[::-1], NONE) for ends in options]


@inline
def bundle_of(landscape: Landscape, palette: Palette, unit: int, option: int) -> int:
    return palette.bundle[landscape.units[unit].values + option]


@inline
def is_open(palette: Palette, bundle: int) -> bool:
    every = True
    for place in range(palette.channels.shape[1]):
        every &= palette.is_open[palette.channels[bundle, place]]
    return every


@inline
def open_channels(landscape: Landscape, palette: Palette, unit: int, option: int) -> None:
    for end in range(landscape.units[unit].ends):
        palette.is_open[channel_of(landscape, unit, option, end)] = True

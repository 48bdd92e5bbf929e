"""Each zone's spectrum: the scan, the exclusions, and the carriers by name.

Frequencies run downward in narrow strips, so that names are level and a strip fits a phone.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from fapmip.model import BLOCKED, Problem
from fapmip.model.arrays import Floats, Integers
from fapmip.model.scan import Scan
from fapmip.report.document import Block, Heading, Paragraph, Strips, counted, with_unit
from fapmip.report.drawing import BLUE, GREY, RED, Marks, new_figure, printable, to_picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CARRIERS = 1_000  # of a network; more are only counted
MOST_IN_A_STRIP, MOST_LETTERS = 40, 22
WIDTH, LEAST_HEIGHT, LINE, MARGIN = 3.3, 4.5, 0.145, 0.5  # in inches
SLICES = 400  # of a strip, each drawn with its highest reading


def zone_blocks(problem: Problem, frequencies: Integers) -> Iterator[Block]:
    yield Paragraph(_legend_text(problem))
    zones = np.array([each.zone or "" for each in problem.requests])[problem.carrier_request]
    for number, zone in enumerate(dict.fromkeys(zones.tolist()), 1):
        members = np.flatnonzero(zones == zone)
        served = members[frequencies[members] != BLOCKED]
        served = served[np.argsort(frequencies[served], kind="stable")]
        if (zones != "").any():
            unserved = len(members) - len(served)
            lacking = f", and {unserved:,} with no frequency" * bool(unserved)
            yield Heading(f"{zone or 'No zone'}: {counted(len(served), 'carrier')}{lacking}", 3)
        pictures = []
        for at, (carriers, ends) in enumerate(_strips(problem, frequencies, members, served), 1):
            height = max(LINE * len(carriers), LEAST_HEIGHT) + MARGIN
            figure = new_figure(height)
            figure.set(layout_engine="none", figwidth=WIDTH)
            axes = figure.add_axes((0.15, 0.1 / height, 0.26, 1 - MARGIN / height))
            _draw_spectrum(axes, problem, members, ends)
            marks = _draw_carriers(axes, problem, carriers, frequencies[carriers], ends)
            pictures.append(to_picture(figure, f"zone-{number}-{at}", "", marks))
        yield Strips(pictures)


def _legend_text(problem: Problem) -> str:
    unit = problem.units.frequency
    text = f"Frequencies{f' in {unit}' * bool(unit)} run downward. Carriers are blue."
    if problem.exclusions:
        text += " Red ranges are excluded"
        text += (
            ", paler ones only for some." if any(e.is_for_some for e in problem.exclusions) else "."
        )
    if scan := problem.scan:
        threshold = f"{scan.threshold:g} {scan.level_unit}".strip()
        text += f" The scan is grey, and the dashed line is the threshold of {threshold}."
        text += " Hatched ranges were not scanned."
    return text


def _strips(
    problem: Problem, frequencies: Integers, members: Integers, served: Integers
) -> Iterator[tuple[Integers, Floats]]:
    """The carriers of each, and its ends. Together they span all that the zone may use."""
    domains = {problem.requests[at].frequencies for at in problem.carrier_request[members]}
    every = np.concatenate((*map(problem.listed, domains), frequencies[served]))
    if not len(every):
        return
    every, placed = (each / 10**problem.decimals for each in (np.unique(every), frequencies))
    is_apart = np.diff(every) > 0.4 * every[:-1]
    bands = np.split(every, np.flatnonzero(is_apart & (every[:-1] > 100)) + 1)
    for band in bands:
        inside = served[(band[0] <= placed[served]) & (placed[served] <= band[-1])]
        if len(inside) or len(bands) == 1:
            parts = np.array_split(inside, -(-len(inside) // MOST_IN_A_STRIP) or 1)
            cuts = [(placed[a[-1]] + placed[b[0]]) / 2 for a, b in pairwise(parts)]
            for part, (low, high) in zip(parts, pairwise((band[0], *cuts, band[-1])), strict=True):
                room = 0.02 * (high - low) or 0.5
                yield part, np.array((low - room, high + room))


def _draw_spectrum(axes: Axes, problem: Problem, members: Integers, ends: Floats) -> None:
    axes.set(ylim=ends[::-1], xticks=[])
    axes.spines[["bottom", "right"]].set_visible(False)
    axes.tick_params(labelsize=7, length=2, pad=1.5)
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)
    if problem.scan:
        _draw_scan(axes, problem.scan, ends)
    requests = [problem.requests[at] for at in np.unique(problem.carrier_request[members])]
    ranges: dict[bool, list[tuple[float, float]]] = {True: [], False: []}
    for row in problem.exclusions:
        low, high = float(row.low), float(row.high)
        if low <= ends[1] and high >= ends[0] and any(map(row.binds, requests)):
            ranges[not row.is_for_some or all(map(row.binds, requests))].append((low, high))
    for is_for_all, own in ranges.items():
        _shade(axes, np.array(own), color=RED, alpha=0.25 if is_for_all else 0.1, linewidth=0.3)


def _draw_scan(axes: Axes, scan: Scan, ends: Floats) -> None:
    least, most = min(scan.levels.min(), scan.threshold), max(scan.levels.max(), scan.threshold)
    least, most = least - (0.08 * (most - least) or 1), most + (0.05 * (most - least) or 1)
    edges = np.linspace(ends[0], ends[1], SLICES + 1)
    middles, places = (edges[1:] + edges[:-1]) / 2, scan.frequencies.searchsorted(edges)
    nearest = np.interp(middles, scan.frequencies, np.arange(len(scan.levels))).round().astype(int)
    highest = np.where(scan.covers(middles), scan.levels[nearest], least)
    for at in np.flatnonzero(np.diff(places)):
        highest[at] = scan.levels[places[at] : places[at + 1]].max()
    axes.stairs(highest, edges, orientation="horizontal", baseline=least, fill=True, color=GREY)
    axes.axvline(scan.threshold, color="black", linestyle="--", linewidth=0.7)
    gaps = np.concatenate(([-np.inf], scan.covered.ravel(), [np.inf])).clip(*ends).reshape(-1, 2)
    gaps = gaps[gaps[:, 1] - gaps[:, 0] > np.ptp(ends) / SLICES]
    _shade(axes, gaps, facecolor="none", edgecolor=GREY, hatch="////", linewidth=0)
    axes.set_xlim(least, most)
    axes.set_xticks([scan.threshold], [f"{scan.threshold:g}"])
    axes.xaxis.set(ticks_position="top", label_position="top")
    axes.set_xlabel(with_unit("level", scan.level_unit), fontsize=7, labelpad=2)


def _shade(axes: Axes, ranges: Floats, **style: object) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    if len(ranges):  # one path is far smaller in SVG than a shape for each
        boxes = np.array([[(0, a), (1, a), (1, b), (0, b)] for a, b in ranges.tolist()])
        path = Path.make_compound_path_from_polys(boxes)
        axes.add_artist(PathPatch(path, transform=axes.get_yaxis_transform(), **style))


def _draw_carriers(
    axes: Axes, problem: Problem, carriers: Integers, frequencies: Integers, ends: Floats
) -> Marks:
    centres = frequencies / 10**problem.decimals
    rows = _name_positions(centres, ends, np.ptp(ends) / max(len(centres), LEAST_HEIGHT / LINE))
    across, breaks = axes.get_yaxis_transform(), np.full(len(centres), np.nan)
    for xs, ys, width in (
        ((0, 1, 1), (centres, centres, breaks), 1.1),
        ((1, 1.25, 1.3, 1.3), (centres, rows, rows, breaks), 0.5),
    ):
        line = np.tile(xs, len(centres)), np.column_stack(ys).ravel()
        axes.plot(*line, color=BLUE, linewidth=width, transform=across, clip_on=False)
    for carrier, frequency, row in zip(carriers.tolist(), frequencies.tolist(), rows, strict=True):
        tuning = problem.channel_text(carrier, frequency) or problem.frequency_text(frequency)
        text = f"{printable(tuning, 12)} {_shortened(problem.carrier_names[carrier])}"
        axes.text(1.33, row, text, transform=across, va="center", fontsize=7.5, parse_math=False)
    return Marks(carriers, np.column_stack((np.full(len(rows), 1.17), rows)), across)


def _name_positions(centres: Floats, ends: Floats, gap: float) -> Floats:
    """Places for the names, near their carriers and a gap apart, by isotonic regression."""
    from scipy.optimize import isotonic_regression

    if not len(centres):
        return centres
    offsets = gap * np.arange(len(centres))
    shifts = isotonic_regression(centres - offsets).x
    return shifts.clip(ends[0] + gap / 2, ends[1] - gap / 2 - offsets[-1]) + offsets


def _shortened(name: str) -> str:
    """The end stays, since it tells the carriers of one request apart."""
    name = printable(name, len(name))
    return name if len(name) <= MOST_LETTERS else f"{name[: MOST_LETTERS - 7]}…{name[-6:]}"

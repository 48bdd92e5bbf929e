"""Who is where: a row for each frequency in use, with its width and its carriers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from fapmip.model import BLOCKED, Problem, Result
from fapmip.model.arrays import Floats, Integers
from fapmip.report.document import Picture, with_unit
from fapmip.report.drawing import (
    BLUE,
    Marks,
    add_legend_above,
    axes_or_new,
    new_figure,
    printable,
    to_picture,
)
from fapmip.report.plots import draw_exclusions, draw_marks, plot_spectrum, shown_frequencies

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ROWS, MOST_LETTERS = 60, 44
Rows = dict[tuple[int, float], list[int]]  # the carriers on each frequency, by their width


def spectrum_pictures(problem: Problem, result: Result) -> Iterator[Picture]:
    frequencies, rows = shown_frequencies(problem, result), Rows()
    for carrier in np.flatnonzero(frequencies != BLOCKED).tolist():
        channel = problem.channel_text(carrier, frequencies[carrier])
        key = int(frequencies[carrier]), float(problem.request_of(carrier).width_on(channel) or 0)
        rows.setdefault(key, []).append(carrier)
    bands = _bands(np.union1d(problem.all_listed(), [frequency for frequency, _ in rows]), problem)
    by_band: dict[int, Rows] = defaultdict(dict)
    for key in sorted(rows):
        by_band[next(at for at, band in enumerate(bands) if key[0] <= band[-1])][key] = rows[key]
    if not rows or max(map(len, by_band.values())) > MOST_ROWS:
        figure = new_figure(2.6)
        across = plot_spectrum(problem, result, figure.add_subplot()).get_xaxis_transform()
        served = np.flatnonzero(frequencies != BLOCKED)
        feet = np.column_stack((frequencies[served] / 10**problem.decimals, 0 * served))
        caption = "The number of carriers on each frequency."
        yield to_picture(figure, "spectrum", caption, Marks(served, feet, across))
        return
    for at, own in by_band.items():
        figure = new_figure(1.3 + 0.19 * len(own))
        axes, unit = axes_or_new(figure.add_subplot(), 0), 10**problem.decimals
        _draw(axes, problem, own, bands[at] / unit)
        points = [(key[0] / unit, row) for row, key in enumerate(own) for _ in own[key]]
        marks = Marks(np.concatenate(list(own.values())), np.array(points), axes.transData)
        yield to_picture(figure, f"spectrum-{at + 1}", "The carriers on each frequency.", marks)


def _bands(spectrum: Integers, problem: Problem) -> list[Integers]:
    """Bands as far apart as 2.4 and 5 GHz would each shrink to a line in one picture."""
    is_wide = (np.diff(spectrum) > 0.4 * spectrum[:-1]) & bool(problem.units.frequency)
    return np.split(spectrum, np.flatnonzero(is_wide) + 1)


def _draw(axes: Axes, problem: Problem, rows: Rows, listed: Floats) -> None:
    centres, widths = np.array(list(rows)).T
    centres, places = centres / 10**problem.decimals, np.arange(len(rows))
    axes.barh(places, widths, 0.7, centres - widths / 2, color=BLUE, alpha=0.45)
    axes.vlines(centres, places - 0.35, places + 0.35, color=BLUE, linewidth=2)
    entries = {"listed frequency": draw_marks(axes, listed, len(rows) + 0.1)}
    reach = max(widths.max() / 2, 0.02 * np.ptp(listed)) or 1
    axes.set(xlim=(listed[0] - 1.2 * reach, listed[-1] + 1.2 * reach), ylim=(len(rows) + 0.1, -0.8))
    entries |= draw_exclusions(axes, problem)
    names = [_names(problem, carriers) for carriers in rows.values()]
    axes.set_yticks(places, names, fontsize=8, parse_math=False)
    tunings = [problem.tuning_text(each[0], frequency) for (frequency, _), each in rows.items()]
    side = axes.secondary_yaxis("right")
    side.set_ticks(places, [printable(each) for each in tunings], fontsize=8, parse_math=False)
    axes.grid(axis="y", linewidth=0.4, alpha=0.5)
    axes.set(xlabel=with_unit("frequency", problem.units.frequency), axisbelow=True)
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    add_legend_above(axes, entries)


def _names(problem: Problem, carriers: list[int]) -> str:
    names = [printable(problem.carrier_names[each], 28) for each in carriers[:MOST_LETTERS]]
    while len(", ".join(names)) > MOST_LETTERS - 12 * (len(names) < len(carriers)) and names[1:]:
        names.pop()
    return ", ".join(names) + f" and {len(carriers) - len(names):,} more" * (
        len(names) < len(carriers)
    )

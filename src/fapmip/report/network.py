"""The network as a map, coloured by frequency, with broken rules marked."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fapmip.model import BLOCKED, HARD, Objective, Problem, Request, Result, Task
from fapmip.model.arrays import Floats, Integers
from fapmip.model.objective import COSTED
from fapmip.model.pairs import broken_pairs
from fapmip.report.building import draw_building
from fapmip.report.document import Picture, with_unit
from fapmip.report.drawing import (
    GREY,
    PALETTE,
    RED,
    Marks,
    add_legend,
    axes_or_new,
    new_figure,
    printable,
    to_picture,
)
from fapmip.report.labels import place_labels
from fapmip.report.layout import MapLayout, lay_out, layout_of_members, map_sheets
from fapmip.report.plots import MOST_VECTOR_MARKS, shown_frequencies, shown_plan

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

HEIGHT = 6.4
WEDGE = 65  # degrees, the usual beam of a sector
MOST_NAMES = 250
LEGEND_LETTERS = 120  # in one of its rows
MOST_LINES = 2_000  # of broken rules, the dearest first
Entries = dict[str, "Artist"]


def plot_network(problem: Problem, result: Result, axes: Axes | None = None) -> Axes:
    """Draw a dot for each carrier, at its request's position where the network gives them."""
    return PlanMap(problem, result).draw(axes_or_new(axes, HEIGHT))


class PlanMap:
    """What the maps of one plan share, so that all floors have one frame and a radio's colours."""

    def __init__(self, problem: Problem, result: Result) -> None:
        self.problem, self.has_plan = problem, shown_plan(result) is not None
        self.frequencies = shown_frequencies(problem, result)
        is_soft = result.keeps_costs or result.objective in COSTED
        judged = Task(problem, Objective.INTERFERENCE if is_soft else result.objective)
        self.broken = _broken_rules(judged, self.frequencies)
        self.conflict = np.array([problem.index[name] for name in result.conflict], np.int64)
        troubled = np.union1d(self.conflict, problem.carrier_request[self.broken[:, :2]])
        self.layout = lay_out(problem, troubled)
        self.has_wedges = self.layout.to_scale and any(
            e.azimuth is not None for e in problem.requests
        )

    @property
    def height(self) -> float:
        """In inches: a long, low building needs less."""
        width, height = _extent(self.layout.requests)
        flat = self.layout.to_scale and not self.layout.on_globe and width > 0
        return float(np.clip(1.6 + 8 * height / width, 3.2, HEIGHT)) if flat else HEIGHT

    @cached_property
    def sheets(self) -> Mapping[str, Integers | None]:
        """The requests of each map, by its title. None stands for all."""
        return (self.layout.to_scale and map_sheets(self.problem)) or {"": None}

    @property
    def caption(self) -> str:
        words = "A dot is a carrier" + (", coloured by its frequency. " if self.has_plan else ". ")
        if not self.layout.to_scale:
            return (
                f"{words}Requests that share rules are drawn near each other; this is not to scale."
            )
        wedges = " A wedge shows where an antenna points." * self.has_wedges
        return f"{words}Requests stand at their positions.{wedges}"

    def picture(self, title: str, name: str, caption: str) -> Picture:
        figure, layout = new_figure(self.height), self.layout
        if (members := self.sheets[title]) is not None:
            layout = layout_of_members(layout, self.problem, members)
        axes = self.draw(axes_or_new(figure.add_subplot(), self.height), layout)
        marks = Marks(range(len(layout.carriers)), layout.carriers, axes.transData)
        return to_picture(figure, name, caption, marks)

    def draw(self, axes: Axes, layout: MapLayout | None = None) -> Axes:
        problem, frequencies, layout = self.problem, self.frequencies, layout or self.layout
        size, here = _dot_size(layout), np.isfinite(layout.carriers[:, 0])
        if layout.to_scale and not layout.on_globe:
            draw_building(axes, problem, np.flatnonzero(np.isfinite(layout.requests[:, 0])))
        if self.has_wedges:
            _draw_wedges(axes, problem, layout)
        entries = _draw_carriers(axes, problem, layout, frequencies, size)
        idle = layout.carriers[(frequencies == BLOCKED) & here]
        if not self.has_plan:
            _dots(axes, idle, s=size, color=GREY)
        elif len(idle):
            entries["no frequency"] = _dots(axes, idle, s=size, color="black", marker="x")
        ends = here[self.broken[:, :2]]
        entries |= _draw_rules(axes, layout, self.broken[ends.all(axis=1)])
        elsewhere = np.unique(self.broken[:, :2][ends & ~ends[:, ::-1]])
        for label, points, line in (
            ("in conflict", layout.requests[self.conflict], "-"),
            ("breaks a rule with one off this map", layout.carriers[elsewhere], ":"),
        ):
            if np.isfinite(points).any():
                ring = {"facecolors": "none", "edgecolors": RED, "linestyle": line}
                entries[label] = _dots(axes, points, s=2.2 * size, **ring)
        _frame(axes, self.layout, problem.units.length)
        if entries:
            columns = int(np.clip(LEGEND_LETTERS // (max(map(len, entries)) + 6), 1, 5))
            add_legend(axes, entries, loc="lower left", bbox_to_anchor=(0, 1.02), ncols=columns)
        notes = [self._draw_names(axes, layout, size)]
        if (shown := int(np.isfinite(self.layout.requests[:, 0]).sum())) < len(problem.requests):
            notes.append(f"{shown:,} of the {len(problem.requests):,} requests are shown")
        if note := "; ".join(filter(None, notes)):
            place = {"xycoords": "axes fraction", "textcoords": "offset points", "xytext": (0, -30)}
            axes.annotate(note, (1, 0), ha="right", fontsize=9, **place)  # type: ignore[arg-type]
        return axes

    def _draw_names(self, axes: Axes, layout: MapLayout, size: float) -> str:
        """Say how many are missing."""
        problem, here = self.problem, np.isfinite(layout.requests[:, 0])
        shown = np.flatnonzero(here & (problem.demand > 0))
        named = shown if len(shown) <= MOST_NAMES else np.intersect1d(shown, self.conflict)
        first = problem.first_carrier[named[:MOST_NAMES]]
        texts = []
        for request, carrier in zip(named, first, strict=False):
            text = printable(short_name(problem.requests[request]), 28)
            if (
                channel := problem.channel_text(carrier, self.frequencies[carrier])
            ) and problem.demand[request] == 1:
                text += f"\nch {printable(channel, 12)}"
            texts.append(text)
        dots = layout.carriers[np.isfinite(layout.carriers[:, 0])]
        placed = texts and len(texts) - place_labels(
            axes, layout.carriers[first], texts, dots, np.sqrt(size) / 2
        )
        return f"{len(shown) - (placed or 0):,} names have no room" * (len(shown) > (placed or 0))


def short_name(request: Request) -> str:
    """Less its radio, which the channel tells."""
    return request.name.removesuffix(f"@{request.radio.name}") if request.radio else request.name


def _broken_rules(task: Task, frequencies: Integers) -> Integers:
    """A row for each broken rule: its two carriers and its cost."""
    listed, groups = task.ungrouped, task.problem.groups
    rows = [
        np.column_stack((pairs.first, pairs.second, listed.rule_cost[pairs.rule]))
        for pairs in broken_pairs(listed.problem, frequencies)
    ]
    for _, first, second in groups.broken_pairs(frequencies) if groups else ():
        rows.append(np.column_stack((first, second, np.full(len(first), task.group_cost))))
    return np.concatenate(rows).astype(np.int64)


def _extent(points: Floats) -> Floats:
    return np.nanmax(points, axis=0) - np.nanmin(points, axis=0)


def _dot_size(layout: MapLayout) -> float:
    """An area in square points at which neighbouring dots stay apart."""
    width, height = _extent(layout.carriers)
    points_per_unit = 1 / max(width / 560, height / 380, 1e-300)
    smallest = 5 if np.isfinite(layout.carriers[:, 0]).sum() <= MOST_VECTOR_MARKS else 2.5
    return float(np.clip(0.75 * layout.spacing * points_per_unit, smallest, 13) ** 2)


def _dots(axes: Axes, points: Floats, **style: Any) -> Any:
    points = points[np.isfinite(points[:, 0])]
    many = len(points) > MOST_VECTOR_MARKS
    return axes.scatter(*points.T, zorder=3, rasterized=many, **{"linewidths": 1.2, **style})


def _draw_wedges(axes: Axes, problem: Problem, layout: MapLayout) -> None:
    """From each site to past the dots of its sector."""
    from matplotlib.collections import PolyCollection

    azimuths = np.radians(np.array([each.azimuth for each in problem.requests], float))
    shown = np.isfinite(azimuths + layout.requests[:, 0])
    angles = azimuths[shown, None] + np.radians(np.linspace(-WEDGE / 2, WEDGE / 2, 5))
    arcs = np.stack((np.sin(angles), np.cos(angles)), axis=-1) * layout.reach
    apexes = layout.requests[shown, None]
    style: Any = {"facecolors": GREY, "edgecolors": "white", "alpha": 0.55, "linewidths": 0.4}
    wedges = PolyCollection(list(np.concatenate((apexes, apexes + arcs), axis=1)), **style)
    axes.add_collection(wedges).set_rasterized(len(apexes) > MOST_VECTOR_MARKS)


def _draw_carriers(
    axes: Axes, problem: Problem, layout: MapLayout, frequencies: Integers, size: float
) -> Entries:
    served, here = frequencies != BLOCKED, np.isfinite(layout.carriers[:, 0])
    radios = {problem.request_of(each).radio for each in np.flatnonzero(here).tolist()}
    served &= np.array([each.radio in radios for each in problem.requests])[problem.carrier_request]
    used = np.unique(frequencies[served])
    if len(used) <= len(PALETTE):
        return {
            problem.tuning_text(int(np.argmax(frequencies == frequency)), frequency): _dots(
                axes, layout.carriers[frequencies == frequency], s=size, color=colour, linewidths=0
            )
            for frequency, colour in zip(used, PALETTE, strict=False)
        }
    # By rank, so that one distant frequency does not leave all others the same colour.
    served &= here
    shades = {"c": used.searchsorted(frequencies[served]), "vmin": 0, "vmax": len(used) - 1}
    dots = _dots(axes, layout.carriers[served], s=size, cmap="viridis", linewidths=0, **shades)
    label = with_unit("frequency", problem.units.frequency)
    scale = axes.figure.colorbar(dots, ax=axes, label=label, shrink=0.7)
    ticks = np.linspace(0, len(used) - 1, min(len(used), 8)).round().astype(int)
    scale.set_ticks(ticks.tolist(), labels=[problem.frequency_text(each) for each in used[ticks]])
    return {}


def _draw_rules(axes: Axes, layout: MapLayout, broken: Integers) -> Entries:
    """Rules that hold are drawn only while they are few enough to tell apart."""
    broken = broken[np.lexsort((-broken[:, 2], broken[:, 2] != HARD))][:MOST_LINES]
    hard, shown = broken[:, 2] == HARD, int(np.isfinite(layout.requests[:, 0]).sum())
    ties = layout.ties[np.isfinite(layout.requests[layout.ties, 0]).all(axis=1)]
    ties = ties[: len(ties) * (len(ties) <= max(30, (2 if layout.to_scale else 6) * shown))]
    thin = float(np.clip(6 / np.sqrt(len(broken) + 1), 0.3, 1.1))
    faint = float(np.clip(12 / np.sqrt(len(ties) + 1), 0.2, 0.7))
    kinds: dict[str, tuple[Floats, dict[str, Any]]] = {
        "rule": (layout.requests[ties[: 10 * MOST_LINES]], {"color": GREY, "alpha": faint}),
        "rule broken at a cost": (
            layout.carriers[broken[~hard, :2]],
            {"color": RED, "linestyle": "--", "linewidth": thin, "alpha": 0.7},
        ),
        "hard rule broken": (
            layout.carriers[broken[hard, :2]],
            {"color": RED, "linewidth": 2 * thin},
        ),
    }
    entries: Entries = {}
    for label, (ends, style) in kinds.items():
        if len(ends):
            # One line with gaps is far smaller in SVG than a line for each rule.
            path = np.concatenate((ends, np.full((len(ends), 1, 2), np.nan)), axis=1)
            (entries[label],) = axes.plot(*path.reshape(-1, 2).T, **{"linewidth": 0.7, **style})
    return entries


def _frame(axes: Axes, layout: MapLayout, unit: str) -> None:
    points = layout.requests
    axes.update_datalim([np.nanmin(points, axis=0), np.nanmax(points, axis=0)])
    axes.margins(0.1)
    if not layout.to_scale:
        axes.set_axis_off()
        return
    axes.ticklabel_format(style="plain", useOffset=False)
    if layout.on_globe:
        axes.set(xlabel="longitude (°)", ylabel="latitude (°)")
        narrowing = max(np.cos(np.radians(np.nanmean(points[:, 1]))), 0.05)
        axes.set_aspect(1 / narrowing, adjustable="datalim")
    else:
        axes.set(xlabel=with_unit("x", unit), ylabel=with_unit("y", unit))
        axes.set_aspect("equal", adjustable="datalim")

"""The network as a map, coloured by frequency, with broken rules marked."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from fapmip.model import BLOCKED, HARD, Problem, Result, Task
from fapmip.model.arrays import Floats, Integers
from fapmip.model.evaluator import broken_pairs
from fapmip.report.drawing import GREY, PALETTE, RED, add_legend, prepared, printable
from fapmip.report.layout import Layout, lay_out
from fapmip.report.plots import MOST_VECTOR_MARKS, shown_frequencies, shown_plan

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

HEIGHT = 6.4
MOST_NAMES = 60
MOST_LINES = 20_000
Entries = dict[str, "Artist"]


def plot_network(problem: Problem, result: Result, axes: Axes | None = None) -> Axes:
    """Draw a dot for each carrier, at its request's position where the network gives them."""
    axes = prepared(axes, HEIGHT)
    frequencies = shown_frequencies(problem, result)
    broken = _broken(Task(problem, result.objective), frequencies)
    conflict = np.array([problem.index[name] for name in result.conflict], np.int64)
    layout = lay_out(problem, np.union1d(conflict, problem.carrier_request[broken[:, :2]]))
    size = _dot_size(layout)
    entries = _draw_carriers(axes, problem, layout, frequencies, size)
    idle = layout.carriers[frequencies == BLOCKED]
    if shown_plan(result) is None:
        _dots(axes, idle, s=size, color=GREY)
    elif len(idle):
        entries["no frequency"] = _dots(axes, idle, s=size, color="black", marker="x")
    entries |= _draw_rules(axes, layout, broken)
    if len(conflict):
        ring = {"facecolors": "none", "edgecolors": RED, "linewidths": 1.5}
        entries["in conflict"] = _dots(axes, layout.requests[conflict], s=2.5 * size, **ring)
    named = range(len(problem.requests)) if len(problem.requests) <= MOST_NAMES else conflict
    _draw_names(axes, problem, layout, list(named[:MOST_NAMES]), size)
    _frame(axes, layout)
    if entries:
        add_legend(axes, entries, loc="lower left", bbox_to_anchor=(0, 1.02), ncols=6)
    return axes


def _broken(task: Task, frequencies: Integers) -> Integers:
    """A row for each broken rule: its two carriers and its cost."""
    rows = [
        np.column_stack((pairs.first, pairs.second, task.rule_cost[pairs.rule]))
        for pairs in broken_pairs(task.problem, frequencies)
    ]
    return np.concatenate(rows).astype(np.int64)


def _dot_size(layout: Layout) -> float:
    """An area in square points at which neighbouring dots stay apart."""
    width, height = np.nanmax(layout.carriers, axis=0) - np.nanmin(layout.carriers, axis=0)
    points_per_unit = 1 / max(width / 560, height / 380, 1e-300)
    smallest = 5 if len(layout.carriers) <= MOST_VECTOR_MARKS else 2.5
    return float(np.clip(0.75 * layout.spacing * points_per_unit, smallest, 13) ** 2)


def _dots(axes: Axes, points: Floats, **style: Any) -> Any:
    many = len(points) > MOST_VECTOR_MARKS
    return axes.scatter(*points.T, zorder=3, rasterized=many, **{"linewidths": 1.2, **style})


def _draw_carriers(
    axes: Axes, problem: Problem, layout: Layout, frequencies: Integers, size: float
) -> Entries:
    served = frequencies != BLOCKED
    used = np.unique(frequencies[served])
    if len(used) <= len(PALETTE):
        return {
            problem.frequency_text(frequency): _dots(
                axes, layout.carriers[frequencies == frequency], s=size, color=colour, linewidths=0
            )
            for frequency, colour in zip(used, PALETTE, strict=False)
        }
    # By rank, so that one distant frequency does not leave all others the same colour.
    shades = np.searchsorted(used, frequencies[served])
    dots = _dots(axes, layout.carriers[served], s=size, c=shades, cmap="viridis", linewidths=0)
    scale = axes.figure.colorbar(dots, ax=axes, label="frequency", shrink=0.7)
    ticks = np.linspace(0, len(used) - 1, len(used) if len(used) <= 20 else 10).round().astype(int)
    scale.set_ticks(ticks.tolist(), labels=[problem.frequency_text(each) for each in used[ticks]])
    return {}


def _draw_rules(axes: Axes, layout: Layout, broken: Integers) -> Entries:
    hard = broken[:, 2] == HARD
    faint = float(np.clip(12 / np.sqrt(len(layout.ties) + 1), 0.3, 0.7))
    kinds: dict[str, tuple[Floats, dict[str, Any]]] = {
        "rule": (layout.requests[layout.ties[: MOST_LINES + 1]], {"color": GREY, "alpha": faint}),
        "rule broken at a cost": (
            layout.carriers[broken[~hard, :2][:MOST_LINES]],
            {"color": RED, "linestyle": "--", "linewidth": 1.1 if len(broken) < 300 else 0.4},
        ),
        "hard rule broken": (
            layout.carriers[broken[hard, :2][:MOST_LINES]],
            {"color": RED, "linewidth": 2 if len(broken) < 300 else 0.8},
        ),
    }
    entries: Entries = {}
    for label, (ends, style) in kinds.items():
        if 0 < len(ends) <= MOST_LINES:  # more rules than that would only be a grey wash
            # One line with gaps is far smaller in SVG than a line for each rule.
            path = np.concatenate((ends, np.full((len(ends), 1, 2), np.nan)), axis=1)
            (entries[label],) = axes.plot(*path.reshape(-1, 2).T, **{"linewidth": 0.7, **style})
    return entries


def _draw_names(axes: Axes, problem: Problem, layout: Layout, named: list, size: float) -> None:
    """Each name stands above the carriers at its spot, and names at one spot are stacked."""
    spots: dict[tuple[float, float], list[int]] = {}
    for request in named:
        if np.isfinite(layout.requests[request, 0]):
            spots.setdefault(tuple(layout.requests[request]), []).append(request)
    for (x, y), requests in spots.items():
        top = layout.carriers[np.isin(problem.carrier_request, requests), 1].max(initial=y)
        axes.annotate(
            "\n".join(printable(problem.requests[each].name, 28) for each in requests),
            (x, top),
            xytext=(0, np.sqrt(size) / 2 + 3),
            textcoords="offset points",
            ha="center",
            fontsize=8,
            parse_math=False,
            bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5},
        )


def _frame(axes: Axes, layout: Layout) -> None:
    axes.margins(0.08)
    if layout.to_scale:
        axes.set_aspect("equal", adjustable="datalim")
        axes.ticklabel_format(style="plain", useOffset=False)
    else:
        axes.set_axis_off()
    shown = int(np.isfinite(layout.requests[:, 0]).sum())
    if shown < len(layout.requests):
        note = f"{shown:,} of the {len(layout.requests):,} requests are shown"
        axes.text(1, 0, note, transform=axes.transAxes, ha="right", va="bottom", fontsize=9)

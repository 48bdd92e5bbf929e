"""The use of the spectrum, and the plan and bound over time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fapmip.model import BLOCKED, Plan, Problem, Result, Status
from fapmip.model.arrays import Floats, Integers
from fapmip.report.document import with_unit
from fapmip.report.drawing import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    add_legend_above,
    axes_or_new,
    whole_ticks,
)

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

MOST_VECTOR_MARKS = 2_000  # more are drawn as an image, which keeps a page small
MOST_TICKS = 14


def shown_plan(result: Result) -> Plan | None:
    """The valid plan, or else the one that came closest, if a valid one may exist."""
    if result.status is Status.INFEASIBLE:
        return None
    return result.attempt if result.plan is None else result.plan


def shown_frequencies(problem: Problem, result: Result) -> Integers:
    return problem.encode(shown_plan(result) or {}, partial=True)


def plot_spectrum(problem: Problem, result: Result, axes: Axes | None = None) -> Axes:
    """Draw how many carriers each frequency has, and the frequencies left free."""
    axes = axes_or_new(axes, 2.6)
    frequencies = shown_frequencies(problem, result)
    used, counts = np.unique(frequencies[frequencies != BLOCKED], return_counts=True)
    free = np.setdiff1d(problem.spectrum, used)
    unit = 10.0**problem.decimals
    width = _bar_width(used, np.union1d(used, free))
    bars = axes.vlines(used / unit, 0, counts, color=BLUE, linewidth=width, capstyle="butt")
    bars.set_rasterized(len(used) > MOST_VECTOR_MARKS)
    entries: dict[str, Artist] = {}
    if len(free):
        entries["free frequency"] = draw_marks(axes, free / unit, 0, zorder=1)
    entries |= draw_exclusions(axes, problem)
    if entries:
        add_legend_above(axes, entries)
    axes.set(
        xlabel=with_unit("frequency", problem.units.frequency),
        ylabel="carriers",
        ylim=(0, counts.max(initial=1) * 1.05),
    )
    whole_ticks(axes, "y")
    if len(used) + len(free) <= MOST_TICKS and _evenly_spread(every := np.union1d(used, free)):
        axes.set_xticks(every / unit, [problem.frequency_text(each) for each in every])
    else:
        axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    return axes


def draw_marks(axes: Axes, frequencies: Floats, level: float, zorder: int = 2) -> Artist:
    """A grey tick at each frequency."""
    levels = np.full(len(frequencies), level)
    (marks,) = axes.plot(frequencies, levels, linestyle="", marker=2, color=GREY, zorder=zorder)
    marks.set_rasterized(len(frequencies) > MOST_VECTOR_MARKS)
    return marks


def draw_exclusions(axes: Axes, problem: Problem) -> dict[str, Artist]:
    """Behind what is drawn already, and within its range."""
    entries: dict[str, Artist] = {}
    left, right = axes.get_xlim()
    for label, is_named, alpha in (("excluded", False, 0.2), ("excluded for some", True, 0.08)):
        ranges = {
            (float(each.low), float(each.high) - float(each.low))
            for each in problem.exclusions
            if each.is_for_some == is_named
            and float(each.low) <= right
            and float(each.high) >= left
        }
        if ranges:
            style = {"color": RED, "alpha": alpha, "linewidth": 0.8, "zorder": 0}
            transform = axes.get_xaxis_transform()
            entries[label] = axes.broken_barh(sorted(ranges), (0, 1), transform=transform, **style)  # type: ignore[arg-type]
    axes.set_xlim(left, right)
    return entries


def plot_progress(result: Result, axes: Axes | None = None) -> Axes:
    """Draw the best plan's value and the bound over time. The optimum lies between them."""
    axes = axes_or_new(axes, 2.8)
    points = [*result.trace, *[(result.seconds, *last[1:]) for last in result.trace[-1:]]]
    seconds, values, bounds = np.array(points, float).reshape(-1, 3).T
    (plan,) = axes.step(seconds, values, where="post", color=BLUE, marker="o", markevery=[-1])
    (bound,) = axes.step(seconds, bounds, where="post", color=ORANGE, linestyle="--")
    if not points:
        plan.set_markevery(None)
    axes.fill_between(seconds, bounds, values, step="post", color=BLUE, alpha=0.08, linewidth=0)
    axes.set(xlabel="seconds", ylabel=str(result.objective), xlim=(0, 1.03 * result.seconds or 1))
    if result.value and np.nanmax(values, initial=0) > 10 * result.value > 0:
        # Linear up to the final value, so that poor first plans do not flatten the rest.
        axes.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(result.value)))
        axes.yaxis.set_major_formatter("{x:,.10g}")
        axes.set_ylim(bottom=0)
    else:
        whole_ticks(axes, "y")
    entries = {"best plan": plan, "proven bound": bound}
    add_legend_above(axes, entries, 2)
    return axes


def _bar_width(used: Integers, every: Integers) -> float:
    """In points: as wide as neighbours allow, and never too thin to see."""
    if len(every) < 2:
        return 14.0
    return float(np.clip(480 * np.diff(every).min() / np.ptp(every), 1 + (len(used) < 60), 14))


def _evenly_spread(frequencies: Integers) -> bool:
    return len(frequencies) < 2 or np.diff(frequencies).min() * MOST_TICKS >= np.ptp(frequencies)

"""The plots of one part of a study."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fapmip.report.document import Paragraph, Picture
from fapmip.report.drawing import (
    BLUE,
    GREEN,
    ORANGE,
    PALETTE,
    RED,
    add_legend,
    add_legend_above,
    axes_or_new,
    new_figure,
    printable,
    to_picture,
    whole_ticks,
)
from fapmip.study.design import Instance
from fapmip.study.findings import Findings
from fapmip.study.record import Record
from fapmip.study.statistics import LEVEL, critical_difference, fewest_pairs
from fapmip.study.tables import MEASURES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

EARLIEST = 0.001  # seconds; a logarithmic axis has no 0
MOMENTS = 80
MOST_PANELS = 24
NEIGHBOURHOOD_COLOURS = {"move": RED, "swap": BLUE, "diversify": GREEN, "remove": ORANGE}
WALK_KEYS = {"iteration", "frequencies", "violations", "neighbourhood"}


def plots_of(findings: Findings, number: int) -> Iterator[Picture | Paragraph]:
    """Those that the part asks for, or a sentence where its runs have nothing to draw."""
    kinds = {
        "gaps": (gaps, "gaps"),
        "convergence": (convergence, "convergence"),
        "target": (time_to_target, "time-to-target"),
        "profile": (performance_profile, "performance-profile"),
        "ranks": (critical_differences, "critical-difference"),
        "steps": (neighbourhood_plots, "neighbourhoods"),
    }
    for kind in findings.part.plots:
        draw, stem = kinds[kind]
        lack = Paragraph(f"These runs are too few, or of the wrong kind, for the plot {kind}.")
        drawn: list[Picture | Paragraph] = list(draw(findings, f"{stem}-{number}"))
        yield from drawn or [lack]


def gaps(findings: Findings, name: str) -> Iterator[Picture]:
    """A row for each method, with a dot for each network."""
    part, methods = findings.part, findings.methods
    is_timed = part.measure != "value"
    if is_timed:
        rows = [
            np.maximum([findings.median(e, m) for e in part.instances], EARLIEST) for m in methods
        ]
    else:
        methods = methods + findings.bounds
        rows = [100 * np.array(findings.gaps(each), float) for each in methods]
    if not any(np.isfinite(row).any() for row in rows):
        return
    figure = new_figure(0.9 + 0.42 * len(methods))
    axes = axes_or_new(figure.add_subplot(), 0)
    for place, row in enumerate(rows):
        found = np.isfinite(row)
        heights = place + np.linspace(-0.3, 0.3, len(row) + 2)[1:-1]  # so that equal ones all show
        axes.plot(row[found], heights[found], "o", ms=4, color=PALETTE[place % len(PALETTE)])
        if failed := int((~found).sum()):
            where: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "va": "center"}
            axes.text(1.01, place, f"fails on {failed}", color=RED, fontsize=9, **where)
    axes.set_yticks(range(len(methods)), [printable(each) for each in methods], parse_math=False)
    axes.set_yticks(np.arange(len(methods) - 1) + 0.5, minor=True)
    axes.tick_params(axis="y", which="both", length=0)
    axes.grid(axis="y", which="minor", color="#e3e7ec")
    axes.set(ylim=(len(methods) - 0.5, -0.5), xlabel=MEASURES[part.measure])
    caption = "A dot is one network's median."
    if is_timed:
        seconds = np.concatenate([row[np.isfinite(row)] for row in rows])
        _log_axis(axes, seconds.min() / 1.6, seconds.max() * 1.6)
    else:
        axes.set_xlabel("gap to the target, %")
        caption += " The gap is its distance from the target, as a share of the larger of the two."
    yield to_picture(figure, name, caption)


def convergence(findings: Findings, name: str) -> Iterator[Picture]:
    instances = [each for each in findings.part.instances if findings.target(each) is not None]
    if not (instances and findings.methods):
        return
    shown = instances[:MOST_PANELS]
    columns = len(shown) if len(shown) <= 4 else 3 if len(shown) in (5, 6, 9) else 4
    rows = -(-len(shown) // columns)
    figure = new_figure(2.1 * rows + 1.1)
    for place, instance in enumerate(shown, 1):
        _draw_convergence(
            axes_or_new(figure.add_subplot(rows, columns, place), 0), findings, instance
        )
    _legend_of_methods(figure, findings.methods)
    caption = (
        "The best value against seconds, as the median over seeds. A line begins once most runs "
        "have a valid plan. The thin black line is the target."
    )
    if len(shown) < len(instances):
        caption += f" The first {MOST_PANELS} networks are shown."
    yield to_picture(figure, name, caption)


def time_to_target(findings: Findings, name: str) -> Iterator[Picture]:
    if not any(map(findings.seconds_to_target, findings.methods)):
        return
    runs = [record for method in findings.methods for record in findings.by(method)]
    figure = new_figure(3.8)
    axes = axes_or_new(figure.add_subplot(), 0)
    begin, end = _time_range(runs)
    for place, method in enumerate(findings.methods):
        times = np.maximum(findings.seconds_to_target(method), begin)
        reached = np.r_[0 : len(times) + 1, len(times)] / max(len(findings.by(method)), 1)
        axes.step(np.r_[begin, times, end], 100 * reached, where="post", **_style(place))
    _log_axis(axes, begin, end)
    axes.set(xlabel="seconds", ylabel="% of runs at the target", ylim=(-3, 103))
    _legend_of_methods(figure, findings.methods)
    yield to_picture(figure, name, "Time to target: the share of all runs that have reached it.")


def performance_profile(findings: Findings, name: str) -> Iterator[Picture]:
    """Dolan and Moré's, on each network's median."""
    if len(findings.methods) < 2 or len(findings.paired) < 2:
        return
    ratios = performance_ratios(np.array(list(findings.medians.values()), float))
    end = 1.05 * ratios[np.isfinite(ratios)].max(initial=1.05)
    figure = new_figure(3.4)
    axes = axes_or_new(figure.add_subplot(), 0)
    for place, row in enumerate(ratios):
        steps = np.unique(np.r_[1, row[np.isfinite(row)], end])
        shares = 100 * (row <= steps[:, None]).mean(axis=1)
        axes.step(steps, shares, where="post", **_style(place))
    if end > 10:
        _log_axis(axes, 1, end)
    axes.set(xlabel="times the best", ylabel="% of networks", xlim=(1, end), ylim=(-3, 103))
    _legend_of_methods(figure, findings.methods)
    caption = (
        "Performance profile: the share of networks on which a method's median is within a "
        "factor of the best median. A failure is within none, nor is any cost where the best is 0."
    )
    yield to_picture(figure, name, caption)


def performance_ratios(scores: NDArray) -> NDArray:
    """`scores` has a row for each method and a column for each network."""
    best = scores.min(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(
            scores == best, 1.0, np.where(best < 0, best / -np.abs(scores), scores / best)
        )
    return np.where(np.isfinite(scores), ratios, np.inf)


def critical_differences(findings: Findings, name: str) -> Iterator[Picture]:
    count, networks = len(findings.methods), len(findings.paired)
    if count < 2 or networks < fewest_pairs(1):
        return
    means = findings.ranking.mean_ranks
    ranks, methods = zip(*sorted(zip(means, findings.methods, strict=True)), strict=True)
    difference = critical_difference(count, networks)
    figure = new_figure(0.9 + 0.26 * count)
    axes = axes_or_new(figure.add_subplot(), 0)
    axes.errorbar(ranks, range(count), xerr=difference / 2, fmt="o", color=BLUE, capsize=3)
    axes.set_yticks(range(count), [printable(each) for each in methods], parse_math=False)
    axes.set(xlabel="mean rank", ylim=(count - 0.5, -0.5))
    caption = (
        f"Critical difference: each bar is {difference:.2f} ranks long, so methods whose bars do "
        f"not overlap differ by Nemenyi's test at {LEVEL}. It sees only ranks, and may disagree "
        "with the signed-rank tests, which give the verdicts."
    )
    if findings.ranking.p is not None:
        caption += f" Friedman's test has p = {findings.ranking.p:.2g}."
    yield to_picture(figure, name, caption)


def neighbourhood_plots(findings: Findings, name: str) -> Iterator[Picture]:
    """Figure 3 of the DMNS paper, for the first method that logs its steps by neighbourhood."""
    logged = (
        next((run for run in findings.by(method) if _steps(run)), None)
        for method in findings.methods
    )
    if record := next(filter(None, logged), None):
        figure = new_figure(4.0)
        above, below = figure.subplots(2, sharex=True)
        _draw_walk(above, below, _steps(record))
        caption = (
            "{method} on {instance}, seed {seed}: frequencies in use and violations by iteration "
            "and neighbourhood, as in Figure 3 of the DMNS paper. A long run is sampled evenly."
        )
        if len({step.get("period") for step in record.log}) > 1:
            caption += " The network grows over time periods, and its frequencies with it."
        yield to_picture(figure, name, caption.format_map(record.terms))


def median_values(runs: Sequence[Record], moments: NDArray) -> NDArray:
    """The median of the runs' best values at each moment; infinite while half have no plan."""
    values = []
    for run in runs:
        points = [(at, run.sign * value) for at, value, _ in run.trace if value is not None]
        points = [] if run.own_value is None else points
        seconds, best = np.array([(-1, np.inf), *points]).T
        values.append(np.minimum.accumulate(best)[np.searchsorted(seconds, moments, "right") - 1])
    return runs[0].sign * np.median(values, axis=0)


def _draw_convergence(axes: Axes, findings: Findings, instance: Instance) -> None:
    begin, end = _time_range(findings.on(instance))
    moments = np.geomspace(begin, end, MOMENTS)
    target = findings.target(instance) or 0
    highest = target
    for place, method in enumerate(findings.methods):
        if runs := findings.runs(instance, method):
            values = median_values(runs, moments)
            kept = np.isfinite(values) & np.r_[True, values[1:-1] != values[:-2], True]
            axes.step(moments[kept], values[kept], where="post", **_style(place))
            highest = values[kept].max(initial=highest)
    axes.axhline(target, color="black", linewidth=0.6, zorder=1)
    axes.set_title(printable(instance.name, 26), fontsize=10, parse_math=False)
    _log_axis(axes, begin, end)
    if highest > 30 * max(target, 1):
        axes.set_yscale("symlog", linthresh=1)
        axes.set_ylim(0.7 * target - 0.1, 1.5 * highest)
    else:
        whole_ticks(axes, "y")
        axes.locator_params(axis="y", nbins=5)
    axes.tick_params(labelsize=8)


def _draw_walk(above: Axes, below: Axes, steps: list[dict[str, Any]]) -> None:
    iterations, frequencies, violations = (
        np.array([step[key] for step in steps])
        for key in ("iteration", "frequencies", "violations")
    )
    kinds = np.array([str(step["neighbourhood"]) for step in steps])
    axes_or_new(above, 0).step(iterations, frequencies, where="post", color="black")
    entries = {}
    names, counts = np.unique(kinds, return_counts=True)
    others = cycle(PALETTE[3:])
    for kind in names[np.argsort(-counts, kind="stable")]:  # the rarer ones are drawn on top
        colour = NEIGHBOURHOOD_COLOURS.get(kind) or next(others)
        own = kinds == kind
        # Dots of no length on one path: far smaller in SVG than a marker for each.
        x = np.column_stack((iterations[own], iterations[own] + 1e-3, np.full(own.sum(), np.nan)))
        (entries[str(kind)],) = axes_or_new(below, 0).plot(
            x.ravel(), violations[own].repeat(3), color=colour, lw=3, solid_capstyle="round"
        )
    above.set(ylabel="frequencies")
    below.set(ylabel="violations", xlabel="iteration")
    for axes in (above, below):
        whole_ticks(axes, "y")
    add_legend_above(below, entries, 6)


def _steps(record: Record) -> list[dict[str, Any]]:
    return [step for step in record.log if step.keys() >= WALK_KEYS]


def _time_range(runs: Sequence[Record]) -> tuple[float, float]:
    """From a power of ten before the first plan to a little after the last run's end."""
    first = min(
        (at for run in runs if (at := run.seconds_to(run.sign * np.inf)) is not None), default=0
    )
    end = 1.1 * max([10 * EARLIEST, *(run.seconds or 0 for run in runs)])
    return 10.0 ** np.floor(np.log10(np.clip(first, EARLIEST, end / 10))), end


def _log_axis(axes: Axes, begin: float, end: float) -> None:
    from matplotlib.ticker import LogLocator

    axes.set(xscale="log", xlim=(begin, end))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if end < 50 * begin else (1,)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()


def _style(place: int) -> dict[str, Any]:
    """Dashes differ between neighbours too, so that lines on top of each other both show."""
    dashes = ("-", "--", "-.", ":")[place % 4]
    return {"color": PALETTE[place % len(PALETTE)], "linestyle": dashes, "linewidth": 1.6}


def _legend_of_methods(figure: Figure, methods: Sequence[str]) -> None:
    from matplotlib.lines import Line2D

    entries = {name: Line2D([], [], **_style(place)) for place, name in enumerate(methods)}
    columns = max(1, 115 // (min(max(map(len, methods)), 60) + 9))
    add_legend(figure, entries, loc="outside lower center", ncols=columns, handlelength=3)

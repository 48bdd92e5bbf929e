"""The page of one plan."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import numpy as np

from fapmip import __version__
from fapmip.formats.files import write_text
from fapmip.model import BLOCKED, Check, Problem, Result, Status, check
from fapmip.model.arrays import Integers
from fapmip.model.evaluator import moved
from fapmip.model.result import evidence_in_words
from fapmip.report import network
from fapmip.report.document import (
    Block,
    Document,
    Facts,
    Heading,
    Paragraph,
    Strong,
    Table,
    counted,
    number_text,
    share_text,
)
from fapmip.report.drawing import new_figure, to_picture
from fapmip.report.plots import plot_progress, plot_spectrum, shown_frequencies, shown_plan
from fapmip.report.render import to_html
from fapmip.report.verdict import verdict

MOST_LISTED = 100  # broken rules; `fapmip check` lists them all


def write_report(path: str | PathLike[str], problem: Problem, result: Result) -> None:
    """Write `result` as one HTML page that works offline and prints well."""
    title = f"Frequency plan: {problem.name}" if problem.name else "Frequency plan"
    write_text(Path(path), to_html(Document(title, list(_blocks(problem, result)))))


def _blocks(problem: Problem, result: Result) -> Iterator[Block]:
    plan = shown_plan(result)
    checked = None
    if plan is not None:
        checked = check(problem, plan, result.objective, max_moves=result.max_moves)
    frequencies = shown_frequencies(problem, result)
    yield verdict(result, checked)
    yield Paragraph(evidence_in_words(result.evidence, result.confirmed))
    yield _facts(problem, result, frequencies)
    yield from _conflict(result)
    if result.plan is not None:
        yield from _retunes(problem, frequencies)
    yield from _pictures(problem, result)
    if checked is not None:
        yield from _broken(checked)
        yield Heading("Plan" if result.plan is not None else "Closest attempt (not valid)")
        yield _plan_table(problem, frequencies, checked)
    yield Paragraph(
        f"Made by fapmip {__version__} with the method {result.method} and seed {result.seed}, "
        f"in {result.seconds:.2f} s."
    )


def _facts(problem: Problem, result: Result, frequencies: Integers) -> Facts:
    figures = {"objective": str(result.objective)}
    if result.value is not None:
        figures["value"] = number_text(result.value)
    if result.bound is not None:
        figures["proven bound" if result.confirmed else "bound, not confirmed"] = number_text(
            result.bound
        )
    if result.gap is not None:
        figures["gap"] = share_text(result.gap)
    figures["requests"] = number_text(len(problem.requests))
    if problem.carrier_count != len(problem.requests):
        figures["carriers"] = number_text(problem.carrier_count)
    figures["rules"] = number_text(len(problem.rules))
    if result.plan is not None:
        used = np.unique(frequencies[frequencies != BLOCKED])
        figures["frequencies used"] = number_text(len(used))
    return Facts(figures)


def _conflict(result: Result) -> Iterator[Block]:
    if result.conflict:
        yield Heading("Conflict")
        names = [[name] for name in result.conflict]
        yield Table("These requests cannot all be served.", ["request"], names, 1, 20)
    if result.conflict_rules:
        reasons = [[reason] for reason in result.conflict_rules]
        yield Table(
            f"The rules among them.{_cut_note(len(reasons))}", ["rule"], reasons[:MOST_LISTED]
        )


def _retunes(problem: Problem, frequencies: Integers) -> Iterator[Block]:
    rows = [
        [
            problem.carrier_names[carrier],
            problem.frequency_text(problem.current[carrier]),
            _frequency_text(problem, frequencies[carrier]),
        ]
        for carrier in np.flatnonzero(moved(problem, frequencies))
    ]
    if rows:
        yield Heading("Retunes")
        caption = f"{counted(len(rows), 'carrier')} must change frequency."
        yield Table(caption, ["carrier", "from", "to"], rows, 1, _piece_length(len(rows)))


def _pictures(problem: Problem, result: Result) -> Iterator[Block]:
    yield Heading("Network")
    figure = new_figure(network.HEIGHT)
    axes = network.plot_network(problem, result, figure.add_subplot())
    caption = "A dot is a carrier"
    caption += ". " if shown_plan(result) is None else ", coloured by its frequency. "
    if axes.axison:
        caption += "Requests stand at their positions."
    else:
        caption += "Requests that share rules are drawn near each other; this is not to scale."
    yield to_picture(figure, "network", caption)
    if shown_plan(result) is not None:
        yield Heading("Spectrum")
        figure = new_figure(2.6)
        plot_spectrum(problem, result, figure.add_subplot())
        yield to_picture(figure, "spectrum", "The number of carriers on each frequency.")
    if result.trace and result.status in (Status.OPTIMAL, Status.FEASIBLE):
        yield Heading("Search")
        figure = new_figure(2.8)
        plot_progress(result, figure.add_subplot())
        caption = "The best possible value lies between the two lines."
        yield to_picture(figure, "progress", caption)


def _broken(checked: Check) -> Iterator[Block]:
    broken = [each for each in checked.broken if each.kind != "move"]
    broken.sort(key=lambda each: -np.inf if each.cost is None else -each.cost)
    if broken:
        yield Heading("Broken rules")
        rows = [
            [each.message, Strong("hard") if each.cost is None else number_text(each.cost)]
            for each in broken[:MOST_LISTED]
        ]
        caption = f"{number_text(len(broken))} in all, the worst first.{_cut_note(len(broken))}"
        yield Table(caption, ["rule", "cost"], rows, 1, _piece_length(len(rows), 2))


def _plan_table(problem: Problem, frequencies: Integers, checked: Check) -> Table:
    marked = {name for each in checked.broken if each.kind != "move" for name in each.requests}
    rows = []
    for request, own in zip(
        problem.requests, np.split(frequencies, problem.first_carrier[1:-1]), strict=True
    ):
        text = ", ".join(_frequency_text(problem, each) for each in own.tolist())
        stands_out = request.name in marked or BLOCKED in own
        rows.append([Strong(cell) if stands_out else cell for cell in (request.name, text)])
    caption = "The frequency of each request."
    if any(isinstance(row[0], Strong) for row in rows):
        caption += " Those in bold break a rule or lack a frequency."
    if problem.demand.max() > 6:
        return Table(caption, ["request", "frequencies"], rows, 2)
    return Table(caption, ["request", "frequency"], rows, 1, _piece_length(len(rows)))


def _frequency_text(problem: Problem, frequency: int) -> str:
    return "blocked" if frequency == BLOCKED else problem.frequency_text(frequency)


def _piece_length(rows: int, side_by_side: int = 3) -> int:
    """A piece of a table fits on a printed page."""
    return min(max(-(-rows // side_by_side), 12), 50)


def _cut_note(count: int) -> str:
    return f" The first {MOST_LISTED} are shown." if count > MOST_LISTED else ""

"""The page of one plan."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path

import numpy as np

from fapmip import __version__
from fapmip.formats.text.files import write_text
from fapmip.model import BLOCKED, Check, Problem, Result, Status
from fapmip.model.arrays import Integers
from fapmip.model.broken import by_pair
from fapmip.model.check import check_task
from fapmip.model.evaluator import moved
from fapmip.model.stated.show import is_show
from fapmip.report import network, replanning, zones
from fapmip.report.document import (
    Block,
    Document,
    Facts,
    Heading,
    Paragraph,
    ReportTable,
    Strong,
    counted,
    number_text,
    share_text,
    with_unit,
)
from fapmip.report.drawing import new_figure, to_picture
from fapmip.report.plan_table import plan_tables, spare_tables
from fapmip.report.plots import plot_progress, shown_frequencies, shown_plan
from fapmip.report.render import to_html
from fapmip.report.spectrum import spectrum_pictures
from fapmip.report.verdict import objective_unit, verdict

MOST_LISTED = 100  # broken rules; `fapmip check` lists them all


def write_report(path: str | PathLike[str], problem: Problem, result: Result) -> None:
    """Write `result` as one HTML page that works offline and prints well."""
    title = f"Frequency plan: {problem.name}" if problem.name else "Frequency plan"
    write_text(
        Path(path), to_html(Document(title, list(_blocks(problem.evenly_spelled(), result))))
    )


def _blocks(problem: Problem, result: Result) -> Iterator[Block]:
    plan = shown_plan(result)
    checked = None
    if plan is not None:
        checked = check_task(replace(result, move_cost=0).task(problem), plan)
    frequencies = shown_frequencies(problem, result)
    unit = objective_unit(problem, result.objective)
    yield verdict(result, checked, unit)
    yield Paragraph(f"Planned on {date.today().isoformat()}.")
    yield from (Paragraph(f"Note: {each}.") for each in result.notes)
    yield from _conflict(result)
    yield from replanning.clashes(result, checked)
    if checked is not None:
        yield Heading("Plan" if result.plan is not None else "Closest attempt (not valid)")
        yield from plan_tables(problem, frequencies, checked)
    if result.plan is not None:
        yield from spare_tables(problem, result.plan)
        yield from _retunes(problem, frequencies)
        yield from replanning.unserved(result)
        yield from replanning.worst_loads(problem, result, frequencies)
    yield from replanning.trade_off(result, unit)
    if has_map(problem):
        yield from _maps(problem, result)
    if checked is not None:
        yield Heading("Spectrum")
        yield from spectrum_blocks(problem, result)
        yield from _named_exclusions(problem)
        yield from _broken_rule_blocks(checked, problem.units.cost)
    yield Heading("Search")
    yield _facts(problem, result, frequencies, unit)
    yield from map(Paragraph, result.evidence_lines())
    if result.trace and result.status in (Status.OPTIMAL, Status.FEASIBLE):
        figure = new_figure(2.8)
        plot_progress(result, figure.add_subplot()).set_ylabel(
            with_unit(result.objective, unit.strip()), parse_math=False
        )
        yield to_picture(figure, "progress", "The best possible value lies between the two lines.")
    how = f" with the method {result.method} and seed {result.seed}, in {result.seconds:.2f} s"
    yield Paragraph(f"Made by fapmip {__version__}{how if result.seconds else ', with no search'}.")


def has_map(problem: Problem) -> bool:
    """Equipment ties all to all, which shows nothing."""
    return any(each.is_placed for each in problem.requests) or not is_show(problem.requests)


def spectrum_blocks(problem: Problem, result: Result) -> Iterator[Block]:
    if (problem.scan or is_show(problem.requests)) and problem.carrier_count <= zones.MOST_CARRIERS:
        return zones.zone_blocks(problem, shown_frequencies(problem, result))
    return spectrum_pictures(problem, result)


def _facts(problem: Problem, result: Result, frequencies: Integers, unit: str) -> Facts:
    figures = {"objective": str(result.objective)}
    if result.value is not None:
        figures["value"] = number_text(result.value) + unit
    if result.bound is not None:
        figures["proven bound" if result.confirmed else "bound, not confirmed"] = (
            number_text(result.bound) + unit
        )
    if result.gap is not None:
        figures["gap"] = share_text(result.gap)
    figures["requests"] = number_text(len(problem.requests))
    if problem.carrier_count != len(problem.requests):
        figures["carriers"] = number_text(problem.carrier_count)
    figures["rules"] = number_text(problem.rule_count)
    if result.plan is not None:
        used = np.unique(frequencies[frequencies != BLOCKED])
        figures["frequencies used"] = number_text(len(used))
    return Facts(figures)


def _conflict(result: Result) -> Iterator[Block]:
    if result.conflict:
        yield Heading("Conflict")
        names = [[name] for name in result.conflict]
        yield ReportTable("These requests cannot all be served.", ["request"], names, 1, 20)
    if result.conflict_rules:
        reasons = [[reason] for reason in result.conflict_rules]
        yield ReportTable(
            f"The rules among them.{_omitted_rows_note(len(reasons))}",
            ["rule"],
            reasons[:MOST_LISTED],
        )


def _retunes(problem: Problem, frequencies: Integers) -> Iterator[Block]:
    rows = [
        [
            problem.carrier_names[carrier],
            problem.tuning_text(carrier, problem.current[carrier]),
            problem.tuning_text(carrier, frequencies[carrier]),
        ]
        for carrier in np.flatnonzero(moved(problem, frequencies)).tolist()
    ]
    if rows:
        yield Heading("Retunes")
        caption = f"{counted(len(rows), 'carrier')} must change frequency."
        yield ReportTable(caption, ["carrier", "from", "to"], rows, 1, _piece_length(len(rows)))


def _named_exclusions(problem: Problem) -> Iterator[Block]:
    rows = [[e.name, f"{e.low:f}", f"{e.high:f}"] for e in problem.exclusions if e.name]
    if rows:
        header = ["exclusion", *(with_unit(e, problem.units.frequency) for e in ("from", "to"))]
        caption = f"The ranges that are kept free.{_omitted_rows_note(len(rows))}"
        yield ReportTable(caption, header, rows[:MOST_LISTED], 1, _piece_length(len(rows)))


def _maps(problem: Problem, result: Result) -> Iterator[Block]:
    yield Heading("Network")
    drawn = network.PlanMap(problem, result)
    for number, title in enumerate(drawn.sheets, 1):
        if title:
            yield Heading(title, 3)
        yield drawn.picture(title, f"network-{number}", drawn.caption * (number == 1))


def _broken_rule_blocks(checked: Check, unit: str) -> Iterator[Block]:
    broken = by_pair(each for each in checked.broken if each.kind != "move")
    broken.sort(key=lambda each: -np.inf if each.cost is None else -each.cost)
    if broken:
        yield Heading("Broken rules")
        rows = [
            [each.message, Strong("hard") if each.cost is None else number_text(each.cost)]
            for each in broken[:MOST_LISTED]
        ]
        caption = (
            f"{number_text(len(broken))} in all, the worst first.{_omitted_rows_note(len(broken))}"
        )
        yield ReportTable(
            caption, ["rule", with_unit("cost", unit)], rows, 1, _piece_length(len(rows))
        )


def _piece_length(rows: int) -> int:
    """Two pieces of a table stand side by side, and each fits on a printed page."""
    return min(max(-(-rows // 2), 12), 50)


def _omitted_rows_note(count: int) -> str:
    return f" The first {MOST_LISTED} are shown." if count > MOST_LISTED else ""

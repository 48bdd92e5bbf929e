"""The parts of a plan's page that say who goes without, who suffers, and what moves would buy."""

from collections.abc import Iterator

from fapmip.model import Check, Problem, Result
from fapmip.model.arrays import Integers
from fapmip.model.loads import cost_text
from fapmip.model.numbers import unscale
from fapmip.report.document import Block, Heading, ReportTable, number_text, with_unit
from fapmip.report.drawing import BLUE, axes_or_new, new_figure, to_picture, whole_ticks

MOST_CLASHES, MOST_LOADS = 100, 10


def clashes(result: Result, checked: Check | None) -> Iterator[Block]:
    if found := checked.clashes if checked else result.clashes:
        yield Heading("Clashes that no plan can mend")
        caption = "Their carriers are fixed or held by a link, so these rules were left out."
        caption += f" The first {MOST_CLASHES} are shown." * (len(found) > MOST_CLASHES)
        yield ReportTable(caption, ["rule"], [[each.message] for each in found[:MOST_CLASHES]])


def unserved(result: Result) -> Iterator[Block]:
    if result.unserved:
        yield Heading("Without a frequency")
        caption = "The command fapmip explain says what bars each, and what would make room."
        yield ReportTable(caption, ["carrier"], [[each] for each in result.unserved], 1, 20)


def worst_loads(problem: Problem, result: Result, frequencies: Integers) -> Iterator[Block]:
    loads = sorted((result.loads or {}).items(), key=lambda each: -each[1])[:MOST_LOADS]
    unit, rows = problem.units.cost, []
    for name, load in (each for each in loads if each[1]):
        carrier = problem.carrier_index[name]
        row = [name, problem.tuning_text(carrier, frequencies[carrier]), cost_text(load, unit)]
        limit = unscale(problem.limit[problem.carrier_request[carrier]], problem.cost_decimals)
        has_limit = problem.request_of(carrier).limit is not None
        rows.append(row + [cost_text(limit, unit) * has_limit] * problem.has_limits)
    if rows:
        yield Heading("Worst off")
        caption = "A carrier's load is the cost of the broken rules that it suffers from."
        header = ["carrier", "frequency", "load", *["limit"] * problem.has_limits]
        yield ReportTable(caption, header, rows, 2)


def trade_off(result: Result, unit: str) -> Iterator[Block]:
    if not (points := result.trade_off):
        return
    yield Heading("What moves buy")
    heading, figure = with_unit(result.objective, unit.strip()), new_figure(2.8)
    axes = axes_or_new(figure.add_subplot(), 0)
    axes.step([e.moves for e in points], [e.value for e in points], "o-", where="post", color=BLUE)
    axes.set_xlabel("moves")
    axes.set_ylabel(heading, parse_math=False)
    whole_ticks(axes, "x")
    yield to_picture(figure, "trade-off", "The best value found with at most so many moves.")
    rows = [[number_text(each.moves), number_text(each.value)] for each in points]
    yield ReportTable("--max-moves picks one of these plans.", ["moves", heading], rows, 0, 12)

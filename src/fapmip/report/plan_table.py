"""The plan as a list for the crew."""

from fapmip.model import BLOCKED, Check, Problem
from fapmip.model.arrays import Integers
from fapmip.model.evaluator import moved
from fapmip.report.document import Strong, Table, with_unit


def plan_table(problem: Problem, frequencies: Integers, checked: Check) -> Table:
    """A row for each carrier. Columns that would be empty are left out."""
    unit, placed = problem.units.frequency, list(enumerate(frequencies.tolist()))
    requests = [problem.requests[each] for each in problem.carrier_request.tolist()]
    retuned = moved(problem, frequencies)

    def note(carrier: int) -> str:
        old = problem.current[carrier]
        if retuned[carrier]:
            return f"was {problem.channel_text(carrier, old) or problem.frequency_text(old)}"
        return "fixed" * bool(problem.fixed[carrier])

    columns = {
        "request": problem.carrier_names,
        "channel": [problem.channel_text(*each) or "" for each in placed],
        with_unit("frequency", unit): [
            "blocked" if each == BLOCKED else problem.frequency_text(each) for _, each in placed
        ],
        with_unit("width", unit): [f"{e.occupied:f}" if e.occupied else "" for e in requests],
        "radio": [each.radio.name if each.radio else "" for each in requests],
        "floor": [each.floor or "" for each in requests],
        "group": ["; ".join(each.group) for each in requests],
        "note": [note(carrier) for carrier, _ in placed],
    }
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    marked = {name for each in checked.broken if each.kind != "move" for name in each.carriers}
    rows = [
        [Strong(cell) for cell in row] if row[0] in marked or frequency == BLOCKED else row
        for (_, frequency), *row in zip(placed, *columns.values(), strict=True)
    ]
    is_marked = any(isinstance(row[0], Strong) for row in rows)
    caption = "Those in bold break a rule or lack a frequency." * is_marked
    return Table(caption, list(columns), rows, searchable=True)

"""The plan as a list for the crew."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fapmip.model import BLOCKED, Check, PlanLike, Problem, Request
from fapmip.model.arrays import Integers
from fapmip.model.evaluator import moved
from fapmip.model.products import clearances
from fapmip.model.radios import primary
from fapmip.report.document import Block, Heading, ReportTable, Strong, with_unit
from fapmip.report.layout import by_number

MOST_TABLES = 40


def plan_tables(problem: Problem, frequencies: Integers, checked: Check) -> Iterator[Block]:
    """One for each zone or, without zones, for each floor."""
    whole = plan_table(problem, frequencies, checked)
    column = next((each for each in ("zone", "floor") if each in whole.header), None)
    at, parts = whole.header.index(column or "request"), defaultdict(list)
    for row in whole.rows if column else ():
        parts[row[at]].append([*row[:at], *row[at + 1 :]])
    if not 1 < len(parts) <= MOST_TABLES:
        yield whole
        return
    header = [each for each in whole.header if each != column]
    names = sorted(parts, key=by_number) if column == "floor" else list(parts)
    for name in names:
        title = f"Floor {name}" if column == "floor" else name
        yield Heading(title if name else f"No {column}", 3)
        yield replace(
            whole, caption=whole.caption * (name == names[0]), header=header, rows=parts[name]
        )


def plan_table(problem: Problem, frequencies: Integers, checked: Check | None) -> ReportTable:
    """A row for each carrier. Columns that would be empty are left out."""
    unit, placed = problem.units.frequency, list(enumerate(frequencies.tolist()))
    requests = [problem.requests[each] for each in problem.carrier_request.tolist()]
    retuned = moved(problem, frequencies)
    has_plan = ((problem.current != BLOCKED) & ~problem.fixed).any()

    def note(carrier: int) -> str:
        old = problem.current[carrier]
        if retuned[carrier]:
            return f"was {problem.channel_text(carrier, old) or problem.frequency_text(old)}"
        if not problem.fixed[carrier]:
            return "new" * bool(has_plan and old == BLOCKED and frequencies[carrier] != BLOCKED)
        inside = problem.excluded.covering(requests[carrier], old)
        return next((f"fixed inside {row}" for row in inside if row.cost is None), "fixed")

    notes = [note(carrier) for carrier, _ in placed]
    if problem.scan:
        is_unknown = ~problem.scan.covers(frequencies / 10**problem.decimals)
        for carrier in np.flatnonzero(is_unknown & (frequencies != BLOCKED)).tolist():
            notes[carrier] = ", ".join(filter(None, (notes[carrier], "not scanned")))

    channels = [problem.channel_text(*each) or "" for each in placed]
    widths = list(map(Request.width_on, requests, channels))
    columns = {
        "request": problem.carrier_names,
        "channel": [primary(e) if r.widths else e for r, e in zip(requests, channels, strict=True)],
        with_unit("frequency", unit): [
            "blocked" if each == BLOCKED else problem.frequency_text(each) for _, each in placed
        ],
        with_unit("to nearest product", unit): _nearest_products(problem, frequencies),
        "zone": [each.zone or "" for each in requests],
        "equipment": [each.equipment.name if each.equipment else "" for each in requests],
        with_unit("width", unit): [f"{each:f}" if each else "" for each in widths],
        "radio": [each.radio.name if each.radio else "" for each in requests],
        "floor": [each.floor or "" for each in requests],
        "layer": [each.layer if each.radio is None and each.layer else "" for each in requests],
        "group": ["; ".join(each.group) for each in requests],
        "note": notes,
    }
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    broken = [e for e in checked.broken if e.kind not in ("move", "width")] if checked else []
    marked = {name for each in broken for name in each.carriers}
    rows = [
        [Strong(cell) for cell in row] if row[0] in marked or frequency == BLOCKED else row
        for (_, frequency), *row in zip(placed, *columns.values(), strict=True)
    ]
    is_marked = any(isinstance(row[0], Strong) for row in rows)
    caption = "Those in bold break a rule or lack a frequency." * is_marked
    if problem.show:
        caption += " Only the products that a carrier must avoid count as its nearest."
    return ReportTable(caption.strip(), list(columns), rows, searchable=True)


def spare_tables(problem: Problem, plan: PlanLike) -> Iterator[Block]:
    """Any carrier of the same equipment in the same zone can move to one."""
    whole, kinds = problem.with_spares.evenly_spelled(), defaultdict(list)
    frequencies = whole.encode(plan, partial=True).tolist()
    for carrier in sorted(range(whole.carrier_count), key=frequencies.__getitem__):
        if whole.carrier_names[carrier] in problem.spare_names:
            request, at = whole.request_of(carrier), frequencies[carrier]
            owner = request.equipment.name if request.equipment else request.name
            text = at != BLOCKED and (whole.channel_text(carrier, at) or whole.frequency_text(at))
            kinds[request.zone or "", owner].append(text)
    rows = [
        [*kind, f"{sum(map(bool, texts))} of {len(texts)}", ", ".join(filter(None, texts))]
        for kind, texts in sorted(kinds.items())
    ]
    if rows:
        first = not any(row[0] for row in rows)
        header = ["zone", "for", "found", with_unit("frequencies", problem.units.frequency)]
        yield Heading("Spares")
        caption = "Each keeps every rule, also while all the others are on the air."
        yield ReportTable(caption, header[first:], [row[first:] for row in rows], 4)


def _nearest_products(problem: Problem, frequencies: Integers) -> list[str]:
    gaps = (
        min(set(each) - {BLOCKED}, default=None)
        for each in clearances(problem, frequencies).tolist()
    )
    decimals = problem.decimals
    return ["" if each is None else f"{each / 10**decimals:.{decimals}f}" for each in gaps]

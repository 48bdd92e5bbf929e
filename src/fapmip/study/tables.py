"""The table of one part of a study."""

from collections.abc import Iterator, Sequence
from math import inf

from fapmip.model.numbers import Number
from fapmip.report.document import NOTHING, ReportTable, Strong, counted, number_text, share_text
from fapmip.study.design import Instance
from fapmip.study.findings import Findings, median_of
from fapmip.study.record import FIRST_FIT, Record
from fapmip.study.summaries import counts

MOST_COLUMNS = 11
WITHOUT_PLAN = ("infeasible", "crashed", "hung", "refused")
MEASURES = {"value": "value", "proof": "seconds to a proof", "target": "seconds to the target"}
MARKS = {
    "*": "is proved by that method",
    "†": "met a bound of ours that ran beside the method",
    "‡": "came from a starter or from our first fit and was not improved",
    "§": "has runs that were cut off",
    NOTHING: "is a failure, or no figure",
}


def table_of(findings: Findings) -> Iterator[ReportTable]:
    """One table, which is cut into pieces if it has too many networks for a page's width."""
    instances = findings.part.instances
    if findings.part.table == "summary":
        yield _summary(findings)
        return
    width = -(-len(instances) // -(-len(instances) // MOST_COLUMNS))
    for first in range(0, len(instances), width):
        yield _by_network(findings, instances[first : first + width])


def _by_network(findings: Findings, instances: Sequence[Instance]) -> ReportTable:
    part = findings.part
    rows = [[e, *(_cell(findings, each, e) for each in instances)] for e in findings.methods]
    for name in findings.bounds:
        rows.append([name, *(_bound_text(findings.runs(each, name)) for each in instances)])
    marks = {mark for row in rows for cell in row[1:] for mark in cell}
    caption = f"The {part.table} {MEASURES[part.measure]} of {counted(part.seeds, 'run')}."
    explained = (f"{mark} {words}" for mark, words in MARKS.items() if mark in marks)
    caption += f" {'; '.join(('Bold is the best here', *explained))}."
    if part.measure == "value":
        rows += _rows_to_compare(findings, instances)
    return ReportTable(caption, ["method", *(each.name for each in instances)], rows)


def _rows_to_compare(findings: Findings, instances: Sequence[Instance]) -> Iterator[list[str]]:
    if any(each.best_known is not None for each in instances):
        yield ["best known", *(number_text(each.best_known) for each in instances)]
    if any(each.best_known is None for each in instances):
        yield ["best bound", *(number_text(findings.known(each).bound) for each in instances)]
    for source, values in findings.part.published.items():
        if any(each.name in values for each in instances):
            cells = (_published_text(values.get(each.name)) for each in instances)
            yield [f"published: {source}", *cells]


def _summary(findings: Findings) -> ReportTable:
    ranks, rows = findings.mean_ranks, []
    for method in sorted(findings.methods + findings.bounds, key=lambda e: ranks.get(e, inf)):
        runs = findings.by(method)
        tally = counts(runs)
        numbers = tally["runs"], tally["valid"], findings.at_target(method), tally["proved"]
        rows.append(
            [
                method + "§" * bool(tally["cut_off"]),
                f"{ranks[method]:.2f}" if method in ranks else NOTHING,
                *map(str, numbers),
                share_text(median_of(findings.gaps(method))),
                _seconds_text(median_of(each.seconds for each in runs)),
            ]
        )
    caption = (
        f"Over {counted(len(findings.part.instances), 'network')}. The rank is by each one's "
        f"median {MEASURES[findings.part.measure]}, and 1 is best. The next four columns count "
        "runs. The target is the best known value, or else the best of this study."
    )
    caption += f" § {MARKS['§']}." * any(row[0].endswith("§") for row in rows)
    header = ["method", "mean rank", "runs", "valid", "at target", "proved", "median gap"]
    return ReportTable(caption, [*header, "median seconds"], rows)


def _shown_score(findings: Findings, instance: Instance, method: str) -> float:
    if findings.part.table == "median":
        return findings.median(instance, method)
    return min((findings.score(instance, e) for e in findings.runs(instance, method)), default=inf)


def _cell(findings: Findings, instance: Instance, method: str) -> str:
    """The marks on a median hold for most of the runs, and those on a best value for one."""
    runs, score = findings.runs(instance, method), _shown_score(findings, instance, method)
    enough = len(runs) / 2 if findings.part.table == "median" else 0
    cut = "§" * any(each.cut_off for each in runs)
    closed = "†" * (sum(each.is_closed for each in runs) > enough)
    closed = "*" if sum(each.proves for each in runs) > enough else closed
    if findings.part.measure != "value":
        text = _seconds_text(None if score == inf else score) + cut
    elif score == inf or any(each.status == "infeasible" for each in runs):
        return _no_plan_text(runs) + closed.strip("*") + cut
    else:
        is_borrowed = all(e.borrows_plan for e in runs if e.score <= score)
        text = number_text(instance.objective.sign * score) + closed + "‡" * is_borrowed + cut
    is_best = all(score <= _shown_score(findings, instance, each) for each in findings.methods)
    return Strong(text) if is_best and score < inf else text


def _no_plan_text(runs: Sequence[Record]) -> str:
    statuses = {each.status for each in runs}
    if status := next((each for each in WITHOUT_PLAN if each in statuses), None):
        return status
    if runs and all(each.has_no_model for each in runs):
        return "no model"
    return FIRST_FIT if any(each.only_keeps_first_fit for each in runs) else NOTHING


def _bound_text(runs: Sequence[Record]) -> str:
    bound = median_of(each.bound for each in runs)
    return _no_plan_text(runs) if bound is None else number_text(bound)


def _seconds_text(seconds: float | None) -> str:
    return NOTHING if seconds is None else f"{seconds:.{3 if seconds < 1 else 1}f}"


def _published_text(value: Number | str | None) -> str:
    return value if isinstance(value, str) else number_text(value)

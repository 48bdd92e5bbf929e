"""The tables that describe the runs of one part of a study."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from statistics import fmean

from fapmip.model.numbers import Number
from fapmip.model.result import relative_gap
from fapmip.report.document import NOTHING, ReportTable, Strong, counted, number_text, share_text
from fapmip.study.design import Instance
from fapmip.study.findings import Findings, best_of, median_of, values_of
from fapmip.study.record import FIRST_FIT, Record

MOST_COLUMNS = 11
WITHOUT_PLAN = ("infeasible", "crashed", "hung", "refused")
MARKS = {
    "*": "is proved by that method",
    "†": "met a bound of ours that ran beside the method",
    "‡": "came from a starter or from our first fit and was not improved",
}


def best_values(findings: Findings) -> Iterator[ReportTable]:
    part = findings.part
    for first in range(0, len(part.instances) if findings.methods else 0, MOST_COLUMNS):
        instances = part.instances[first : first + MOST_COLUMNS]
        rows = [
            [method, *(_best_cell(findings, each, method) for each in instances)]
            for method in findings.methods
        ]
        marks = {mark for row in rows for cell in row[1:] for mark in cell}
        caption = f"The best value of {counted(part.seeds, 'run')}. Bold is the best here, "
        caption += "".join(f"{mark} {words}, " for mark, words in MARKS.items() if mark in marks)
        caption += f"and {NOTHING} is no valid plan or no figure."
        rows.append(
            ["best bound", *(number_text(findings.known(each).bound) for each in instances)]
        )
        if any(each.best_known is not None for each in instances):
            rows.append(["best known", *(number_text(each.best_known) for each in instances)])
        for source, values in part.published.items():
            if any(each.name in values for each in instances):
                cells = (_published_text(values.get(each.name)) for each in instances)
                rows.append([f"published: {source}", *cells])
        yield ReportTable(caption, ["method", *(each.name for each in instances)], rows)


def gaps_to_optimum(findings: Findings) -> Iterator[ReportTable]:
    """How far plans and bounds stay from the optimum, where the study has proved one."""
    optima = {each: findings.known(each).optimum for each in findings.part.instances}
    proved = {instance: optimum for instance, optimum in optima.items() if optimum is not None}
    if not proved or findings.part.measure == "proof":
        return
    rows = []
    for method in findings.methods + findings.bounds:
        gaps = [
            relative_gap(optimum, run.bound, run.sign)
            if method in findings.bounds
            else relative_gap(run.own_value, optimum, run.sign)
            for instance, optimum in proved.items()
            for run in findings.runs(instance, method)
        ]
        given = [gap for gap in gaps if gap is not None]
        shares = [share_text(of(given) if given else None) for of in (median_of, fmean, max)]
        rows.append([method, str(len(gaps)), str(len(given)), str(given.count(0)), *shares])
    caption = (
        f"Distance from the optimum, on the {counted(len(proved), 'network')} where this study "
        "proves it: (value - optimum) / value for a plan, and (optimum - bound) / optimum for a "
        "bound, over the runs that have one. For spacing, each is a share of the larger number."
    )
    header = ["method", "runs", "with a result", "at the optimum", "median", "mean", "worst"]
    yield ReportTable(caption, header, rows)


def details(findings: Findings) -> Iterator[ReportTable]:
    def cells(instance: Instance, runs: Sequence[Record]) -> list[str]:
        values, bound = values_of(runs), findings.known(instance).bound
        valid = [each for each in runs if each.own_value is not None]
        typical, sign = median_of(values), instance.objective.sign
        broken = (each.hard_violations for each in runs if each.value is None)
        return [
            f"{len(values)}/{len(runs)}",
            *map(number_text, (best_of(values, sign), typical, best_of(values, -sign))),
            share_text(relative_gap(typical, bound, sign)),
            share_text(relative_gap(typical, instance.best_known, sign)),
            _range_text(each for each in broken if each),
            number_text(median_of(each.iterations for each in runs)),
            seconds_text(median_of(each.seconds_to_best for each in valid)),
            seconds_text(median_of(each.seconds_to_proof for each in runs)),
        ]

    caption = (
        "Values are over the valid runs. The gaps are the median's, to the best bound of the "
        "whole study and to the best known value. Broken counts the hard rules that runs with no "
        "valid plan left broken. Iterations and seconds are medians of the runs that got there."
    )
    header = ["valid", "best", "median", "worst", "gap", "to known", "broken", "iterations"]
    header += ["s to best", "s to proof"]
    yield from _by_network(findings, findings.methods, caption, header, cells)


def bound_details(findings: Findings) -> Iterator[ReportTable]:
    def cells(instance: Instance, runs: Sequence[Record]) -> list[str]:
        bound, best = median_of(each.bound for each in runs), findings.known(instance).value
        seconds = seconds_text(median_of(each.seconds for each in runs))
        shown = "infeasible" if runs[0].status == "infeasible" else number_text(bound)
        return [shown, number_text(best), share_text(relative_gap(best, bound)), seconds]

    caption = "Each bound by itself, as a median, against the best plan of the whole study."
    header = ["bound", "best plan", "gap", "seconds"]
    yield from _by_network(findings, findings.bounds, caption, header, cells)


def warm_starts(findings: Findings) -> Iterator[ReportTable]:
    def cells(_: Instance, runs: Sequence[Record]) -> list[str]:
        starts = [each.handed_over or (None, None) for each in runs]
        improved = sum(each.value is not None and not each.borrows_plan for each in runs)
        proofs = [each.seconds_to_proof for each in runs]
        return [
            number_text(median_of(value for _, value in starts)),
            seconds_text(median_of(seconds for seconds, _ in starts)),
            number_text(median_of(each.value for each in runs)),
            f"{improved}/{len(runs)}",
            f"{len(runs) - proofs.count(None)}/{len(runs)}",
            seconds_text(median_of(proofs)),
        ]

    caption = (
        "What each method added to its starter's plan. Values and seconds are medians of the "
        "runs that have one, and the seconds to a proof include the starter's."
    )
    header = ["starter's value", "s to start", "final value", "improved", "proved", "s to proof"]
    warm = [each.name for each in findings.part.contenders if each.start]
    yield from _by_network(findings, warm, caption, header, cells)


def seconds_text(seconds: float | None) -> str:
    return NOTHING if seconds is None else f"{seconds:.3f}"


def _by_network(
    findings: Findings,
    methods: Sequence[str],
    caption: str,
    header: Sequence[str],
    cells: Callable[[Instance, Sequence[Record]], list[str]],
) -> Iterator[ReportTable]:
    rows = [
        [instance.name, method, *cells(instance, runs)]
        for instance in findings.part.instances
        for method in methods
        if (runs := findings.runs(instance, method))
    ]
    if rows:
        yield ReportTable(caption, ["network", "method", *header], rows, text_columns=2)


def _best_cell(findings: Findings, instance: Instance, method: str) -> str:
    runs = findings.runs(instance, method)
    best = best_of(values_of(runs), instance.objective.sign)
    closed = (
        "*" if any(each.proves for each in runs) else "†" * any(each.is_closed for each in runs)
    )
    if best is None:
        statuses = {each.status for each in runs}
        text = next((each for each in WITHOUT_PLAN if each in statuses), _no_plan_text(runs))
        return text + closed.strip("*")
    is_borrowed = all(each.borrows_plan for each in runs if each.own_value == best)
    text = number_text(best) + closed + "‡" * is_borrowed
    return Strong(text) if best == best_of(values_of(findings.on(instance)), runs[0].sign) else text


def _no_plan_text(runs: Sequence[Record]) -> str:
    if runs and all(each.has_no_model for each in runs):
        return "no model"
    return FIRST_FIT if any(each.only_keeps_first_fit for each in runs) else NOTHING


def _published_text(value: Number | str | None) -> str:
    return value if isinstance(value, str) else number_text(value)


def _range_text(counts: Iterable[int]) -> str:
    given = sorted(counts)
    return " to ".join(map(number_text, dict.fromkeys(given[:1] + given[-1:]))) or NOTHING

"""A study's report: report.html, its Markdown twin, and the tables as LaTeX."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from fapmip.formats.text.files import write_folder, write_text
from fapmip.report.document import (
    Block,
    Document,
    Heading,
    Paragraph,
    Picture,
    ReportTable,
    counted,
    number_text,
)
from fapmip.report.render import PICTURES, to_html, to_latex, to_markdown
from fapmip.study import comparisons, plots, tables
from fapmip.study.design import Contender, Study, StudyPart, as_typed
from fapmip.study.findings import Findings
from fapmip.study.record import Record

OVERRUN = 1.25  # times the limit


def write_pages(folder: Path, study: Study, records: Mapping[str, Record]) -> None:
    document = Document(study.title, list(_blocks(study, records)))
    pictures = [block for block in document.blocks if isinstance(block, Picture)]
    write_folder(folder / PICTURES, {f"{each.name}.svg": each.svg.encode() for each in pictures})
    write_text(folder / "report.md", to_markdown(document))
    write_text(folder / "tables.tex", to_latex(document))
    write_text(folder / "report.html", to_html(document))


def _blocks(study: Study, records: Mapping[str, Record]) -> Iterator[Block]:
    runs = study.finished(records)
    yield from _paragraphs(study.summary)
    if len(runs) < len(study.runs):
        yield Paragraph(f"Unfinished: {len(runs)} of {len(study.runs)} runs are done.", "bad")
    if failed := [run for run in runs if run.error]:
        yield Paragraph(
            f"Runs with errors, listed at the end: {len(failed)} of {len(runs)}.", "fair"
        )
    everything = [Findings(part, records) for part in study.parts]
    for number, findings in enumerate(everything, 1):
        yield from _part(findings, number)
    yield Heading("Each network and method")
    for findings in everything:
        if findings.part.title:
            yield Heading(findings.part.title, 3)
        yield from tables.details(findings)
        yield from tables.bound_details(findings)
    yield from _failures(failed)
    yield from _machine_blocks(runs)


def _part(findings: Findings, number: int) -> Iterator[Block]:
    part = findings.part
    yield Heading(part.title or "Results")
    yield from _paragraphs(part.summary)
    yield Paragraph(_conditions(part) + _time_overrun_note(findings))
    yield from _contradictions(findings)
    yield from tables.best_values(findings)
    yield from comparisons.ranking(findings)
    yield from tables.gaps_to_optimum(findings)
    yield from tables.warm_starts(findings)
    yield from comparisons.tests_over_networks(findings)
    yield from comparisons.tests_over_seeds(findings)
    yield from plots.critical_differences(findings, f"critical-difference-{number}")
    yield from plots.performance_profile(findings, f"performance-profile-{number}")
    yield from plots.convergence(findings, f"convergence-{number}")
    yield from plots.time_to_target(findings, f"time-to-target-{number}")
    yield from plots.neighbourhood_plots(findings, f"neighbourhoods-{number}")
    settings = [
        [each.name, _parameters_text(each, findings.by(each.name))] for each in part.contenders
    ]
    caption = "The parameters in effect. A range is over the networks."
    yield ReportTable(caption, ["method", "setting"], settings, text_columns=2)


def _paragraphs(text: str) -> list[Paragraph]:
    return [Paragraph(each.strip()) for each in re.split(r"\n\s*\n", text) if each.strip()]


def _conditions(part: StudyPart) -> str:
    limits = part.limits
    ends = [f"{number_text(limits.time_limit)} s"] if limits.time_limit else []
    ends += [counted(limits.iterations, "iteration")] if limits.iterations else []
    objectives = ", ".join(dict.fromkeys(each.objective for each in part.instances))
    return (
        f"Objective: {objectives}. Each method ran with {counted(part.seeds, 'seed')} on "
        f"{counted(len(part.instances), 'network')}, with {counted(limits.workers, 'thread')} and "
        f"a limit of {' or '.join(ends)} a run, compilation left out. The evaluator checked "
        "every plan."
    )


def _time_overrun_note(findings: Findings) -> str:
    """Equal limits are not equal time where a method cannot stop at once."""
    limit = findings.part.limits.time_limit
    longest = {
        method: max((run.seconds or 0 for run in findings.by(method)), default=0)
        for method in findings.methods
    }
    late = [
        f"{method} (up to {seconds:.2f} s)"
        for method, seconds in longest.items()
        if limit and seconds > OVERRUN * limit
    ]
    return f" These ran past the limit: {', '.join(late)}." if late else ""


def _contradictions(findings: Findings) -> Iterator[Paragraph]:
    """Each run is checked on its own; only here does one's bound meet another's plan."""
    for instance in findings.part.instances:
        names = findings.methods + findings.bounds
        runs = [run for name in names for run in findings.runs(instance, name)]
        best = findings.known(instance).value
        if best is None:
            continue
        for run in runs:
            if run.status == "infeasible" or (
                run.bound is not None and run.sign * run.bound > run.sign * best
            ):
                claim = "that no plan exists" if run.bound is None else f"a bound of {run.bound}"
                yield Paragraph(
                    f"{run.terms['method']} with seed {run.terms['seed']} claims {claim} on "
                    f"{instance.name}, but another run has a valid plan of {best}.",
                    "bad",
                )


def _parameters_text(contender: Contender, runs: Sequence[Record]) -> str:
    """A run that failed, or was made by the first release, knows only the parameters given."""
    used = [run.effective for run in runs if run.effective] or [contender.params]
    words = [contender.method]
    for key in used[0]:
        values = [each[key] for each in used if each.get(key) is not None]
        is_range = len(set(map(str, values))) > 1 and all(type(v) in (int, float) for v in values)
        if shown := [min(values), max(values)] if is_range else values[:1]:
            words.append(f"{key} = {' to '.join(map(as_typed, shown))}")
    if contender.start:
        words.append(f"started by {contender.start} in {contender.start_share:.0%} of the time")
    if contender.known is not None:
        words.append(
            f"{contender.known:.0%} known at first, the rest in {contender.periods} periods"
        )
    return ", ".join(words)


def _failures(failed: Sequence[Record]) -> Iterator[Block]:
    if failed:
        yield Heading("Runs with errors")
        rows = [
            [
                *(str(run.terms[key]) for key in ("instance", "method", "seed")),
                run.status,
                run.error,
            ]
            for run in failed
        ]
        caption = "To try one again, delete its file in runs/ and repeat the command."
        yield ReportTable(caption, ["network", "method", "seed", "status", "cause"], rows, 5)


def _machine_blocks(runs: Sequence[Record]) -> Iterator[Block]:
    yield Heading("How this was made")
    setups = Counter(
        (run.command, run.machine["hardware"], run.machine["versions"])
        for run in runs
        if run.machine
    )
    if len({setup[1:] for setup in setups}) > 1:
        yield Paragraph("The runs had different hardware or versions.", "fair")
    for (command, hardware, versions), count in setups.items():
        yield Paragraph(f"{counted(count, 'run')} by: {command}")
        yield Paragraph(f"Hardware: {hardware}. Versions: {versions}.")

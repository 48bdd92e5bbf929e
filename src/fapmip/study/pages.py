"""A study's report: its findings, then a table and a plot for each. The rest is in CSV files."""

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
)
from fapmip.report.render import PICTURES, to_html, to_latex, to_markdown
from fapmip.study import plots, wording
from fapmip.study.design import Study
from fapmip.study.findings import REFUTED, Findings
from fapmip.study.record import Record
from fapmip.study.tables import table_of
from fapmip.study.verdicts import over_networks

TESTS = (
    "The tests are two-sided Wilcoxon signed-rank tests at 5%, on the relative differences between "
    "each network's medians, with Holm's correction within a section. A failed run loses to any "
    "other. Methods that a test cannot tell apart need not be equal."
)
FILES = (
    "The evaluator checked every plan, and compiling is off the clock. runs.csv has every run, "
    "by-network.csv and by-method.csv have their figures and parameters, and tests.csv has the "
    "tests with their effects."
)


def write_pages(folder: Path, study: Study, records: Mapping[str, Record]) -> None:
    document = Document(study.title, list(_blocks(study, records)))
    pictures = [block for block in document.blocks if isinstance(block, Picture)]
    write_folder(folder / PICTURES, {f"{each.name}.svg": each.svg.encode() for each in pictures})
    write_text(folder / "report.md", to_markdown(document))
    write_text(folder / "tables.tex", to_latex(document))
    write_text(folder / "report.html", to_html(document))


def _blocks(study: Study, records: Mapping[str, Record]) -> Iterator[Block]:
    runs, everything = study.finished(records), [Findings(part, records) for part in study.parts]
    verdicts = [wording.verdict(findings) for findings in everything]
    yield from _paragraphs(study.summary)
    if len(runs) < len(study.runs):
        yield Paragraph(f"Unfinished: {len(runs)} of {len(study.runs)} runs are done.", "bad")
    if failed := [run for run in runs if run.error]:
        yield Paragraph(
            f"Runs with errors, listed at the end: {len(failed)} of {len(runs)}.", "fair"
        )
    if refuted := dict.fromkeys(run.terms["method"] for run in failed if REFUTED in run.error):
        yield Paragraph(f"False bounds of {', '.join(refuted)} were withdrawn.", "bad")
    for findings, verdict in zip(everything, verdicts, strict=True):
        if verdict and not study.summary:  # the tests' own words then open the report
            yield Paragraph(f"{findings.part.title}. " * (len(everything) > 1) + verdict)
    for number, (findings, verdict) in enumerate(zip(everything, verdicts, strict=True), 1):
        yield Heading(findings.part.title or "Results")
        yield from _paragraphs(findings.part.summary)
        yield Paragraph(f"{wording.conditions(findings)} {verdict * bool(study.summary)}".strip())
        yield from table_of(findings)
        yield from plots.plots_of(findings, number)
    yield from _failures(failed)
    yield Heading("How this was made")
    has_tests = any(map(over_networks, everything))
    yield Paragraph(f"{TESTS} " * has_tests + FILES)
    yield from _machine_blocks(runs)


def _paragraphs(text: str) -> list[Paragraph]:
    return [Paragraph(each.strip()) for each in re.split(r"\n\s*\n", text) if each.strip()]


def _failures(failed: Sequence[Record]) -> Iterator[Block]:
    if failed:
        yield Heading("Runs with errors")
        causes = Counter(
            (e.terms["instance"], e.terms["method"], e.status, e.error) for e in failed
        )
        rows = [[*cause, str(count)] for cause, count in causes.items()]
        caption = "To try a method again, repeat the command with --redo and its name."
        yield ReportTable(caption, ["network", "method", "status", "cause", "runs"], rows, 4)


def _machine_blocks(runs: Sequence[Record]) -> Iterator[Block]:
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

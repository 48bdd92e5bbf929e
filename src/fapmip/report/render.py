"""A document as HTML, as Markdown, and its tables as LaTeX."""

import re
from base64 import b64encode
from collections.abc import Callable, Iterator, Sequence
from hashlib import sha256
from importlib.resources import files

from fapmip.report.document import (
    Block,
    Document,
    Facts,
    Heading,
    Paragraph,
    ReportTable,
    Strips,
    Strong,
)

PICTURES = "figures"  # the folder, beside a Markdown file, that holds its pictures
LATEX_ESCAPES = str.maketrans(
    {
        **{each: f"\\{each}" for each in "&%$#_{}"},
        **{each: f"{{{each}}}" for each in "[]*"},  # else they extend the \\ before them
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "–": "--",
        "†": r"\dag{}",
        "‡": r"\ddag{}",
    }
)


def to_html(document: Document) -> str:
    """One page that needs no other file and no network. Its one script only searches and sorts."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fapmip.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    is_needed = any(isinstance(each, ReportTable) and each.searchable for each in document.blocks)
    script = files("fapmip.report").joinpath("templates/table.js").read_text("utf-8") * is_needed
    digest = b64encode(sha256(script.encode()).digest()).decode()
    template = environment.get_template("page.html")
    return template.render(document=document, script=script, script_hash=digest) + "\n"


def to_markdown(document: Document) -> str:
    blocks = (Heading(document.title, 1), *document.blocks)
    return "\n\n".join(map(_markdown_block, blocks)) + "\n"


def to_latex(document: Document) -> str:
    """The tables, for the packages booktabs and longtable."""
    lines = [r"% Needs \usepackage{booktabs,longtable}"]
    for block in document.blocks:
        if isinstance(block, Heading):
            lines += ["", f"% {_one_line(block.text)}"]
        elif isinstance(block, ReportTable):
            lines += _latex_table(block)
    return "\n".join(lines) + "\n"


def _markdown_block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"{'#' * block.level} {_markdown(block.text)}"
    if isinstance(block, Paragraph):
        return _markdown(block.text)
    if isinstance(block, Facts):
        figures = block.figures.items()
        return "\n".join(f"- {_markdown(name)}: {_markdown(text)}" for name, text in figures)
    if isinstance(block, Strips):
        return "\n\n".join(map(_markdown_block, block.pictures))
    caption = _markdown(block.caption)
    if not isinstance(block, ReportTable):
        return f"![{block.name}]({PICTURES}/{block.name}.svg)\n\n{caption}"
    rule = ["---" if at < block.text_columns else "--:" for at in range(len(block.header))]
    header, *rows = (_cells(row, _markdown, "**{}**") for row in (block.header, *block.rows))
    return f"{caption}\n\n" + "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))


def _latex_table(table: ReportTable) -> Iterator[str]:
    def line(row: Sequence[str]) -> str:
        return " & ".join(_cells(row, _latex, r"\textbf{{{}}}")) + r" \\"

    alignment = ("l" * table.text_columns).ljust(len(table.header), "r")
    yield rf"\begin{{longtable}}{{{alignment}}}"
    yield rf"\caption{{{_latex(table.caption)}}} \\"
    yield from (r"\toprule", line(table.header), r"\midrule")
    yield from map(line, table.rows)
    yield from (r"\bottomrule", r"\end{longtable}")


def _cells(row: Sequence[str], escape: Callable[[str], str], strong: str) -> list[str]:
    return [(strong if isinstance(cell, Strong) else "{}").format(escape(cell)) for cell in row]


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", _one_line(text))


def _latex(text: str) -> str:
    return _one_line(text).translate(LATEX_ESCAPES)


def _one_line(text: str) -> str:
    return " ".join(text.split())

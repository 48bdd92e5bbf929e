"""The manual is true: its commands and programs run and print what is shown, and its links hold.

Each page is followed from top to bottom in an empty folder, as a reader would.

- A block after "`name.csv`:" is saved under that name, or appended after "Add these rows to".
- A `python` block is run, and sees the names of the page's earlier ones.
- A `console` block has commands after "$ ", each with the start of its output. "..." ends a line
  or the output early.
- Commands in other blocks, and in a table's last column if it is headed "example", must succeed.
"""

import os
import re
import shlex
import shutil
import sys
from dataclasses import replace
from functools import cache
from itertools import takewhile
from pathlib import Path
from subprocess import PIPE, Popen
from typing import NamedTuple

import pytest

import fapmip
from fapmip.board.settings import Settings
from fapmip.formats import catalogue
from fapmip.study import reading

ROOT = Path(__file__).parents[1]
EXPECTED_WARNINGS = (
    "warning: (In this study, no test|the scan has a peak"
    "|.*(others' networks|by its header|are fixed))"
)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda p: p.relative_to(ROOT).as_posix())

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$|^(\|[^\n]*\| example \|\n.*?)\n\n", re.M | re.S)
PROGRAM = re.compile(r"\s*(fapmip|python3?|pip|pytest|dask|srun) ")
NOT_RUN = re.compile(
    r"""pip\ install | -m\ (venv|pytest)  # what .ci/run itself does
      | python\ -m\ benchmarks           # benchmarks
      | \bdask\b | --scheduler           # clusters
      | \breports/                       # the project's own long studies
      | \ [A-Z]{4,}(\.\w+)?(\ |$)        # synopses with PLACEHOLDERS
    """,
    re.VERBOSE,
)
# Caps on time limits. A run whose result the page states ends sooner, with a proof.
STATED_SECONDS, OTHER_SECONDS, STUDY_SECONDS = 20, 0.25, 0.05


class Step(NamedTuple):
    kind: str  # "save", "append", "python" or "command"
    text: str
    name: str = ""  # of the file
    shown: tuple[str, ...] = ()


class AbsentNetworkError(Exception):
    """A public network would have to be downloaded."""


def steps(text):
    for match in BLOCK.finditer(text):
        language, block, table = match.groups()
        named = re.search(
            r"(Add these rows to\s)?`([\w/-]+\.\w+)`:\n\n\Z", text[: match.start()][-200:]
        )
        if table:
            yield from (Step("command", each) for each in re.findall(r"`(.+)` \|$", table, re.M))
        elif named and language in ("csv", "toml", "json", "python"):
            yield Step("append" if named[1] else "save", block, named[2])
        elif language == "toml":
            yield Step("save", block, "study.toml")
        elif language == "python":
            yield Step("python", block)
        elif language == "console":
            for each in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.M)[1:]:
                command, *shown = each.splitlines()
                yield Step("command", command, shown=tuple(shown))
        elif language in ("", "sh", "bash"):
            lines = re.split("\n| && ", block.replace("\\\n", ""))
            yield from (Step("command", line) for line in lines if PROGRAM.match(line))


def fixed_part(lines):
    """Output without what varies from run to run: times, and the choice among equals."""
    for line in takewhile(lambda line: line not in ("...", "Plan:"), lines):
        line = re.sub(r"^Evidence: \w+", "Evidence:", line)
        yield re.sub(r"[\d.]+ s\)|^(  .+: )\S+ -> \S+$", "", line).removesuffix("...")


@cache
def assert_serves(*arguments):
    command = [sys.executable, "-m", "fapmip", *arguments, "--no-browser"]
    with Popen(command, stdout=PIPE, text=True, env=os.environ | {"FAPMIP_WORK": "work"}) as server:
        first_line = server.stdout.readline()
        server.terminate()
    assert "http://127.0.0.1:" in first_line


class Reader:
    """Does what a page says, in the current folder."""

    def __init__(self, cli):
        self.cli, self.names, self.seconds = cli, {}, OTHER_SECONDS

    def save(self, step):
        Path(step.name).parent.mkdir(exist_ok=True)
        Path(step.name).write_text(step.text, "utf-8")

    def append(self, step):
        self.save(step._replace(text=Path(step.name).read_text("utf-8") + step.text))

    def python(self, step):
        self.seconds = STATED_SECONDS if re.search("assert|print", step.text) else OTHER_SECONDS
        exec(step.text, self.names)

    def command(self, step):
        program, *arguments = shlex.split(step.text, comments=True)
        if NOT_RUN.search(" ".join([program, *arguments])):
            return
        assert program == "fapmip", f"no test runs {step.text}"
        if arguments[0] == "serve":
            return assert_serves(*arguments)
        self.seconds = STATED_SECONDS if step.shown else OTHER_SECONDS
        status, output, messages = self.cli(*arguments)
        told = f"{step.text}\n{output}{messages}"
        if not step.shown:
            ran_out_of_time = status == 1 and re.search(
                "unknown|no valid plan (was )?found", output
            )
            assert status == 0 or ran_out_of_time, told
            return
        shown = list(fixed_part(step.shown))
        printed = zip(fixed_part(output.splitlines()), shown, strict=False)
        assert [line[: len(start)] for line, start in printed] == shown, told
        assert status == ("infeasible" in step.shown[0]), told
        assert "warning" not in re.sub(EXPECTED_WARNINGS, "", messages), told

    def bring_own_files(self, page):
        """Stand-ins for what a reference page takes the reader to have."""
        shutil.copytree(ROOT / "docs/examples", "docs/examples")
        if page.name == "scans.md":
            for name in ("stage.csv", "foyer.csv"):
                shutil.copy(catalogue.locate("show") / "scan.csv", name)
        elif page.name == "formats.md":
            self.command(Step("command", "fapmip example wifi venue"))
            self.command(Step("command", "fapmip solve venue -o plan.csv"))
        elif page.name == "periods.md":
            requests = [fapmip.Request(name, [1, 2, 3]) for name in "abcde"]
            problem = fapmip.Problem(requests, [fapmip.Rule("a", "e", 1)])
            self.names.update(fapmip=fapmip, problem=problem)


@pytest.fixture
def reader(cli, tmp_path, monkeypatch):
    """A reader in an empty folder, with short time limits and no downloads."""
    reader, settings_of, limits_of = Reader(cli), Settings.of, reading._limits

    def short_settings(*arguments, **options):
        settings = settings_of(*arguments, **options)
        if settings.iterations:
            return settings
        return replace(settings, time_limit=min(settings.time_limit, reader.seconds))

    def short_limits(section):
        limits = limits_of(section)
        return replace(limits, time_limit=limits.time_limit and STUDY_SECONDS)

    def refuse(entry):
        raise AbsentNetworkError(entry.name)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setattr(Settings, "of", short_settings)
    monkeypatch.setattr(reading, "_limits", short_limits)
    monkeypatch.setattr(catalogue, "_download", refuse)
    return reader


@every_page
def test_commands_and_programs_work_as_shown(page, reader):
    reader.bring_own_files(page)
    absent = set()
    for step in steps(page.read_text("utf-8")):
        try:
            getattr(reader, step.kind)(step)
        except AbsentNetworkError as error:
            absent.add(str(error))
    if page.name == "tutorial.md":
        assert "Bakery next door" in Path("plan.html").read_text("utf-8")
        assert ",\n" in Path("fewer.csv").read_text()
    if absent:
        pytest.skip(f"all ran but what needs {', '.join(sorted(absent))}; set FAPMIP_DATA")


def test_the_readme_has_steps_of_every_sort():
    found = list(steps(PAGES[0].read_text("utf-8")))
    assert {step.kind for step in found} == {"save", "python", "command"}
    assert any(step.shown for step in found)
    assert Step("command", "fapmip solve links") in found


def test_commands_named_in_sentences_exist_with_their_options(cli):
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    for command, rest in sorted(set(re.findall(r"`fapmip ([a-z]+)([^`]*)`", manual))):
        status, usage, _ = cli(command, "--help")
        assert status == 0, command
        assert set(re.findall(r"--[\w-]+", rest)) <= set(re.findall(r"--[\w-]+", usage)), rest


def prose(page):
    return re.sub(r"^```.*?^```$", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors(page):
    """Of the headings, as GitHub spells them."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@every_page
def test_links_lead_to_files_and_headings(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert not broken


def test_the_index_names_every_page():
    docs = ROOT / "docs"
    listed = {docs / path for path in re.findall(r"\]\(([^)#]+)", prose(docs / "README.md"))}
    assert set(PAGES) - listed == {PAGES[0], docs / "README.md"}


def test_every_public_name_is_there_and_documented():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert [
        name for name in fapmip.__all__ if not getattr(fapmip, name) or name not in manual
    ] == []

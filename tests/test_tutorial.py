"""The commands of the tutorial and the guides, run in their order, print what is shown."""

import re
import shlex
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[1] / "docs"


def commands(text):
    """Each command's arguments, and the starts of the first lines that it prints."""
    for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL):
        for step in block.split("$ fapmip ")[1:]:
            command, *shown = step.splitlines()
            yield shlex.split(command), [line.removesuffix("...") for line in shown]


@pytest.mark.parametrize(
    "page", [DOCS / "tutorial.md", *sorted(DOCS.glob("guides/*.md"))], ids=lambda each: each.stem
)
def test_every_command_prints_what_is_shown(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text("utf-8")
    for name, content in re.findall(r"`([\w/]+\.csv)`:\n\n```csv\n(.*?)```", text, re.DOTALL):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(content)
    for arguments, shown in commands(text):
        status, output, messages = cli(*arguments)
        printed = zip(output.splitlines(), shown, strict=False)
        assert [line[: len(start)] for line, start in printed] == shown, (arguments, messages)
        assert status == ("infeasible" in shown[0])
        assert "warning" not in messages
    if page.stem == "tutorial":
        assert "Bakery next door" in (tmp_path / "plan.html").read_text("utf-8")
        assert ",\n" in (tmp_path / "fewer.csv").read_text()

"""The command line's messages, with buttons and the page's own words in place of its options."""

import re
import shlex
from collections.abc import Iterator
from typing import Any

from fapmip.formats.sheets.hints import CONFUSION
from fapmip.model.radios import WIFI
from fapmip.web.goals import GOALS

OPTION = r"""--(?:column|default|frequencies) (?:(?:'[^']*'|"[^"]*")+|[^\s;,]*[^\s;,.])"""
OPTIONS = re.compile(rf"(?:\b([Gg])ive )?({OPTION}(?: {OPTION})*)")
BLANKS = re.compile(r"(^|=)(LIST|NUMBER|YOURS)\b")  # that only the planner can fill
WORDS = {
    "--replan and --objective changes heed": f"“{GOALS['replan'].label}” heeds",
    "--replan": f"“{GOALS['replan'].label}”",
    **{f"--objective {key}": f"“{goal.label}”" for key, goal in GOALS.items()},
    "give --on-air": "say so under Sheets, beside the scan's level",
    "give it with --scan": "mark it as a scan",
    "--frequencies": "your list of frequencies",
    f" {CONFUSION}.": "",
    f" {CONFUSION}": "",
    "; name it so if it is": "",
    "--on-air": "calling the peaks your own",
    "a --scan": "a scan",
    "--channels": "a list of frequencies",
}
LABELS = {
    "request": "name",
    "frequencies": "allowed frequencies",
    "current": "present frequency",
    **{f"current@{each.name}": f"present channel, {each.name}" for each in WIFI},
    "demand": "number of carriers",
    "z": "height",
    "distance": "frequencies apart",
    "within": "nearer than",
}
SETTINGS = {
    ("move_cost", "0"): "let them change",
    ("rules.distance", "1"): "make neighbours differ",
    ("rules.relation", "clear"): "keep neighbours from overlapping",
}
KNOWN_WORDS = re.compile("|".join(map(re.escape, WORDS)))


def options_in(text: str) -> Iterator[tuple[str, str, str]]:
    """Each is `columns` or `defaults`, a key and a value."""
    try:
        words = shlex.split(text)
    except ValueError:
        return
    for option, given in zip(words[::2], words[1::2], strict=False):
        if option == "--frequencies":
            listed, at, radio = given.partition("@")
            given = f"frequencies{at}{radio}={listed}"
        key, _, value = given.rpartition("=")
        if key and not BLANKS.search(given):
            yield "columns" if option == "--column" else "defaults", key, value


def parts_of(message: str) -> list[Any]:
    """Texts, and between them the options that a button would take."""
    parts: list[Any] = []
    pieces = OPTIONS.split(message)
    for text, giving, options in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=False):
        labels = [_label(*each) for each in options_in(options)]
        button = {"options": options, "label": ", ".join(labels)}
        verb = "" if not giving else "Choose " if giving == "G" else "choose "
        parts += [text + verb, button] if labels else [text + "answer the questions on this page"]
    return [_in_our_words(e) if isinstance(e, str) else e for e in (*parts, pieces[-1])]


def _label(kind: str, key: str, value: str) -> str:
    if kind == "columns":
        meaning = LABELS.get(value, value)
        return f"leave “{key}” out" if value == "ignore" else f"read “{key}” as {meaning}"
    return SETTINGS.get((key, value), f"set {key} to {value}")


def _in_our_words(text: str) -> str:
    return KNOWN_WORDS.sub(lambda match: WORDS[match[0]], text)

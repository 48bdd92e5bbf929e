import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

from fapmip.model import (
    InputError,
    Objective,
    Plan,
    Problem,
    Request,
    Result,
    Rule,
    Status,
    TracePoint,
)
from fapmip.report import write_report

NAMES = ["<i>mic</i>", "$x$", "_a & b", "</svg><script>", "舞台"]


class Page(HTMLParser):
    """The tags of a page, and its pieces of text by the tag around them."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.links = [], {}, []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, text):
        if text.strip():
            self.texts.setdefault(self.tags[-1], []).append(text.strip())


def result(objective, status, value, bound, plan, **more):
    trace = () if value is None else (TracePoint(0.0, None, 0), TracePoint(0.1, value, bound))
    more = {"hard_violations": 0, "trace": trace, **more}
    plan = plan and Plan(plan)
    return Result(
        Objective(objective), "hybrid", 0, Status(status), value, bound, plan,
        seconds=0.2, seconds_to_best=0.1, **more,
    )  # fmt: skip


def triangle(frequencies, cost=None):
    rules = [Rule(one, other, 1, cost=cost) for one, other in ("ab", "bc", "ac")]
    return Problem([Request(name, frequencies) for name in "abc"], rules)


@pytest.fixture
def page_of(tmp_path):
    def write(problem, result):
        write_report(tmp_path / "plan.html", problem, result)
        return Page((tmp_path / "plan.html").read_text(encoding="utf-8"))

    return write


def odd_names():
    problem = Problem([Request(name, ["470.100"]) for name in NAMES], name="<b>hall</b>")
    return problem, result("order", "optimal", 1, 1, dict.fromkeys(NAMES, 470.1))


def test_a_page_needs_no_other_file_and_shows_frequencies_as_typed(page_of):
    page = page_of(*odd_names())
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert page.tags.count("svg") == 3
    assert "470.100" in page.texts["td"]
    assert "It uses 1 frequency. No plan can do better" in page.texts["p"][0]


def test_names_appear_as_typed_in_a_browser(tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        pytest.skip("chromium is not on PATH")
    write_report(tmp_path / "plan.html", *odd_names())
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags += " no-sandbox"  # chromium refuses to start as root without it
    command = [browser, *(f"--{flag}" for flag in flags.split())]
    command += [f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "plan.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, check=True, timeout=180)
    page = Page(shown.stdout.decode())
    assert not {"i", "b"} & set(page.tags)
    assert page.tags.count("script") == 1
    assert page.texts["button"] == ["request", "frequency"]  # which that script has made
    assert page.texts["h1"] == ["Frequency plan: <b>hall</b>"]
    assert set(NAMES) <= set(page.texts["td"])
    assert set(NAMES) <= set(page.texts["text"])  # on the map


def test_the_gap_and_broken_rules_are_told(page_of):
    plan = {"a": 1, "b": 1, "c": 2}
    page = page_of(triangle([1, 2], cost=4), result("interference", "feasible", 4, 3, plan))
    assert "none can go below 3, so at most 25.0% is left" in page.texts["p"][0]
    assert "a (on 1) and b (on 1) should be at least 1 apart" in page.texts["td"]
    assert page.texts["b"] == ["a", "1", "b", "1"]


def test_an_infeasible_network_names_its_conflict_and_the_ways_forward(page_of):
    proof = result("order", "infeasible", None, None, None, conflict=("a", "b", "c"))
    page = page_of(triangle([1, 2]), proof)
    assert re.match("No valid plan exists.*blocking.*interference", page.texts["p"][0])
    assert page.texts["td"] == ["a", "b", "c"]
    assert "in conflict" in page.texts["text"]


def test_an_attempt_is_never_called_a_plan(page_of):
    attempt = Plan({"a": 1, "b": 1, "c": 2})
    unknown = result("order", "unknown", None, 1, None, attempt=attempt, hard_violations=1)
    page = page_of(triangle([1, 2]), unknown)
    assert "1 hard violation: do not use it" in page.texts["p"][0]
    assert "Closest attempt (not valid)" in page.texts["h2"]
    assert "hard rule broken" in page.texts["text"]


def test_a_result_for_another_network_is_not_called_valid(page_of):
    page = page_of(triangle([1, 2]), result("order", "optimal", 1, 1, dict.fromkeys("abc", 1)))
    assert page.texts["p"][0].startswith("This plan is not valid")


def test_retunes_and_blocked_carriers_are_listed(page_of):
    problem = triangle([1, 2]).with_current({"a": 1, "b": 1})
    page = page_of(problem, result("blocking", "optimal", 1, 1, {"a": 1, "b": 2, "c": None}))
    assert "leaves 1 carrier without a frequency" in page.texts["p"][0]
    assert page.texts["td"][2:8] == ["b", "2", "was 1", "b", "1", "2"]
    assert page.texts["b"] == ["c", "blocked"]


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="no folder"):
        write_report(tmp_path / "absent" / "plan.html", *odd_names())


def test_the_plan_comes_first_and_each_floor_has_a_map(page_of):
    requests = [
        Request(f"ap{at}", [36, 52], radio="wifi-5ghz", width=80, floor=at % 2, position=(at, 0))
        for at in range(4)
    ]
    plan = dict.fromkeys((each.name for each in requests), 5290)
    page = page_of(Problem(requests), result("max-frequency", "feasible", 5290, 5210, plan))
    assert "none can go below 5,210 MHz" in page.texts["p"][0]
    assert (page.texts["h2"][0], page.texts["h3"]) == ("Plan", ["Floor 0", "Floor 1"] * 2)
    assert page.texts["td"][:4] == ["ap0", "52", "5290", "80"]
    assert page.texts["text"].count("ap0") == 1
    assert "ap0, ap1, ap2, ap3" in page.texts["text"]  # on the spectrum


def test_frequencies_are_spelled_alike(page_of):
    problem = Problem([Request("a", ["473.25"]), Request("b", ["473.650"])])
    page = page_of(problem, result("order", "optimal", 2, 2, {"a": 473.25, "b": 473.65}))
    assert page.texts["td"] == ["a", "473.250", "b", "473.650"]

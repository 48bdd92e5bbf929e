import numpy as np
import pytest

import fapmip
from fapmip.checker.fingerprint import fingerprint
from fapmip.formats.scans.excluding import with_scans, without_scan
from fapmip.model import Exclusion, InputError, Problem, Request
from fapmip.model.equipment import Equipment
from fapmip.study.reading import read_study

GRID = [500, 500.5, 501, 501.5, 502]
READINGS = list(zip(GRID, [-100.5, -100.5, -60.5, -100.5, -100.5], strict=True))
LISTED = [500.7, 500.75, 501.25, 501.3, 502]


def each(row, scale=1):
    return "".join(row.format(frequency * scale, level) for frequency, level in READINGS)


PLAIN = each("{},{}\n")
WHEN = "2026-01-01, 10:00:00"
LAYOUTS = {
    "plain": PLAIN,
    "falling": "".join(reversed(PLAIN.splitlines(True))),
    "long": PLAIN.replace("-60", "-99") * 120 + PLAIN * 60,
    "in no order": "".join(PLAIN.splitlines(True)[at] for at in (0, 3, 1, 4, 2)),
    "decimal commas": each("{};{}\r\n").replace(".", ","),
    "commas for both": each("{:.1f},{}\n").replace(".", ","),
    "spaces and decimal commas": each(" {}  {}\n").replace(".", ","),
    "quoted": each('"{}","{}"\r').replace(".", ","),
    "GHz": each("{:.4f}\t{}\n", 1e-3),
    "grouped Hz": each("{:,.0f};{}\n", 1e6),
    "units in cells": each("{} MHz {} dBm\n").replace("-", "−"),
    "settings": "Model: 1,\nStart Frequency: 500 MHz,\nOffset,-6\n" + each("{},{}\n", 1e3),
    "two traces": each("{:.0f},-101.0 {}\n", 1e6),
    "numbered sweeps": "Frequency,1,2,3,4\n" + each("{},-99,nan,{},\n"),
    "time first": "Index,Time,Frequency (kHz),Level\n" + each("7,10:00,{},{}\n", 1e3),
    "shares and squelch": "Frequency;RF level (%);RF level;Squelch\n"
    + each("{};40;{};8\n", 1e3)
    + "\nScales;1\nLevel (%);Level (units)\n25;10;10\n",
    "joined files": f"Frequency,Level\n{each('{},-99' + chr(10))}Frequency,Level\n{PLAIN}",
    "sweeps": f"Sweep,Time{each(',{}')}\n0,10:00{each(',{1}')}\n1,10:01{',-99' * 5}\n",
    "comment heading": "# frequency level\n" + each("{:.0f} {}\n", 1e6),
    "rtl_power": f"{WHEN}, 500000000, 502500000, 500000.00, 8{each(', {1}')}, -100.5\n",
    "rtl_power, cropped": f"{WHEN}, 500300000, 502200000, 500000.00, 8{each(', {1}')}, -100.5\n",
    "soapy_power": f"{WHEN}, 500000000.0, 502500000.0, 500000.0, 8{each(', {1}')}\n",
    "hackrf_sweep": f"{WHEN}, 499750000, 502250000, 500000.00, 8{each(', {1}')}\n",
    "XML": f'<s no_data_value="0"><freq_set>{each("<f>{}</f>", 1e3)}</freq_set>'
    f"<data_set>{each('<v>{1}</v>')}</data_set><data_set>{'<v>0</v>' * 5}</data_set></s>",
}


@pytest.fixture(autouse=True)
def in_a_folder_with_a_network(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scan").write_text(PLAIN)
    requests = [Request("Mic", [501, 502, 503], 2)]
    fapmip.write("show.json", Problem(requests, [fapmip.Rule("Mic", "Mic", 0.4)]))


def scanned(*texts, threshold=-85, requests=None, encoding="utf-8", **more):
    for at, text in enumerate(texts):
        with open(f"scan{at}", "w", encoding=encoding, newline="") as file:  # noqa: PTH123
            file.write(text)
    problem = Problem(requests or [Request("Mic", LISTED)], **more)
    return with_scans(problem, [f"scan{at}" for at in range(len(texts))], threshold)


def left(problem):
    domains = (problem.domains[at] for at in problem.request_domain)
    return [(domain / 10**problem.decimals).tolist() for domain in domains]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_reading_occupies_half_a_step_on_each_side_in_every_layout(layout, encoding):
    assert scanned(LAYOUTS[layout], encoding=encoding).scan.occupied.tolist() == [[500.75, 501.25]]


def test_the_highest_reading_of_any_file_counts_from_the_threshold_up():
    problem = scanned(PLAIN, "501000,-99\n502000,-85\n")
    assert left(problem) == [[500.7, 501.3]]
    assert problem.scan.levels.tolist() == [-100.5, -100.5, -60.5, -100.5, -85]


def test_gaps_stay_open_but_slits_from_rounding_close():
    problem = scanned("500,-50\n500.333,-50\n500.667,-50\n501,-50\n503,-50\n")
    assert problem.scan.occupied.tolist() == [[499.8335, 501.1665], [502.8335, 503.1665]]


def test_equipment_gives_a_width_against_the_scan_alone_and_files_keep_that():
    pack, listed = Equipment("Pack", spacing=0.4), [501.3, 501.425, 501.45, 502]
    requests = [
        Request("pack", listed, equipment=pack),
        Request("narrow", listed, equipment=pack, width=0.2),
        Request("point", listed, equipment=Equipment("Point")),
    ]
    problem = scanned(PLAIN, requests=requests, exclusions=[Exclusion(502.05, 503)])
    assert left(problem) == [[501.45, 502], [501.425, 501.45], listed]
    assert left(problem.with_current({"pack": 501.3})) == left(problem)
    assert fingerprint(without_scan(problem)) == fingerprint(problem)


def test_many_ranges_become_few_that_bar_the_same():
    levels = np.random.default_rng(0).choice([-100, -50], 10_000)
    text = "".join(f"{500_000 + at},{level}\n" for at, level in enumerate(levels))
    problem = scanned(text, requests=[Request("Mic", range(500_000, 510_000, 100))])
    assert left(problem) == [(500_000 + 100 * np.flatnonzero(levels[::100] < -85)).tolist()]
    assert len(problem.exclusions) <= 101


@pytest.mark.parametrize(
    ("text", "threshold", "message"),
    [
        (PLAIN, None, "needs --threshold.* from -100.5 to -60.5"),
        (PLAIN, "loud", "threshold 'loud' is not a number"),
        (PLAIN, -110, "excludes every frequency.* from -100.5"),
        ("request,frequency\nMic,501\n", -85, "scan0: it is no scan"),
        ("", -85, "scan0: it is no scan"),
        ("501,-50\n", -85, "two frequencies or more"),
        (PLAIN * 99 + "503,-1o0\n", -85, "scan0, line 496: the level '-1o0'"),
        (PLAIN + "5o3,-100\n", -85, "scan0, line 6: the frequency '5o3'"),
        ("Frequency,Level\nn/a,-50\n" + PLAIN, -85, "line 2: the frequency 'n/a'"),
        ("Frequency,Level\n499,(50)\n" + PLAIN, -85, "line 2: the level"),
        ("100,-50\n101,-50\n", -85, "covers 99.5 to 101.5 MHz, but the network's"),
        ("Freq,Level,Freq,Level\n500,-99,600,-50\n", -85, "line 2: it has several frequencies"),
        ("<s>\n<f></s>", -85, "line 2: it is not valid XML"),
        ('<!DOCTYPE s [<!ENTITY a "1">]><s>&a;</s>', -85, "may not declare"),
        ("<s><data_set><v>1</v></data_set></s>", -85, "1 levels go with 0 frequencies"),
    ],
)
def test_a_scan_that_cannot_be_used_says_why(text, threshold, message):
    with pytest.raises(InputError, match=message):
        scanned(text, threshold=threshold)


@pytest.mark.filterwarnings("default::fapmip.formats.InputWarning")
def test_commands_tell_of_the_scan_and_agree_on_its_meaning(cli):
    scan = ("--scan", "scan", "--threshold", "-85")
    solve = ("solve", "show.json", "--method", "cpsat", "--workers", 1)
    status, _, told = cli(*solve, *scan, "--certificate", "proof.json", "-o", "plan.csv")
    assert status == 0
    assert "in MHz (inferred)" in told and "excludes 33.3%" in told and "not scanned: 503" in told
    assert "not scanned: 503" in cli("check", "show.json", "plan.csv", *scan)[2]
    assert cli("verify", "show.json", "proof.json", *scan)[0] == 0
    assert cli("verify", "show.json", "proof.json")[0] != 0
    assert cli("convert", "show.json", "both.json", *scan)[0] == 0
    assert cli("verify", "both.json", "proof.json")[0] == 0
    assert "would replace a scan" in cli(*solve, *scan, "--report", "scan")[2]
    assert "needs a --scan" in cli("info", "show.json", "--threshold=1")[2]


def test_a_study_finds_scans_beside_its_file(tmp_path, monkeypatch):
    instance = '{network = "show.json", scans = ["scan"], threshold = -85}'
    (tmp_path / "study.toml").write_text(f'methods = ["cpsat"]\ninstances = [{instance}]')
    monkeypatch.chdir(tmp_path.parent)
    (part,) = read_study(tmp_path / "study.toml").parts
    assert left(part.instances[0].network.problem) == [[502, 503]]


def test_the_scans_of_workbench_7_get_a_message(tmp_path):
    (tmp_path / "hall.sdb3").write_bytes(b"\0\1")
    with pytest.raises(InputError, match="export this one from Workbench"):
        fapmip.read("show", scans=tmp_path / "hall.sdb3", threshold=-85)

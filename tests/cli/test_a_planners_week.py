"""The second day, when a plan is on the air that the sheet does not know."""

import csv
from pathlib import Path

import pytest

import fapmip

KIT = "equipment,spacing,frequencies\nkit,0.4,500-504:0.1\n"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("net").mkdir()


def write(**files):
    for name, text in files.items():
        Path(name.replace("_", "/") + ".csv").write_text(text)


def column(path, heading):
    return [row[heading] for row in csv.DictReader(Path(path).read_text("utf-8-sig").splitlines())]


def scan(loud, level=-60):
    steps = range(4995, 5046)
    return "".join(f"{at / 10},{level if at in loud else -100}\n" for at in steps)


def test_a_filled_sheet_has_the_plan_also_where_that_stays_on_a_newer_current(cli):
    write(
        net_requests="request,frequencies,current,move_cost\na,1-3,1,0\nb,1-3,1,0\n",
        net_rules="first,second,distance\na,b,1\n",
        air="request,frequency\na,2\nb,3\n",
    )
    cli("solve", "net", "--current", "air.csv", "--replan", "--fill", "filled.csv")
    assert column("filled.csv", "current") == ["2", "3"]


def test_a_locked_row_stays_on_its_frequency_in_the_plan_on_the_air(cli):
    write(
        net_requests="request,frequencies,locked\nlead,1-3,yes\nband,1-3,no\nguest,1,no\nnew,3,yes\n",
        net_rules="first,second,distance\nlead,guest,1\n",
        air="request,frequency\nlead,1\nband,2\n",
    )
    _, output, messages = cli("solve", "net", "--current", "air.csv", "--replan", "-o", "plan.csv")
    assert output.startswith("blocking 1") and column("plan.csv", "frequency")[0] == "1"
    assert "no frequency for the locked 'new'" in messages and "line 2" not in messages


def test_a_radio_that_the_neighbour_report_lacks_is_named(cli):
    write(
        net_requests="request,current,frequencies,radio,Tx Power\n"
        + "".join(f"{each},1 6 11,wifi-2.4ghz,17\n" for each in ("Hall,1", "Lab,6", "Art,")),
        net_heard="AP Name,Neighbor AP,RSSI (dBm)\nHall,Lab,-55\n",
    )
    messages = cli("info", "net")[2]
    assert "no signal to or from the new 'Art'," in messages and "repeater" not in messages


def test_a_wide_signal_that_is_taken_for_several_own_carriers_is_named(cli):
    write(
        net_requests="request,equipment,current,move_cost\na,kit,501,0\nb,kit,501.8,0\n",
        net_equipment=KIT,
        scan=scan(range(5008, 5021)),
    )
    messages = cli("info", "net", "--scan", "scan.csv", "--threshold=-80", "--on-air")[2]
    assert "takes the whole signal from 500.75 to 502.05 for a and b" in messages


def test_spares_are_quiet_too(cli):
    write(
        net_requests="request,equipment,spares\na,kit,2\n",
        net_equipment=KIT,
        scan=scan({*range(4995, 5012), *range(5030, 5046)}, -90),
    )
    options = "--scan", "scan.csv", "--threshold=-80", "--prefer-quiet", "--objective", "blocking"
    cli("solve", "net", *options, "-o", "plan.csv")
    frequencies = list(map(float, column("plan.csv", "frequency")))
    assert len(frequencies) == 3 and all(501.1 < each < 503 for each in frequencies)


def test_a_spare_that_a_guest_takes_is_named_and_the_page_tells_the_crew(cli):
    write(
        net_requests="request,frequencies,spares,current\na,1-2,1,\nguest,2,,\nlead,7,,7\n",
        net_rules="first,second,distance\n*,*,1\n",
        net_exclusions="from,to,name\n6,8,the police\n",
        air="request,frequency\na,1\na/spare-1,2\n",
    )
    messages = cli("solve", "net", "--current", "air.csv", "--replan", "--report", "plan.html")[2]
    page = Path("plan.html").read_text()
    assert "no longer spares: 2" in messages
    assert "fixed inside" in page and ">new<" in page and "It changes nothing" in page


def test_a_plan_that_breaks_a_rule_is_converted_with_a_warning(cli):
    write(net_requests="request,equipment\na,kit\nb,kit\n", net_equipment=KIT)
    for frequency, is_broken in (("500.1", True), ("501", False)):
        write(plan=f"request,frequency\na,500\nb,{frequency}\n")
        status, _, messages = cli("convert", "plan.csv", "plan.wwb.txt", "--network", "net")
        assert status == 0 and ("hard violation" in messages) == is_broken


def test_explain_offers_the_radios_of_an_access_point():
    problem = fapmip.Problem([fapmip.Request(f"Gym@{band}", [1]) for band in "ab"])
    with pytest.raises(fapmip.InputError, match="name one of 'Gym@a', 'Gym@b'"):
        fapmip.explain(problem, {"Gym@a": 1, "Gym@b": 1}, "Gym")

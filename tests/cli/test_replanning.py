"""What a planner is told about a network that is on the air."""

import json

import pytest

pytestmark = pytest.mark.filterwarnings("default::fapmip.InputWarning")
EQUIPMENT = "equipment,spacing (kHz),im3 (kHz),frequencies (MHz)\nbelt,300,100,600-{}:0.05\n"


@pytest.fixture
def folder(tmp_path):
    def write(**tables):
        (network := tmp_path / "network").mkdir()
        for name, text in tables.items():
            place = tmp_path if name in ("scan", "plan") else network
            (place / f"{name}.csv").write_text(text)
        return network

    return write


def solved(cli, *arguments):
    _, output, messages = cli("solve", *arguments, "--json", "--workers", 1)
    return json.loads(output), messages


def moved(summary):
    return [each["carrier"] for each in summary["retunes"]]


def scan_text(level):
    return "".join(f"{599.5 + step / 4},{level(599.5 + step / 4)}\n" for step in range(21))


def test_the_dear_carrier_stays_and_moves_says_that_it_does_not_care(cli, folder):
    requests = "request,equipment,current,move_cost\nStar,belt,605,50\nStandby,belt,605.1,2\n"
    show = folder(equipment=EQUIPMENT.format(610), requests=requests)
    assert (
        "ignores the sizes of move_cost; --replan" in solved(cli, show, "--objective", "moves")[1]
    )
    summary, messages = solved(cli, show, "--replan")
    assert (moved(summary), "note" in messages) == (["Standby"], False)
    values = [(each["objective"], each["value"], each["bound"]) for each in summary["chain"]]
    assert values == [("blocking", 0, 0), ("changes", 3, 3), ("interference", 2, 2)]
    assert summary["then"] == summary["chain"][1] and summary["then"]["confirmed"]


def test_a_channel_that_costs_extra_evicts_nobody(cli, folder):
    network = folder(
        requests="request,frequencies,current,move_cost\nOld,1-4,3,0\nNew,1-4,,\n",
        rules="first,second,distance,cost\n*,*,1,9\n",
        exclusions="from,to,cost\n3,4,2\n",
    )
    summary, messages = solved(cli, network, "--objective", "moves")
    assert moved(summary) == ["Old"] and "that have a cost hard; --replan" in messages
    summary, _ = solved(cli, network, "--replan")
    assert (moved(summary), summary["loads"]) == ([], {"Old": 2, "New": 0})


def test_a_valid_plan_that_is_retuned_unasked_gets_a_note(cli, folder):
    requests = "request,frequencies,current,move_cost\na,0-9,5,0\nb,0-9,6,0\nc,0-9,7,0\n"
    network = folder(requests=requests, rules="first,second,distance\na,b,1\nb,c,1\n")
    summary, messages = solved(cli, network)
    assert summary["before"] == 3 and "the current plan was valid" in messages
    assert "note" not in solved(cli, network, "--objective", "order")[1]
    assert moved(solved(cli, network, "--replan")[0]) == []
    assert cli("check", network)[:2] == (0, "order 3: valid\n")
    assert cli("solve", network, "--replan", "--objective", "span")[0] == 2


def test_own_peaks_are_kept_on_the_air_and_a_wide_signal_is_not(cli, folder, tmp_path):
    show = folder(
        equipment=EQUIPMENT.format(604),
        requests="request,equipment\nOwn,belt\nUnder,belt\n",
        plan="request,frequency\nOwn,600.5\nUnder,603\n",
        scan=scan_text(lambda at: -40 if at == 600.5 or at >= 602 else -100),
    )
    flags = "--scan", tmp_path / "scan.csv", "--threshold=-80", "--current", tmp_path / "plan.csv"
    summary, messages = solved(cli, show, *flags, "--replan")
    assert moved(summary) == ["Own", "Under"] and "give --on-air" in messages
    summary, messages = solved(cli, show, *flags, "--replan", "--on-air")
    assert moved(summary) == ["Under"] and "--on-air" not in messages
    assert cli("solve", show, "--on-air")[0] == 2


@pytest.mark.parametrize("objective", ["blocking", "order", "span"])
def test_of_equal_plans_the_quiet_one_is_taken(cli, folder, tmp_path, objective):
    show = folder(
        equipment=EQUIPMENT.format(604),
        requests="request,equipment\nOnly,belt\n",
        scan=scan_text(lambda at: -110 if 602.5 <= at <= 603 else -90),
    )
    flags = "--scan", tmp_path / "scan.csv", "--threshold=-80", "--objective", objective
    assert cli("solve", show, *flags, "--prefer-quiet", "-o", tmp_path / "out.csv")[0] == 0
    assert 602.5 < float((tmp_path / "out.csv").read_text().split("Only,")[1][:7]) < 603


def test_a_clash_is_named_wherever_the_plan_is_called_valid(cli, folder, tmp_path):
    requests = "request,equipment,current\nOne,belt,601\nTwo,belt,601\nFree,belt,\nLate,belt,\n"
    show = folder(equipment=EQUIPMENT.format(600.2), requests=requests)
    page, plan = tmp_path / "page.html", tmp_path / "out.csv"
    output = cli("solve", show, "--replan", "--report", page, "-o", plan)[1]
    assert "but for a clash of One and Two" in output.splitlines()[0]
    assert "Without a frequency: " in output
    assert "valid, but for a clash of One and Two" in page.read_text("utf-8")
    summary, _ = solved(cli, show, "--replan")
    assert [each["carriers"] for each in summary["clashes"]] == [["One", "Two"]]
    assert summary["unserved"] in (["Free"], ["Late"])
    status, output, _ = cli("check", show, plan, "--replan")
    assert status == 0 and "valid, but for a clash" in output
    assert cli("check", show, plan, "--replan", "--strict")[0] == 1


def test_a_conflict_names_its_product_and_no_spacing_that_holds(cli, folder):
    requests = (
        "request,equipment,frequencies (MHz),current\nA,belt,,600\nB,belt,,602\nC,belt,604,\n"
    )
    reasons = solved(cli, folder(equipment=EQUIPMENT.format(604), requests=requests))[0][
        "conflict_rules"
    ]
    assert "C on 604 is hit by the product 2 × 602 − 600" in "".join(reasons)
    assert "apart" not in "".join(reasons) and reasons[-1] == "2 of these 3 carriers fit"


def test_the_trade_off_is_printed_and_drawn(cli, folder, tmp_path):
    requests = "request,frequencies,current,move_cost\n" + "".join(f"{e},0-2,0,0\n" for e in "abc")
    network = folder(requests=requests, rules="first,second,distance,cost\n*,*,1,1\n")
    summary, _ = solved(cli, network, "--trade-off", "--report", tmp_path / "page.html")
    assert summary["trade_off"] == [{"moves": m, "value": v} for m, v in ((0, 3), (1, 1), (2, 0))]
    assert "What moves buy" in (tmp_path / "page.html").read_text("utf-8")
    assert "1 move: interference 1" in cli("solve", network, "--trade-off")[1]

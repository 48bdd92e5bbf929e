"""The second day, when a plan is on the air that the sheet does not know."""

import csv
from pathlib import Path

import pytest

import fapmip

pytestmark = pytest.mark.filterwarnings("ignore:net has no rules")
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


@pytest.mark.parametrize("stored", ["net", "copy.json", "copy.xlsx"])
@pytest.mark.parametrize("dear", ["stage", "bar"])
def test_a_move_cost_counts_for_a_frequency_that_only_the_plan_on_the_air_gives(cli, stored, dear):
    rows = "".join(f"{name},1-3,{50 * (name == dear)}\n" for name in ("stage", "bar"))
    write(
        net_requests="request,frequencies,move_cost\n" + rows,
        net_rules="first,second,distance\nstage,bar,1\n",
        air="request,frequency\nstage,1\nbar,1\n",
    )
    cli("convert", "net", stored)
    cli("solve", stored, "--current", "air.csv", "--replan", "-o", "plan.csv")
    assert fapmip.read_plan("plan.csv", fapmip.read("net"))[dear] == 1


def test_added_requests_are_converted_to_the_units_of_the_network():
    write(
        net_requests="request,frequencies (MHz),x (ft),y (ft)\na,470-471:0.1,0,0\n",
        net_reuse="within,distance\n10,0.3\n",
        more="request,frequencies (kHz),x (m),y (m)\nb,470000-471000:100,2,0\nc,470000,9,0\n",
    )
    problem = fapmip.read("net", add="more.csv")
    assert fapmip.check(problem, {"a": 470, "b": 470.3, "c": 470}).valid
    assert not fapmip.check(problem, {"a": 470, "b": 470.2, "c": 470}).valid


def test_a_unit_that_only_added_requests_name_is_announced():
    write(net_requests="request,frequencies\na,470\n", more="request,frequencies (kHz)\nb,470\n")
    with pytest.warns(fapmip.InputWarning, match="kHz holds for all"):
        fapmip.read("net", add="more.csv")


def test_two_current_channels_with_a_comma_are_not_read_as_a_fraction():
    write(net_requests='request,frequencies,demand,current\na,1 6 11,2,"1,6"\n')
    with pytest.raises(fapmip.InputError, match=r"line 2.*is ambiguous"):
        fapmip.read("net")
    write(net_requests="request;frequencies;demand;current\na;470-480;2;470,125\n")
    assert [float(each) for each in fapmip.read("net").requests[0].current] == [470.125]


@pytest.mark.parametrize("defaults", [("width=80@5G", "width=20"), ("width=20", "width=80@5G")])
def test_a_default_for_one_radio_goes_before_the_general_one_in_either_order(cli, defaults):
    write(net_requests="request,radio,frequencies\na,wifi-5ghz,36-48\nb,wifi-2.4ghz,1 6\n")
    cli("convert", "net", "copy.json", *(f"--default={each}" for each in defaults))
    assert [each.width for each in fapmip.read("copy.json").requests] == [80, 20]


def test_a_default_gives_the_width_of_own_channels():
    write(
        net_requests="request,radio,frequencies\na,video,R1\n",
        net_channels="radio,channel,centre\nvideo,R1,5658\n",
    )
    assert fapmip.read("net", defaults={"channels.width": 2}).requests[0].occupied == 2


@pytest.mark.parametrize(
    "arguments",
    [
        "plan.csv net.xlsx --network net.xlsx",
        "net/requests.csv net",
        "net more.xlsx --add more.xlsx",
    ],
)
def test_convert_replaces_none_of_the_tables_that_it_reads(cli, arguments):
    write(net_requests="request,frequencies,notes\na,1-3,mine\n", plan="request,frequency\na,1\n")
    cli("convert", "net", "net.xlsx")
    fapmip.write("more.xlsx", fapmip.Problem([fapmip.Request("b", [1])]))
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    status, _, messages = cli("convert", *arguments.split())
    assert status == 2 and "would replace the network" in messages
    assert {path: path.read_bytes() for path in before} == before


def test_added_channel_numbers_need_a_radio_where_the_network_has_one():
    write(
        net_requests="request,radio,frequencies\na,wifi-2.4ghz,1 6 11\n",
        more="request,frequencies\nnew,1 6 11\n",
    )
    with pytest.raises(fapmip.InputError, match="look like channels"):
        fapmip.read("net", add="more.csv")


def test_an_added_table_keeps_its_own_unit_and_takes_the_networks_spellings():
    write(
        net_requests="request,frequencies (MHz),zone\na,470-471:0.1,Stage\n",
        more="request,frequencies (kHz),width,current,zone\nb,470000-471000:100,200,470100,stage\n",
    )
    added = fapmip.read("net", add="more.csv").requests[1]
    assert (float(added.width), float(added.current[0]), added.zone) == (0.2, 470.1, "Stage")


@pytest.mark.parametrize("command", ["convert net air.xlsx", "solve net --fill air.xlsx"])
def test_only_a_plan_may_replace_the_plan_on_the_air(cli, command):
    write(net_requests="request,frequencies\na,1-3\n")
    fapmip.write_plan("air.xlsx", fapmip.read("net"), {"a": 2})
    status, _, messages = cli(*command.split(), "--current", "air.xlsx")
    assert status == 2 and "would replace the plan on the air" in messages
    assert cli("solve", "net", "--current", "air.xlsx", "-o", "air.xlsx")[0] == 0


def test_a_lock_holds_where_current_is_a_dash_and_an_exclusion_over_it_is_named(cli):
    write(
        net_requests="request,frequencies,current,locked\na,1-3,-,yes\n",
        net_exclusions="from,to\n1,1\n",
        air="request,frequency\na,1\n",
    )
    _, _, messages = cli("solve", "net", "--current", "air.csv", "--replan", "-o", "plan.csv")
    assert column("plan.csv", "frequency") == ["1"] and "a is fixed inside" in messages

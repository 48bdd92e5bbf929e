"""The guards of the server, and what its routes do without a browser."""

import io
import json
import shlex
import socket
import time
import zipfile

import pytest

import fapmip
from fapmip.web.routes import MAX_UPLOAD
from tests.web.support import Served, Work

THREE = {
    "requests.csv": "request,frequencies\na,1-6\nb,1-6\nc,1-6\n",
    "rules.csv": "first,second,distance\na,b,2\nb,c,2\n",
}
PLAN = {"goal": "order", "method": "hybrid", "seed": 0, "seconds": 5}


def every_route(work):
    desk = f"api/{work.path}"
    reads = ("progress", "carrier?name=a", "spectrum", "maps/0", "files/network.json")
    yield from (
        ("GET", e) for e in ("", "main.js", "api/home", desk, *(f"{desk}/{e}" for e in reads))
    )
    yield from (("POST", each) for each in ("api/desks", desk, f"{desk}/blobs", f"{desk}/stop"))
    yield "DELETE", desk


def test_every_route_needs_the_token_our_host_and_our_origin(served):
    work, token = served.files(THREE), served.parts.path
    for method, path in every_route(work):
        refused = [
            served.request(f"/{path}", method),
            served.request(f"{token[:-2]}/{path}", method),
            served.request(path, method, Host=f"example.invalid:{served.parts.port}"),
            served.request(path, method, Origin="http://example.invalid"),
            served.request(path, method, Origin="http://127.0.0.1:1"),
            served.request(path, method, Origin="null"),
        ]
        assert [each[0] for each in refused] == [403] * 6, path
        assert served.request(path, method, Origin=f"http://{served.parts.netloc}")[0] in (200, 400)


def test_it_listens_on_the_loopback_address_alone(tmp_path):
    from fapmip.web.server import Server

    server = Server(tmp_path)
    with server._socket as listening:
        assert (listening.family, listening.getsockname()[0]) == (socket.AF_INET, "127.0.0.1")
        with pytest.raises(fapmip.InputError, match="cannot use port"):
            Server(tmp_path, listening.getsockname()[1])


def test_the_policy_allows_no_inline_script_and_no_other_host(served):
    _, page, headers = served.request("")
    policy = headers["Content-Security-Policy"]
    assert "default-src 'none'; script-src 'self';" in policy and "unsafe" not in policy
    assert b"//" not in page and headers["X-Content-Type-Options"] == "nosniff"


def test_no_request_names_a_path(served, tmp_path):
    (tmp_path / "mine.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    work = served.files({"../../requests.csv": THREE["requests.csv"], "C:\\x\\..": "a"})
    assert [name for name, _ in work.view["files"]] == ["requests.csv", "file"]
    assert not list(served.store.glob("*.csv"))
    work = served.files(THREE)
    assert "did not arrive" in work.attempt("files", files=[["a.csv", "../desk.json"]])
    assert "from their lists" in work.attempt("plan", **PLAN | {"method": f"{tmp_path}/mine.py:A"})
    assert "no such example" in served.call("desks", {"example": str(tmp_path)})["error"]
    for path in (
        "../routes.py",
        "%2e%2e/routes.py",
        "api/desks/%2e%2e",
        f"api/{work.path}/files/desk.json",
    ):
        assert served.request(path)[0] in (400, 404)


def test_uploads_and_actions_have_limits(served):
    work = served.files(THREE)
    status, said, _ = served.request(
        f"api/{work.path}/blobs", "POST", Content_Length=str(MAX_UPLOAD + 1)
    )
    assert (status, b"limit of 100 MiB" in said) == (413, True)
    assert served.request(f"api/{work.path}", "POST", iter([b" " * 2**20, b"{}"]))[0] == 413
    huge = served.files({"requests.csv": "request,frequencies,demand\na,1 2,2000000\n"})
    assert "limit" in json.dumps([huge.view["messages"], huge.view["sheets"]])


@pytest.mark.parametrize(
    "given",
    [
        {"action": "dance"},
        {"action": "tune", "tunings": [["a", "soon"]]},
        {"action": "tune", "tunings": []},
        {"action": "bar", "from": "900", "to": "901"},
        {"action": "add", "name": "a", "like": "b"},
        {"action": "add", "name": " ", "like": "b"},
        {"action": "lock", "carrier": "a", "is_locked": True},
        {"action": "plan", **PLAN, "seconds": "0"},
    ],
)
def test_a_refused_change_changes_nothing(served, given):
    work = served.files(THREE)
    assert work.attempt(**given)
    assert served.call(work.path) == work.view


def test_a_tab_that_is_behind_changes_nothing(served):
    one = served.files(THREE)
    other = Work(served, one.view["desk"])
    one.act("disable", request="a", is_disabled=True)
    assert "Another tab" in other.attempt("disable", request="b", is_disabled=True)
    assert served.call(one.path)["plan"]["disabled"] == ["a"]
    stale = other.ask(f"files/network.json?revision={other.view['revision']}")
    assert "Another tab" in stale["error"]


def test_a_copy_of_a_request_keeps_its_rules_and_differs_from_it(served):
    work = served.files(THREE)
    work.act("add", name="d", like="b")
    work.plan(goal="order")
    a, b, c, d = map(int, work.frequencies().values())
    assert (b != d, min(abs(d - a), abs(d - c)) >= 2) == (True, True)


@pytest.mark.parametrize("is_changed", [False, True])
def test_the_command_gives_the_same_run(served, cli, tmp_path, monkeypatch, is_changed):
    files = {
        "my mics.csv": "Who,Now,equipment\nAnn,600.0,Mic\nBo,600.1,Mic\nCy,,Mic\n",
        "equipment.csv": "equipment,spacing,im3\nMic,0.3,0.1\n",
        "scan.csv": "".join(
            f"{at / 10},{-60 if at > 6015 else -100}\n" for at in range(5990, 6040)
        ),
    }
    work = served.files(files)
    for heading, meaning in (("Who", "request"), ("Now", "current")):
        work.act("meaning", sheet="my mics.csv", heading=heading, meaning=meaning, unit="")
    work.act("answer", question="frequencies", values={"frequencies": "600-603:0.1 MHz"})
    work.act("answer", question="moves", values={"move_cost": "0"})
    work.act("answer", question="scan", values={"threshold": "-85"})
    if is_changed:
        work.act("bar", **{"from": "600,4", "to": "600.9"})
    plan = work.plan()
    monkeypatch.chdir(tmp_path)
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    for name in ("network.json", "certificate.json"):
        (tmp_path / name).write_bytes(work.file(name))
    line = shlex.split(plan["command"]["line"])[1:]
    assert (line[1] == "network.json") == is_changed
    status, out, said = cli(*line, "--certificate", "again.json")
    assert (status, out.partition(" (")[0]) == (0, plan["details"][0].partition(" (")[0]), said
    proofs = (json.loads((tmp_path / f"{e}.json").read_text()) for e in ("certificate", "again"))
    assert len({each["network"]["fingerprint"] for each in proofs}) == 1


def test_every_file_of_a_show(served, tmp_path):
    work = served.example("tour")
    offered = work.plan()["downloads"]
    for name in offered:
        (tmp_path / name).write_bytes(work.file(name))
    network = fapmip.read(tmp_path / "network.xlsx")
    for name in ("plan.csv", "plan.xlsx", "plan.wsm.csv"):
        assert fapmip.check(network, fapmip.read_plan(tmp_path / name, network)).valid
    assert fapmip.verify(
        fapmip.read(tmp_path / "network.json"), tmp_path / "certificate.json"
    ).accepted
    assert (
        "Stage Handheld.wwb.txt" in zipfile.ZipFile(io.BytesIO(work.file("lists.zip"))).namelist()
    )
    assert work.frequencies()["Host"] in (tmp_path / "filled.csv").read_text()
    assert "it is proved optimal" in (tmp_path / "report.html").read_text()
    spare = work.view["plan"]["lists"][0]["rows"][0][-1]
    assert (
        "/spare-1" in work.ask(f"carrier?name=Host&frequency={spare}")["broken"]["rows"][0]["text"]
    )
    changed = work.act("tune", tunings=[["Host", work.frequencies()["Lead vocal"]]])
    assert "certificate.json" not in changed["downloads"] and changed["command"] is None
    assert b"do not use it" in work.file("report.html")


def test_a_server_that_is_killed_leaves_the_run_and_the_changes(tmp_path):
    with Served(tmp_path, "p6") as first:
        work = Work(first, first.parts.fragment)
        work.act("add", name="new", like=work.view["plan"]["requests"][0])
        work.act("plan", **PLAN | {"goal": "span", "seconds": 600})
        assert "Stop the search" in work.attempt("undo")
        while work.ask("progress").get("value") is None:
            time.sleep(0.1)
        first.process.kill()
    with Served(tmp_path) as second:
        assert second.parts.path != first.parts.path
        for _ in range(600):
            plan = Work(second, second.call("home")["desks"][0]["desk"]).view["plan"]
            if plan["command"]:
                break
            time.sleep(0.1)
    assert plan["verdict"]["text"].startswith("This plan spans") and plan["rows"][-1][0] == "new"


def test_work_from_a_later_release_is_left_alone(served):
    work = served.files(THREE)
    path = served.store / work.view["desk"] / "desk.json"
    path.write_text(path.read_text().replace('"version": 1', '"version": 2'))
    assert "later fapmip" in work.attempt("undo")


def test_retunes_are_counted_from_the_files_after_a_plan_with_few_moves(served):
    requests = "request,frequencies,current,move_cost\na,1 3,1,1\nb,1 3,1,9\nc,1 3,1,1\nd,1 3,1,1\n"
    work = served.files({"requests.csv": requests, "rules.csv": "first,second,distance\na,b,2\n"})
    work.plan(goal="replan")
    work.act("tune", tunings=[["c", "3"]])
    (retunes,) = work.plan(goal="replan", keeps_plan=True)["lists"]
    assert retunes["rows"] == [["a", "1", "3"], ["c", "1", "3"]]
    assert "from your files" in retunes["caption"]
    assert "retunes 1 carrier" in work.plan(goal="replan")["verdict"]["text"]


def test_a_lock_off_the_list_or_in_a_barred_range_is_warned_of(served):
    work = served.files(THREE)
    assert work.act("tune", tunings=[["a", "3"]])["messages"] == []
    work.act("tune", tunings=[["c", "36"]])
    said = json.dumps(work.act("bar", **{"from": "3", "to": ""})["messages"])
    assert "c is locked on 36, which is not among" in said and "a is fixed inside" in said


def asked(work):
    return {each["key"]: each for each in work.view["questions"]}


def test_each_kind_of_equipment_may_have_its_range_which_needs_a_step(served):
    work = served.files({"requests.csv": "request,equipment\nAnn,G51\nBo,A\n"})
    needs = {"spacing A": "350", "frequencies G51": "470-471:0.5 MHz"}
    stepless = needs | {"frequencies A": "516-517 MHz"}
    assert "needs its step" in work.attempt("answer", question="equipment", values=stepless)
    work.act("answer", question="equipment", values=needs | {"frequencies A": "516-517:0.5 MHz"})
    ranges = [each["frequencies"] for each in json.loads(work.file("network.json"))["domains"]]
    assert ranges == [[470, 470.5, 471], [516, 516.5, 517]]


def test_nearness_says_that_it_binds_one_floor(served):
    work = served.files({"requests.csv": "request,frequencies,x,y,floor\na,1,0,0,1\nb,1,0,0,2\n"})
    assert "same floor" in asked(work)["near"]["fields"][0]["label"]


def test_cell_identities_are_asked_about_common_neighbours(served):
    cells = "request,frequencies,PCI\na,0-9,1\nb,0-9,2\nc,0-9,1\n"
    work = served.files({"requests.csv": cells, "list.csv": "Source Cell,Target Cell\na,b\nb,c\n"})
    assert "confusion" not in json.dumps(work.view["messages"])
    work.act("options", options="--default rules.distance=1")
    question = asked(work)["neighbours"]
    assert question["is_needed"] and question["fields"][1]["value"] == "yes"
    for confusion, rules in (("no", "2 rules"), ("yes", "3 rules")):
        values = {"rules.distance": "1", "rules.confusion": confusion}
        assert rules in work.act("answer", question="neighbours", values=values)["size"]
        assert not asked(work)["neighbours"]["is_needed"]


def test_no_button_leads_to_a_fault(served):
    work = served.files({"mics.csv": "Channel name,Equipment,frequencies\nLead,A,1-9\nBV,A,1-9\n"})
    assert "Channel name=request" in json.dumps(work.view["sheets"])
    rows = "name,2.4 GHz Channel,5 GHz Channel\na,1,36\nb,6,40\nc,1,36\n"
    work = served.files({"aps.csv": rows})
    (fault,) = work.view["sheets"][0]["notes"]
    work.act("options", options=fault["parts"][1]["options"])
    assert "--frequencies" not in json.dumps(work.view["sheets"])


@pytest.mark.parametrize(
    ("name", "text"),
    [("rules.csv", THREE["rules.csv"]), ("apart.csv", ",a,b,c\na,,2,\nb,,,2\nc,,,\n")],
)
def test_a_list_of_requests_opens_with_the_rules_beside_it(tmp_path, name, text):
    (folder := tmp_path / "floor").mkdir()
    (folder / "aps.csv").write_text(THREE["requests.csv"])
    (folder / name).write_text(text)
    with Served(tmp_path / "work", folder / "aps.csv") as server:
        network = Work(server, server.parts.fragment).file("network.json")
    assert len(json.loads(network)["rules"]) == 2

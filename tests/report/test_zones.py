from fapmip.formats.scans.excluding import with_scans
from fapmip.model import Objective, Problem, Request, Status
from fapmip.model.equipment import Equipment
from fapmip.report import write_report
from tests.report.test_page import NAMES, Page, result


def page_of(tmp_path, problem, plan):
    found = result(Objective.BLOCKING, Status.FEASIBLE, 0, 0, plan)
    write_report(tmp_path / "plan.html", problem, found)
    return Page((tmp_path / "plan.html").read_text("utf-8"))


def test_a_show_is_drawn_by_zone_with_its_scan_and_nearest_products(tmp_path):
    kit, plan = (
        Equipment("Pack", 1, im3=1),
        dict(zip(NAMES, (500, 502, 507, 520, None), strict=True)),
    )
    zones = ["<u>hall"] * 3 + ["foyer"] * 2
    requests = [
        Request(name, range(500, 521), equipment=kit, zone=zone)
        for name, zone in zip(NAMES, zones, strict=True)
    ]
    (tmp_path / "scan").write_text(
        "".join(f"{f},{-50 - 50 * (f != 505)}\n" for f in range(500, 510))
    )
    page = page_of(tmp_path, with_scans(Problem(requests), [tmp_path / "scan"], -85), plan)
    counts = ["<u>hall: 3 carriers", "foyer: 1 carrier, and 1 with no frequency"]
    assert page.texts["h3"] == ["<u>hall", "foyer", *counts]
    assert "Network" not in page.texts["h2"]
    assert {"-85", *(f"{plan[name]} {name}" for name in NAMES[:4])} <= set(page.texts["text"])
    assert page.texts["td"][:3] == [NAMES[0], "500", "3"]  # 2 * 502 - 507 = 497
    assert page.texts["td"].count("not scanned") == 1
    assert not {"i", "u"} & set(page.tags) and page.tags.count("script") == 1


def test_a_crowded_zone_is_cut_into_strips_that_name_every_carrier(tmp_path):
    problem = Problem([Request("Mic", range(500, 600), 90, equipment=Equipment("Pack", 1))])
    page = page_of(tmp_path, problem, {f"Mic/{at}": 500 + at for at in range(90)})
    assert sum("Mic/" in each for each in page.texts["text"]) == 90
    assert page.tags.count("svg") == 3 + 1  # and the progress

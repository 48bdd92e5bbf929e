"""Made-up Ekahau projects, whole and damaged."""

import io
import json
import warnings
import zipfile

import pytest
from PIL import Image

import fapmip
from fapmip import Wall
from fapmip.formats.projects import archive
from tests.formats.support import refusal

pytestmark = pytest.mark.filterwarnings("ignore:.*are taken to be")
CENTRES = "channelByCenterFrequencyDefinedNarrowChannels"


def at(x, y):
    return {"floorPlanId": "f", "coord": {"x": x, "y": y}}


def radio(point, **more):
    return {"accessPointId": point, "enabled": True, "transmitPower": 14.0, **more}


def picture():
    Image.new("RGB", (40, 20), "teal").save(content := io.BytesIO(), "PNG")
    return content.getvalue()


LOSSES = [{"band": "TWO", "attenuationFactor": 30}, {"band": "FIVE", "attenuationFactor": 50}]
LISTS = {
    "floorPlans": [{"id": "f", "metersPerUnit": 0.5, "width": 40, "height": 20, "imageId": "i"}],
    "buildingFloors": [{"floorPlanId": "f", "floorNumber": 2, "buildingId": "b"}],
    "accessPoints": [
        {"id": "a", "name": "<b>Hall", "mine": True, "location": at(4, 4)},
        {"id": "b", "name": "Shop", "mine": False, "location": at(24, 4)},
    ],
    "simulatedRadios": [
        radio("a", channel=[6]),
        radio("a", channel=[40, 36]),
        radio("a", radioTechnology="BLUETOOTH"),
        radio("b", **{CENTRES: [2437]}),
        radio("b", channel=[149], enabled=False),
    ],
    "wallPoints": [{"id": "p", "location": at(10, 0)}, {"id": "q", "location": at(10, 20)}],
    "wallSegments": [{"point1Id": "p", "point2Id": "q", "wallTypeId": "w"}],
    "wallTypes": [{"id": "w", "thickness": 0.1, "propagationProperties": LOSSES}],
    "attenuationAreas": [{"id": "lift"}],
}


def saved(folder, **changes):
    with zipfile.ZipFile(path := folder / "site.esx", "w", zipfile.ZIP_DEFLATED) as project:
        project.writestr("image-i", changes.pop("image", picture()))
        for name, items in (LISTS | changes).items():
            if items is not None:
                text = items if isinstance(items, str) else json.dumps({name: items})
                project.writestr(f"{name}.json", text)
    return path


def test_a_project_becomes_the_ordinary_tables(tmp_path):
    with warnings.catch_warnings(record=True, action="always") as told:
        site = fapmip.read(saved(tmp_path))
    found = [(e.name, e.position, e.floor, e.width, e.current, e.move_cost) for e in site.requests]
    assert found == [
        ("<b>Hall@wifi-2.4ghz", (2, 8), "2", None, (2437,), (0,)),
        ("<b>Hall@wifi-5ghz", (2, 8), "2", 40, (5190,), (0,)),
        ("Shop@wifi-2.4ghz", (12, 8), "2", None, (2437,), (None,)),
    ]
    assert site.stated.walls == (
        Wall(5, 10, 5, 0, 3, "2", "wifi-2.4ghz"),
        Wall(5, 10, 5, 0, 5, "2", "wifi-5ghz"),
    )
    said = " ".join(str(each.message) for each in told)
    assert "radios that are not Wi-Fi; attenuation areas" in said and "taken to be 1 6 11" in said
    result = fapmip.solve(site)
    assert (result.value, round(result.before, -1)) == (0, 2650)  # twice 14 - 69.8 - 3 dBm
    assert {each.name for each in tmp_path.iterdir()} == {"site.esx"}


def test_options_go_before_the_file(tmp_path):
    defaults = {"width@wifi-5ghz": "20 40 80", "propagation.exponent": 3.5}
    site = fapmip.read(saved(tmp_path), frequencies=["1 5 9 13@2.4G"], defaults=defaults)
    assert site.requests[0].frequencies.channels == ("1", "5", "9", "13")
    assert (site.requests[1].widths, site.requests[1].current) == ((20, 40, 80), (5190,))
    assert {each.exponent for each in site.stated.propagation} == {3.5}


@pytest.mark.parametrize(
    ("image", "is_shown"),
    [(picture(), True), (b"<svg onload='alert(1)'/>", False), (picture()[:60], False)],
    ids=["png", "svg", "cut off"],
)
def test_the_page_shows_a_picture_only_if_it_is_one(tmp_path, cli, image, is_shown):
    status, _, said = cli("solve", saved(tmp_path, image=image), "--report", tmp_path / "p.html")
    page = (tmp_path / "p.html").read_text()
    assert (status, "data:image/png" in page, "no PNG" in said) == (0, is_shown, not is_shown)
    assert "alert(" not in page and "<b>Hall" not in page


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"simulatedRadios": None, "measuredRadios": []}, "it is a survey, and has no simulated"),
        ({"accessPoints": '{"accessPoints": [\n{'}, "accessPoints.json, line 2: it is not JSON"),
        ({"accessPoints": "[" * 100_000}, "accessPoints.json: it is not JSON"),
        ({"wallTypes": "[]"}, "it lacks the list wallTypes"),
        ({"wallPoints": []}, "wallSegments.json: an item needs 'p'"),
        ({"floorPlans": [{"id": "f", "name": "Attic"}]}, "the floor 'Attic' has no scale"),
        ({"simulatedRadios": [radio("a", channel=6)]}, "an item has an unknown form"),
        ({"simulatedRadios": [radio("a")]}, "no enabled Wi-Fi radio with a channel"),
    ],
    ids=range(8),
)
def test_refusals(tmp_path, changes, words):
    assert words in refusal(saved(tmp_path, **changes))


def test_a_file_that_is_cut_off_damaged_or_too_large(tmp_path, monkeypatch):
    path = saved(tmp_path)
    whole = path.read_bytes()
    path.write_bytes(whole[:-200])
    assert "not a zip file, or it is cut off" in refusal(path)
    start = whole.index(b"simulatedRadios.json") + 30
    path.write_bytes(whole[:start] + bytes(20) + whole[start + 20 :])
    assert "simulatedRadios.json is damaged" in refusal(path)
    monkeypatch.setattr(archive, "MAX_MEMBER", 1 << 20)
    assert "unpacks to 2 MiB, past the limit" in refusal(saved(tmp_path, wallTypes=" " * 2**21))


@pytest.mark.parametrize("width", ["80", "20 40 80"])
def test_a_neighbour_keeps_its_width_and_power(tmp_path, width):
    project = saved(tmp_path, simulatedRadios=[radio("a", channel=[36]), radio("b", channel=[44])])
    own, theirs = fapmip.read(project, defaults={"width": width, "power": 8}).requests
    assert (theirs.width, theirs.power, theirs.current) == (20, 14, (5220,))
    assert own.power == 8 and own.width != 20


def test_an_access_point_may_have_an_empty_location(tmp_path):
    placed, other = LISTS["accessPoints"]
    site = fapmip.read(saved(tmp_path, accessPoints=[placed, other | {"location": None}]))
    assert site.requests[-1].position is None

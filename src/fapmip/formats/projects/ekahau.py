"""An Ekahau project (.esx): a zip of JSON files, each with one list.

The maker does not publish the format. What is read here is known from public files.
"""

import json
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from fapmip.formats.projects.archive import Archive
from fapmip.formats.projects.project import Project, Record
from fapmip.formats.sheets.reading import Reading
from fapmip.formats.sheets.tables.schemas import REQUESTS
from fapmip.formats.text.faults import quoted
from fapmip.model import InputError, Problem, Propagation, Radio
from fapmip.model.errors import warn
from fapmip.model.pictures import FloorPicture
from fapmip.model.radios import BUILT_IN, WIFI

Item = dict[str, Any]
BANDS = {"TWO": "wifi-2.4ghz", "FIVE": "wifi-5ghz", "SIX": "wifi-6ghz"}
CHANNELS = {"wifi-2.4ghz": "1 6 11", "wifi-5ghz": "36-64 100-140", "wifi-6ghz": "1-93"}
FLOORS_A_BUILDING = 100  # so that no signal passes between the floors of two
UNREAD = {
    "attenuationAreas": "attenuation areas",
    "floorHoles": "holes in floors",
    "exclusionAreas": "exclusion areas",
    "referencePoints": "the alignment of floors, which share their top left corner here",
    "measuredRadios": "the measured radios of a survey",
    "interferers": "interferers",
}


class FloorPlan(NamedTuple):
    number: str
    metres: float  # in a unit of its picture


def read_ekahau(path: Path, reading: Reading) -> Problem:
    project = _EkahauReader(Archive(path)).project
    radios = dict.fromkeys(str(each["radio"]) for each in project.tables["requests"])
    given = (reading.defaults_of(REQUESTS) | reading.defaults_of(REQUESTS, e) for e in radios)
    if usual := [e for e, own in zip(radios, given, strict=True) if "frequencies" not in own]:
        lists = " and ".join(f"{CHANNELS[each]} in {each}" for each in usual)
        warn(
            f"{path}: the channels are taken to be {lists}. Give those that you may use, as in "
            f'--frequencies "{CHANNELS[usual[0]]}@{usual[0]}"'
        )
    if len(radios) > 1 and "frequencies" in reading.defaults_of(REQUESTS):
        raise InputError(f"{path} has several radios; end --frequencies in @{next(iter(radios))}")
    project.tables["requests"] = [_among_widths(e, reading) for e in project.tables["requests"]]
    return project.problem(reading)


def _among_widths(request: Record, reading: Reading) -> Record:
    """Where the user allows several, the current channel says which it has.

    A neighbour's radio keeps its own.
    """
    given = reading.defaults_of(REQUESTS) | reading.defaults_of(REQUESTS, str(request["radio"]))
    if request["locked"] and "locked" not in given:
        return {**request, "width": request["width"] or 20} if "width" in given else request
    widths, own = re.findall(r"\d+", given.get("width", "")), str(request["width"] or 20)
    is_among = len(widths) > 1 and own in widths
    return {**request, "current": f"{request['current']}/{own}"} if is_among else request


class _EkahauReader:
    def __init__(self, archive: Archive) -> None:
        self._archive, self.project = archive, Project(archive.path)
        radios = self._items("simulatedRadios")
        if not radios:
            is_survey = "measuredRadios.json" in archive.sizes
            raise InputError(
                f"{archive.path}: {'it is a survey, and' if is_survey else 'it'} has no simulated "
                "radios. fapmip needs a design: in Ekahau, place simulated access points where "
                "yours are, and save it again"
            )
        with self._reading("floorPlans"):
            self._read_floors()
        with self._reading("simulatedRadios"):
            requests = list(self._requests(radios))
        if not requests:
            raise InputError(f"{archive.path}: it has no enabled Wi-Fi radio with a channel")
        bands = list(dict.fromkeys(str(each["radio"]) for each in requests))
        with self._reading("wallSegments"):
            walls = list(self._walls(bands))
        propagation: list[Record] = [vars(Propagation(each)) for each in bands]
        self.project.tables = {"requests": requests, "propagation": propagation, "walls": walls}
        self.project.left_out += [words for name, words in UNREAD.items() if self._items(name)]

    def _items(self, name: str) -> list[Item]:
        if f"{name}.json" not in self._archive.sizes:
            return []
        where = f"{self._archive.path}, {name}.json"
        try:
            document = json.loads(self._archive.read(f"{name}.json"))
        except json.JSONDecodeError as error:
            raise InputError(
                f"{where}, line {error.lineno}: it is not JSON ({error.msg})"
            ) from None
        except (UnicodeError, RecursionError):
            raise InputError(f"{where}: it is not JSON") from None
        items = document.get(name) if isinstance(document, dict) else None
        if not isinstance(items, list) or not all(isinstance(each, dict) for each in items):
            raise InputError(f"{where}: it lacks the list {name}")
        return [each for each in items if each.get("status") != "DELETED"]

    def _by_id(self, name: str) -> dict[str, Item]:
        return {each["id"]: each for each in self._items(name)}

    @contextmanager
    def _reading(self, name: str) -> Iterator[None]:
        """Other versions may lay their items out otherwise."""
        where = f"{self._archive.path}, {name}.json"
        try:
            yield
        except InputError:
            raise
        except KeyError as error:
            raise InputError(
                f"{where}: an item needs {quoted(error.args[0])}, which is missing"
            ) from None
        except (ArithmeticError, AttributeError, IndexError, TypeError, ValueError) as error:
            raise InputError(f"{where}: an item has an unknown form ({str(error)[:80]})") from None

    def _read_floors(self) -> None:
        """The picture's y runs down, and ours up."""
        plans, self._floors = self._by_id("floorPlans"), dict[str, FloorPlan]()
        storeys = {each["floorPlanId"]: each for each in self._items("buildingFloors")}
        scaled = {key: each for key, each in plans.items() if each.get("metersPerUnit")}
        self._unscaled = {key: plans[key].get("name") for key in plans.keys() - scaled.keys()}
        heights = (float(e.get("height", 0)) * e["metersPerUnit"] for e in scaled.values())
        self._top, buildings = max(heights, default=0), dict[str, int]()
        for key, plan in scaled.items():
            storey = storeys.get(key, {})
            building = buildings.setdefault(storey.get("buildingId", key), len(buildings))
            number = str(int(storey.get("floorNumber", 0)) + FLOORS_A_BUILDING * building)
            self._floors[key] = FloorPlan(number, metres := float(plan["metersPerUnit"]))
            names = (f"image-{plan.get(each)}" for each in ("bitmapImageId", "imageId"))
            with warnings.catch_warnings(action="ignore"):  # Pillow's, of large pictures
                content = next(filter(None, map(self._archive.picture, names)), None)
            if content and "width" in plan and "height" in plan:
                extent = 0, plan["width"] * metres, self._top - plan["height"] * metres, self._top
                self.project.pictures[number] = FloorPicture(content, extent)
            else:
                self.project.left_out.append("floor plans that are no PNG or JPEG, or too large")
        if len(buildings) > 1:
            self.project.left_out.append(
                f"signals between buildings, whose floors are numbered {FLOORS_A_BUILDING} apart"
            )
        if len(scaled) > len(buildings):
            self.project.left_out.append("the types of floors")

    def _position(self, location: Item) -> tuple[str, float, float]:
        if (key := location["floorPlanId"]) in self._unscaled:
            name = quoted(self._unscaled[key])
            raise InputError(
                f"{self._archive.path}: the floor {name} has no scale; set it in Ekahau"
            )
        number, metres = self._floors[key]
        x, y = (float(location["coord"][each]) * metres for each in "xy")
        return number, round(x, 3), round(self._top - y, 3)

    def _requests(self, radios: list[Item]) -> Iterator[Record]:
        points, uses = self._by_id("accessPoints"), Counter[str]()
        order = {key: at for at, key in enumerate(points)}
        own = [
            each for each in radios if each.get("enabled", True) and each["accessPointId"] in points
        ]
        own.sort(key=lambda each: (order[each["accessPointId"]], each.get("accessPointIndex", 0)))
        left_out = self.project.left_out
        for item in own:
            if item.get("radioTechnology", "IEEE802_11") != "IEEE802_11":
                left_out.append("radios that are not Wi-Fi")
                continue
            if not (tuning := _tuning(item, left_out)):
                left_out.append("radios without a channel")
                continue
            if "antennaTypeId" in item or "antennaHeight" in item:
                left_out.append("the patterns and heights of antennas")
            point = points[item["accessPointId"]]
            name = f"{point.get('name') or 'unnamed'}@{tuning['radio']}"
            uses[name] += 1
            location = point.get("location")
            floor, x, y = self._position(location) if location else [None] * 3
            power = item.get("transmitPower")
            yield {
                "request": name + f" ({uses[name]})" * (uses[name] > 1),
                "frequencies": CHANNELS[tuning["radio"]],
                **tuning,
                "locked": not point.get("mine", True),
                "floor": floor,
                "x (m)": x,
                "y (m)": y,
                "power": None if power is None else round(float(power), 2),
            }

    def _walls(self, radios: list[str]) -> Iterator[Record]:
        points = {key: each["location"] for key, each in self._by_id("wallPoints").items()}
        types, losses = self._by_id("wallTypes"), dict[str, dict[str | None, float]]()
        for segment in self._items("wallSegments"):
            if (key := segment["wallTypeId"]) not in losses:
                losses[key] = _losses(types[key], radios)
                if types[key].get("upperEdge") or types[key].get("lowerEdge"):
                    self.project.left_out.append("the heights of walls")
            floor, x1, y1 = self._position(points[segment["point1Id"]])
            _, x2, y2 = self._position(points[segment["point2Id"]])
            ends = {"x1 (m)": x1, "y1 (m)": y1, "x2 (m)": x2, "y2 (m)": y2}
            for radio, loss in losses[key].items():
                yield {"floor": floor, **ends, "loss": loss, "radio": radio}


def _tuning(item: Item, left_out: list[str]) -> dict[str, Any] | None:
    """Its radio, its width and its current channel, which is the first that it lists."""
    radio, channels = next(_channels(item), (None, []))
    if radio is None:
        return None
    current = _block(radio, channels) if channels[1:] else None
    if channels[1:] and not current:
        left_out.append("the width of channels that are no usual block")
    width = 20 * len(channels) if current else None
    return {"radio": radio.name, "width": width, "current": current or channels[0]}


def _channels(item: Item) -> Iterator[tuple[Radio, list[str]]]:
    """In each band that has them. Numbers alone may be of two, and then the antenna tells."""
    if centres := item.get("channelByCenterFrequencyDefinedNarrowChannels"):
        for wifi in WIFI:
            names = {band.centre: name for name, band in wifi.channels.items()}
            if centres[0] in names:
                yield wifi, [names[each] for each in centres]
        return
    numbers, antenna = list(map(str, item.get("channel") or ())), item.get("antennaTypeId")
    usual = (e for e in item.get("defaultAntennas", ()) if e.get("antennaTypeId") == antenna)
    likely = (BUILT_IN[BANDS[e["frequencyBand"]]] for e in usual if e.get("frequencyBand") in BANDS)
    for radio in (*likely, *WIFI):
        if numbers and {*numbers} <= radio.channels.keys():
            yield radio, numbers


def _block(radio: Radio, channels: list[str]) -> str | None:
    width = Decimal(20 * len(channels))
    centre = sum(radio.channels[each].centre for each in channels) / len(channels)
    try:
        names = radio.spellings(channels[0], width)
    except InputError:
        return None
    return next((each for each in names if radio.bands(width)[each].centre == centre), None)


def _losses(wall_type: Item, radios: list[str]) -> dict[str | None, float]:
    """By radio, or for all where they are the same. A band that it lacks gets the greatest."""
    if not (bands := wall_type.get("propagationProperties")):
        return {None: round(float(wall_type["totalAttenuation"]), 2)}
    thickness = float(wall_type["thickness"])
    given = {BANDS.get(e["band"]): round(thickness * e["attenuationFactor"], 2) for e in bands}
    own: dict[str | None, float] = {e: given.get(e, max(given.values())) for e in radios}
    return own if len(set(own.values())) > 1 else {None: own[radios[0]]}

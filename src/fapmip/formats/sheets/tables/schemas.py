"""The tables of a network, their columns, and the usual synonyms of those."""

from fapmip.formats.sheets.headings import Schema
from fapmip.model.equipment import MARGINS

REQUESTS = Schema(
    "requests",
    {
        "request": "requests, request name, name, ap name, ap, access point, device name, device, "
        "hostname, cell name, cell, station, transmitter, id",
        "frequencies": "allowed frequencies, available frequencies, frequency list, allowed "
        "channels, available channels, channel list, channels, tuning range, frequency, freq",
    },
    {
        "demand": "carriers, quantity, qty",
        "current": "current frequency, current channel, current freq",
        "move_cost": "retune cost, change cost",
        "x": "easting",
        "y": "northing",
        "z": "elevation, altitude",
        "latitude": "lat",
        "longitude": "lon, long, lng",
        "floor": "storey",
        "group": "groups",
        "radio": "",
        "width": "channel width, bandwidth",
        "blocking_cost": "",
        "equipment": "equipment type, equipment profile",
        "zone": "rf zone",
        "limit": "",
        "locked": "",
        "enabled": "",
        "layer": "",
        "azimuth": "",
        "spares": "",
        "width_cost": "",
        "power": "tx power, transmit power",
    },
    hints={
        "current": "channel ch chan pci psc rsi bcch tch",
        "z": "height",
        "floor": "level",
        "radio": "band",
        "layer": "earfcn uarfcn nrarfcn band",
        "locked": "lock fixed frozen pinned",
        "enabled": "active",
        "azimuth": "bearing azi az",
    },
    first_released="request frequencies demand current move_cost x y",
)
TERMS = {
    "relation": "operator, comparison",
    "cost": "penalty, weight",
    "tolerance": "",
    "modulo": "mod, modulus",
}
DISTANCE = "separation, min distance, minimum distance, min separation, minimum separation, spacing"
RULES = Schema(
    "rules",
    {
        "first": "first request, request 1, request a, cell 1, ap 1, from, source, a, "
        "source cell, serving cell",
        "second": "second request, request 2, request b, cell 2, ap 2, to, target, b, neighbour, "
        "neighbor, target cell, neighbour cell, neighbor cell",
        "distance": DISTANCE,
    },
    TERMS
    | {
        "signal": "rssi, signal strength",
        "first_carriers": "",
        "second_carriers": "",
        "victim": "",
        "confusion": "",
    },
    hints={
        "cost": "ho handover handovers hos attempts overlap",
        "distance": "sep guard",
        "signal": "level rsrp",
    },
    first_released="first second distance relation cost first_carriers second_carriers",
)
# What access points hear, as their controller lists it. It is known by its header alone.
REPORT = Schema(
    "neighbours",
    {
        "first": "ap name, ap, access point, reporting ap, detecting ap, detecting ap name, "
        "heard by, detected by, observer, device name, device, hostname, name",
        "second": "neighbor ap, neighbour ap, neighbor ap name, neighbour ap name, neighbor name, "
        "neighbour name, neighbor, neighbour, heard ap, bssid, neighbor bssid, neighbour bssid, "
        "neighbor mac, neighbour mac, ssid, neighbor ssid, neighbour ssid, essid",
        "signal": "rssi, signal strength, signal level, neighbor rssi, neighbour rssi, rx rssi",
    },
    {
        "reverse_signal": "reverse rssi, rssi back, return rssi, rssi at neighbor, "
        "rssi at neighbour, tx rssi",
        "channel": "neighbor channel, neighbour channel, ch, chan, primary channel",
        "width": "channel width, bandwidth",
        "radio": "band, radio band, frequency band",
    },
)
REUSE = Schema(
    "reuse",
    {"within": "radius, range, reuse distance", "distance": DISTANCE},
    TERMS | {"floors_apart": "", "ahead": ""},
    first_released="within distance cost",
)
CHANNELS = Schema(
    "channels",
    {"radio": "", "channel": "name", "centre": "center, centre frequency, center frequency"},
    {"width": "bandwidth"},
)
EXCLUSIONS = Schema(
    "exclusions",
    {"from": "start, low, lower, min", "to": "end, stop, high, upper, max"},
    {
        "request": "",
        "group": "",
        "zone": REQUESTS.optional["zone"],
        "cost": TERMS["cost"],
        "name": "",
        "channel": "tv channel",
        "region": "",
    },
)
PAIRS = Schema(
    "pairs",
    {
        "first": RULES.required["first"],
        "first_frequency": "first channel, frequency 1, channel 1",
        "second": RULES.required["second"],
        "second_frequency": "second channel, frequency 2, channel 2",
    },
    {"cost": TERMS["cost"]},
)
EQUIPMENT = Schema(
    "equipment",
    {"equipment": "equipment type, equipment profile, profile, model, name, type"},
    {
        "spacing": f"channel spacing, channel to channel, {DISTANCE}",
        "im3": "imd3, 2t3o, 2tx im3, im3 spacing",
        "im3_three": "imd3 three, 3t3o, 3tx im3",
        "im5": "imd5, 2t5o, 2tx im5, im5 spacing",
        "im7": "imd7, 2t7o, 2tx im7",
        "im9": "imd9, 2t9o, 2tx im9",
        "window": "",
        "width": "occupied bandwidth",
        "source": "im source, imd source",
        "frequencies": "tuning range, allowed frequencies, available frequencies, frequency list",
    },
)
ZONES = Schema(
    "zones",
    {
        "first": "first zone, zone 1, zone a, from, a",
        "second": "second zone, zone 2, zone b, to, b",
    },
    {
        "spacing": "channel spacing, channel to channel",
        "products": "intermodulation, intermod, imd",
    },
)
PROPAGATION = Schema(
    "propagation",
    {"radio": ""},
    {"exponent": "path loss exponent", "floor_loss": "", "threshold": ""},
)
WALLS = Schema(
    "walls",
    {"x1": "", "y1": "", "x2": "", "y2": "", "loss": "attenuation"},
    {"floor": REQUESTS.optional["floor"], "radio": ""},
)
# Under another name, such a table needs one of these columns, lest others be taken for it.
TELLING = {
    "zones": {"products"},
    "equipment": {"spacing", *MARGINS},
    "propagation": {"exponent", "floor_loss"},
}
# A header is tried against them in this order. A file may be named for those of TABLES.
SCHEMAS = {
    each.name: each
    for each in (
        WALLS,
        PROPAGATION,
        ZONES,
        REPORT,
        RULES,
        PAIRS,
        REUSE,
        CHANNELS,
        EXCLUSIONS,
        REQUESTS,
        EQUIPMENT,
    )
}
FIRST_RELEASED_TABLES = ("requests", "rules", "reuse", "matrix")

"""The tables of a network, their columns, and the usual synonyms of those."""

from fapmip.formats.headings import Schema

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
    },
    hints={"channel": "current", "ch": "current", "height": "z", "level": "floor", "band": "radio"},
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
        "first": "first request, request 1, request a, cell 1, ap 1, from, source, a",
        "second": "second request, request 2, request b, cell 2, ap 2, to, target, b, neighbour, "
        "neighbor",
        "distance": DISTANCE,
    },
    TERMS | {"signal": "rssi, signal strength", "first_carriers": "", "second_carriers": ""},
)
REUSE = Schema(
    "reuse",
    {"within": "radius, range, reuse distance", "distance": DISTANCE},
    TERMS | {"floors_apart": ""},
)
CHANNELS = Schema(
    "channels",
    {"radio": "", "channel": "name", "centre": "center, centre frequency, center frequency"},
    {"width": "bandwidth"},
)
EXCLUSIONS = Schema(
    "exclusions",
    {"from": "start, low, lower, min", "to": "end, stop, high, upper, max"},
    {"request": "", "group": "", "cost": TERMS["cost"]},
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
# A header is tried against them in this order.
SCHEMAS = {each.name: each for each in (RULES, PAIRS, REUSE, CHANNELS, EXCLUSIONS, REQUESTS)}
TABLES = (*SCHEMAS, "matrix")

"""Reading fapmip's own form of a network. Each version only adds keys to the one before."""

import json
from collections.abc import Callable
from decimal import Decimal
from functools import cache, partial
from pathlib import Path
from typing import Any

from fapmip.formats.text.faults import Faults, Names, located, place, quoted, suggestion
from fapmip.formats.text.files import read_text
from fapmip.formats.text.numerals import not_negative
from fapmip.formats.text.rule_columns import RuleColumns, RuleTerms
from fapmip.model import (
    Domain,
    Equipment,
    Exclusion,
    InputError,
    Pair,
    Problem,
    Propagation,
    Radio,
    Request,
    Reuse,
    Wall,
    Zones,
)
from fapmip.model.equipment import MARGINS
from fapmip.model.kinds import symbols
from fapmip.model.numbers import to_amount, to_cost, to_decimal
from fapmip.model.rules import SCOPES, VICTIMS
from fapmip.model.stated.expansion import side_indices

FORMAT, VERSION = "fapmip-network", 3

NUMBER = (int, Decimal)
NONE = type(None)
KINDS = {
    str: "text",
    int: "a whole number",
    Decimal: "a number",
    bool: "true or false",
    list: "a list",
    NONE: "null",
    dict: "an object",
}
Keys = dict[str, tuple[type, ...]]  # those that may be null may be left out
NETWORK_KEYS: Keys = {
    "format": (str,),
    "version": (int,),
    "name": (str, NONE),
    "domains": (list, NONE),
    "requests": (list,),
    "rules": (list, NONE),
    "units": (dict, NONE),
    "radios": (list, NONE),
    "reuse": (list, NONE),
    "exclusions": (list, NONE),
    "pairs": (list, NONE),
    "equipment": (list, NONE),
    "zones": (list, NONE),
    "propagation": (list, NONE),
    "walls": (list, NONE),
}
TEXT, AMOUNT, FLAG = (str, NONE), (*NUMBER, NONE), (bool, NONE)
UNIT_KEYS: Keys = {"frequency": TEXT, "length": TEXT, "cost": TEXT}
RADIO_KEYS: Keys = {"name": (str,), "channels": (list,)}
CHANNEL_KEYS: Keys = {"name": (str,), "centre": NUMBER, "width": NUMBER}
REUSE_KEYS: Keys = {
    "within": NUMBER,
    "distance": NUMBER,
    "relation": TEXT,
    "cost": AMOUNT,
    "floors_apart": (int, NONE),
    "tolerance": AMOUNT,
    "modulo": AMOUNT,
    "ahead": AMOUNT,
}
EXCLUSION_KEYS: Keys = {
    "name": TEXT,
    "from": NUMBER,
    "to": NUMBER,
    "request": TEXT,
    "group": TEXT,
    "zone": TEXT,
    "cost": AMOUNT,
}
PAIR_KEYS: Keys = {
    "first": (str,),
    "first_frequency": NUMBER,
    "second": (str,),
    "second_frequency": NUMBER,
    "cost": AMOUNT,
}
EQUIPMENT_KEYS: Keys = {
    "name": (str,),
    **dict.fromkeys(("spacing", *MARGINS, "window"), AMOUNT),
    "source": FLAG,
}
ZONES_KEYS: Keys = {"first": (str,), "second": (str,), "spacing": FLAG, "products": FLAG}
PROPAGATION_KEYS: Keys = {
    "radio": (str,),
    **dict.fromkeys(("exponent", "floor_loss", "threshold"), AMOUNT),
}
WALL_KEYS: Keys = {
    **dict.fromkeys(("x1", "y1", "x2", "y2", "loss"), NUMBER),
    "floor": (str, int, NONE),
    "radio": TEXT,
}
DOMAIN_KEYS: Keys = {"name": (str,), "frequencies": (list,)}
REQUEST_KEYS: Keys = {
    "name": (str,),
    "domain": (str, NONE),
    "demand": (int, NONE),
    "current": (list, NONE),
    "move_cost": (list, NONE),
    "position": (list, NONE),
    **dict.fromkeys(("z", "latitude", "longitude", "blocking_cost", "limit"), AMOUNT),
    "width": (*AMOUNT, list),
    "floor": (str, int, NONE),
    "group": (list, str, NONE),
    "radio": TEXT,
    "channels": (list, NONE),
    "equipment": TEXT,
    "zone": (str, int, NONE),
    "layer": (str, int, NONE),
    **dict.fromkeys(("azimuth", "width_cost", "power"), AMOUNT),
    "spares": (int, NONE),
}
RULE_KEYS: Keys = {
    "first": (str,),
    "second": (str,),
    "distance": NUMBER,
    "relation": (str, NONE),
    "cost": (*NUMBER, NONE),
    "first_carriers": (str, NONE),
    "second_carriers": (str, NONE),
    "tolerance": AMOUNT,
    "modulo": AMOUNT,
    "victim": TEXT,
    "confusion": FLAG,
}


def read_json(path: Path) -> Problem:
    document = _parse(path)
    with located(path):
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise InputError(f'it is no network: it lacks "format": "{FORMAT}"')
        if type(found := document.get("version")) is int and not 1 <= found <= VERSION:
            raise InputError(f"its version is {found}, and this fapmip reads 1 to {VERSION}")
        top = _given(document, NETWORK_KEYS)
        units = _given(top.get("units", {}), UNIT_KEYS)
    with Faults() as faults:

        def each(key: str, keys: Keys, make: Callable[..., Any]) -> list[Any]:
            made = []
            for index, item in enumerate(top.get(key, ())):
                try:
                    made.append(make(**_given(item, keys)))
                except InputError as error:
                    faults.add(f"{path}, {key}[{index}]", None, error)
            return made

        domains: dict[str, Domain] = {}
        each("domains", DOMAIN_KEYS, partial(_add_domain, domains))
        faults.raise_any()
        radios = {radio.name: radio for radio in each("radios", RADIO_KEYS, _radio)}
        equipment: dict[str, Equipment] = {}
        each("equipment", EQUIPMENT_KEYS, partial(_add_equipment, equipment))
        faults.raise_any()
        requests = each("requests", REQUEST_KEYS, partial(_request, domains, radios, equipment))
        faults.raise_any()
        names = Names(side_indices(requests), "request")
        columns = _read_rules(top.get("rules", []), names, path, faults)
        tables: dict[str, Any] = {
            "reuse": each("reuse", REUSE_KEYS, Reuse),
            "exclusions": each("exclusions", EXCLUSION_KEYS, _exclusion),
            "pairs": each("pairs", PAIR_KEYS, partial(_pair, names)),
            "zones": each("zones", ZONES_KEYS, Zones),
            "propagation": each("propagation", PROPAGATION_KEYS, Propagation),
            "walls": each("walls", WALL_KEYS, Wall),
        }
    with located(path):
        name = top.get("name", path.stem)
        return Problem(
            requests, columns.table(), name, radios=radios.values(), units=units, **tables
        )


def _parse(path: Path) -> Any:
    text = read_text(path)
    try:
        return json.loads(text, parse_float=cache(Decimal))
    except json.JSONDecodeError as error:
        where = place(path, error.lineno, str(error.colno))
        raise InputError(f"{where}: it is not valid JSON: {error.msg}") from None
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError(f"{path}: a number is too long, or lists lie too deep") from None


def _fields(item: Any, keys: Keys) -> list[Any]:
    if not isinstance(item, dict):
        raise InputError("it must be an object in braces")
    for key in item.keys() - keys.keys():
        raise InputError(f"there is no key {quoted(key)}{suggestion(key, keys)}")
    for key, kinds in keys.items():
        if type(item.get(key)) not in kinds:
            kind = KINDS[Decimal if Decimal in kinds else kinds[0]]
            raise InputError(f'"{key}" must be {kind}' if key in item else f'it lacks "{key}"')
    return list(map(item.get, keys))


def _numbers(values: list[Any] | None, key: str, *also: type) -> Any:
    if any(type(each) not in (*NUMBER, *also) for each in values or ()):
        raise InputError(f'"{key}" must hold numbers')
    return values


def _add_domain(known: dict[str, Domain], name: str, frequencies: list[Any]) -> None:
    if name in known:
        raise InputError(f"the domain {quoted(name)} is listed twice")
    known[name] = Domain(_numbers(frequencies, "frequencies"), name)


def _given(item: Any, keys: Keys) -> dict[str, Any]:
    pairs = zip(keys, _fields(item, keys), strict=True)
    return {key: value for key, value in pairs if value is not None}


def _radio(name: str, channels: list[Any]) -> Radio:
    rows = (_fields(each, CHANNEL_KEYS) for each in channels)
    return Radio(name, {channel: (centre, width) for channel, centre, width in rows})


def _add_equipment(known: dict[str, Equipment], name: str, **given: Any) -> None:
    if name in known:
        raise InputError(f"the equipment {quoted(name)} is listed twice")
    known[name] = Equipment(name, **given)


def _exclusion(**given: Any) -> Exclusion:
    return Exclusion(given.pop("from"), given.pop("to"), **given)


def _pair(names: Names, **given: Any) -> Pair:
    for side in ("first", "second"):
        given[side] = names.spelling(given[side])
        given[f"{side}_frequency"] = to_decimal(given[f"{side}_frequency"], "frequency")
    return Pair(**given)


def _request(
    domains: dict[str, Domain],
    radios: dict[str, Radio],
    kinds: dict[str, Equipment],
    **given: Any,
) -> Request:
    if (name := given.get("equipment")) is not None:
        if name not in kinds:
            raise InputError(f"there is no equipment {quoted(name)}{suggestion(name, kinds)}")
        given["equipment"] = kinds[name]
    domain, channels = given.pop("domain", None), given.pop("channels", None)
    if domain is not None and domain not in domains:
        raise InputError(f"there is no domain {quoted(domain)}")
    if ("radio" in given and domain is not None) or ("radio" not in given and channels):
        raise InputError('a request has a "domain", or else a "radio" with "channels"')
    if "radio" in given:
        given["radio"] = radios.get(given["radio"], given["radio"])
    _numbers(given.get("current"), "current", NONE, *[str] * ("radio" in given))
    if isinstance(given.get("width"), list):
        _numbers(given["width"], "width")
    _numbers(given.get("move_cost"), "move_cost", NONE)
    if position := given.pop("position", None):
        given["position"] = tuple(map(Decimal, _numbers(position, "position")))
    return Request(frequencies=channels if "radio" in given else domains.get(domain), **given)


def _read_rules(items: list[Any], names: Names, path: Path, faults: Faults) -> RuleColumns:
    rules = RuleColumns()

    def chosen(word: str | None, words: tuple[str, ...]) -> int:
        if word is not None and word not in words:
            raise InputError(f"{quoted(word)} is not one of {', '.join(words)}")
        return words.index(word or words[0])

    @cache
    def code(distance: Any, relation: str | None, cost: Any, *others: Any) -> int:
        *scopes, tolerance, modulo, victim, confusion = others
        modulo = None if modulo is None else to_amount(modulo, "modulo")
        apart = to_amount(distance, "distance")
        price = None if cost is None else not_negative(to_cost(cost), "cost")
        one, other = (chosen(scope, SCOPES) for scope in scopes)
        kind, tolerance = chosen(relation, tuple(symbols())), to_amount(tolerance or 0, "tolerance")
        terms = RuleTerms(apart, kind, price, one, other, tolerance, modulo)
        return rules.code(terms._replace(victim=chosen(victim, VICTIMS), confusion=bool(confusion)))

    for index, item in enumerate(items):
        try:
            first, second, *terms = _fields(item, RULE_KEYS)
            rules.add(names[first], names[second], code(*terms))
        except InputError as error:
            faults.add(f"{path}, rules[{index}]", None, error)
    return rules

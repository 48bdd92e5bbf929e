"""Writing fapmip's own form of a network, in the lowest version that holds it."""

import json
from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from fapmip.formats.projects.json_reader import FORMAT, VERSION
from fapmip.formats.text.files import write_text
from fapmip.formats.text.rule_columns import rule_rows
from fapmip.model import Domain, Problem, Request
from fapmip.model.equipment import HIGH_ORDERS
from fapmip.model.kinds import AT_LEAST, EXACTLY, RELATIONS
from fapmip.model.radios import BUILT_IN
from fapmip.model.rules import ALL, GROUPS, SCOPES, VICTIMS
from fapmip.model.stated.expansion import side_names
from fapmip.model.stated.forbidden import to_pairs
from fapmip.model.stated.show import ANY

FIRST_REQUEST_KEYS = {"name", "domain", "demand", "current", "move_cost", "position"}
THIRD_KEYS = (
    "limit",
    "layer",
    "azimuth",
    "ahead",
    "label",
    "spares",
    "width_cost",
    "power",
    *HIGH_ORDERS,
)


def write_json(path: Path, problem: Problem) -> None:
    stated = problem.stated
    labels = _domain_names(stated.requests)
    requests = [_request(request, labels) for request in stated.requests]
    added: dict[str, Any] = {
        "radios": [
            {"name": radio.name, "channels": [{"name": n, **b._asdict()} for n, b in channels]}
            for radio in problem.radios
            if radio.name not in BUILT_IN and (channels := radio.channels.items())
        ],
        "equipment": [
            each.stated() for each in dict.fromkeys(e.equipment for e in stated.requests) if each
        ],
        "propagation": list(map(vars, stated.propagation)),
        "walls": list(map(vars, stated.walls)),
        "zones": list(map(vars, problem.zones)),
        "reuse": [vars(row) for row in stated.reuse],
        "pairs": list(map(vars, to_pairs(stated.rules, side_names(stated.requests)))),
        "exclusions": [
            {"from": each.low, "to": each.high, **vars(each), "low": None, "high": None}
            for each in problem.exclusions
        ],
    }
    units = {kind: unit for kind, unit in problem.units._asdict().items() if unit}
    rules = stated.listed
    is_first = not (
        units or any(added.values()) or any(e.keys() - FIRST_REQUEST_KEYS for e in requests)
    )
    is_first &= bool(
        not rules.modulo.any()
        and (rules.relation <= EXACTLY).all()
        and (rules.first | rules.second < GROUPS).all()
    )
    rows = (
        *requests,
        *added["reuse"],
        *added["equipment"],
        *({"label": e.name} for e in problem.exclusions),
    )
    is_third = any(row.get(key) is not None for row in rows for key in THIRD_KEYS)
    is_third |= bool(rules.victim.any() or rules.confusion.any())
    is_third |= bool(stated.propagation or stated.walls) or any(e.widths for e in stated.requests)
    is_third |= any(ANY in (each.first, each.second) for each in problem.zones)
    version = VERSION if is_third else 1 if is_first else 2
    top = {"format": FORMAT, "version": version, "name": problem.name}
    parts = [
        _dumps({key: value})[1:-1] for key, value in (top | {"units": units}).items() if value != {}
    ]
    domains = (
        {
            "name": label,
            "frequencies": [Decimal(problem.frequency_text(e)) for e in problem.listed(domain)],
        }
        for domain, label in labels.items()
    )
    lists = {
        "domains": map(_dumps, domains),
        "requests": map(_dumps, requests),
        "rules": _rules(problem),
    }
    for key, items in (lists | {k: map(_dumps, rows) for k, rows in added.items() if rows}).items():
        lines = ",\n    ".join(items)
        parts.append(f'"{key}": [\n    {lines}\n  ]' if lines else f'"{key}": []')
    write_text(path, "{\n  " + ",\n  ".join(parts) + "\n}\n")


def _domain_names(requests: tuple[Request, ...]) -> dict[Domain, str]:
    domains = dict.fromkeys(e.frequencies for e in requests if e.frequencies and not e.radio)
    labels = [domain.name or str(number) for number, domain in enumerate(domains, 1)]
    if len(set(labels)) < len(labels):
        labels = [str(number) for number in range(1, len(labels) + 1)]
    return dict(zip(domains, labels, strict=True))


def _request(request: Request, labels: dict[Domain, str]) -> dict[str, Any]:
    domain, current = request.frequencies, request.listed_current
    is_on_air = any(each is not None for each in current)
    costs = request.listed_move_cost
    may_move = any(each is not None for each in costs)
    if not is_on_air or set(costs) == {request.later_move_cost}:
        costs = costs[:1]
    keys = {"name": request.name, "domain": domain and labels.get(domain)} | vars(request)
    keys |= {
        "frequencies": None,
        "current_channels": None,
        "split_from": None,
        "spare_current": None,
        "equipment": request.equipment and request.equipment.name,
        "demand": None if request.demand == 1 else request.demand,
        "current": [each and (request.channel(each) or each) for each in current]
        if is_on_air
        else None,
        "move_cost": costs if may_move else None,
        "later_move_cost": None,
    }
    if request.radio and domain:
        keys |= {"domain": None, "radio": request.radio.name, "channels": domain.channels}
    return {key: value for key, value in keys.items() if value is not None}


def _rules(problem: Problem) -> Iterator[str]:
    @cache
    def ending(distance: str, relation: int, cost: str, *others: Any) -> str:
        *scopes, tolerance, modulo, victim, confusion = others
        one, other = (None if scope == ALL else SCOPES[scope] for scope in scopes)
        terms = {
            "distance": Decimal(distance),
            "relation": None if relation == AT_LEAST else RELATIONS[relation].symbol,
            "cost": Decimal(cost) if cost else None,
            "tolerance": Decimal(tolerance) if tolerance else None,
            "modulo": Decimal(modulo) if modulo else None,
            "victim": VICTIMS[victim] if victim else None,
            "confusion": confusion or None,
        }
        return _dumps(terms | {"first_carriers": one, "second_carriers": other})[1:]

    names = {at: _dumps(name) for at, name in side_names(problem.stated.requests).items()}
    for first, second, terms in rule_rows(problem.stated.listed):
        yield f'{{"first": {names[first]}, "second": {names[second]}, {ending(*terms)}'


def _dumps(value: Any) -> str:
    """As `json.dumps`, which would turn exact decimals into floats. Keys of None are left out."""
    if isinstance(value, dict):
        pairs = (f'"{key}": {_dumps(each)}' for key, each in value.items() if each is not None)
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_dumps, value))}]"
    return f"{value:f}" if isinstance(value, Decimal) else json.dumps(value, ensure_ascii=False)

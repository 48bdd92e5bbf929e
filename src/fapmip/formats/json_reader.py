"""fapmip's own form of a network, which holds every network."""

import json
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from fapmip.formats.columns import RuleColumns, Terms, not_negative, rule_rows
from fapmip.formats.faults import Faults, Names, located, place, quoted, suggestion
from fapmip.formats.files import read_text, write_text
from fapmip.model import Domain, InputError, Problem, Request
from fapmip.model.kinds import AT_LEAST, RELATIONS, symbols
from fapmip.model.numbers import to_decimal
from fapmip.model.rules import ALL, SCOPES

FORMAT, VERSION = "fapmip-network", 1

NUMBER = (int, Decimal)
NONE = type(None)
KINDS = {str: "text", int: "a whole number", Decimal: "a number", list: "a list", NONE: "null"}
Keys = dict[str, tuple[type, ...]]  # those that may be null may be left out
NETWORK_KEYS: Keys = {
    "format": (str,),
    "version": (int,),
    "name": (str, NONE),
    "domains": (list, NONE),
    "requests": (list,),
    "rules": (list, NONE),
}
DOMAIN_KEYS: Keys = {"name": (str,), "frequencies": (list,)}
REQUEST_KEYS: Keys = {
    "name": (str,),
    "domain": (str, NONE),
    "demand": (int, NONE),
    "current": (list, NONE),
    "move_cost": (list, NONE),
    "position": (list, NONE),
}
RULE_KEYS: Keys = {
    "first": (str,),
    "second": (str,),
    "distance": NUMBER,
    "relation": (str, NONE),
    "cost": (*NUMBER, NONE),
    "first_carriers": (str, NONE),
    "second_carriers": (str, NONE),
}


def read_json(path: Path) -> Problem:
    document = _parse(path)
    with located(path):
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise InputError(f'it is no network: it lacks "format": "{FORMAT}"')
        if type(found := document.get("version")) is int and found != VERSION:
            raise InputError(f"its version is {found}, and this fapmip reads version {VERSION}")
        *_, name, domains, requests, rules = _fields(document, NETWORK_KEYS)
    with Faults() as faults:
        known = _read_domains(domains or [], path, faults)
        listed = list(_read_requests(requests, known, path, faults))
    with Faults() as faults:
        names = Names({each.name: index for index, each in enumerate(listed)}, "request")
        columns = _read_rules(rules or [], names, path, faults)
    with located(path):
        return Problem(listed, columns.table(), path.stem if name is None else name)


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


def _read_domains(items: list[Any], path: Path, faults: Faults) -> dict[str, Domain]:
    domains = {}
    for index, item in enumerate(items):
        with faults.at(f"{path}, domains[{index}]"):
            name, frequencies = _fields(item, DOMAIN_KEYS)
            if name in domains:
                raise InputError(f"the domain {quoted(name)} is listed twice")
            domains[name] = Domain(_numbers(frequencies, "frequencies"), name)
    faults.raise_any()
    return domains


def _read_requests(
    items: list[Any], domains: dict[str, Domain], path: Path, faults: Faults
) -> Iterator[Request]:
    for index, item in enumerate(items):
        try:
            name, domain, demand, current, move_cost, position = _fields(item, REQUEST_KEYS)
            if domain is not None and domain not in domains:
                raise InputError(f"there is no domain {quoted(domain)}")
            yield Request(
                name,
                domains.get(domain),
                1 if demand is None else demand,
                _numbers(current, "current", NONE),
                _numbers(move_cost, "move_cost", NONE),
                position and tuple(map(Decimal, _numbers(position, "position"))),
            )
        except InputError as error:
            faults.add(f"{path}, requests[{index}]", None, error)


def _read_rules(items: list[Any], names: Names, path: Path, faults: Faults) -> RuleColumns:
    rules = RuleColumns()

    def chosen(word: str | None, words: tuple[str, ...]) -> int:
        if word is not None and word not in words:
            raise InputError(f"{quoted(word)} is not one of {', '.join(words)}")
        return words.index(word or words[0])

    @cache
    def code(distance: Any, relation: str | None, cost: Any, *scopes: str | None) -> int:
        apart = not_negative(to_decimal(distance, "distance"), "distance")
        price = None if cost is None else not_negative(to_decimal(cost, "cost"), "cost")
        sides = (chosen(scope, SCOPES) for scope in scopes)
        return rules.code(Terms(apart, chosen(relation, tuple(symbols())), price, *sides))

    for index, item in enumerate(items):
        try:
            first, second, *terms = _fields(item, RULE_KEYS)
            rules.add(names[first], names[second], code(*terms))
        except InputError as error:
            faults.add(f"{path}, rules[{index}]", None, error)
    return rules


def write_json(path: Path, problem: Problem) -> None:
    """Written piece by piece, since `json` would turn exact decimals into floats."""
    labels = list(problem.domain_names)
    if len(set(labels)) < len(labels):
        labels = [str(number) for number in range(1, len(labels) + 1)]
    domains = (
        _object(name=_text(label), frequencies=_list(map(problem.frequency_text, each.tolist())))
        for label, each in zip(labels, problem.domains, strict=True)
        if len(each)
    )
    requests = (
        _request(request, labels[domain])
        for request, domain in zip(problem.requests, problem.request_domain, strict=True)
    )
    parts = [f'"format": "{FORMAT}"', f'"version": {VERSION}', f'"name": {_text(problem.name)}']
    for key, items in (("domains", domains), ("requests", requests), ("rules", _rules(problem))):
        lines = ",\n    ".join(items)
        parts.append(f'"{key}": [\n    {lines}\n  ]' if lines else f'"{key}": []')
    write_text(path, "{\n  " + ",\n  ".join(parts) + "\n}\n")


def _request(request: Request, domain: str) -> str:
    def listed(numbers: tuple[Decimal | None, ...]) -> str:
        texts = ["null" if each is None else f"{each:f}" for each in numbers]
        return _list(texts) if set(texts) - {"null"} else ""

    return _object(
        name=_text(request.name),
        domain=_text(domain) if request.frequencies else "",
        demand=str(request.demand) if request.demand != 1 else "",
        current=listed(request.current),
        move_cost=listed(request.move_cost) if listed(request.current) else "",
        position=_list(map(repr, request.position)) if request.position else "",
    )


def _rules(problem: Problem) -> Iterator[str]:
    @cache
    def ending(distance: str, relation: int, cost: str, *scopes: int) -> str:
        one, other = ("" if scope == ALL else _text(SCOPES[scope]) for scope in scopes)
        sign = "" if relation == AT_LEAST else _text(RELATIONS[relation].symbol)
        return _object(
            distance=distance, relation=sign, cost=cost, first_carriers=one, second_carriers=other
        )[1:]

    names = list(map(_text, problem.index))
    for first, second, terms in rule_rows(problem.rules):
        yield f'{{"first": {names[first]}, "second": {names[second]}, {ending(*terms)}'


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _list(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


def _object(**values: str) -> str:
    """The keys whose values are not empty."""
    return "{" + ", ".join(f'"{key}": {value}' for key, value in values.items() if value) + "}"

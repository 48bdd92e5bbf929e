"""What `fapmip info` says of one network, and `fapmip list` of all that have a name."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np

from fapmip.formats import catalogue
from fapmip.formats.benchmarks.philadelphia import D1, VARIANTS
from fapmip.formats.networks import read
from fapmip.formats.text.faults import first_few, quoted
from fapmip.model import BLOCKED, HARD, Problem, choose_objective
from fapmip.model.kinds import EXACT
from fapmip.model.numbers import unscale
from fapmip.model.stated.show import is_show

MOST_NAMED = 10


def describe(problem: Problem) -> dict[str, Any]:
    """A network's sizes. Those of an open spectrum are None."""
    bare, spectrum = _without_equipment(problem), problem.spectrum
    rules, groups, stated = bare.pair_rules, bare.groups, problem.stated.requests
    hard = rules.cost == HARD
    linking = hard & rules.is_of(EXACT) & (rules.first != rules.second)
    ends = np.sort(np.column_stack((rules.first[linking], rules.second[linking])))
    listed = not problem.is_open and len(spectrum) > 0
    return {
        "name": problem.name,
        "objective": str(choose_objective(problem)),
        "requests": len(problem.requests),
        "carriers": problem.carrier_count,
        "spares": len(problem.spare_names),
        "walls": len(problem.stated.walls),
        "links": len(np.unique(ends, axis=0)),
        "rules": bare.rule_count,
        "hard_rules": bare.rule_count - int((~hard).sum()),
        "carrier_pairs": int(bare.pairs_under(rules).sum()) + (groups.pair_count if groups else 0),
        "domains": len(problem.domains) if listed else None,
        "frequencies": len(spectrum) if listed else None,
        "lowest": unscale(spectrum[0], problem.decimals) if listed else None,
        "highest": unscale(spectrum[-1], problem.decimals) if listed else None,
        "unit": problem.units.frequency,
        "exclusions": len(problem.exclusions),
        "equipment": _carriers_by((e.equipment.name, e.demand) for e in stated if e.equipment),
        "zones": _carriers_by((each.zone, each.demand) for each in stated),
        "current": int((problem.current != BLOCKED).sum()),
        "fixed": int(problem.fixed.sum()),
        "positions": sum(request.is_placed for request in problem.requests),
    }


def _without_equipment(problem: Problem) -> Problem:
    """Its rules are the planner's, and none of those that keep the equipment's spacing."""
    if not is_show(problem.requests):
        return problem
    with warnings.catch_warnings(action="ignore"):  # all were given when it was read
        return problem.restated(replace(each, equipment=None) for each in problem.stated.requests)


def _carriers_by(demands: Iterable[tuple[str | None, int]]) -> dict[str, int]:
    counts = Counter[str]()
    for name, demand in demands:
        if name:
            counts[name] += demand
    return dict(counts)


def _counts_text(counts: dict[str, int]) -> str:
    return first_few([f"{name} ({count:,})" for name, count in counts.items()], MOST_NAMED, str)


def description_text(facts: dict[str, Any]) -> str:
    facts = facts | {key: _counts_text(facts[key]) for key in ("equipment", "zones")}
    spectrum = "{frequencies:,} from {lowest} to {highest} {unit}"
    unlisted = "none listed or left" if facts["exclusions"] else "channels 0, 1, 2 and so on"
    rows = [
        ("network", "{name}"),
        ("objective", "{objective}, unless another is chosen"),
        ("requests", "{requests:,}"),
        ("carriers", "{carriers:,}"),
        ("spares", "{spares:,}"),
        ("links", "{links:,}"),
        ("rules", "{rules:,} ({hard_rules:,} hard), binding {carrier_pairs:,} pairs of carriers"),
        ("frequencies", spectrum if facts["domains"] else unlisted),
        ("domains", "{domains:,}"),
        ("exclusions", "{exclusions:,}"),
        ("equipment", "{equipment}"),
        ("zones", "{zones}"),
        ("current", "{current:,} ({fixed:,} fixed)"),
        ("positions", "{positions:,}"),
        ("walls", "{walls:,}"),
    ]
    shown = (row for row in rows if facts.get(row[0], True) or row[0] in ("rules", "frequencies"))
    sizes = _aligned([(label, text.format(**facts)) for label, text in shown])
    return "\n".join([sizes, *_column_lines(facts.get("tables", []))])


def _column_lines(understood: list[dict[str, Any]]) -> Iterator[str]:
    for (source, table), group in groupby(understood, itemgetter("source", "table")):
        yield f"\n{source}: {table or 'not read'}"
        rows = [
            ("", quoted(each["heading"]), each["column"] or "not read", each["unit"] or "")
            for each in group
            if each["heading"]
        ]
        yield from [_aligned(rows)] * bool(rows)


def named_networks() -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "kind": kind,
            "requests": requests,
            "where": where,
            "best_known": _best_known_values(name),
        }
        for name, kind, requests, where in _network_names()
    ]


def networks_text(networks: list[dict[str, Any]]) -> str:
    rows = [("name", "kind", "requests", "where", "best known")]
    for each in networks:
        values = ", ".join(
            f"{best['objective']} {best['value']}"
            + " with --ignore-demands" * best["single_carriers"]
            + f" with --channels {best['channels']}" * bool(best["channels"])
            for best in each["best_known"]
        )
        rows.append(
            (each["name"], each["kind"], str(each["requests"] or ""), each["where"], values)
        )
    return _aligned(rows)


def _network_names() -> Iterator[tuple[str, str, int | None, str]]:
    for name, kind in catalogue.EXAMPLES.items():
        with warnings.catch_warnings(action="ignore"):  # of a scan that is not asked for
            count = len(read(catalogue.locate(name)).requests)
        yield name, kind, count, "built in"
    for name in VARIANTS:
        yield name, "hexagonal cells", len(D1), "built in"
    on_disk = catalogue.data_networks()
    for key, entry in catalogue.entries().items():
        elsewhere = "cache" if catalogue.is_cached(entry) else "download"
        where = "FAPMIP_DATA" if on_disk.pop(key, None) else elsewhere
        yield entry.name, entry.kind, entry.requests, where
    for name in sorted(on_disk.keys() - catalogue.EXAMPLES.keys() - VARIANTS.keys()):
        yield name, "your own", None, "FAPMIP_DATA"


def _best_known_values(name: str) -> list[dict[str, Any]]:
    records = (each._asdict() for each in catalogue.best_known_values() if each.name == name)
    return [{key: value for key, value in each.items() if key != "name"} for each in records]


def _aligned(rows: list[Any]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

"""Put a landscape together, and translate between its options and a plan's frequencies."""

from dataclasses import dataclass, replace

import numpy as np

from fapmip.model import BLOCKED, HARD
from fapmip.model.arrays import Integers, starts_of
from fapmip.presolve.costs import Prices, own_costs
from fapmip.presolve.cuts.level import listed
from fapmip.presolve.model import Model
from fapmip.presolve.tables import with_tables
from fapmip.presolve.terms import Bindings, bind, build_arcs, group_starts
from fapmip.presolve.units import UnitTable, Unservable, build_units
from heuristics.compiler.arrays import LANES, Records
from heuristics.state.landscape import EXACTLY, NONE, UNIT, Landscape, forbidden_cost


class CeilingTooLow(Exception):
    """A unit has no option at or below the ceiling, which says nothing about higher ones."""


@dataclass(frozen=True, eq=False)
class Presolved:
    """A landscape's cost for a valid plan is the model's value, less its count or its level.

    A cap on moves is left to the method.
    """

    model: Model
    landscape: Landscape
    units: UnitTable
    spectrum: Integers  # the frequency of each channel
    leaves: Integers  # the unit that each arc leaves
    soft_inside: Bindings  # the rules with a cost between the ends of one unit
    all_tables: bool

    def repriced(self, move_price: int = 0, hard_cost: int | None = None) -> "Presolved":
        """With a further price on moves, or a lower one on hard rules, which relaxes the model."""
        model = self.model
        if move_price:
            model = replace(model, leaving=model.leaving + move_price * model.movable)
        return _priced(replace(self, model=model), Prices(model, False, hard_cost))

    def carriers(self, unit: int) -> Integers:
        """A unit's carriers, by end."""
        return self.units.carriers[self.units.first_end[unit] : self.units.first_end[unit + 1]]

    def option_frequencies(self, unit: int) -> Integers:
        """A matrix by end and option."""
        return self.units.kinds[self.units.kind[unit]]

    def frequencies(self, options: Integers) -> Integers:
        """The plan by carrier. Units without an option are BLOCKED."""
        about = self.landscape.units[self.units.carrier_unit]
        option = options[self.units.carrier_unit]
        at = about["values"] + self.units.carrier_end * about["options"] + option
        return np.where(option == NONE, BLOCKED, self.landscape.frequencies[at])

    def options(self, frequencies: Integers | None) -> Integers:
        """Each unit's option in a plan, or NONE where it has no such option or there is no plan."""
        kinds = self.units.kind.tolist()
        if frequencies is None:
            return np.full(len(kinds), NONE, np.int64)
        lookup = [
            {tuple(ends): option for option, ends in enumerate(kind.T.tolist())}
            for kind in self.units.kinds
        ]
        ends, first = frequencies[self.units.carriers].tolist(), self.units.first_end.tolist()
        found = (
            lookup[kind].get(tuple(ends[first[unit] : first[unit + 1]]), NONE)
            for unit, kind in enumerate(kinds)
        )
        return np.fromiter(found, np.int64)


def presolve(
    model: Model,
    *,
    ceiling: int | None = None,
    hard_only: bool = False,
    grouped: bool = True,
    all_tables: bool = False,
) -> Presolved:
    """Build the landscape, or raise `Unservable` or `CeilingTooLow` if a unit has no option.

    `ceiling` drops the frequencies above it, other than fixed ones. `hard_only` keeps only the
    hard rules, at a cost of 1. Unless `grouped`, every arc reaches one unit. `all_tables` asks for
    tables between plain carriers too. Only `ceiling` changes the units and their options.
    """
    try:
        units = build_units(model, listed(model, ceiling).domains)
    except Unservable:
        if ceiling is None:
            raise
        raise CeilingTooLow from None
    prices = Prices(model, hard_only)
    starts = group_starts(model, grouped)
    bindings = bind(model, starts, prices.rule > 0)
    one, other = units.carrier_unit[bindings.one], units.carrier_unit[bindings.other]
    inside = (one == other) & (bindings.one != bindings.other)
    leaves, arcs, terms, numbers = build_arcs(model, units, bindings.select(~inside))
    records, frequencies, ranks = _unit_records(units)
    terms["distance"][terms["form"] > EXACTLY] += len(ranks)
    ranks = np.concatenate((ranks, numbers))
    leader = np.maximum.accumulate(np.arange(len(records)) * starts[units.first_carriers])
    records["first_arc"] = np.searchsorted(leaves, leader)
    records["end_arc"] = np.searchsorted(leaves, leader, side="right")
    spectrum = np.unique(frequencies[frequencies != BLOCKED])
    channels = np.where(frequencies == BLOCKED, NONE, np.searchsorted(spectrum, frequencies))
    unpriced = np.zeros(0, np.int32)
    landscape = Landscape(
        records, arcs, terms, unpriced, unpriced, frequencies, channels, ranks, 0, 0
    )
    soft_inside = bindings.select(inside & (model.rules.cost[bindings.rule] != HARD))
    bare = Presolved(model, landscape, units, spectrum, leaves, soft_inside, all_tables)
    return _priced(bare, prices)


def _priced(presolved: Presolved, prices: Prices) -> Presolved:
    landscape, leaves = presolved.landscape, presolved.leaves
    arcs, terms = landscape.arcs.copy(), landscape.terms.copy()
    arcs["table"], terms["cost"] = NONE, prices.rule[terms["rule"]]
    heaviest = _heaviest_row(leaves, arcs, terms)
    own = own_costs(
        presolved.model, presolved.units, landscape.units, prices, presolved.soft_inside, heaviest
    )
    landscape = landscape._replace(
        arcs=arcs,
        terms=terms,
        own=own,
        tables=np.zeros(0, own.dtype),
        hard_cost=prices.hard,
        forbidden=forbidden_cost(own.dtype),
    )
    return replace(presolved, landscape=with_tables(landscape, leaves, presolved.all_tables))


def _heaviest_row(leaves: Integers, arcs: Records, terms: Records) -> float:
    """The most that neighbours can add to one option's cost."""
    if not len(arcs):
        return 0.0
    arc_cost = np.add.reduceat(terms["cost"].astype(float), arcs["first_term"])
    return float(np.bincount(leaves, arc_cost * (arcs["end"] - arcs["first"])).max())


def _unit_records(units: UnitTable) -> tuple[Records, Integers, Integers]:
    """The units' records but for their arcs, and the frequencies and ranks that they point to."""
    kinds = np.zeros(len(units.kinds), UNIT)
    kinds["ends"], kinds["options"] = np.transpose([kind.shape for kind in units.kinds])
    kinds["values"] = starts_of(kinds["ends"] * kinds["options"])[:-1]
    shifts, ranks = zip(*(_rank_tables(kind) for kind in units.kinds), strict=True)
    kinds["shift"], kinds["ranks"] = shifts, starts_of(np.array([len(each) for each in ranks]))[:-1]
    records = kinds[units.kind]
    records["row"] = starts_of(-(-records["options"] // LANES) * LANES)[:-1]
    return records, np.concatenate([kind.ravel() for kind in units.kinds]), np.concatenate(ranks)


def _rank_tables(kind: Integers) -> tuple[int, Integers]:
    """The index by which a rule finds the range of options that it bars, and its shift."""
    buckets, served = 2 * kind.shape[1] + 1, kind[kind != BLOCKED]
    shift = (int(np.ptp(served)) // buckets).bit_length() if len(served) else 0
    parts = []
    for frequencies in kind:
        order = np.argsort(frequencies, kind="stable")
        edges = frequencies[order[0]] + (np.arange(buckets) << shift)
        parts += [frequencies[order], order, np.searchsorted(frequencies[order], edges)]
    return shift, np.concatenate(parts)

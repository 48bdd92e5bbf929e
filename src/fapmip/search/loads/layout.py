"""A model as the arrays of the search that balances loads."""

from collections.abc import Callable

import numpy as np

from fapmip.model import BLOCKED
from fapmip.model.arrays import Integers, distinct_rows, starts_of
from fapmip.model.pairs import all_carrier_pairs
from fapmip.presolve.cuts.level import listed
from fapmip.presolve.model import Model
from fapmip.presolve.units import build_units
from heuristics.loads.balance import LOAD_ARC, LoadNetwork

MOST_ENTRIES = 300_000_000  # pairs of channels under all different rules


class LoadLayout:
    """What the workers share. `network` is None if it would be too large."""

    def __init__(self, model: Model) -> None:
        self.model, self.units = model, build_units(model, listed(model).domains)
        options = [kind.ravel() for kind in self.units.kinds]
        self.frequencies = np.unique(np.concatenate([*options, [BLOCKED]]))  # by channel
        self._channels = self.frequencies.searchsorted(np.concatenate(options))
        self._first_channel = starts_of(np.array([len(each) for each in options]))[self.units.kind]
        self.network = self._network()

    def plan(self, options: Integers) -> Integers:
        network, unit = self.network, self.units.carrier_unit
        assert network
        at = self._first_channel[unit] + self.units.carrier_end * network.options[unit]
        return self.frequencies[self._channels[at + options[unit]]]

    def options(self, plan: Integers, chance: np.random.Generator) -> Integers:
        """A unit that has no option in the plan gets any."""
        found, units = [], self.units
        for unit, kind in enumerate(units.kind.tolist()):
            ends = plan[units.carriers[units.first_end[unit] : units.first_end[unit + 1]]]
            fits = (units.kinds[kind] == ends[:, None]).all(axis=0)
            found.append(fits.argmax() if fits.any() else chance.integers(len(fits)))
        return np.array(found, np.int64)

    def _network(self) -> LoadNetwork | None:
        model, units, frequencies, loads = (
            self.model,
            self.units,
            self.frequencies,
            self.model.loads,
        )
        assert loads
        rules, (rule, first, second) = model.rules, all_carrier_pairs(model)
        count = len(rule)
        rule, own, other = np.tile(rule, 2), np.append(first, second), np.append(second, first)
        is_second = np.arange(2 * count) >= count
        terms = rules.relation, rules.distance, rules.tolerance, rules.modulo, rules.pairs
        example, form = distinct_rows(
            [*(e[rule] for e in terms), is_second & (rules.pairs[rule] > 0)]
        )
        if len(example) * len(frequencies) ** 2 > MOST_ENTRIES:
            return None
        breaks = np.zeros((max(len(example), 1), len(frequencies), len(frequencies)), np.uint8)
        for table, at in zip(breaks, example, strict=False):
            ends = frequencies, frequencies[:, None]
            table[:] = rules.broken(rule[at], *(ends[::-1] if is_second[at] else ends))
        begin, end = breaks.argmax(axis=2), len(frequencies) - breaks[:, :, ::-1].argmax(axis=2)

        arcs, (on_first, on_second) = np.zeros(2 * count, LOAD_ARC), rules.victims
        arcs["other"], arcs["form"] = other, form
        arcs["paid"], arcs["hard"] = rules.cost[rule].clip(0), model.hard[rule]
        arcs["borne"] = rules.load[rule] * np.where(is_second, on_second[rule], on_first[rule])
        arcs["given"] = rules.load[rule] * np.where(is_second, on_first[rule], on_second[rule])
        order = np.lexsort((-breaks.sum(axis=(1, 2), dtype=np.int64)[form], other, own))
        arcs["mirror"] = np.roll(np.argsort(order), count)

        def by_kind(
            kind: Integers, row: Callable[[int, Integers], Integers]
        ) -> tuple[Integers, Integers]:
            _, leaders, place = np.unique(kind, return_index=True, return_inverse=True)
            return np.array([row(each, frequencies) for each in leaders], np.int64), place

        # A current frequency that is no option gets a channel past the last, so it is always left.
        home = np.where(
            np.isin(model.current, frequencies),
            frequencies.searchsorted(model.current),
            len(frequencies),
        )
        return LoadNetwork(
            units.first_end,
            units.carriers,
            units.carrier_unit,
            np.array([each.shape[1] for each in units.kinds])[units.kind],
            self._first_channel,
            self._channels,
            starts_of(np.bincount(own, minlength=model.carrier_count)),
            arcs[order],
            breaks,
            np.stack((begin, end * breaks.any(axis=2)), axis=2),
            *by_kind(model.carrier_domain, model.prices),
            *by_kind(loads.carrier_ranges, loads.own),
            np.where(model.current == BLOCKED, -1, home),
            np.array(model.leaving, np.int64),
            np.array(model.unserved, np.int64),
            np.array(loads.limit, np.int64),
            model.carrier_count if model.max_moves is None else model.max_moves,
            loads.weight,
        )

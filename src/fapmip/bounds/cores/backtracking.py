"""One question, put to some of a network's variables, and the search that answers it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fapmip.bounds.cores.network import Arcs, BitTables, TableNetwork, pack, pack_tables
from fapmip.bounds.cores.structure import leading_clique, twin_arcs
from fapmip.model.arrays import Flags, Floats, Integers, starts_of
from heuristics.proofs.backtracking.channel_sets import widen
from heuristics.proofs.backtracking.csp import ARC, OPEN, Csp, new_search
from heuristics.proofs.backtracking.search import advance

NO_CHANNEL_SHARED = 3  # of `TableNetwork.clashes`
MIRRORED, APART = 0, 4  # of `_slot_tables`; between them, the clashes of colours


class Question(NamedTuple):
    """Is there a plan on these values, and on at most this many channels?"""

    usable: Flags
    channels: int | None = None  # a channel is a frequency together with its image


class Backtracking:
    """A search on `variables`, which should come hardest first."""

    def __init__(self, network: TableNetwork, question: Question, variables: Integers) -> None:
        self.variables, self.verdict = variables, OPEN
        self.clique: list[int] = []  # places in `variables`
        usable = question.usable & question.usable[network.image]
        self._domains = pack(network.allowed[variables] & usable)
        self._arcs: list[Arcs] = []
        self._tables: list[BitTables] = []
        self._slots = np.zeros(0, np.int64)
        arcs = network.arcs_among(variables)
        self._add_rules(network, arcs)
        if question.channels is not None and question.channels * network.ends < usable.sum():
            self._add_slots(network, arcs, question.channels)
        self._csp = self._assemble(network.ends)
        self._search = new_search(self._domains, len(self.clique) * network.ends)

    @property
    def effort(self) -> int:
        return int(self._search.counters["effort"][0])

    @property
    def weights(self) -> Floats:
        """How much each variable has lately had to do with failures."""
        return self._by_member(self._search.weights).sum(0)

    @property
    def values(self) -> Integers:
        """The solution, once there is one."""
        words = self._search.domains[: len(self.variables)]
        return np.unpackbits(words.view(np.uint8), axis=1, bitorder="little").argmax(1)

    def guide(self, weights: Floats, preferred: Integers | None) -> None:
        """Say where to branch first and which values to try first, by variable of the network."""
        self._by_member(self._search.weights)[:] += weights[self.variables]
        if preferred is not None:
            self._search.preferred[: len(self.variables)] = preferred[self.variables]

    def advance(self, effort: int) -> None:
        self.verdict = advance(self._csp, self._search, effort)

    def widen(self, channel_values: Integers, chosen: int, extra: Integers, effort: int) -> int:
        """See `channel_sets.widen`. It forgets the search so far, but for its weights."""
        return widen(self._csp, self._search, channel_values, chosen, extra, effort)

    def _by_member(self, column: NDArray) -> NDArray:
        """A row for the members, and one for their colours if they have any."""
        count = len(self.variables)
        return column[: count * (2 if len(self._slots) else 1)].reshape(-1, count)

    def _add(self, arcs: Arcs, tables: BitTables) -> None:
        used, table = np.unique(arcs.table, return_inverse=True)
        self._arcs.append(arcs._replace(table=table + sum(len(e.reach) for e in self._tables)))
        self._tables.append(BitTables(tables.bits[used], tables.reach[used]))

    def _add_rules(self, network: TableNetwork, arcs: Arcs) -> None:
        twins = twin_arcs(arcs, self._domains)
        self._add(arcs.select(~twins), network.packed)
        if twins.any():
            falling = np.tri(len(network.spectrum), dtype=np.bool_)
            later = self.variables[arcs.source] > self.variables[arcs.target]
            for which, order in ((twins & later, falling), (twins & ~later, falling.T)):
                used, table = np.unique(arcs.table[which], return_inverse=True)
                ordered = pack_tables(network.tables[used] & order)
                self._add(arcs.select(which)._replace(table=table), ordered)

    def _add_slots(self, network: TableNetwork, arcs: Arcs, channels: int) -> None:
        """Give each channel a slot for each end. A clique's variables take the first channels."""
        count, ends, values = len(self.variables), network.ends, np.arange(len(network.spectrum))
        tables, clash = _slot_tables(network), network.clashes[arcs.table]
        self._add(Arcs(count + arcs.source, count + arcs.target, clash).select(clash > 0), tables)
        self._slots = 2 * count + np.arange(channels * ends)
        one, other = np.nonzero(~np.eye(len(self._slots), dtype=np.bool_))
        twins, leading = one // ends == other // ends, (one % ends == 0) & (other % ends == 0)
        between = Arcs(self._slots[one], self._slots[other], np.where(twins, MIRRORED, APART))
        self._add(between.select(twins | leading), tables)

        self.clique = leading_clique(arcs.select(clash == NO_CHANNEL_SHARED), count)[:channels]
        colours = np.tile(values < len(self._slots), (count, 1))
        colours[self.clique] = values == ends * np.arange(len(self.clique))[:, None]
        anything = np.ones((len(self._slots), len(values)), np.bool_)
        self._domains = np.concatenate((self._domains, pack(colours), pack(anything)))

    def _assemble(self, ends: int) -> Csp:
        source, target, table = map(np.concatenate, zip(*self._arcs, strict=True))
        bits, reach = map(np.concatenate, zip(*self._tables, strict=True))
        arcs = np.zeros(len(source), ARC)
        arcs["other"], arcs["table"], arcs["reach"] = target, table, reach[table]
        first_arc = starts_of(np.bincount(source, minlength=len(self._domains)))
        arcs = arcs[np.lexsort((-reach[table], source))]
        return Csp(len(self.variables), first_arc, arcs, bits, self._slots, ends)


def _slot_tables(network: TableNetwork) -> BitTables:
    values = np.arange(len(network.spectrum))
    equal, mirrored = values[:, None] == values, values[:, None] == network.image
    twin = values[:, None] == values ^ (network.ends - 1)  # the colour of a channel's other end
    return pack_tables(np.stack((mirrored, ~equal, ~twin, ~equal & ~twin, ~equal & ~mirrored)))

"""A network's hard rules as tables over one spectrum, with a variable for each carrier or link."""

from dataclasses import dataclass
from functools import cache, cached_property, partial, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fapmip.bounds.cores.mirror import find_mirror
from fapmip.model import BLOCKED, EXACT, MINIMUM
from fapmip.model.arrays import Flags, Integers
from fapmip.model.pairs import carrier_pairs
from fapmip.presolve.model import Model

MAX_VALUES = 1024
MAX_PAIRS = 60_000
MAX_DENSE_PAIRS = 15_000
DENSE = 50  # pairs for each carrier; such cliques take long to prepare and are never refuted
MAX_CARRIERS = 20_000
MAX_TABLE_CELLS = 1 << 26


class Arcs(NamedTuple):
    """Each pair of variables with a rule, in both directions."""

    source: Integers
    target: Integers
    table: Integers

    def select(self, which: NDArray) -> "Arcs":
        return Arcs(self.source[which], self.target[which], self.table[which])


class BitTables(NamedTuple):
    bits: Integers  # by table and the source's value: the target's values that go with it
    reach: Integers  # the most values of the source that one value of the target bars


@dataclass(frozen=True, eq=False)
class TableNetwork:
    """A variable's value is the place in `spectrum` of its first carrier's frequency.

    In a duplex network it has a second carrier, on the `image` of that place. Elsewhere each place
    is its own image.
    """

    model: Model
    spectrum: Integers
    image: Integers
    carriers: Integers  # by variable and end
    allowed: Flags  # by variable and value
    arcs: Arcs
    tables: Flags  # by table, the source's value and the target's value; no two are equal

    def __len__(self) -> int:
        return len(self.carriers)

    @property
    def ends(self) -> int:
        return self.carriers.shape[1]

    @cached_property
    def packed(self) -> BitTables:
        return pack_tables(self.tables)

    @cached_property
    def clashes(self) -> Integers:
        """By table: 1 if it bars equal values, plus 2 if it bars mirrored ones."""
        values = np.arange(len(self.spectrum))
        equal, mirrored = (self.tables[:, values, each].any(1) for each in (values, self.image))
        return np.asarray(~equal + 2 * ~mirrored)

    def arcs_among(self, variables: Integers) -> Arcs:
        """Their ends are places in `variables`."""
        place = np.full(len(self), -1)
        place[variables] = np.arange(len(variables))
        arcs = Arcs(place[self.arcs.source], place[self.arcs.target], self.arcs.table)
        return arcs.select((arcs.source >= 0) & (arcs.target >= 0))

    def requests(self, variables: Integers) -> tuple[int, ...]:
        owners = self.model.carrier_request[self.carriers[variables]]
        return tuple(np.unique(owners).tolist())

    def plan(self, values: Integers) -> Integers:
        plan = np.full(self.model.carrier_count, BLOCKED, np.int64)
        places = np.stack((values, self.image[values]), axis=1)[:, : self.ends]
        plan[self.carriers] = self.spectrum[places]
        return plan

    def values(self, plan: Integers) -> Integers:
        """The nearest that there is to a plan."""
        places = np.searchsorted(self.spectrum, plan[self.carriers[:, 0]])
        return np.minimum(places, len(self.spectrum) - 1)


def pack(flags: Flags) -> Integers:
    """The last axis as the bits of words."""
    packed = np.zeros((*flags.shape[:-1], -(-flags.shape[-1] // 64) * 8), np.uint8)
    packed[..., : -(-flags.shape[-1] // 8)] = np.packbits(flags, axis=-1, bitorder="little")
    return packed.view("<i8")


def pack_tables(tables: Flags) -> BitTables:
    reach = (~tables).sum(1, dtype=np.int16).max(1, initial=0)
    return BitTables(pack(tables), reach.astype(np.int64))


def is_small(model: Model) -> bool:
    """Whether the network has few enough carriers and hard rules for tables."""
    pairs = model.pairs_per_rule[model.hard].sum()
    carriers = model.carrier_count
    most = min(MAX_PAIRS, max(MAX_DENSE_PAIRS, DENSE * carriers))
    return pairs <= most and carriers <= MAX_CARRIERS


def build_network(model: Model, spectrum: Integers) -> TableNetwork | None:
    """None if it would be too large."""
    if not 0 < len(spectrum) <= MAX_VALUES or not is_small(model):
        return None
    carriers, image = np.arange(model.carrier_count)[:, None], np.arange(len(spectrum))
    if mirror := find_mirror(model):
        leaders = np.flatnonzero(carriers[:, 0] < mirror.partner)
        carriers = np.stack((leaders, mirror.partner[leaders]), axis=1)
        spectrum, image = mirror.spectrum, mirror.image
    frequencies = np.stack((spectrum, spectrum[image]))
    allowed = _allowed(model, carriers, frequencies)
    sources, targets, terms = _terms(model, carriers)
    inner = sources == targets
    for term in np.unique(terms[inner]).tolist():
        allowed[sources[inner & (terms == term)]] &= _table(term, frequencies).diagonal()

    arcs, kinds = _join_terms(sources[~inner], targets[~inner], terms[~inner])
    if len(kinds) * len(spectrum) ** 2 > MAX_TABLE_CELLS:
        return None
    tables, kind_table = _tables(kinds, frequencies)
    arcs = arcs._replace(table=kind_table[arcs.table])
    binding = np.asarray(~tables.all((1, 2)))[arcs.table]
    return TableNetwork(model, spectrum, image, carriers, allowed, arcs.select(binding), tables)


def _allowed(model: Model, carriers: Integers, frequencies: Integers) -> Flags:
    ends = zip(carriers.T, frequencies, strict=False)
    return np.logical_and.reduce([model.choices(on)[end] for end, on in ends])


def _terms(model: Model, carriers: Integers) -> tuple[Integers, Integers, Integers]:
    """Each hard rule between two carriers, both ways: their variables, and a code for `_table`."""
    rules = model.rules
    variable, end = np.empty((2, model.carrier_count), np.int64)
    variable[carriers] = np.arange(len(carriers))[:, None]
    end[carriers] = np.arange(carriers.shape[1])
    columns = [np.zeros((3, 0), np.int64)]
    for rule, one, other in carrier_pairs(model):
        columns.append(np.stack((rule, one, other))[:, model.hard[rule]])
    rule, one, other = np.concatenate(columns, axis=1)
    code = np.tile(8 * rules.separation[rule] + 4 * rules.exact[rule], 2)
    one, other = np.concatenate((one, other)), np.concatenate((other, one))
    return variable[one], variable[other], code + 2 * end[one] + end[other]


def _join_terms(sources: Integers, targets: Integers, terms: Integers) -> tuple[Arcs, list[tuple]]:
    """The arcs, and the different sets of terms that they have in place of tables."""
    order = np.lexsort((terms, targets, sources))
    sources, targets, listed = sources[order], targets[order], terms[order].tolist()
    firsts = np.flatnonzero(np.diff(sources, prepend=-1) | np.diff(targets, prepend=-1))
    known: dict[tuple, int] = {}
    blocks = pairwise([*firsts.tolist(), len(listed)])
    kind = [known.setdefault(tuple(listed[first:end]), len(known)) for first, end in blocks]
    return Arcs(sources[firsts], targets[firsts], np.array(kind, np.int64)), list(known)


def _table(term: int, frequencies: Integers) -> Flags:
    distance, exact, end, other_end = term >> 3, term >> 2 & 1, term >> 1 & 1, term & 1
    kind = EXACT if exact else MINIMUM
    return ~kind.breaks(frequencies[end, :, None], frequencies[other_end], distance)


def _tables(kinds: list[tuple], frequencies: Integers) -> tuple[Flags, Integers]:
    """The different tables, and the one of each kind. Unequal distances often bar the same."""
    single = cache(partial(_table, frequencies=frequencies))
    known: dict[bytes, int] = {}
    tables = (reduce(np.logical_and, map(single, terms)) for terms in kinds)
    kind_table = [known.setdefault(table.tobytes(), len(known)) for table in tables]
    count = frequencies.shape[1]
    distinct = np.frombuffer(b"".join(known), np.bool_).reshape(-1, count, count)
    return distinct, np.array(kind_table, np.int64)

"""The dense parts of a network, and their costs as a linear function of who shares a class."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee

from fapmip.bounds.semidefinite.splits import Layer
from fapmip.model.arrays import Floats, Integers, distinct_rows
from fapmip.model.pairs import all_carrier_pairs
from fapmip.presolve.model import Model

MOST_ROWS, MOST_CARRIERS, MOST_FREQUENCIES = 800, 2000, 1024  # of a part; the last two are verify's
LOOSE = 0.25  # neighbours for each class
MOST_ENTRIES = 6_000_000  # of the matrices of all parts


@dataclass(frozen=True, eq=False)
class DensePart:
    """The free carriers of a request share a row. Matrices hold for all of two rows' carriers.

    Y is the share of the splits in which two carriers have one class.
    """

    least: int  # as in its layer
    spectrum: Integers  # what its carriers may take
    splits: Integers
    carriers: Integers  # by row
    sizes: Integers  # of the rows
    pairs: Integers  # a rule and two carriers in each column
    slope: Floats  # what two different carriers pay at least, for each unit of Y
    low: Floats  # limits on Y, between different carriers
    high: Floats

    @property
    def classes(self) -> list[int]:
        return [len(set(split)) for split in self.splits.tolist()]

    @property
    def is_plain(self) -> bool:
        """Whether Y is a matrix of 0 and 1, as cuts and branches need."""
        return len(self.splits) == 1 and len(self.carriers) == len(self.sizes)


def dense_parts(model: Model, layer: Layer, end: float) -> Iterator[DensePart]:
    """Among the carriers that must stay within its spectrum. The next layer starts at `end`."""
    least, spectrum, splits = layer
    count = model.carrier_count
    pairs = all_carrier_pairs(model)
    fits = np.array([np.isin(each, spectrum).all() for each in model.domains])
    fits = fits[model.carrier_domain]
    fits = np.where(model.fixed, np.isin(model.current, spectrum), fits)
    pairs, rules = pairs[:, fits[pairs[1:]].all(axis=0)], model.rules
    shared = (splits[:, :, None] == splits[:, None, :]).sum(axis=0)
    gaps = np.abs(spectrum[:, None] - spectrum)
    example, kind = distinct_rows([rules.relation, rules.distance, rules.tolerance, rules.modulo])
    states = [np.unique(gaps[shared == each]) for each in range(len(splits) + 1)]
    breaks = np.array([[rules.broken(e, 0, state).all() for e in example] for state in states])
    counts = (model.rules.cost > 0) & (least <= rules.operand) & (rules.operand < end)
    pairs = pairs[:, (breaks[-1, kind] & (counts | (model.hard)))[pairs[0]]]
    row = np.where(model.fixed, count + np.arange(count), model.carrier_request)
    entries, choices = 0, model.choices(spectrum)
    for carriers in _groups(pairs[1:], row, len(set(splits[0].tolist()))):
        inside = pairs[:, np.isin(pairs[1:], carriers).all(axis=0)]
        entries += len(np.unique(row[carriers])) ** 2
        if entries > MOST_ENTRIES:
            return
        if (model.rules.cost[inside[0]] > 0).any():
            carriers = carriers[np.argsort(row[carriers], kind="stable")]
            sizes = np.unique(row[carriers], return_counts=True)[1]
            may = choices[carriers].astype(float)
            terms = _terms(model, carriers, may, inside, breaks[:, kind[inside[0]]], shared)
            usable = may.any(axis=0)
            yield DensePart(
                least,
                spectrum[usable],
                splits[:, usable],
                carriers,
                sizes,
                inside,
                *_by_row(*terms, sizes),
            )


def _groups(ends: Integers, row: Integers, classes: int) -> Iterator[Integers]:
    """A carrier with far fewer neighbours than classes can avoid them all, and is left out."""
    ties = csr_array(
        (np.ones(2 * ends.shape[1]), (ends.ravel(), ends[::-1].ravel())), (len(row),) * 2
    )
    ties.data[:], kept = 1, np.ones(len(row), np.bool_)
    while (loose := kept & (ties @ kept < LOOSE * classes + 1) & (row < len(row))).any():
        kept &= ~loose
    waiting = [np.flatnonzero(kept)]
    while waiting:
        carriers = waiting.pop()
        if len(carriers) < 2:
            continue
        among = ties[carriers][:, carriers]
        count, label = connected_components(among, directed=False)
        if count > 1:
            waiting += np.split(carriers[np.argsort(label)], np.bincount(label).cumsum()[:-1])
        elif len(carriers) > MOST_CARRIERS or len(np.unique(row[carriers])) > MOST_ROWS:
            waiting += np.array_split(carriers[reverse_cuthill_mckee(among, True)], 2)
        else:
            yield carriers


def _terms(
    model: Model,
    carriers: Integers,
    may: Floats,
    pairs: Integers,
    breaks: np.ndarray,
    shared: Integers,
) -> tuple[Floats, Floats, Floats]:
    """The slope and the limits for each pair of carriers. `breaks` is by state and pair."""
    size, order = len(carriers), np.argsort(carriers)
    one, other = order[np.searchsorted(carriers[order], pairs[1:])]
    cost = np.where(model.hard[pairs[0]], np.inf, model.rules.cost[pairs[0]])
    slope, low, high = np.full((size, size), np.inf), np.ones((size, size)), np.zeros((size, size))
    for state, broken in enumerate(breaks):
        paid, y = np.zeros((size, size)), state / (len(breaks) - 1)
        np.add.at(paid, (one[broken], other[broken]), cost[broken])
        paid = np.where(may @ (shared == state) @ may.T > 0, paid + paid.T, np.inf)
        is_open = np.isfinite(paid)
        low[is_open], high[is_open] = np.minimum(low[is_open], y), y
        slope = np.minimum(slope, paid / y) if y else slope
    return slope, np.minimum(low, high), high


def _by_row(slope: Floats, low: Floats, high: Floats, sizes: Integers) -> tuple[Floats, ...]:
    starts = sizes.cumsum() - sizes
    reduced = []
    for matrix, join, neutral in (
        (slope, np.minimum, np.inf),
        (low, np.minimum, 1),
        (high, np.maximum, 0),
    ):
        np.fill_diagonal(matrix, neutral)
        reduced.append(join.reduceat(join.reduceat(matrix, starts, 0), starts, 1))
    return np.where(np.isfinite(reduced[0]), reduced[0], 0), np.minimum(*reduced[1:]), reduced[2]

"""The dense parts of a network, and their costs by who shares a class."""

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

    The state of two carriers is the number of splits in which they have one class.
    """

    least: int  # as in its layer
    spectrum: Integers  # what its carriers may take
    splits: Integers
    carriers: Integers  # by row
    sizes: Integers  # of the rows
    pairs: Integers  # a rule and two carriers in each column
    paid: Floats  # by state: what two different carriers pay at least, or inf if it is ruled out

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
            paid = _paid(model, carriers, may, inside, breaks[:, kind[inside[0]]], shared)
            by_row, usable = np.array([_by_row(each, sizes) for each in paid]), may.any(axis=0)
            yield DensePart(
                least, spectrum[usable], splits[:, usable], carriers, sizes, inside, by_row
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


def _paid(
    model: Model,
    carriers: Integers,
    may: Floats,
    pairs: Integers,
    breaks: np.ndarray,
    shared: Integers,
) -> Iterator[Floats]:
    """By each pair of carriers, in each state in turn. `breaks` is by state and pair."""
    size, order = len(carriers), np.argsort(carriers)
    one, other = order[np.searchsorted(carriers[order], pairs[1:])]
    cost = np.where(model.hard[pairs[0]], np.inf, model.rules.cost[pairs[0]])
    for state, broken in enumerate(breaks):
        paid = np.zeros((size, size))
        np.add.at(paid, (one[broken], other[broken]), cost[broken])
        yield np.where(may @ (shared == state) @ may.T > 0, paid + paid.T, np.inf)


def _by_row(paid: Floats, sizes: Integers) -> Floats:
    starts = sizes.cumsum() - sizes
    np.fill_diagonal(paid, np.inf)
    return np.minimum.reduceat(np.minimum.reduceat(paid, starts, 0), starts, 1)

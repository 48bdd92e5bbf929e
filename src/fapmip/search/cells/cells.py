"""A network as cells: runs of one request's carriers that nothing tells apart."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from fapmip.model.arrays import Flags, Integers
from fapmip.presolve.model import Model
from fapmip.presolve.terms import bind, group_starts
from fapmip.search.cells.grid import Grid


@dataclass(frozen=True, eq=False)
class Cells:
    """Each rule gives an arc in both directions, or one arc from a cell to itself."""

    model: Model
    grid: Grid
    first_carrier: Integers  # one more than there are cells
    source: Integers  # by arc, ascending
    target: Integers  # ascending among the arcs of one source
    rule: Integers

    @classmethod
    def of(cls, model: Model, apart: Flags | None = None) -> Self:
        """`apart` marks carriers that need a cell of their own, as fixed ones always do."""
        starts = group_starts(model, grouped=True)
        if apart is not None:
            starts = starts | apart | np.r_[False, apart[:-1]]
        cell = np.cumsum(starts) - 1
        rule, one, other, _ = bind(model, starts, model.rules.cost != 0)
        back = one != other
        source, target = cell[np.r_[one, other[back]]], cell[np.r_[other, one[back]]]
        order = np.argsort(source * len(starts) + target, kind="stable")
        first_carrier = np.r_[np.flatnonzero(starts), len(starts)]
        arcs = source[order], target[order], np.r_[rule, rule[back]][order]
        return cls(model, Grid.of(model), first_carrier, *arcs)

    def __len__(self) -> int:
        return len(self.first_carrier) - 1

    @cached_property
    def demand(self) -> Integers:
        return np.diff(self.first_carrier)

    @cached_property
    def carrier_cell(self) -> Integers:
        return np.repeat(np.arange(len(self)), self.demand)

    @cached_property
    def separation(self) -> Integers:
        """By arc, in channels."""
        return self.grid.separations(self.model.rules.separation[self.rule])

    @cached_property
    def fixed(self) -> Flags:
        return self.model.fixed[self.first_carrier[:-1]]

    @cached_property
    def current(self) -> Integers:
        """The current frequency of each cell's first carrier."""
        return self.model.current[self.first_carrier[:-1]]

    @cached_property
    def domain(self) -> Integers:
        model = self.model
        return model.request_domain[model.carrier_request[self.first_carrier[:-1]]]

    @cached_property
    def opens_pair(self) -> Flags:
        """Which arcs are the first between their two cells."""
        return np.diff(self.source * len(self) + self.target, prepend=-1) != 0

    def first_of(self, sources: Integers) -> Integers:
        """Where each cell's entries start among ascending `sources`, and where the last end."""
        return np.searchsorted(sources, np.arange(len(self) + 1))

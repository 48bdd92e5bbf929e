"""A small network as plain tables of costs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fapmip.model.arrays import Integers


class CostNetwork(NamedTuple):
    """Costs of at least 0: a row for each unit, and a table for each of some pairs of units."""

    own: list[Integers]
    edges: list[tuple[int, int, Integers]]

    def cost(self, options: Sequence[int]) -> int:
        own = sum(int(row[option]) for row, option in zip(self.own, options, strict=True))
        return own + sum(int(table[options[u], options[v]]) for u, v, table in self.edges)

    def below(self, ceiling: int) -> tuple["CostNetwork", list[Integers]]:
        """Without the options whose own cost reaches `ceiling`, and which ones are kept."""
        kept = [np.flatnonzero(row <= max(ceiling - 1, row.min())) for row in self.own]
        own = [row[options] for row, options in zip(self.own, kept, strict=True)]
        edges = [(u, v, table[kept[u]][:, kept[v]]) for u, v, table in self.edges]
        return CostNetwork(own, edges), kept

"""The Philadelphia networks: 21 hexagonal cells, built from their published description."""

from math import sqrt

import numpy as np

from fapmip.model import Problem, Request, RuleTable

ROWS = ((1.0, 5), (-0.5, 7), (-1.0, 6), (1.5, 3))  # the first cell's x, and the count of cells
D1 = (8, 25, 8, 8, 8, 15, 18, 52, 77, 28, 13, 15, 31, 15, 36, 57, 28, 8, 10, 13, 8)
D3 = (5, 5, 5, 8, 12, 25, 30, 25, 30, 40, 40, 45, 20, 30, 25, 15, 15, 30, 20, 20, 25)
CO_CELL_DISTANCE = 5

# The demands, and the squared distances from which adjacent and equal channels may be reused.
VARIANTS = {
    "philadelphia-p1": (D1, 3, 12),
    "philadelphia-p2": (D1, 3, 7),
    "philadelphia-p3": (D3, 3, 12),
    "philadelphia-p4": (D3, 3, 7),
    "philadelphia-p5": ((20,) * 21, 3, 12),
    "philadelphia-p6": ((20,) * 21, 3, 7),
    "philadelphia-p7": (tuple(2 * demand for demand in D1), 3, 12),
    "philadelphia-p8": (D1, 4, 12),
    "philadelphia-p9": (tuple(4 * demand for demand in D1), 3, 12),
}


def philadelphia(name: str) -> Problem:
    demands, adjacent_reuse, co_reuse = VARIANTS[name]
    positions = [
        (start + step, row * sqrt(3) / 2)
        for row, (start, count) in enumerate(ROWS)
        for step in range(count)
    ]
    requests = [
        Request(str(cell), demand=demand, position=position)
        for cell, (demand, position) in enumerate(zip(demands, positions, strict=True), 1)
    ]
    first, second = np.triu_indices(len(positions))
    # Several squared distances equal a threshold, so they are rounded before they are compared.
    squared = np.square(np.take(positions, first, 0) - np.take(positions, second, 0)).sum(1).round()
    distance = np.select(
        [first == second, squared < adjacent_reuse, squared < co_reuse], [CO_CELL_DISTANCE, 2, 1]
    )
    return Problem(requests, RuleTable.of(first, second, distance).select(distance > 0), name)

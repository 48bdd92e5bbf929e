"""Where in a large network a core is likely to lie."""

import numpy as np

from fapmip.board import Board


def hardest_requests(board: Board, size: int) -> list[int]:
    """This many requests on which the repair is stuck most, and those that they are linked to."""
    model, stuck = board.model, board.stuck.read()
    rules = model.rules.select(board.model.hard)
    degree = np.bincount(np.concatenate((rules.first, rules.second)), minlength=len(model.demand))
    keys = (degree, degree if stuck is None else stuck, model.demand > 0)
    chosen = np.zeros(len(degree), np.bool_)
    chosen[np.lexsort(keys)[-size:]] = True
    links = rules.select(rules.exact & (chosen[rules.first] | chosen[rules.second]))
    chosen[links.first] = chosen[links.second] = True
    return np.flatnonzero(chosen).tolist()

"""The cheapest plan that a walk has passed."""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import inline
from heuristics.state.incremental import State, copy_into


class BestState(NamedTuple):
    option: Indices
    total: Indices  # one number


def new_best_state(state: State) -> BestState:
    return BestState(state.option.copy(), np.array(state.total))


@inline
def keep_if_best(record: BestState, state: State) -> None:
    if state.total[0] < record.total[0]:
        record.total[0] = state.total[0]
        copy_into(record.option, state.option)

"""A cap on moves, kept by a reward for staying that rises while too many carriers have left."""

from typing import NamedTuple

from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import inline

STEEPEST = 0.2  # the share by which the reward may change at once


class Cap(NamedTuple):
    carriers: Indices  # that can stay; none where there is no cap
    homes: Indices  # their current channels
    staying: int  # the fewest of them that must
    reward: Indices  # one number, by which each home is cheaper in the rows


@inline
def count_staying(cap: Cap, channels: Indices) -> int:
    staying = 0
    for at in range(len(cap.carriers)):
        staying += channels[cap.carriers[at]] == cap.homes[at]
    return staying


@inline
def adapt_reward(cap: Cap, staying: int, temperature: float, most: int) -> int:
    """Return its change. It aims just inside the cap, so that many states keep it."""
    lack = (cap.staying + 0.5 - staying) / (10 + len(cap.carriers) - cap.staying)
    before, rate = cap.reward[0], min(max(lack, -STEEPEST), STEEPEST)
    cap.reward[0] = min(max(int(before + rate * (before + temperature)) + (lack > 0), 0), most)
    return cap.reward[0] - before

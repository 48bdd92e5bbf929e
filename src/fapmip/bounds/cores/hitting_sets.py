"""Order as an implicit hitting set: every plan uses one of certain channels, many times over.

This suits networks of several tight parts that are tied mostly by the channels that they share.
"""

from collections.abc import Iterator

import numpy as np

from fapmip.bounds.cores.backtracking import Backtracking, Question
from fapmip.bounds.cores.core_search import SLICE, CoreSearch, Hints
from fapmip.bounds.cores.network import TableNetwork, pack
from fapmip.bounds.cores.witness import HittingSetWitness
from fapmip.model.arrays import Integers
from heuristics.proofs.backtracking.channel_sets import MAX_CHANNELS, new_enumeration, next_set
from heuristics.proofs.backtracking.csp import REFUTED, SOLVED
from heuristics.state.landscape import NONE

TRIAL_EFFORT = 40  # for each variable, to show that one more channel does not help
CALL_EFFORT = 1_000  # what a call from Python counts as


def suits_hitting_sets(network: TableNetwork) -> bool:
    few = len(network.spectrum) <= MAX_CHANNELS * network.ends
    return few and not network.model.window


class RequiredSets:
    """Sets of channels, as bits, of which every plan uses one. They hold for any order."""

    def __init__(self, network: TableNetwork) -> None:
        self.network, self.hints = network, Hints.of(network)
        values = np.arange(len(network.spectrum))
        self._channel = np.unique(np.minimum(values, network.image), return_inverse=True)[1]
        self._channels = np.arange(self._channel.max() + 1)
        self._values = pack(self._channel == self._channels[:, None])
        self._attempt = Backtracking(network, Question(values >= 0), np.arange(len(network)))
        self.sets = np.zeros(0, np.int64)
        self.merit = np.zeros(
            len(self._channels), np.int64
        )  # how many required sets each channel meets

    @property
    def effort(self) -> int:
        return self._attempt.effort

    def usable(self, channels: int) -> np.ndarray:
        """Which values are on these channels."""
        return channels >> self._channel & 1 > 0

    def by_merit(self, without: int) -> Integers:
        channels = np.argsort(-self.merit, kind="stable")
        return channels[without >> channels & 1 == 0]

    def learn_from(self, chosen: int) -> bool:
        """If a short search finds these channels too few, add a required set that they miss."""
        effort = TRIAL_EFFORT * (50 + len(self.network))
        too_few = self._attempt.widen(self._values, chosen, self.by_merit(chosen), effort)
        if too_few != NONE:
            self.add(too_few)
        return too_few != NONE

    def add(self, too_few: int) -> None:
        one_set = ~too_few & (1 << len(self._channels)) - 1
        self.sets = np.append(self.sets, one_set)
        self.merit += one_set >> self._channels & 1

    def witness(self, bound: int) -> HittingSetWitness:
        spectrum = self.network.spectrum
        sets = (tuple(spectrum[self.usable(one_set)].tolist()) for one_set in self.sets.tolist())
        return HittingSetWitness(tuple(sets), bound)


class HittingSetSearch:
    """Try sets of `most` channels that meet all required sets, and learn from each that fails."""

    def __init__(self, required: RequiredSets, most: int) -> None:
        self.required, self.most = required, most
        self.values: Integers | None = None
        self.is_proved = False
        self.spent = 0
        self._steps = self._work()

    @property
    def is_open(self) -> bool:
        return self.values is None and not self.is_proved

    def run(self, until: int) -> Iterator[None]:
        """Go on until this much effort is spent in all. It yields wherever it may be paused."""
        pause_at = self.spent + SLICE
        while self.is_open and self.spent < until:
            next(self._steps, None)
            if self.spent >= pause_at:
                pause_at = self.spent + SLICE
                yield

    def _work(self) -> Iterator[None]:
        required, walk = self.required, new_enumeration(self.most)
        while self.is_open:
            before = int(walk.counters[1])
            verdict = next_set(walk, required.sets, required.merit, SLICE)
            self.spent += int(walk.counters[1]) - before + CALL_EFFORT
            self.is_proved = verdict == REFUTED
            if verdict == SOLVED:
                chosen = int(walk.chosen[walk.counters[0]])
                spare = required.by_merit(chosen)[: self.most - chosen.bit_count()]
                yield from self._examine(chosen | int((1 << spare).sum()))
            yield

    def _examine(self, chosen: int) -> Iterator[None]:
        """Learn a required set that these channels miss, or find a plan on them."""
        required, before = self.required, self.required.effort
        learnt = required.learn_from(chosen)
        self.spent += required.effort - before
        if learnt:
            return
        search = CoreSearch(required.network, Question(required.usable(chosen)), required.hints)
        began = self.spent
        while search.is_open:
            for _ in search.round():
                self.spent = began + search.spent
                yield
        self.values = search.values
        if search.core is not None:
            required.add(chosen)

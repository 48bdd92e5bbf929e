"""One line of work in the hybrid: a search, a bound or an exact model."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from enum import IntEnum
from importlib import import_module

from fapmip.board import Board
from fapmip.board.run import Run
from fapmip.model import PAIRWISE, Kinds, Objective, Progress
from fapmip.solve.hybrid.traits import Traits

ByTraits = float | Callable[[Traits], float]


class Phase(IntEnum):
    """When a strategy runs under `--iterations`, where no plan may depend on the clock."""

    QUICK = 0  # it ends soon and counts no iterations
    FINITE = 1  # it counts iterations and ends
    ENDLESS = 2  # these take turns, on every worker
    NEVER = 3


@dataclass(frozen=True)
class Strategy:
    """A generator that the hybrid resumes whenever it is this strategy's turn.

    A turn lasts from one yield to the next. A solver that cannot pause takes turns with growing
    time budgets, and posts to the board as it goes.
    """

    name: str
    home: str  # module:function under this package; the function takes a `Run`
    objectives: Collection[Objective]
    suits: Callable[[Traits], object] = lambda traits: True
    share: ByTraits = 1.0  # of the time, among strategies that make equal progress
    delay: ByTraits = 0.0  # seconds of search before it starts, unless no other is left
    ready: Callable[[Board], bool] = lambda board: True
    phase: Phase = Phase.NEVER
    every_worker: bool = False  # else the workers share one copy, and one runs it at a time
    explains: bool = False  # it runs once a conflict is known, when all others stop
    kinds: Kinds = PAIRWISE  # it is given the network without rules of other kinds

    def work(self, run: Run) -> Iterator[Progress]:
        """Its module is imported only now, since loading kernels takes time."""
        module, function = self.home.split(":")
        yield from getattr(import_module(f"fapmip.{module}"), function)(run)


def for_traits(number: ByTraits, traits: Traits) -> float:
    return number(traits) if callable(number) else number

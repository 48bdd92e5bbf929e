"""A row of the table of engines: what a search, a bound or an exact model accepts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from importlib import import_module
from itertools import islice
from typing import Any

from fapmip.board import Board
from fapmip.board.run import Run
from fapmip.model import PAIRWISE, Kinds, Progress
from fapmip.solve.traits import Goal, Traits

ByTraits = float | Callable[[Traits], float]
COUNTED_TURNS = 100  # of a quick bound in a run that counts iterations, where a search must follow


class Phase(IntEnum):
    """When a strategy runs under `--iterations`, where no plan may depend on the clock."""

    QUICK = 0  # it ends soon and counts no iterations
    FINITE = 1  # it counts iterations and ends
    ENDLESS = 2  # these take turns, on every worker
    NEVER = 3


@dataclass(frozen=True)
class Engine:
    """A generator of `Progress`. The fields after `accepts` say how `hybrid` runs it.

    A turn lasts from one yield to the next. A solver that cannot pause takes turns with growing
    time budgets, and posts to the board as it goes.
    """

    name: str
    home: str  # module:function under fapmip; one in bounds/ takes a `Board`, any other a `Run`
    goals: Goal
    suits: Callable[[Traits], object] = lambda traits: True
    accepts: Kinds = PAIRWISE  # of term; it is given the model relaxed to these
    share: ByTraits = 1.0  # of the time, among strategies that make equal progress
    delay: ByTraits = 0.0  # seconds of search before it starts, unless no other is left
    ready: Callable[[Board], bool] = lambda board: True
    phase: Phase = Phase.NEVER
    every_worker: bool = False  # else the workers share one copy, and one runs it at a time
    explains: bool = False  # it runs once a conflict is known, when all others stop
    is_cheap: bool = False  # so it is worth running even where products leave it little to prove
    opens: bool = False  # until it has ended, only cheap strategies run beside it
    params: str = ""  # of a method: their dataclass, in its module

    @property
    def is_bound(self) -> bool:
        return self.home.startswith("bounds.")

    def find(self, name: str) -> Any:
        """Its module is imported only now, since loading kernels takes time."""
        return getattr(import_module(f"fapmip.{self.home.partition(':')[0]}"), name)

    def work(self, run: Run) -> Iterator[Progress]:
        function = self.find(self.home.partition(":")[2])
        steps = function(run.board if self.is_bound else run)
        yield from islice(
            steps, COUNTED_TURNS if self.is_cheap and run.settings.iterations else None
        )


def for_traits(number: ByTraits, traits: Traits) -> float:
    return number(traits) if callable(number) else number

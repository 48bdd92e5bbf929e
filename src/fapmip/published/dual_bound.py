"""A bound for the methods of interference, which have none of their own worth stopping at."""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

from fapmip.board.run import Run, next_or_retire
from fapmip.model import Progress
from fapmip.published.variant import VariantParams
from fapmip.published.workspace import Steps

if TYPE_CHECKING:
    from fapmip.bounds.dual.messages import Dual

SWEEPS = 100
TIME_SHARE = 0.2


@dataclass(frozen=True)
class BoundParams(VariantParams):
    bound: bool = True  # prove a bound on the side, which never steers the search

    PAPER: ClassVar[dict[str, Any]] = {"bound": False}

    @property
    def wants_bound(self) -> bool:
        return self.bound


def climb(run: Run) -> Generator[Progress, None, Dual | None]:
    """One cooling of the dual ascent, whose bound it tells. None if the network is too large."""
    from fapmip.bounds.dual.ascent import new_ascent

    ascent = new_ascent(run.board)
    if ascent is None:
        return None
    for _ in ascent.cool(SWEEPS, ascent.hottest, ascent.coldest):
        yield Progress()
    dual = ascent.dual()
    if dual is not None:
        yield replace(dual.progress(), by="our dual ascent")
    return dual


def with_dual_bound(search: Callable[[Run], Steps]) -> Callable[[Run], Steps]:
    """The search, with a share of the first worker's time going to the bound until it is done."""

    def both(run: Run) -> Steps:
        # Among interchangeable carriers the ascent is slow, and proves next to nothing.
        wanted = run.params.wants_bound and run.worker == 0 and run.model.demand.max() == 1
        side, spent, board = climb(run), 0.0, run.board
        for progress in search(run):
            yield progress
            while wanted and board.best is not None and spent < TIME_SHARE * board.seconds():
                began = board.seconds()
                step = next_or_retire(side, "the dual bound")
                spent += board.seconds() - began
                wanted = step is not None
                yield step or Progress()

    return both

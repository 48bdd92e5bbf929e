"""`hybrid`: searches, bounds and exact models that feed each other through the board."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

from fapmip.board import Board
from fapmip.board.params import require
from fapmip.board.run import Run
from fapmip.model import Objective, Progress
from fapmip.solve.hybrid.schedule import Schedule
from fapmip.solve.hybrid.strategy import Phase
from fapmip.solve.hybrid.table import NAMES, strategies_for
from fapmip.solve.hybrid.traits import Traits
from fapmip.solve.methods import Method


@dataclass(frozen=True)
class HybridParams:
    only: str = ""  # names of strategies, with commas between them
    without: str = ""
    confirm: bool = True  # a verdict, by a second search where there is time

    def __post_init__(self) -> None:
        for name in _names(self.only) + _names(self.without):
            require(name in NAMES, f"hybrid has no strategy {name!r}; it has {', '.join(NAMES)}")

    def allows(self, name: str) -> bool:
        return name in (_names(self.only) or NAMES) and name not in _names(self.without)


def _names(listed: str) -> list[str]:
    return re.findall(r"[\w-]+", listed.lower().replace("_", "-"))


def _schedule(board: Board, params: HybridParams, is_timed: bool) -> Schedule:
    traits = Traits.of(board.task)
    suited = strategies_for(traits)
    names = [each.name for each in suited if is_timed or each.phase < Phase.NEVER or each.explains]
    if idle := [name for name in _names(params.only) if name not in names]:
        offer = f"these suit the network and the limits: {', '.join(names)}"
        warnings.warn(f"{', '.join(idle)} will not run; {offer}", stacklevel=1)
    return Schedule(board, [each for each in suited if params.allows(each.name)], traits)


def _hybrid(run: Run) -> Iterator[Progress]:
    is_timed = run.settings.iterations is None
    schedule = run.board.once(_schedule, run.board, run.params, is_timed)
    return schedule.share_time(run) if is_timed else schedule.take_turns(run)


# Each strategy declares its own kinds of rule.
HYBRID = Method("hybrid", _hybrid, tuple(Objective), HybridParams, kinds=None)

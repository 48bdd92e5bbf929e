"""`hybrid`: on each part of a model, searches, bounds and exact models feed each other."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

from fapmip.board import Board
from fapmip.board.params import require
from fapmip.board.parts import split_board
from fapmip.board.run import Run
from fapmip.model import EVERY_KIND, Progress
from fapmip.presolve.cuts.split import split
from fapmip.solve.engine import Phase
from fapmip.solve.engines import NAMES, strategies_for
from fapmip.solve.schedule import Schedule
from fapmip.solve.traits import Traits

FULL_SHARE = 100  # carriers; a smaller part gets less of the time


@dataclass(frozen=True)
class HybridParams:
    only: str = ""  # names of strategies, with commas between them
    without: str = ""
    confirm: bool = True  # have the checker confirm the result, where there is time

    def __post_init__(self) -> None:
        for name in _names(self.only) + _names(self.without):
            require(name in NAMES, f"hybrid has no strategy {name!r}; it has {', '.join(NAMES)}")

    def allows(self, name: str) -> bool:
        return name in (_names(self.only) or NAMES) and self.allows_inside(name)

    def allows_inside(self, name: str) -> bool:
        """For the searches that `pinning` runs, which `only` does not choose among."""
        return name not in _names(self.without)


def _names(listed: str) -> list[str]:
    return re.findall(r"[\w-]+", listed.lower().replace("_", "-"))


def hybrid(run: Run) -> Iterator[Progress]:
    keeps_groups = run.model.show or any(map(run.params.allows, ("group", "first-fit")))
    return on_expansion(run) if run.model.groups and not keeps_groups else _on_parts(run)


def _on_parts(run: Run) -> Iterator[Progress]:
    is_timed, board = run.settings.iterations is None, run.board
    schedules, adds_up = board.once(_schedules, board, run.params, is_timed)
    views = {each: run.on(each.board) for each in schedules}
    steps = {e: e.share_time(views[e]) if is_timed else e.take_turns(views[e]) for e in schedules}
    spent = dict.fromkeys(schedules, 0.0)
    while steps:
        # Where the worst part decides the value, work on the others gains nothing.
        worst = max((each.board.value or 0 for each in schedules), default=0)
        wanted = [e for e in steps if adds_up or e.board.value in (None, worst)]
        schedule = min(wanted or steps, key=spent.__getitem__)
        began, views[schedule].iterations = board.seconds(), run.iterations
        if (progress := next(steps[schedule], None)) is None:
            del steps[schedule]
            continue
        share = min(1, 0.1 + schedule.board.model.carrier_count / FULL_SHARE)
        spent[schedule] += (board.seconds() - began) / share if is_timed else 1
        yield progress


def on_expansion(run: Run) -> Iterator[Progress]:
    """All the other strategies, on a rule for each pair of the large groups."""
    return _on_board(run, run.board.expanded())


def without_loads(run: Run) -> Iterator[Progress]:
    """All the other strategies, blind to loads. Their bounds hold, and their plans may."""
    return _on_board(run, run.board.relaxed(EVERY_KIND))


def _on_board(run: Run, board: Board) -> Iterator[Progress]:
    view = run.on(board)
    for progress in _on_parts(view):
        yield progress
        view.iterations = run.iterations


def _schedules(board: Board, params: HybridParams, is_timed: bool) -> tuple[list[Schedule], bool]:
    """One for each part, and whether the parts' values add up."""
    parts = split(board.model)
    is_whole = [each.model for each in parts.parts] == [board.model]
    if not is_whole:
        split_board(board, parts)
    schedules, names = [], dict[str, None]()
    for each in [board] if is_whole else board.parts:
        suited = strategies_for(traits := Traits.of(each.model))
        names |= {e.name: None for e in suited if is_timed or e.phase < Phase.NEVER or e.explains}
        schedules.append(Schedule(each, [e for e in suited if params.allows(e.name)], traits))
    if idle := [name for name in _names(params.only) if name not in names]:
        offer = f"these suit the network and the limits: {', '.join(names)}"
        offer = offer if names else "the network needs no search"
        warnings.warn(f"{', '.join(idle)} will not run; {offer}", stacklevel=1)
    return schedules, parts.adds_up

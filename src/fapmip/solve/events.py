"""What a job tells its listeners, and the listeners behind `on_progress` and `on_plan`."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, StrEnum, auto
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from fapmip.model import Plan, TracePoint
    from fapmip.model.result import Second

FIRST_PLAN_SECONDS, PLAN_SECONDS = 2.0, 5.0  # before a plan is handed over, and between two


class Stage(StrEnum):
    READING = "reading"
    COMPILING = "compiling"
    SEARCHING = "searching"
    CONFIRMING = "confirming"
    SECOND = "a later objective"
    TRADE_OFF = "the trade-off"
    SPARES = "spares"


class Change(Enum):
    PLAN = auto()
    BOUND = auto()
    STAGE = auto()
    TIME = auto()  # nothing else; some fifty times a second
    END = auto()


class Event(NamedTuple):
    """A change, and how the job stands after it."""

    change: Change
    stage: Stage
    point: TracePoint | None  # of the first objective; None before the search
    second: Second | None
    plan: Callable[[], Plan] | None  # decodes the best valid one, which takes time


Listener = Callable[[Event], None]


def progress_listener(on_progress: Callable[[TracePoint], None]) -> Listener:
    def listen(event: Event) -> None:
        if event.point and event.change is Change.TIME:
            on_progress(event.point)

    return listen


def plan_listener(on_plan: Callable[[Plan], None]) -> Listener:
    """Now and then it hands over the best plan, if that has improved."""
    due, is_new = perf_counter() + FIRST_PLAN_SECONDS, False

    def listen(event: Event) -> None:
        nonlocal due, is_new
        began, is_new = perf_counter(), is_new or event.change is Change.PLAN
        if is_new and event.plan and event.change is Change.TIME and began >= due:
            on_plan(event.plan())
            # Saving a huge plan must not take much from the search.
            due, is_new = began + max(PLAN_SECONDS, 20 * (perf_counter() - began)), False

    return listen

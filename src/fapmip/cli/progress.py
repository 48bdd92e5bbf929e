"""The progress line on standard error."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fapmip.model import TracePoint

SECONDS_BETWEEN_LINES = 1.0


def describe(point: TracePoint) -> str:
    from fapmip.model.result import relative_gap

    gap = relative_gap(point.value, point.bound)
    gap = gap and abs(gap)  # the bound of spacing is an upper one
    best = "no valid plan yet" if point.value is None else f"best {point.value}"
    words = [best, f"bound {point.bound}", *([] if gap is None else [f"gap {gap:.1%}"])]
    return f"{point.seconds:5.1f} s  " + "  ".join(words)


@contextmanager
def progress_line() -> Iterator[Callable[[TracePoint], None]]:
    """Animated on a terminal. Elsewhere, a line now and then when something has changed."""
    if sys.stderr.isatty():
        from rich.console import Console

        with Console(stderr=True, highlight=False).status("") as status:
            yield lambda point: status.update(describe(point))
        return
    last: TracePoint | None = None

    def print_news(point: TracePoint) -> None:
        nonlocal last
        waited = point.seconds - (last.seconds if last else 0) >= SECONDS_BETWEEN_LINES
        if waited and (last is None or point[1:] != last[1:]):
            print(describe(point), file=sys.stderr)
            last = point

    yield print_news

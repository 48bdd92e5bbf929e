"""The progress line on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from fapmip.solve.events import Change, Event, Listener, Stage

SECONDS_BETWEEN_LINES = 1.0


def describe(event: Event) -> str:
    from fapmip.model.result import relative_gap

    words, standing = [], event.second or event.point
    if event.second:
        words.append(f"then {event.second.objective}:")
    if standing:
        gap = relative_gap(standing.value, standing.bound)
        words.append("no valid plan yet" if standing.value is None else f"best {standing.value}")
        words.append(f"bound {standing.bound}")
        words += [] if gap is None else [f"gap {abs(gap):.1%}"]  # spacing's bound is an upper one
    if event.stage not in (Stage.SEARCHING, Stage.SECOND):
        words.append(f"({event.stage})")
    return "  ".join(words)


def _timed(event: Event) -> str:
    return f"{event.point.seconds if event.point else 0:5.1f} s  {describe(event)}"


@contextmanager
def progress_line() -> Iterator[Listener]:
    """Animated on a terminal. Elsewhere, a line now and then when something has changed."""
    if sys.stderr.isatty():
        from rich.console import Console

        with Console(stderr=True, highlight=False).status("") as status:
            yield lambda event: status.update(_timed(event))
        return
    last, due = "", SECONDS_BETWEEN_LINES

    def print_news(event: Event) -> None:
        nonlocal last, due
        is_due = event.point and event.point.seconds >= due and event.change is not Change.END
        if event.point and is_due and describe(event) != last:
            print(_timed(event), file=sys.stderr)
            last, due = describe(event), event.point.seconds + SECONDS_BETWEEN_LINES

    yield print_news

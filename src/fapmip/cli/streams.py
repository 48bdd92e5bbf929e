"""Standard output and error that may be closed, full or unread, and still never end a run."""

import os
import select
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

PATIENCE_SECONDS = 1.0  # for room in a pipe
PIECE = 512  # characters that a pipe with room takes at once


class Forgiving:
    """A stream that keeps its first failure in `error`, and drops all text from then on.

    Unless it `waits`, it also drops text for as long as its reader takes none.
    """

    def __init__(self, stream: TextIO, waits: bool) -> None:
        self._stream, self._waits, self._patience = stream, waits, PATIENCE_SECONDS
        self.error: Exception | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._forgiven():
            if self._waits or not text:
                return self._stream.write(text)
            for start in range(0, len(text), PIECE):
                if self._has_room():
                    self._stream.write(text[start : start + PIECE])
                    self._stream.flush()
        return len(text)

    def flush(self) -> None:
        with self._forgiven():
            self._stream.flush()

    def _has_room(self) -> bool:
        try:
            has_room = bool(select.select([], [self._stream], [], self._patience)[1])
        except (OSError, ValueError):  # it is no file, or this is Windows
            return True
        self._patience = PATIENCE_SECONDS if has_room else 0
        return has_room

    @contextmanager
    def _forgiven(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError) as error:
            self.error = self.error or error
            with suppress(OSError, ValueError):  # or Python's last flush would fail too
                os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())


@contextmanager
def forgiving_streams() -> Iterator[Forgiving]:
    """Gives the one for standard output."""
    former = sys.stdout, sys.stderr
    # A file that is opened must not get the number of a closed stream, and with it our messages.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(spare, True)
    with os.fdopen(spare, "w") as nowhere:
        output, errors = (Forgiving(each or nowhere, each is former[0]) for each in former)
        for stream in former:
            if hasattr(stream, "reconfigure"):  # names are any text, and a console may lack some
                stream.reconfigure(errors="backslashreplace")
        sys.stdout, sys.stderr = output, errors
        try:
            yield output
        finally:
            output.flush()
            sys.stdout, sys.stderr = former

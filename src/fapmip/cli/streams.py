"""Standard output and error that may be closed, full or unread, and still never end a run."""

import os
import select
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

PATIENCE_SECONDS = 1.0  # for room in a pipe
PIECE = 512  # characters that a pipe with room takes at once


class NonBlockingStream:
    """A stream that never blocks a write, and keeps its first failure in `error`.

    Text that its reader does not take yet waits in memory, until `drain`.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._waiting = stream, deque[str]()
        self.error: Exception | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if not isinstance(text, str):  # how click tells a stream of text from one of bytes
            raise TypeError("it takes text")
        self._waiting.extend(text[at : at + PIECE] for at in range(0, len(text), PIECE))
        self.flush()
        return len(text)

    def flush(self, patience: float = 0) -> None:
        with suppress(IndexError), self._forgiven():  # another thread may take the last piece
            while self._waiting and self._has_room(patience):
                self._stream.write(self._waiting.popleft())
                self._stream.flush()

    def drain(self, gives_up: Callable[[], object]) -> None:
        self.flush(PATIENCE_SECONDS)
        while self._waiting and not gives_up():
            self.flush(PATIENCE_SECONDS)

    def _has_room(self, patience: float) -> bool:
        try:
            return bool(select.select([], [self._stream], [], patience)[1])
        except (OSError, ValueError):  # it is no file, or this is Windows
            return True

    @contextmanager
    def _forgiven(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError) as error:
            self.error = self.error or error
            self._waiting.clear()
            with suppress(OSError, ValueError):  # or Python's last flush would fail too
                os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())


@contextmanager
def forgiving_streams() -> Iterator[NonBlockingStream]:
    """Gives the one for standard output."""
    former = sys.stdout, sys.stderr
    # A file that is opened must not get the number of a closed stream, and with it our messages.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(spare, True)
    with os.fdopen(spare, "w") as nowhere:
        output, errors = (NonBlockingStream(each or nowhere) for each in former)
        for stream in former:
            if hasattr(stream, "reconfigure"):  # names are any text, and a console may lack some
                stream.reconfigure(errors="backslashreplace")
        sys.stdout, sys.stderr = output, errors
        try:
            yield output
        finally:
            errors.drain(lambda: True)
            sys.stdout, sys.stderr = former

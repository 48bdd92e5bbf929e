"""SIGTERM and SIGHUP end a command as Ctrl-C does, and none of them can cost its outputs."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

ENDING = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
ECHO_SECONDS = 5.0  # `timeout` and a closing terminal send their signal twice
LAST_SECONDS = 20.0  # for the outputs, of which a pipe may never take its share


def _interrupt_main(number: int) -> None:
    """A real signal, where there is one, also ends a call that is blocked."""
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, number)
    else:
        signal.raise_signal(number)


class _Signals:
    def __init__(self) -> None:
        self.first: int | None = None
        self._deadline: threading.Timer | None = None
        self._first_at, self._held = -inf, False
        self._stop: Callable[[], None] | None = None

    @property
    def status(self) -> int:
        """The exit status of an interrupted command."""
        return 128 + (self.first or signal.SIGINT)

    @contextmanager
    def caught(self) -> Iterator[None]:
        """A signal that is ignored, as under `nohup`, stays ignored."""
        self.first, self._first_at, self._held = None, -inf, False
        is_main = threading.current_thread() is threading.main_thread()
        wanted = [
            each for each in ENDING if is_main and signal.getsignal(each) is not signal.SIG_IGN
        ]
        former = {each: signal.signal(each, self._take) for each in wanted}
        try:
            yield
        finally:
            if self._deadline:
                self._deadline.cancel()
            for number, handler in former.items():
                signal.signal(number, handler)

    @contextmanager
    def stopping(self, stop: Callable[[], None]) -> Iterator[None]:
        """Inside this block a first signal calls `stop`, and raises nothing."""
        self._stop = stop
        try:
            yield
        finally:
            self._stop = None

    def hold(self) -> None:
        """From now on a first signal is only noted. A later one still ends a command that hangs."""
        self._held = True

    def _take(self, number: int, _: object) -> None:
        is_first = self.first is None
        if is_first:
            self.first, self._first_at = number, monotonic()
            self._deadline = threading.Timer(LAST_SECONDS, _interrupt_main, [number])
            self._deadline.daemon = True
            self._deadline.start()
            if self._stop:
                return self._stop()
        if not self._held if is_first else monotonic() > self._first_at + ECHO_SECONDS:
            raise KeyboardInterrupt


signals = _Signals()

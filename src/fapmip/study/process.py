"""Calls in processes of their own, so that a crash or a hang ends one call and no more.

The processes live long, because imports and compiled code take seconds to load. They are plain
subprocesses: a Dask worker may not start those of `multiprocessing`, and a script that uses them
needs no `__main__` guard.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

STARTUP_SECONDS = 600
IDLE_SECONDS = 10.0  # after which a pool's client is taken to be gone
OUTSIDE_SIGNALS = (signal.SIGTERM, getattr(signal, "SIGKILL", None))
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@dataclass(frozen=True)
class Call:
    """`function(network, *arguments)`, where the network arrives pickled."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    hang_after: float
    linger: float = 0.0  # seconds that threads which it leaves behind may take to end


class Failure(NamedTuple):
    status: str  # refused (it raised an InputError), crashed or hung
    message: str
    answer: Any = None  # what it returned, if only its threads hung


def threads_end_within(seconds: float) -> bool:
    """Wait for the threads that a run left behind. Time spent compiling does not count."""
    from fapmip.solve.driver import charged_clock

    deadline = charged_clock() + seconds
    while others := [
        thread
        for thread in threading.enumerate()
        if thread.name.startswith("fapmip") and thread is not threading.current_thread()
    ]:
        if charged_clock() >= deadline:
            return False
        others[0].join(0.01)
    return True


class Process:
    def __init__(self) -> None:
        # No library may take more cores than a run was given.
        environment = {**os.environ, **dict.fromkeys(THREAD_VARIABLES, "1")}
        environment["PYTHONPATH"] = os.pathsep.join(map(str, sys.path))
        self._child: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", "fapmip.study.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            # Ctrl-C must not turn a run into a shorter one, on POSIX or on Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._ready = False
        self.killed_from_outside = False

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def call(self, network: bytes, call: Call) -> Any:
        """What the call returns, or a `Failure`."""
        if not self._ready:
            greeting = self._exchange(b"", STARTUP_SECONDS)
            if isinstance(greeting, Failure):
                return greeting._replace(message=f"it did not start: {greeting.message}")
            self._ready = True
        # Pickled twice, so that the child survives a call that it cannot unpickle.
        answer = self._exchange(pickle.dumps((network, pickle.dumps(call))), call.hang_after)
        if isinstance(answer, Failure) and answer.status != "refused":
            self.kill()  # what is left of the call must not share cores with the next
        return answer

    def kill(self) -> None:
        self._child.kill()
        self._child.wait()

    def close(self) -> None:
        self.kill()
        for pipe in (self._child.stdin, self._child.stdout):
            with suppress(OSError):
                pipe.close()

    def _exchange(self, message: bytes, patience: float) -> Any:
        overdue = threading.Event()

        def give_up() -> None:
            overdue.set()
            self.kill()

        timer = threading.Timer(patience, give_up)
        timer.daemon = True
        timer.start()
        try:
            self._child.stdin.write(message)
            self._child.stdin.flush()
            return pickle.load(self._child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                self.killed_from_outside = -self._child.wait(1) in OUTSIDE_SIGNALS
            self.kill()
            if overdue.is_set():
                self.killed_from_outside = False
                return Failure("hung", f"it gave no answer within {patience:g} s")
            code = self._child.returncode
            cause = f"signal {-code}" if code < 0 else f"exit status {code}"
            return Failure("crashed", f"its process ended with {cause}")
        finally:
            timer.cancel()


class WorkerPool:
    """As many processes as there are threads that call at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Process] = []
        self._busy: set[Process] = set()
        self._closed = False
        self._reaper: threading.Timer | None = None

    def call(self, network: bytes, call: Call, may_repeat: bool = True) -> Any:
        """A call that is killed from outside, as in a shutdown, gets a second chance."""
        with self._lock:
            if self._closed:
                return Failure("crashed", "it was cancelled")
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().close()
            process = self._idle.pop() if self._idle else Process()
            self._busy.add(process)
        try:
            answer = process.call(network, call)
        finally:
            with self._lock:
                self._busy.remove(process)
                self._idle.append(process)
                if self._closed:
                    self._idle.pop().close()
                elif self._reaper:
                    self._reaper.cancel()
                self._reaper = threading.Timer(IDLE_SECONDS, self._close_idle)
                self._reaper.daemon = True
                self._reaper.start()
        if process.killed_from_outside and may_repeat:
            return self.call(network, call, may_repeat=False)
        return answer

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._busy:
                process.kill()
        self._close_idle()

    def _close_idle(self) -> None:
        """A client that was killed cannot close its pool on a Dask worker."""
        with self._lock:
            while self._idle:
                self._idle.pop().close()

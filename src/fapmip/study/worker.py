"""The other end of a `Process`: it answers calls until its parent is gone."""

import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from typing import Any, BinaryIO

from fapmip.model import InputError
from fapmip.solve.exiting import leaves_workers
from fapmip.study.process import Failure, threads_end_within


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    leaves_workers.set()
    # The pipes move aside, so that nothing a method prints or reads can disturb them.
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: queue.SimpleQueue[tuple[bytes, bytes]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls, inbox), daemon=True).start()
    answer = pickle.dumps("ready")
    while True:
        answers.write(answer)
        answers.flush()
        answer = _answer(*inbox.get())
        sys.stdout.flush()


def _listen(calls: BinaryIO, inbox: queue.SimpleQueue) -> None:
    """The pipe closes when the parent dies, however it dies."""
    try:
        while True:
            inbox.put(pickle.load(calls))
    finally:
        os._exit(0)


def _answer(network: bytes, packed_call: bytes) -> bytes:
    answer: Any
    try:
        call = pickle.loads(packed_call)
        # This ends even an orphan that hangs while it holds the interpreter's lock.
        faulthandler.dump_traceback_later(call.hang_after + 30, exit=True)
        # Unpickled anew for each call, so that none profits from what another has cached.
        answer = call.function(pickle.loads(network), *call.arguments)
        if not threads_end_within(call.linger):
            message = f"it was still running {call.linger:g} s after it was told to stop"
            answer = Failure("hung", message, answer=answer)
        return pickle.dumps(answer)
    except InputError as error:
        answer = Failure("refused", str(error))
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{os.path.split(frame.filename)[1]}, line {frame.lineno}"
        answer = Failure("crashed", f"{type(error).__name__}: {error} ({where})")
    finally:
        faulthandler.cancel_dump_traceback_later()
    return pickle.dumps(answer)


if __name__ == "__main__":
    serve()

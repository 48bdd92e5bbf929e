"""The command line as a real process."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX signals or files")


def command(*arguments, before=""):
    """`before` is Python code that runs first."""
    # A test run in the background inherits signals that are ignored.
    program = "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
    program += "if hasattr(signal, 'SIGHUP'): signal.signal(signal.SIGHUP, signal.SIG_DFL)\n"
    program += f"{before}\nimport fapmip.__main__\nfapmip.__main__.start()"
    return [sys.executable, "-c", program, *map(str, arguments)]


@contextmanager
def started(*arguments, before="", **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    with subprocess.Popen(command(*arguments, before=before), **options) as process:
        try:
            yield process
        finally:
            process.kill()


def finished(*arguments, **options):
    """The exit status, the output and the messages."""
    with started(*arguments, **options) as process:
        output, messages = process.communicate(timeout=200)
    return process.returncode, output, messages


def wait_for_line(stream, words):
    assert any(words in line for line in stream)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)

"""The `fapmip` command: one module for each subcommand, each with a function `command`.

These modules import the library inside their functions, so that `--help` answers at once.
"""

from __future__ import annotations

import gc
import logging
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from threading import enumerate as threads
from time import sleep
from typing import Annotated

import typer

from fapmip import __version__
from fapmip.cli.signals import signals
from fapmip.cli.streams import forgiving_streams
from fapmip.solve.exiting import leaves_workers

COMMANDS = (
    "serve",
    "solve",
    "check",
    "explain",
    "bound",
    "verify",
    "replay",
    "compare",
    "info",
    "list",
    "convert",
    "generate",
    "example",
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _name in COMMANDS:
    app.command(_name)(import_module(f"fapmip.cli.{_name}").command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fapmip {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Assign radio frequencies: fast plans with proven bounds."""


def launch() -> None:
    """`main`, and a quick end of the process."""
    gc.set_threshold(100_000)  # the imports make many objects and no garbage
    leaves_workers.set()
    try:
        main()
    except SystemExit as ended:
        # A solver may still be on its way out. Only a kernel being compiled is worth the wait.
        if any(each.name.startswith("fapmip-") for each in threads()):
            from heuristics.compiler.timer import compile_timer

            while signals.first is None and compile_timer.is_running:
                sleep(0.5)  # which also leaves time to save it
            os._exit(ended.code if isinstance(ended.code, int) else 1)
        gc.freeze()  # spares the collector a last pass over all of numba
        raise


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. Bad input ends in a message and exit status 2, never in a traceback."""
    with signals.caught(), forgiving_streams() as output, warnings.catch_warnings():
        show_once = cache(lambda text: print(f"warning: {text}", file=sys.stderr))
        warnings.showwarning = lambda text, *_: show_once(str(text))
        try:
            with _printing_notes("scans", "scan"), _printing_notes("sheets", "note"):
                status = _run(arguments)
        finally:
            signals.hold()
            output.drain(lambda: signals.first)
        if output.error and not isinstance(output.error, BrokenPipeError):
            status = _fail(f"cannot write to standard output: {output.error}")
    sys.exit(
        signals.status if signals.first or status == 130 else status or int(bool(output.error))
    )


@contextmanager
def _printing_notes(logger: str, prefix: str) -> Iterator[None]:
    log, handler = logging.getLogger(f"fapmip.{logger}"), logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter(f"{prefix}: %(message)s"))
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


def _run(arguments: Sequence[str] | None) -> int:
    """The exit status."""
    try:
        app(arguments, prog_name="fapmip")
    except SystemExit as ended:
        return int(ended.code or 0)
    except KeyboardInterrupt:
        return 130
    except MemoryError:
        return _fail("there is not enough memory for this network and method")
    except Exception as error:
        from fapmip.model import InputError, SolverError

        if isinstance(error, SolverError):
            return _fail(f"{error}. This is a bug, so the bound is withdrawn", status=3)
        if not isinstance(error, InputError):
            raise
        return _fail(str(error))
    return 0


def _fail(message: str, status: int = 2) -> int:
    print(f"error: {message}", file=sys.stderr)
    return status

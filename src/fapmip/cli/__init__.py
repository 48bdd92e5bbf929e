"""The `fapmip` command: one module for each subcommand, each with a function `command`.

These modules import the library inside their functions, so that `--help` answers at once.
"""

from __future__ import annotations

import gc
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from threading import enumerate as threads
from typing import Annotated

import typer

from fapmip import __version__

COMMANDS = (
    "solve",
    "check",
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
    try:
        main()
    except SystemExit as ended:
        from heuristics.compiler.timer import compile_timer

        # A solver may still be on its way out. Only a kernel being compiled is worth the wait.
        worth_waiting = compile_timer.is_running and ended.code != 130
        if not worth_waiting and any(each.name.startswith("fapmip-") for each in threads()):
            with suppress(OSError):
                sys.stdout.flush()
            os._exit(ended.code if isinstance(ended.code, int) else 1)
        gc.freeze()  # spares the collector a last pass over all of numba
        raise


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. Bad input ends in a message and exit status 2, never in a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # names are any text, and a console may lack some
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *_: print(f"warning: {text}", file=sys.stderr)
            app(arguments, prog_name="fapmip")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except MemoryError:
        print("error: there is not enough memory for this network and method", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        from fapmip.model import InputError

        if not isinstance(error, InputError):
            raise
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)

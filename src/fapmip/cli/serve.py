"""`fapmip serve`"""

from typing import Annotated

import typer


def command(
    network: Annotated[
        str | None, typer.Argument(metavar="[NETWORK]", help="Open a copy of this one.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65_535, help="Any free one unless given.")] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Plan in a page on this computer."""
    import logging
    import sys
    import webbrowser
    from threading import Thread

    from fapmip.cli.signals import signals
    from fapmip.web.server import Server, store_folder

    for name in ("scans", "sheets"):  # the page shows their notes
        logging.getLogger(f"fapmip.{name}").handlers.clear()
    server = Server(store_folder(), port, network)
    print(server.address, flush=True)
    print("Keep this window open while you work. Ctrl-C ends it.", file=sys.stderr, flush=True)
    if not no_browser:  # a browser in the terminal would wait for the page
        Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    with signals.stopping(server.stop):
        server.run()

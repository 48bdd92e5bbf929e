"""`fapmip verify`"""

from pathlib import Path
from typing import Annotated

import typer

from fapmip.cli import options


def command(
    network: options.Network,
    certificate: Annotated[
        Path, typer.Argument(metavar="CERTIFICATE", help="A file from `solve --certificate`.")
    ],
    channels: options.Channels = None,
    ignore_demands: options.IgnoreDemands = False,
    current: options.Current = None,
    as_json: options.Json = False,
) -> None:
    """Check a certificate's plan and bound, without the search."""
    from fapmip.formats.certificates import verify

    verdict = verify(options.load_network(network, channels, ignore_demands, current), certificate)
    if as_json:
        options.print_json(verdict.to_dict())
    else:
        print(verdict)
    raise typer.Exit(0 if verdict else 1)

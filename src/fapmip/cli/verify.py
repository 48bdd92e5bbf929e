"""`fapmip verify`"""

from pathlib import Path
from typing import Annotated

import typer

from fapmip.cli import options


@options.reads_network()
def command(
    network: options.Network,
    certificate: Annotated[
        Path, typer.Argument(metavar="CERTIFICATE", help="A file from `solve --certificate`.")
    ],
    as_json: options.Json = False,
    *,
    source: options.Source,
) -> None:
    """Check a certificate's plan and bound, without the search."""
    from fapmip.formats.certificates import verify

    verdict = verify(source.load(network), certificate)
    if as_json:
        options.print_json(verdict.to_dict())
    else:
        print(verdict)
    raise typer.Exit(0 if verdict else 1)

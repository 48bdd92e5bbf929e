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
    export: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER", help="First write its claims, as DIMACS with proofs or as LP."
        ),
    ] = None,
    *,
    source: options.Source,
) -> None:
    """Check a certificate's plan and bound, without the search."""
    from fapmip.formats.plans.certificates import verify

    problem = source.load(network)
    if export:
        from fapmip.formats.plans.exporting import export_claims

        count = len(export_claims(problem, certificate, export))
        typer.echo(f"Claims written: {count}; see {export / 'claims.txt'}", err=True)
    verdict = verify(problem, certificate)
    if as_json:
        options.print_json(verdict.to_dict())
    else:
        print(verdict)
    raise typer.Exit(0 if verdict else 1)

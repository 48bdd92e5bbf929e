"""`fapmip bound`"""

from typing import Annotated

import typer

from fapmip.cli import options


@options.reads_network()
def command(
    network: options.Network,
    objective: options.ObjectiveName = None,
    kind: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="group, clique, orientation, path, sequence, cover, differences, dual, "
            "semidefinite, core, clauses or spacing; all unless given.",
        ),
    ] = None,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
    *,
    source: options.Source,
) -> None:
    """Prove how good a plan can be at best."""
    from fapmip.solve.bounding import bound

    problem = source.load(network)
    found = bound(problem, objective, kind, time_limit)
    if as_json:
        options.print_json(found.to_dict())
    else:
        print(found)
    raise typer.Exit(130 if found.interrupted else int(found.bound is None))

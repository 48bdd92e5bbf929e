"""`fapmip explain`."""

from pathlib import Path
from typing import Annotated

import typer

from fapmip.cli import options


@options.reads_network()
def command(
    network: options.Network,
    plan: Annotated[
        Path | None,
        typer.Argument(metavar="[PLAN]", help="A .csv, .xlsx or .ass file; else the current plan."),
    ] = None,
    carrier: Annotated[
        str | None, typer.Argument(metavar="[CARRIER]", help="The one to explain; else all.")
    ] = None,
    json: options.Json = False,
    *,
    source: options.Source,
) -> None:
    """Say who suffers most and from what, or what would make room for an unserved carrier."""
    from fapmip.formats import read_plan
    from fapmip.solve.explaining import explain

    problem = source.load(network)
    if plan and carrier is None and not plan.exists():
        is_file = plan.suffix.lower() in (".csv", ".xlsx", ".ass")
        if str(plan) in problem.carrier_index or not is_file:
            plan, carrier = None, str(plan)
    explanation = explain(problem, read_plan(plan, problem) if plan else None, carrier)
    if json:
        options.print_json(explanation.to_dict())
    else:
        print(explanation)

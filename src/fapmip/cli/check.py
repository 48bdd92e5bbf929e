"""`fapmip check`."""

from pathlib import Path
from typing import Annotated

import typer

from fapmip.cli import options


@options.reads_network()
def command(
    network: options.Network,
    plan: Annotated[
        Path | None,
        typer.Argument(metavar="[PLAN]", help="A plan or a list; else the current plan."),
    ] = None,
    objective: options.ObjectiveName = None,
    max_moves: options.MaxMoves = None,
    move_cost: options.MoveCost = "0",
    strict: Annotated[
        bool, typer.Option("--strict", help="Count the clashes that no plan can mend as broken.")
    ] = False,
    replan: Annotated[
        bool, typer.Option("--replan", help="Judge it as solve --replan does.")
    ] = False,
    json: options.Json = False,
    *,
    source: options.Source,
) -> None:
    """Score a plan and list each rule that it breaks."""
    from fapmip.formats import read_plan
    from fapmip.model import check

    problem = source.load(network)
    given = read_plan(plan, problem, partial=True) if plan else None
    verdict = check(
        problem,
        given,
        objective,
        max_moves=max_moves,
        move_cost=move_cost,
        strict=strict,
        replan=replan,
    )
    problem.warn_of_own_signals()
    problem.warn_of_unscanned(given or {})
    if json:
        options.print_json(verdict.to_dict())
    else:
        print(verdict)
    raise typer.Exit(0 if verdict.valid else 1)

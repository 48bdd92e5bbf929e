"""`fapmip replay`"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fapmip.cli import options
from fapmip.cli.outputs import Outputs

if TYPE_CHECKING:
    from fapmip.solve.periods import Period

COLUMNS = ("period", "requests", "value", "bound", "moved", "status")


@options.reads_network("current")
def command(
    network: options.Network,
    periods: Annotated[int, typer.Option(metavar="N", help="Periods after period 0.")] = 20,
    known: Annotated[
        float, typer.Option(metavar="SHARE", help="The share of the requests in period 0.")
    ] = 0.3,
    pin: Annotated[
        bool, typer.Option("--pin", help="Move earlier carriers only to get a valid plan.")
    ] = False,
    objective: options.ObjectiveName = None,
    method: options.MethodName = "hybrid",
    assignments: options.Assignments = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="PLAN", help="Write the last plan.")
    ] = None,
    as_json: options.Json = False,
    *,
    source: options.Source,
) -> None:
    """Let a network grow over time periods, and solve each from the last plan."""
    from fapmip.formats.text.files import require_outputs
    from fapmip.model.result import evidence_in_words
    from fapmip.solve.periods import replay

    require_outputs([output], network)
    problem = source.load(network)
    source.require_spared(plan=output)
    outputs = Outputs(problem, output)
    try:
        played = replay(
            problem,
            objective,
            method,
            time_limit,
            seed,
            periods=periods,
            known=known,
            pin=pin,
            workers=workers,
            iterations=iterations,
            params=options.read_assignments(assignments),
            on_period=None if as_json else _print_period,
            on_plan=outputs.saver(time_limit, iterations),
        )
    except Exception as error:
        if (rescued := getattr(error, "replay", None)) and (rescued.result.plan or rescued.latest):
            outputs.write(rescued.result, rescued.latest)
        raise
    result = played.result
    outputs.write(result, played.latest if result.interrupted else None)
    if as_json:
        options.print_json(played.to_dict())
    else:
        value = "" if result.value is None else f" {result.value}"
        print(f"{result.objective}{value}: {result.status}; moved carriers in all: {played.moved}")
        if not result.confirmed:
            print(evidence_in_words(result.evidence, result.confirmed))
    raise typer.Exit(outputs.status(result))


def _print_period(period: Period) -> None:
    if period.period == 0:
        print(*(f"{column:>10}" for column in COLUMNS))
    cells = (getattr(period, column) for column in COLUMNS)
    print(*(f"{'-' if cell is None else cell:>10}" for cell in cells), flush=True)

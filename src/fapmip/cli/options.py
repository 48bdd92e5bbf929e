"""Arguments and options that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from fapmip.model import Problem

Network = Annotated[
    str, typer.Argument(metavar="NETWORK", help="A file, a folder, or a name from `fapmip list`.")
]
ObjectiveName = Annotated[
    str | None,
    typer.Option(
        "--objective",
        metavar="NAME",
        help="order, span, max-frequency, blocking, interference or moves.",
    ),
]
MethodName = Annotated[
    str,
    typer.Option(
        "--method",
        metavar="NAME",
        help="hybrid, ants, daco, dmns, ipso, dsatur, tabu, sa1, sa2, multistart, cpsat or scip.",
    ),
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="A parameter of the method; may be repeated."),
]
TimeLimit = Annotated[
    float | None, typer.Option("--time-limit", metavar="SECONDS", help="30 unless given.")
]
Iterations = Annotated[
    int | None, typer.Option("--iterations", help="Stop after this many iterations of the method.")
]
Seed = Annotated[int, typer.Option("--seed", help="The seed of the random choices.")]
Workers = Annotated[int | None, typer.Option("--workers", help="Threads; all cores unless given.")]
Channels = Annotated[
    int | None,
    typer.Option("--channels", metavar="N", help="Limit an open spectrum to channels 0 to N-1."),
]
IgnoreDemands = Annotated[
    bool, typer.Option("--ignore-demands", help="Give every request one carrier.")
]
Current = Annotated[
    Path | None,
    typer.Option("--current", metavar="PLAN", help="The plan on the air; may lack new requests."),
]
MaxMoves = Annotated[
    int | None,
    typer.Option("--max-moves", metavar="N", help="At most N carriers may be retuned."),
]
MoveCost = Annotated[
    str, typer.Option("--move-cost", metavar="COST", help="Added to the value for each retune.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def load_network(
    network: str,
    channels: int | None = None,
    ignore_demands: bool = False,
    current: Path | None = None,
) -> Problem:
    """The network as the shared options describe it."""
    from fapmip.formats import put_on_air, read

    problem = read(network)
    if ignore_demands:
        problem = problem.with_single_carriers()
    if channels is not None:
        problem = problem.with_channels(channels)
    if current is not None:
        problem = put_on_air(current, problem)
    return problem


def read_assignments(assignments: list[str] | None) -> dict[str, str]:
    """The parameters that `--set` gave."""
    params: dict[str, str] = {}
    for assignment in assignments or ():
        key, equals, value = assignment.partition("=")
        if not equals:
            raise typer.BadParameter(f"{assignment!r} is not KEY=VALUE", param_hint="--set")
        key, value = key.strip(), value.strip()
        is_list = key in params and key.lower() in ("only", "without")
        params[key] = f"{params[key]},{value}" if is_list else value
    return params


def print_json(summary: dict[str, Any]) -> None:
    from fapmip.model.numbers import to_json

    print(to_json(summary))

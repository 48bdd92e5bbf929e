"""`fapmip convert`."""

from pathlib import Path
from typing import Annotated

import typer

from fapmip.cli import options

MODEL_SUFFIXES = (".lp", ".mps")

Format = Annotated[
    str | None,
    typer.Option(
        "--to",
        metavar="FORMAT",
        help="tables, xlsx, json, calma, dimacs or cost259; by the suffix unless given.",
    ),
]


@options.reads_network()
def command(
    origin: Annotated[
        str, typer.Argument(metavar="SOURCE", help="A network, or with --network a plan.")
    ],
    target: Annotated[
        Path,
        typer.Argument(
            metavar="TARGET",
            help="A folder, or a .xlsx, .json, .col, .scen, .lp or .mps file; "
            "for a plan, a .csv, .xlsx, .ass, .wwb.txt or .wsm.csv file.",
        ),
    ],
    to: Format = None,
    network: Annotated[
        str | None,
        typer.Option("--network", metavar="NETWORK", help="The network of the plan to convert."),
    ] = None,
    objective: options.ObjectiveName = None,
    *,
    source: options.Source,
) -> None:
    """Write a network or a plan in another format, or a network as an integer program."""
    from numpy import where

    from fapmip import check, formats
    from fapmip.formats.benchmarks import calma
    from fapmip.formats.text.files import require_outputs
    from fapmip.model import BLOCKED, Task, choose_objective
    from fapmip.model.errors import warn

    is_model = not (network or to) and target.suffix.lower() in MODEL_SUFFIXES
    if objective and not is_model:
        raise typer.BadParameter("only .lp and .mps files hold one", param_hint="--objective")
    if network and to:
        raise typer.BadParameter("a plan's format follows from its suffix", param_hint="--to")
    place = Path(origin).resolve()
    is_calma_file = calma.FILE_NAME.fullmatch(place.name) and not network
    if target.exists() and target.resolve() == (place.parent if is_calma_file else place):
        raise typer.BadParameter("it is the source, whose notes would be lost", param_hint="TARGET")
    problem = source.load(network or origin)
    if network:
        source.require_spared(plan=target)
        require_outputs([target], network)
    else:
        source.require_spared(target)
    if network:
        plan = formats.read_plan(origin, problem, partial=True)
        problem.warn_of_unscanned(plan)
        whole = {**problem.decode(where(problem.fixed, problem.current, BLOCKED)), **plan}
        if hard := check(problem, whole, replan=True).hard_violations:
            warn(f"{origin} has {hard:,} hard violations; `fapmip check` names them")
        formats.write_plan(target, problem, plan)
    elif is_model:
        from fapmip.solve.model_files import export_model

        export_model(Task(problem, choose_objective(problem, objective)), target)
    else:
        formats.write(target, problem, to)
    print(f"Wrote {target}")

"""`fapmip generate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fapmip.cli import options
from fapmip.cli.convert import Format


def _option(meaning: str) -> Any:
    return typer.Option(help=meaning, show_default=False)


def command(
    target: Annotated[
        Path,
        typer.Argument(metavar="TARGET", help="A folder, or a .json, .xlsx or .col file."),
    ],
    layout: Annotated[str, typer.Option(help="links or hexagonal.")] = "links",
    requests: Annotated[int, typer.Option(help="Ends of links, or cells.")] = 200,
    seed: options.Seed = 0,
    rules: Annotated[int | None, _option("Links: all rules; 6 a request unless given.")] = None,
    objective: Annotated[str | None, _option("Links: plant order or interference.")] = None,
    optimum: Annotated[int | None, _option("Links: the frequencies that order needs.")] = None,
    tightness: Annotated[float | None, _option("Links: 0 (loose) to 1; 0.5 unless given.")] = None,
    domains: Annotated[int | None, _option("Links: overlapping domains; 4 unless given.")] = None,
    plan: Annotated[Path | None, _option("Links: write the planted plan here.")] = None,
    demand: Annotated[int | None, _option("Cells: the highest demand; 10 unless given.")] = None,
    cluster: Annotated[int | None, _option("Cells: the reuse cluster; 7 unless given.")] = None,
    to: Format = None,
    json: options.Json = False,
) -> None:
    """Write a seeded network: radio links with a planted optimum, or hexagonal cells."""
    from fapmip import formats
    from fapmip.formats.text.files import require_writable
    from fapmip.generate import generate

    if plan and layout != "links":
        raise typer.BadParameter("only links have a planted plan", param_hint="--plan")
    if plan and plan.parent != target:
        require_writable(plan)
    made = generate(
        layout,
        requests,
        seed=seed,
        rules=rules,
        objective=objective,
        optimum=optimum,
        tightness=tightness,
        domains=domains,
        demand=demand,
        cluster=cluster,
    )
    formats.write(target, made.problem, to)
    if plan and made.plan:
        formats.write_plan(plan, made.problem, made.plan)
    if json:
        options.print_json(made.to_dict())
    else:
        print(f"Wrote {target}: {made}")

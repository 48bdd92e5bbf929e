"""`fapmip compare`"""

import sys
from pathlib import Path
from typing import Annotated

import typer


def command(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")],
    folder: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="FOLDER", help="For the runs and the report."),
    ],
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(
            "--jobs", metavar="N", help="Local runs at once; as the cores allow if unset."
        ),
    ] = None,
    report_only: Annotated[
        bool, typer.Option("--report-only", help="Report the finished runs, and make no others.")
    ] = False,
    redo: Annotated[
        list[str] | None,
        typer.Option(
            "--redo", metavar="METHOD", help="Make this method's runs again, and keep the others'."
        ),
    ] = None,
) -> None:
    """Compare methods on networks, and write a report. The same command resumes."""
    from fapmip.study import compare

    try:
        compare(
            study,
            folder,
            scheduler=scheduler,
            jobs=jobs,
            report_only=report_only,
            redo=redo or (),
            on_progress=lambda progress: print(progress, file=sys.stderr, flush=True),
        )
    except KeyboardInterrupt:
        resumes = "the same command without --redo" if redo else "the same command"
        print(f"interrupted; finished runs are saved, and {resumes} resumes", file=sys.stderr)
        raise typer.Exit(130) from None
    print(folder / "report.html")

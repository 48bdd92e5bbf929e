"""`fapmip example`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="An example, such as wifi or show.")],
    folder: Annotated[
        Path | None, typer.Argument(metavar="[FOLDER]", help="Named as the example unless given.")
    ] = None,
) -> None:
    """Copy an example's tables into a folder, as a template."""
    from fapmip.formats.examples import copy_example

    folder = folder or Path(name)
    print(f"Wrote {', '.join(copy_example(name, folder))} in {folder}")

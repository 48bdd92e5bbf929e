"""Copying a bundled example out, as the start of a network of one's own."""

from pathlib import Path

from fapmip.formats import catalogue
from fapmip.formats.sheets.tables.finding import table_files
from fapmip.formats.text.files import PathLike, listing, read_bytes, write_folder
from fapmip.model import InputError


def copy_example(name: str, folder: PathLike) -> list[str]:
    """Give the names of the files. Nothing in `folder` is ever overwritten."""
    if name.lower() not in catalogue.EXAMPLES:
        raise InputError(f"there is no example {name}; choose from {', '.join(catalogue.EXAMPLES)}")
    target, files = Path(folder), listing(catalogue.locate(name))
    if target.is_dir():
        taken = table_files(target) + [
            path for key, path in listing(target).items() if key in files
        ]
        if taken:
            raise InputError(f"{taken[0]} exists already; choose another folder")
    write_folder(target, {key: read_bytes(path) for key, path in files.items()})
    return list(files)

"""Networks by name: bundled, under FAPMIP_DATA, in the user's cache, or else downloaded."""

import hashlib
import os
import sys
import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fapmip.formats.benchmarks.philadelphia import VARIANTS
from fapmip.formats.text.faults import suggestion
from fapmip.formats.text.files import listing, read_bytes
from fapmip.model import InputError
from fapmip.model.numbers import Number

EXAMPLES = {
    "wifi": "Wi-Fi access points",
    "office": "Wi-Fi on three floors",
    "clinic": "Wi-Fi with walls and a choice of widths",
    "tour": "radio microphones with spares",
    "microphones": "radio microphones",
    "show": "radio microphones with intermodulation",
    "links": "duplex links",
    "cells": "cell identities",
}
NETWORK_SUFFIXES = (".col", ".scen", ".json", ".xlsx", ".ctr")
TIMEOUT = 20  # seconds without an answer


@dataclass(frozen=True)
class PublicNetwork:
    """A public network, whose `files` are paths below `address` with their SHA-256 hashes."""

    name: str
    kind: str
    collection: str
    address: str
    credit: str
    terms: str = ""
    requests: int = 0
    files: dict[str, str] = field(default_factory=dict)

    @property
    def relative_path(self) -> Path:
        """Its file or folder, below FAPMIP_DATA or the cache."""
        return Path(self.collection, next(iter(self.files)).split("/")[0])


class BestKnown(NamedTuple):
    name: str
    objective: str
    value: Number
    source: str
    single_carriers: bool  # the value holds with the demands ignored
    channels: int | None = None  # to which its spectrum is limited


def bundled_folder() -> Path:
    """instances/ lies in the installed package, or at the root of a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "instances"
    return installed if installed.is_dir() else package.parents[1] / "instances"


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("fapmip", appauthor=False)


@cache
def entries() -> dict[str, PublicNetwork]:
    """The public networks, by their names in lower case."""
    found = {}
    for collection, shared in _load("catalogue.toml").items():
        for name, own in shared.pop("networks").items():
            found[name.lower()] = PublicNetwork(name, collection=collection, **shared, **own)
    return found


@cache
def best_known_values() -> tuple[BestKnown, ...]:
    """Values to compare with, for reports and benchmarks only."""
    return tuple(
        BestKnown(
            name,
            group["objective"],
            value,
            group["source"],
            "single_carriers" in group,
            group.get("channels"),
        )
        for group in _load("best-known.toml")["group"]
        for name, value in group["values"].items()
    )


def best_known(name: str, objective: str, single_carriers: bool = False) -> Number | None:
    """The value to compare with, if any. Those of GEOM hold only with `single_carriers`."""
    wanted = ((built_in_name(name) or name).lower(), objective, single_carriers)
    for each in best_known_values():
        if (
            each.name.lower(),
            each.objective,
            each.single_carriers,
        ) == wanted and not each.channels:
            return each.value
    return None


def built_in_name(name: str) -> str | None:
    """The full name of the Philadelphia network that `name` means, such as p1."""
    full = "philadelphia-" + name.lower().removeprefix("philadelphia-")
    return full if full in VARIANTS else None


def locate(name: str) -> Path:
    """The file or folder of a named network, downloaded if need be."""
    if name.lower() in EXAMPLES:
        return bundled_folder() / name.lower()
    on_disk = data_networks()
    if name.lower() in on_disk:
        return on_disk[name.lower()]
    if name.lower() not in entries():
        known = [*EXAMPLES, *VARIANTS, *on_disk, *(each.name for each in entries().values())]
        advice = suggestion(name, known) or "; `fapmip list` shows the names"
        raise InputError(f"there is no file, folder or network {name}{advice}")
    entry = entries()[name.lower()]
    if not is_cached(entry):
        _download(entry)
    return cache_folder() / entry.relative_path


def data_networks() -> dict[str, Path]:
    """The networks in FAPMIP_DATA and in its folders, by their names in lower case."""
    root = Path(os.environ.get("FAPMIP_DATA") or os.devnull).expanduser()
    found: dict[str, Path] = {}
    level = [root]
    for _ in range(2):
        level = [path for folder in level for path in _children(folder)]
        for path in level:
            is_listed = path.suffix.lower() == ".txt" and path.stem.lower() in entries()
            if path.suffix.lower() in NETWORK_SUFFIXES or is_listed:
                found.setdefault(path.stem.lower(), path)
            elif any(
                each.stem.lower() in ("var", "requests", "domain") for each in _children(path)
            ):
                found.setdefault(path.name.lower(), path)
            elif path.name.lower().startswith("var") and path.suffix.lower() == ".txt":
                found.setdefault(path.stem[3:].lower().strip("-_ ") or path.parent.name, path)
    return found


def is_cached(entry: PublicNetwork) -> bool:
    paths = {cache_folder() / entry.collection / file: hash for file, hash in entry.files.items()}
    return all(
        path.is_file() and hashlib.sha256(read_bytes(path)).hexdigest() == expected
        for path, expected in paths.items()
    )


def _children(folder: Path) -> list[Path]:
    try:
        return list(listing(folder).values())
    except InputError:  # no folder, or one that is not ours to read
        return []


def _load(name: str) -> dict[str, Any]:
    return tomllib.loads(read_bytes(bundled_folder() / name).decode())


def _download(entry: PublicNetwork) -> None:
    import pooch

    print(f"Downloading {entry.name}, by {entry.credit}. {entry.terms}".strip(), file=sys.stderr)
    pooch.get_logger().setLevel("WARNING")
    for file, expected in entry.files.items():
        target = cache_folder() / entry.collection / file
        downloader = pooch.HTTPDownloader(timeout=TIMEOUT)
        try:
            pooch.retrieve(
                entry.address + file, expected, target.name, target.parent, downloader=downloader
            )
        except (OSError, ValueError) as error:
            raise InputError(_download_advice(entry, error)) from None


def _download_advice(entry: PublicNetwork, error: Exception) -> str:
    response = getattr(error, "response", None)
    if response is not None:
        cause = f"the server answered {response.status_code}"
    elif not isinstance(error, OSError):
        cause = "the file that arrived is not the one that the catalogue knows"
    else:  # the errors of a connection have no errno, unlike those of the disk
        cause = str(error) if error.errno else "the server cannot be reached"
    folder = entry.relative_path if len(entry.files) > 1 else entry.collection
    return "\n".join(
        (
            f"cannot download {entry.name}: {cause}. Fetch",
            *(f"  {entry.address}{file}" for file in entry.files),
            f"into {cache_folder() / folder},",
            f"or into {folder} below a folder that you name in FAPMIP_DATA.",
        )
    )

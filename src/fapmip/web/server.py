"""Listening on this computer alone."""

import os
import secrets
import socket
import warnings
from contextlib import suppress
from pathlib import Path

import uvicorn
from platformdirs import user_data_path

import fapmip
from fapmip.formats import catalogue
from fapmip.formats.networks import read_with
from fapmip.formats.sheets.reading import Reading
from fapmip.formats.sheets.tables import finding
from fapmip.formats.text.files import listing
from fapmip.model import InputError
from fapmip.web.desk import Desk, new_key
from fapmip.web.guard import Guard
from fapmip.web.routes import Routes, desk_of_files

HOST = "127.0.0.1"


def store_folder() -> Path:
    own = os.environ.get("FAPMIP_WORK")
    return Path(own).resolve() if own else user_data_path("fapmip", appauthor=False) / "work"


class Server:
    """It has its port at once, so a browser may be opened before it runs."""

    def __init__(self, store: Path, port: int = 0, network: str | None = None) -> None:
        try:
            store.mkdir(0o700, parents=True, exist_ok=True)
        except OSError as error:
            cause = f"cannot keep work in {store}: {error.strerror}"
            raise InputError(f"{cause}; set FAPMIP_WORK to another folder") from None
        try:
            self._socket = socket.create_server((HOST, port))
        except OSError as error:
            raise InputError(f"cannot use port {port}: {os.strerror(error.errno or 0)}") from None
        desk = f"#{_desk_of(store, network).folder.name}" if network else ""
        token, port = secrets.token_urlsafe(24), self._socket.getsockname()[1]
        self.address, self._routes = f"http://{HOST}:{port}/{token}/{desk}", Routes(store)
        guarded = Guard(self._routes.app(token), token, port)
        config = uvicorn.Config(
            guarded, log_level="error", lifespan="off", ws="none", timeout_graceful_shutdown=2
        )
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        """Runs that are under way stop with it, and keep their best plans."""
        try:
            self._server.run([self._socket])
        finally:
            self._routes.close()

    def stop(self) -> None:
        self._server.should_exit = True


def _desk_of(store: Path, network: str) -> Desk:
    """A table stands for its folder, as it does for `solve`."""
    path = Path(network)
    if not path.exists() and catalogue.built_in_name(network):
        fapmip.write(made := store / f"{new_key()}.json", fapmip.read(network))
        try:
            return desk_of_files(store, [made], network)
        finally:
            made.unlink()
    path = path if path.exists() else catalogue.locate(network)
    if path.suffix.lower() in finding.SUFFIXES and finding.table_name(path.stem):
        path = path.resolve().parent
    if not path.is_dir():
        return desk_of_files(store, [path, *_tables_beside(path)])
    tables = [each for each in listing(path).values() if each in finding.text_files(path)]
    return desk_of_files(store, tables, path.resolve().name)


def _tables_beside(requests: Path) -> list[Path]:
    """Those that `solve` reads with this list of requests, or would if they had no faults."""
    if requests.suffix.lower() not in (".csv", ".tsv"):
        return []
    reading = Reading()
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        read_with(requests, reading)
    named = {finding.table_name(each.stem): each for each in finding.table_files(requests.parent)}
    found = {path for table, path in named.items() if table != "requests"}
    found |= {Path(each.label) for sheets in reading.sheets.values() for each in sheets}
    return sorted(found - {requests})

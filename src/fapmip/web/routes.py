"""The routes of the page."""

import asyncio
import json
import multiprocessing
import os
import shutil
import signal
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from pathlib import Path
from threading import Thread
from typing import Any

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from fapmip.formats import catalogue
from fapmip.formats.text.files import listing, read_bytes
from fapmip.model import InputError
from fapmip.web import downloads, views
from fapmip.web.actions import act, add_files
from fapmip.web.desk import Desk, StaleError
from fapmip.web.opening import title_of
from fapmip.web.runner import Runs
from fapmip.web.state import DeskState

MAX_UPLOAD, MAX_ACTION = 100 << 20, 1 << 20  # bytes


class TooLargeError(InputError):
    """A request's body is past its limit."""


STATUSES: dict[type, int] = {StaleError: 409, TooLargeError: 413}


def desk_of_files(store: Path, paths: list[Path], title: str = "") -> Desk:
    """With copies of these files."""
    desk = Desk.new(store)
    given = {"files": [(each.name, desk.keep(read_bytes(each))) for each in paths]}
    state = add_files(desk, DeskState(), given)
    desk.change(0, lambda _: [replace(state, inputs=replace(state.inputs, title=title))])
    return desk


class Routes:
    """One thread reads and checks, since Python's warnings are gathered for the whole process."""

    def __init__(self, store: Path) -> None:
        self._store, self._runs = store, Runs()
        self._clerk, self._painter = ThreadPoolExecutor(1), _new_painter()

    def app(self, token: str) -> Starlette:
        desk = "/api/desks/{desk}"
        routes = [
            Route("/api/home", self._home),
            Route("/api/desks", self._new, methods=["POST"]),
            Route(desk, self._view),
            Route(desk, self._act, methods=["POST"]),
            Route(desk, self._delete, methods=["DELETE"]),
            Route(f"{desk}/blobs", self._upload, methods=["POST"]),
            Route(f"{desk}/progress", self._progress),
            Route(f"{desk}/stop", self._stop, methods=["POST"]),
            Route(f"{desk}/carrier", self._carrier),
            Route(f"{desk}/spectrum", self._spectrum),
            Route(f"{desk}/maps/{{sheet:int}}", self._map),
            Route(f"{desk}/files/{{name}}", self._file),
            Mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True)),
        ]
        handlers: Any = {InputError: _refusal, OSError: _refusal, MemoryError: _refusal}
        return Starlette(routes=[Mount(f"/{token}", routes=routes)], exception_handlers=handlers)

    def close(self) -> None:
        self._runs.close()
        self._clerk.shutdown(cancel_futures=True)
        self._painter.shutdown(cancel_futures=True)

    def _desk(self, request: Request) -> Desk:
        return Desk.find(self._store, request.path_params["desk"])

    async def _here(self, work: Callable[..., Any], *arguments: Any) -> Any:
        return await asyncio.wrap_future(self._clerk.submit(work, *arguments))

    async def _aside(self, work: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return await asyncio.wrap_future(self._painter.submit(work, *arguments))
        except BrokenProcessPool:
            self._painter = _new_painter()
            raise InputError("that took more memory than there is") from None

    async def _home(self, request: Request) -> Response:
        desks = [
            {"desk": desk.folder.name, "title": title_of(state.inputs), "changed": changed}
            for desk, state, changed in Desk.every(self._store)
        ]
        return _json({"examples": catalogue.EXAMPLES, "desks": desks, "limit": MAX_UPLOAD})

    async def _new(self, request: Request) -> Response:
        example = (await _given(request)).get("example")
        if example is None:
            return _json({"desk": Desk.new(self._store).folder.name})
        if example not in list(catalogue.EXAMPLES):
            raise InputError("there is no such example")
        paths = list(listing(catalogue.bundled_folder() / example).values())
        desk = await self._here(desk_of_files, self._store, paths, example)
        return _json({"desk": desk.folder.name})

    async def _view(self, request: Request) -> Response:
        """Whether it runs is asked first, so that a run which has just ended is seen."""
        progress = self._runs.progress(desk := self._desk(request))
        return _json(await self._here(views.desk_view, desk) | {"progress": progress})

    async def _act(self, request: Request) -> Response:
        desk, given = self._desk(request), await _given(request)

        def step(states: list[DeskState]) -> list[DeskState]:
            if self._runs.is_running(desk):
                raise InputError("Stop the search first.")
            if given.get("action") == "undo":
                return states[:-1] or states
            states.append(act(desk, states[-1], given))
            if given["action"] == "plan":
                self._runs.start(desk, states[-1])
            return states

        await self._here(desk.change, given.get("revision"), step)
        return await self._view(request)

    async def _delete(self, request: Request) -> Response:
        if self._runs.is_running(desk := self._desk(request)):
            raise InputError("Stop its search first.")
        await self._here(shutil.rmtree, desk.folder)
        return _json({})

    async def _upload(self, request: Request) -> Response:
        desk = self._desk(request)
        return _json({"blob": await self._here(desk.keep, await _body(request, MAX_UPLOAD))})

    async def _progress(self, request: Request) -> Response:
        return _json(self._runs.progress(self._desk(request)))

    async def _stop(self, request: Request) -> Response:
        self._runs.stop(self._desk(request))
        return _json({})

    async def _carrier(self, request: Request) -> Response:
        desk, asked = self._desk(request), request.query_params
        name = asked.get("name", "")
        if "frequency" in asked:
            return _json(await self._here(views.trial_view, desk, name, asked["frequency"]))
        needs_search = await self._here(views.is_unserved, desk, name)
        run = self._aside if needs_search else self._here
        return _json(await run(views.carrier_view, desk, name))

    async def _spectrum(self, request: Request) -> Response:
        return _json(await self._aside(downloads.spectrum_view, self._desk(request)))

    async def _map(self, request: Request) -> Response:
        sheet = request.path_params["sheet"]
        return _json(await self._aside(downloads.map_view, self._desk(request), sheet))

    async def _file(self, request: Request) -> Response:
        desk, name = self._desk(request), request.path_params["name"]
        if (seen := request.query_params.get("revision")) and seen != str(desk.history()[0]):
            raise StaleError
        content, said = await self._aside(downloads.file_of, desk, name)
        headers = {
            "Content-Disposition": "attachment",
            "X-Warnings": json.dumps([each[:500] for each in said[:5]]),
        }
        return Response(content, headers=headers, media_type="application/octet-stream")


def _new_painter() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _end_with_the_server)


def _end_with_the_server() -> None:
    def wait() -> None:
        if server := multiprocessing.parent_process():
            server.join()
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=wait, daemon=True).start()


async def _body(request: Request, most: int) -> bytes:
    content, declared = bytearray(), request.headers.get("content-length", "0")
    refusal = TooLargeError(f"that is larger than the limit of {most >> 20} MiB")
    if declared.isdecimal() and int(declared) > most:
        raise refusal
    async for piece in request.stream():
        content += piece
        if len(content) > most:
            raise refusal
    return bytes(content)


async def _given(request: Request) -> dict[str, Any]:
    content = await _body(request, MAX_ACTION)
    try:
        return {**json.loads(content)}
    except (RecursionError, TypeError, ValueError):
        raise InputError("the request is no JSON object") from None


def _json(content: object, status: int = 200) -> Response:
    return Response(json.dumps(content), status, media_type="application/json")


def _refusal(request: Request, error: Exception) -> Response:
    status = STATUSES.get(type(error), 400)
    cause = error.strerror if isinstance(error, OSError) else str(error)
    return _json({"error": cause or "there is not enough memory"}, status)

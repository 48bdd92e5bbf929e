"""One piece of work in a folder of its own: copies of the planner's files, its states, its runs."""

import json
import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any, Self

from filelock import FileLock

from fapmip.formats.text.files import write_bytes, write_text
from fapmip.model import InputError
from fapmip.web.state import DeskState

FORMAT, VERSION = "fapmip-desk", 1
MOST_STATES = 100  # that can be undone
KEY = re.compile("[0-9a-f]{16}")


class StaleError(InputError):
    """The work has changed since this tab last saw it."""

    def __init__(self) -> None:
        super().__init__("Another tab has changed this work. This is how it stands now.")


def new_key() -> str:
    return secrets.token_hex(8)


def key_of(content: bytes) -> str:
    return sha256(content).hexdigest()[:16]


def read_versioned(path: Path, format: str) -> dict[str, Any]:
    try:
        stored = json.loads(path.read_text("utf-8"))
        if (stored["format"], stored["version"]) == (format, VERSION):
            return stored
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError("this work is damaged or gone; open its files again") from None
    raise InputError("this work was saved by a later fapmip; upgrade to open it")


@dataclass(frozen=True)
class Desk:
    folder: Path

    @classmethod
    def new(cls, store: Path) -> Self:
        desk = cls(store / new_key())
        (desk.folder / "blobs").mkdir(parents=True)
        desk._write(0, [DeskState()])
        return desk

    @classmethod
    def find(cls, store: Path, key: str) -> Self:
        if not (KEY.fullmatch(key) and (store / key).is_dir()):
            raise InputError("this work is gone; open its files again")
        return cls(store / key)

    @classmethod
    def every(cls, store: Path) -> Iterator[tuple[Self, DeskState, float]]:
        """Those with files, and when each was last changed. The latest comes first."""
        found = ((each.stat().st_mtime, each.parent) for each in store.glob("*/desk.json"))
        for changed, folder in sorted(found, reverse=True):
            with suppress(InputError):
                if (state := cls(folder).state).inputs.files:
                    yield cls(folder), state, changed

    def history(self) -> tuple[int, list[DeskState]]:
        """With its revision, which every change raises."""
        stored = read_versioned(self.folder / "desk.json", FORMAT)
        return stored["revision"], list(map(DeskState.from_json, stored["states"]))

    @property
    def state(self) -> DeskState:
        return self.history()[1][-1]

    def change(self, seen: object, step: Callable[[list[DeskState]], list[DeskState]]) -> None:
        """Unless it has changed since the revision that was `seen`."""
        with FileLock(self.folder / "lock"):
            revision, states = self.history()
            if seen != revision:
                raise StaleError
            self._write(revision + 1, step(states)[-MOST_STATES:])

    def _write(self, revision: int, states: list[DeskState]) -> None:
        stored = {"format": FORMAT, "version": VERSION, "revision": revision}
        stored["states"] = [each.to_json() for each in states]
        write_text(self.folder / "desk.json", json.dumps(stored))

    def keep(self, content: bytes) -> str:
        """Store a blob, and give its key."""
        write_bytes(self.folder / "blobs" / (key := key_of(content)), content)
        return key

    def blob(self, key: str) -> Path:
        if not (KEY.fullmatch(key) and (path := self.folder / "blobs" / key).is_file()):
            raise InputError("a file did not arrive; drop it again")
        return path

    def laid_out(self, files: dict[str, str]) -> Path:
        """A folder that has these blobs under these names."""
        folder = self.folder / "inputs" / key_of(json.dumps(files).encode())
        if not folder.is_dir():
            draft = folder.with_name(new_key())
            for name, key in files.items():
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                try:
                    os.link(self.blob(key), draft / name)
                except OSError:
                    shutil.copy(self.blob(key), draft / name)
            draft.mkdir(parents=True, exist_ok=True)
            with suppress(OSError):  # another process was quicker
                draft.rename(folder)
        return folder

    def run_folder(self, run: str) -> Path:
        return self.folder / "runs" / run

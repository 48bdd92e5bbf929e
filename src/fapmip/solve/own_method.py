"""A user's method, which travels as source text because workers may have no shared disk."""

import hashlib
import sys
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from types import ModuleType

from fapmip.board.run import Run
from fapmip.formats.text.faults import place, suggestion
from fapmip.formats.text.files import read_text
from fapmip.model import InputError, Progress, SolverError
from fapmip.presolve.units import Unservable
from fapmip.solve.method import Method


def names_a_file(method: str) -> bool:
    return ".py" in method


@dataclass(frozen=True)
class OwnMethod:
    path: str
    attribute: str
    source: str

    @classmethod
    def read(cls, reference: str, folder: Path = Path()) -> "OwnMethod":
        """From `FILE.py:NAME`, where the file's path starts at `folder`."""
        file, _, attribute = reference.rpartition(":")
        if not file.endswith(".py"):
            raise InputError(f"write a method of your own as FILE.py:NAME, not as {reference}")
        return cls(str(folder / file), attribute, read_text(folder / file))

    @property
    def digest(self) -> str:
        return hashlib.sha256("\n".join(self.source.splitlines()).encode()).hexdigest()[:16]

    def load(self) -> Method:
        names = vars(_module(self.path, self.source, f"_fapmip_own_{self.digest}"))
        if self.attribute not in names:
            hint = suggestion(self.attribute, names)
            raise InputError(f"{self.path} defines no {self.attribute}{hint}")
        if not isinstance(names[self.attribute], Method):
            raise InputError(f"{self.attribute} in {self.path} is not a fapmip Method")
        return names[self.attribute]

    def guarded(self) -> Method:
        """For a single run. A study reports a crash by itself."""
        method = self.load()
        return replace(method, search=partial(_guarded, method.search, self.path))


def _guarded(
    search: Callable[[Run], Iterator[Progress]], path: str, run: Run
) -> Iterator[Progress]:
    """The faults of a user's code are named by their line, as those of any other input are."""
    shape = (run.task.problem.carrier_count,)
    try:
        for progress in search(run):
            if not isinstance(progress, Progress):
                raise TypeError(f"it must yield Progress, and not {type(progress).__name__}")
            if progress.plan is not None and getattr(progress.plan, "shape", None) != shape:
                raise TypeError(f"a plan must be a numpy array of {shape[0]} frequencies")
            yield progress
    except (InputError, MemoryError, SolverError, Unservable):
        raise
    except Exception as error:
        raise InputError(_fault(path, error)) from error


def _fault(path: str, error: Exception) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    line = next((each.lineno for each in reversed(frames) if each.filename == path), None)
    return f"{place(path, line)}: {type(error).__name__}: {error}"


@cache
def _module(path: str, source: str, name: str) -> ModuleType:
    module = sys.modules[name] = ModuleType(name)  # dataclasses look their module up there
    module.__file__ = path
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except Exception as error:
        raise InputError(_fault(path, error)) from None
    return module

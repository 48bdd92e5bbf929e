"""The files that a search leaves behind, however it ends."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import gettempdir
from typing import TYPE_CHECKING

from fapmip.cli.signals import signals

if TYPE_CHECKING:
    from fapmip.model import Plan, Problem, Result

LONG_RUN_SECONDS = 60


class Outputs:
    """A file that cannot be written goes beside its place, and costs none of the others."""

    def __init__(
        self,
        problem: Problem,
        plan: Path | None,
        certificate: Path | None = None,
        report: Path | None = None,
    ) -> None:
        from fapmip.formats.plans import require_holds_plans

        self.problem, self.plan, self.certificate, self.report = problem, plan, certificate, report
        self.failed = False
        self._substitutes: dict[Path, Path] = {}
        if plan:
            require_holds_plans(plan, problem)

    def saver(
        self, time_limit: float | None, iterations: int | None
    ) -> Callable[[Plan], None] | None:
        """What saves the plans of a run as it goes, if that may take long."""
        is_long = bool(iterations) if time_limit is None else time_limit > LONG_RUN_SECONDS
        if not is_long or not self.plan or (self.plan.exists() and not self.plan.is_file()):
            return None
        return partial(self.save_plan, self.plan)

    def save_plan(self, path: Path, plan: Plan) -> None:
        import fapmip

        self._save(path, lambda target: fapmip.write_plan(target, self.problem, plan))

    def write(self, result: Result) -> None:
        import fapmip

        signals.hold()
        self.failed = False
        if self.plan and result.plan is None:
            print(f"There is no valid plan, so {self.plan} is not written.", file=sys.stderr)
        elif self.plan and result.plan is not None:
            self.save_plan(self.plan, result.plan)
        if self.certificate:
            self._save(
                self.certificate, lambda to: fapmip.write_certificate(to, self.problem, result)
            )
        if self.report:
            self._save(self.report, lambda to: fapmip.write_report(to, self.problem, result))

    def status(self, result: Result) -> int:
        return 130 if result.interrupted else 2 if self.failed else int(result.plan is None)

    def _save(self, path: Path, write: Callable[[Path], None]) -> None:
        from fapmip.model import InputError

        try:
            return write(path)
        except (InputError, MemoryError) as error:
            cause, self.failed = str(error) or f"there is not enough memory for {path}", True
        for substitute in self._places_beside(path):
            with suppress(InputError, MemoryError):
                write(substitute)
                self._substitutes[path] = substitute
                return print(f"warning: {cause}; it is saved as {substitute}", file=sys.stderr)
        return print(f"error: {cause}", file=sys.stderr)

    def _places_beside(self, path: Path) -> Iterator[Path]:
        """The one used before, or a new name in its folder, here, or among temporary files."""
        if path in self._substitutes:
            yield self._substitutes[path]
        for folder in (lambda: path.parent, Path.cwd, lambda: Path(gettempdir())):
            with suppress(OSError):
                names = (folder() / f"{path.stem}-{each}{path.suffix}" for each in count(2))
                yield next(name for name in names if not name.exists())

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
    from fapmip.formats.sheets.reading import Reading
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
        filled: tuple[Path, Reading] | None = None,
    ) -> None:
        from fapmip.formats.plans.files import require_holds_plans
        from fapmip.formats.plans.filling import require_fillable

        self.problem, self.plan, self.certificate, self.report = problem, plan, certificate, report
        self.filled, self.failed = filled, False
        if filled:
            require_fillable(*filled)
        self._partial: Path | None = None
        self._substitutes: dict[Path, Path] = {}
        if plan:
            require_holds_plans(plan, problem)
        if report and report.suffix.lower() in (".png", ".svg", ".pdf", ".jpg"):
            print(f"warning: {report} will be an HTML page, whatever its name", file=sys.stderr)

    def saver(
        self, time_limit: float | None, iterations: int | None
    ) -> Callable[[Plan], None] | None:
        """What saves the plans of a run as it goes, if that may take long."""
        is_long = bool(iterations) if time_limit is None else time_limit > LONG_RUN_SECONDS
        return self.save_plan if is_long and self.plan and not _is_stream(self.plan) else None

    def save_plan(self, plan: Plan) -> None:
        """The plan of an earlier time period lacks requests, so it gets a file of its own."""
        import fapmip

        assert self.plan
        is_whole = len(plan) >= self.problem.carrier_count
        path = self.plan if is_whole else self.plan.with_stem(f"{self.plan.stem}-partial")
        saved = self._save(path, lambda target: fapmip.write_plan(target, self.problem, plan))
        if is_whole and saved and self._partial:
            with suppress(OSError):
                self._partial.unlink()
        self._partial = None if is_whole and saved else saved or self._partial

    def write(self, result: Result, earlier: Plan | None = None) -> None:
        """Pipes come last, since they may keep us waiting."""
        import fapmip
        from fapmip.formats.plans.filling import write_filled

        signals.hold()
        self.failed = False
        if self.filled:
            path, reading = self.filled
            if (plan := result.plan) is None:
                print(f"There is no valid plan, so {path} is not written.", file=sys.stderr)
            else:
                self._save(path, lambda each: write_filled(each, reading, self.problem, plan))
        writers = {self.certificate: fapmip.write_certificate, self.report: fapmip.write_report}
        for path in sorted(filter(None, (self.plan, *writers)), key=_is_stream):
            if path is self.plan:
                self._write_plan(result.plan or earlier)
            else:
                self._save(path, partial(writers[path], problem=self.problem, result=result))

    def _write_plan(self, plan: Plan | None) -> None:
        if len(plan or ()) < self.problem.carrier_count:
            print(f"There is no valid plan, so {self.plan} is not written.", file=sys.stderr)
        if plan:
            self.save_plan(plan)
        if self._partial:
            print(f"The plan of the last finished period is in {self._partial}.", file=sys.stderr)

    def status(self, result: Result) -> int:
        return 130 if result.interrupted else 2 if self.failed else int(result.plan is None)

    def _save(self, path: Path, write: Callable[[Path], None]) -> Path | None:
        """Where the file went."""
        from fapmip.model import InputError

        try:
            write(path)
            return path
        except (InputError, MemoryError) as error:
            cause, self.failed = str(error) or f"there is not enough memory for {path}", True
        for substitute in self._places_beside(path):
            with suppress(InputError, MemoryError):
                write(substitute)
                self._substitutes[path] = substitute
                print(f"warning: {cause}; it is saved as {substitute}", file=sys.stderr)
                return substitute
        print(f"error: {cause}", file=sys.stderr)
        return None

    def _places_beside(self, path: Path) -> Iterator[Path]:
        """The one used before, or a new name in its folder, here, or among temporary files."""
        if path in self._substitutes:
            yield self._substitutes[path]
        for folder in (lambda: path.parent, Path.cwd, lambda: Path(gettempdir())):
            with suppress(OSError):
                names = (folder() / f"{path.stem}-{each}{path.suffix}" for each in count(2))
                yield next(name for name in names if not name.exists())


def _is_stream(path: Path) -> bool:
    from fapmip.formats.text.files import is_stream

    return is_stream(path)

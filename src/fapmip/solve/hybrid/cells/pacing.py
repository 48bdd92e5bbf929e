"""Batches of work that follow the clock, or under `--iterations` do not."""

from collections.abc import Iterator

from fapmip.solve.run import Run


def batches(run: Run, fixed: int) -> Iterator[int]:
    """Counts of iterations, which are `fixed` where the run must be repeatable."""
    return run.slices() if run.settings.iterations is None else even_batches(run, fixed)


def even_batches(run: Run, count: int) -> Iterator[int]:
    """For work that may end early, from which the clock would learn far too large a count."""
    limit = run.settings.iterations
    while not run.finished:
        yield count if limit is None else min(count, limit - run.iterations)

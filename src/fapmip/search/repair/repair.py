"""The search for any plan that keeps the hard rules."""

from collections.abc import Iterator

from fapmip.board.run import Run
from fapmip.model import Progress
from fapmip.search.repair.batch_repair import BatchRepair, share_stuck_counts


def search_valid_plan(run: Run) -> Iterator[Progress]:
    """Start from the warm start or the plan on the air, and change little."""
    repair = BatchRepair(run.presolved(hard_only=True), run.generator)
    repair.start_from(run.model.current if run.start is None else run.start)
    for count in run.slices():
        for done in range(1, count + 1):
            repair.work(1)
            if repair.is_valid:
                yield Progress(done, repair.plan())
                return
        share_stuck_counts(run.board, repair.presolved, repair.stuck)
        told = not len(repair.waiting) and run.settings.iterations is None
        yield Progress(count, repair.plan() if told else None)

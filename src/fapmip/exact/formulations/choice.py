"""Choose a formulation, and build it only if it fits."""

from typing import Literal

from fapmip.board import Board
from fapmip.exact.formulations.assignment import Assignment
from fapmip.exact.formulations.formulation import Formulation
from fapmip.exact.formulations.orientation import Orientation
from fapmip.exact.formulations.program import Stopped, TooLarge, Watch, unwatched
from fapmip.exact.formulations.reduction import Neighbourhood, Reduced, reduce_task
from fapmip.exact.formulations.symmetry import with_packed_channels
from fapmip.model import WIDTHS, Objective, Task
from fapmip.model.limits import MAX_TOTAL_COST

ModelName = Literal["auto", "assignment", "orientation"]

MAX_ENTRIES = 8_000_000
MAX_PAIRS = 2_000_000
SMALL_ENTRIES = 5_000


class TooLittleTime(TooLarge):
    """The model would fit in memory, but could not be built and used in the time left."""


def watch_of(board: Board) -> Watch:
    def watch() -> None:
        if board.stopped:
            raise Stopped

    return watch


def formulate(
    task: Task,
    model: str = "auto",
    *,
    cutoff: int | None = None,
    neighbourhood: Neighbourhood | None = None,
    most_entries: float = MAX_ENTRIES,
    watch: Watch = unwatched,
    linear: bool = False,
) -> Formulation:
    """The task's program, which may leave out plans above `cutoff`. May raise `TooLarge`.

    `linear` chooses for a solver that relies on the linear relaxation.
    """
    reduced = reduce_if_small(task, cutoff, neighbourhood)
    watch()
    if task.problem.show and model == Assignment.name:
        raise TooLarge(
            "the assignment model cannot hold intermodulation products; the orientation model can"
        )
    kinds = _kinds(Orientation.name if task.problem.show else model)
    sizes = {kind: kind.estimate(reduced) for kind in kinds}
    fitting = {kind: size for kind, size in sizes.items() if size <= min(most_entries, MAX_ENTRIES)}
    if not fitting:
        fits_memory = min(sizes.values()) <= MAX_ENTRIES
        reason = "the time limit" if fits_memory else "memory"
        raise (TooLittleTime if fits_memory else TooLarge)(
            f"the exact model of this network would have about {min(sizes.values()):,} entries, "
            f"too many for {reason}; the method hybrid needs no such model"
        )
    watch()
    kind = Assignment if linear and Assignment in fitting else _suited(reduced, fitting)
    return kind(reduced, watch)


def _kinds(model: str) -> list[type[Formulation]]:
    return [kind for kind in (Assignment, Orientation) if model in ("auto", kind.name)]


def _suited(reduced: Reduced, sizes: dict[type[Formulation], int]) -> type[Formulation]:
    """The assignment model has the stronger bounds, unless wide domains blow it up."""
    if len(sizes) == 1:
        return next(iter(sizes))
    objective = reduced.task.objective
    allowance = 10 if objective is Objective.ORDER else 2 if objective in WIDTHS else 4
    compact = sizes[Assignment] <= max(SMALL_ENTRIES, allowance * sizes[Orientation])
    return Assignment if compact else Orientation


def reduce_if_small(
    task: Task, cutoff: int | None = None, neighbourhood: Neighbourhood | None = None
) -> Reduced:
    """Raises `TooLarge` for a network that is too large even to look at."""
    problem = task.problem
    pairs = int(problem.pairs_per_rule.sum())
    if pairs > MAX_PAIRS:
        raise TooLarge(
            f"this network's rules bind {pairs:,} pairs of carriers, and an exact model takes "
            f"{MAX_PAIRS:,} at most; the method hybrid needs no such model"
        )
    if task.weight * int(task.rule_cost.clip(0) @ problem.pairs_per_rule) > MAX_TOTAL_COST:
        raise TooLarge("the costs have too many digits for an exact model; round them")
    return with_packed_channels(reduce_task(task, cutoff, neighbourhood))

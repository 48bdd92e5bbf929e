"""Choose a formulation, and build it only if it fits."""

from typing import Literal

from fapmip.board import Board
from fapmip.exact.formulations.assignment import Assignment
from fapmip.exact.formulations.formulation import Formulation
from fapmip.exact.formulations.orientation import Orientation
from fapmip.exact.formulations.program import Stopped, TooLarge, Watch, unwatched
from fapmip.exact.formulations.reduction import Reduced, reduce_model
from fapmip.exact.formulations.symmetry import with_packed_channels
from fapmip.presolve.model import Model, Shape

FormulationName = Literal["auto", "assignment", "orientation"]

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
    model: Model,
    formulation: str = "auto",
    *,
    cutoff: int | None = None,
    most_entries: float = MAX_ENTRIES,
    watch: Watch = unwatched,
    linear: bool = False,
) -> Formulation:
    """The model's program, which may leave out plans above `cutoff`. May raise `TooLarge`.

    `linear` chooses for a solver that relies on the linear relaxation.
    """
    reduced = reduce_if_small(model, cutoff)
    watch()
    if model.show and formulation == Assignment.name:
        raise TooLarge(
            "the assignment model cannot hold intermodulation products; the orientation model can"
        )
    kinds = _kinds(Orientation.name if model.show else formulation)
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


def _kinds(formulation: str) -> list[type[Formulation]]:
    return [kind for kind in (Assignment, Orientation) if formulation in ("auto", kind.name)]


def _suited(reduced: Reduced, sizes: dict[type[Formulation], int]) -> type[Formulation]:
    """The assignment model has the stronger bounds, unless wide domains blow it up."""
    if len(sizes) == 1:
        return next(iter(sizes))
    allowance = {Shape.COUNT: 10, Shape.LEVEL: 2, Shape.SUM: 4}[reduced.model.shape]
    compact = sizes[Assignment] <= max(SMALL_ENTRIES, allowance * sizes[Orientation])
    return Assignment if compact else Orientation


def reduce_if_small(model: Model, cutoff: int | None = None) -> Reduced:
    """Raises `TooLarge` for a network that is too large even to look at."""
    pairs = int(model.pairs_per_rule.sum())
    if pairs > MAX_PAIRS:
        raise TooLarge(
            f"this network's rules bind {pairs:,} pairs of carriers, and an exact model takes "
            f"{MAX_PAIRS:,} at most; the method hybrid needs no such model"
        )
    return with_packed_channels(reduce_model(model, cutoff))

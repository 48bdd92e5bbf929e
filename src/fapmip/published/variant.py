"""Each published method runs with our additions, or as its paper has it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from fapmip.board.run import Run
from fapmip.model import PAIRWISE, Progress
from fapmip.solve.methods import Method


@dataclass(frozen=True)
class VariantParams:
    variant: Literal["ours", "paper"] = "ours"

    # The defaults that `variant=paper` changes. A parameter that is given still wins.
    PAPER: ClassVar[dict[str, Any]] = {}


def published(
    name: str,
    search: Callable[[Run], Iterator[Progress]],
    objectives: Collection[str],
    params: type[VariantParams],
    parallel: bool = True,
) -> Method:
    """No paper runs several searches at once, so its variant takes one worker."""

    def on_its_workers(run: Run) -> Iterator[Progress]:
        return iter(()) if run.worker and run.params.variant == "paper" else search(run)

    return Method(name, on_its_workers, objectives, params, parallel, PAIRWISE)

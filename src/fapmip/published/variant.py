"""Each published method runs with our additions, or as its paper has it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf
from typing import Any, ClassVar, Literal

from fapmip.board.run import Run
from fapmip.model import Progress


@dataclass(frozen=True)
class VariantParams:
    variant: Literal["ours", "paper"] = "ours"

    # The defaults that `variant=paper` changes. A parameter that is given still wins.
    PAPER: ClassVar[dict[str, Any]] = {}

    @property
    def iterations_needed(self) -> float:
        """A study marks a run that a limit ends sooner. Without restarts it ends by itself."""
        return 0 if getattr(self, "restart", True) else inf


def published(search: Callable[[Run], Iterator[Progress]]) -> Callable[[Run], Iterator[Progress]]:
    """No paper runs several searches at once, so its variant takes one worker."""

    def on_its_workers(run: Run) -> Iterator[Progress]:
        return iter(()) if run.worker and run.params.variant == "paper" else search(run)

    return on_its_workers

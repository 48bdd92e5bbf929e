"""The witnesses that rest on cores: hitting sets of channels, and a conflict at a spacing."""

from dataclasses import dataclass
from typing import Any, ClassVar

from fapmip.model import Witness


@dataclass(frozen=True, eq=False)
class HittingSetWitness:
    """Every valid plan uses a frequency of each set, and that takes an order of `bound`."""

    kind: ClassVar[str] = "needs"

    sets: tuple[tuple[int, ...], ...]
    bound: int

    def to_json(self) -> dict[str, Any]:
        return {"bound": self.bound, "needs": [list(each) for each in self.sets]}


@dataclass(frozen=True, eq=False)
class SpacingWitness:
    """With its minimum distances raised to `spacing`, the network has this conflict."""

    kind: ClassVar[str] = "spacing"

    spacing: int
    conflict: Witness

    def to_json(self) -> dict[str, Any]:
        conflict = {"kind": self.conflict.kind, **self.conflict.to_json()}
        return {"spacing": self.spacing, "conflict": conflict}

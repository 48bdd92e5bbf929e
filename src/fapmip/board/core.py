"""The witness of a proof on a core, which is also what a claim gets that came with none."""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from fapmip.presolve.model import Model


class Case(NamedTuple):
    """For a span: the plans whose lowest frequency is from `lowest` up to the next case's."""

    lowest: int | None  # None in the first case
    requests: tuple[int, ...] | None


@dataclass(frozen=True, eq=False)
class CoreWitness:
    """These requests, or all, have no valid plan with a value below `bound`, or none at all."""

    kind: ClassVar[str] = "core"

    model: Model
    requests: tuple[int, ...] | None
    bound: int | None
    later_cases: tuple[Case, ...] = ()  # with these, `requests` settles only the first case
    clique: tuple[int, ...] = ()  # a hint for order: carriers that can share no channel
    found_by: str = "search"  # or a solver, so that the check can take another route

    def to_json(self) -> dict[str, Any]:
        return {
            "bound": self.bound,
            "requests": self._names(self.requests),
            "later_cases": [
                {"lowest": case.lowest, "requests": self._names(case.requests)}
                for case in self.later_cases
            ],
            "clique": [self.model.labels.carriers[each] for each in self.clique],
            "found_by": self.found_by,
        }

    def _names(self, requests: tuple[int, ...] | None) -> list[str] | None:
        return None if requests is None else self.model.labels.requests[list(requests)].tolist()

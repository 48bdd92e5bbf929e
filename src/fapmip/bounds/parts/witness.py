"""The witness of bounds on disjoint parts, which add up where the objective is a sum."""

from dataclasses import dataclass
from typing import Any, ClassVar

from fapmip.bounds.cores import witness as cores


@dataclass(frozen=True, eq=False)
class PartsWitness:
    kind: ClassVar[str] = "parts"

    parts: tuple[cores.CoreWitness, ...]

    def to_json(self) -> dict[str, Any]:
        return {"parts": [part.to_json() for part in self.parts]}

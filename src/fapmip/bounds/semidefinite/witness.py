"""The witness of the semidefinite bound."""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from fapmip.bounds.semidefinite.parts import DensePart
from fapmip.bounds.semidefinite.relaxation import Leaf
from fapmip.presolve.model import Model

FACTORS = "factor", "same", "signed"  # the keys of the kernels
Path = tuple[tuple[int, int, bool], ...]  # pairs of carriers, and whether they share a class


class PartProof(NamedTuple):
    part: DensePart
    leaves: dict[Path, Leaf]


@dataclass(frozen=True, eq=False)
class SemidefiniteWitness:
    kind: ClassVar[str] = "semidefinite"

    model: Model
    parts: tuple[PartProof, ...]

    def to_json(self) -> dict[str, Any]:
        layers: dict[int, list[dict[str, Any]]] = {}
        for each in self.parts:
            layers.setdefault(int(each.part.least), []).append(self._part(*each))
        return {"layers": [{"from": least, "parts": layers[least]} for least in sorted(layers)]}

    def _part(self, part: DensePart, leaves: dict[Path, Leaf]) -> dict[str, Any]:
        rows, tree = np.split(part.carriers, part.sizes.cumsum()[:-1]), dict[str, Any]()
        for path, leaf in leaves.items():
            node = tree
            for one, other, together in path:
                node["pair"] = [one, other]
                node = node.setdefault("together" if together else "apart", {})
            node["shift"] = leaf.shift
            node |= {key: each.tolist() for key, each in zip(FACTORS, leaf.factors, strict=False)}
            node |= {"triangles": leaf.triangles.tolist(), "cliques": leaf.cliques.tolist()}
        names = [[self.model.labels.carriers[each] for each in row] for row in rows]
        return {"rows": names, "splits": part.splits.tolist(), "tree": tree}

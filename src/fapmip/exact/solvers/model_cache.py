"""The CP-SAT models of one model, each built once for as long as it stays of use."""

from typing import NamedTuple

from fapmip.board import Board
from fapmip.exact.formulations.choice import FormulationName, formulate, watch_of
from fapmip.exact.formulations.formulation import Formulation
from fapmip.exact.formulations.program import TooLarge
from fapmip.exact.solvers.configurations import ModelRole
from fapmip.exact.solvers.cpsat import CpSat
from fapmip.presolve.model import Model

ENTRIES_PER_SECOND = 500_000  # that can be built and loaded, with time left to search
MOST_ENTRIES = {"other": 600_000, "linear": 150_000}  # of a model that is only a second try


class BuiltModel(NamedTuple):
    made: Formulation
    solver: CpSat
    cutoff: int | None  # it may lack the plans above this


class ModelCache:
    def __init__(
        self, model: Model, board: Board, formulation: FormulationName, most_entries: float
    ) -> None:
        self.model, self.formulation, self.watch = model, formulation, watch_of(board)
        self.most_entries = min(most_entries, ENTRIES_PER_SECOND * max(board.time_limit, 1))
        self._built: dict[str, BuiltModel] = {}
        self._suited: str | None = None

    def take(self, role: ModelRole, cutoff: int | None) -> BuiltModel | None:
        """None if the role cannot be met. Raises `TooLarge` if not even the suited model fits."""
        if self._suited is None:
            self._suited = self._build(self.formulation, cutoff, self.most_entries).made.name
        other = "orientation" if self._suited == "assignment" else "assignment"
        name = {"suited": self._suited, "other": other, "linear": "assignment"}[role]
        if name == self._suited or (role == "linear" and self.formulation != "auto"):
            return self._build(self._suited, cutoff, self.most_entries)
        if self.formulation != "auto":
            return None
        try:
            built = self._build(name, cutoff, min(self.most_entries, MOST_ENTRIES[role]))
        except TooLarge:
            return None
        return built if built.made.program.size <= MOST_ENTRIES[role] else None

    def _build(self, name: str, cutoff: int | None, most: float) -> BuiltModel:
        built = self._built.get(name)
        if built is None or built.cutoff != cutoff:
            made = formulate(self.model, name, cutoff=cutoff, most_entries=most, watch=self.watch)
            built = self._built[made.name] = BuiltModel(
                made, CpSat(made.program, self.watch), cutoff
            )
        return built

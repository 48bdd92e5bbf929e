"""The course of a DMNS run, as the paper's Figure 3 shows it."""

from typing import Any

from fapmip.model import Progress

RECORDS_PER_GAP = 600


class Log:
    """Records of one neighbourhood lie a gap apart, which doubles as they pile up."""

    def __init__(self, active: bool) -> None:
        self.active, self.period = active, 0
        self._iteration = self._written = 0
        self._due: dict[str, int] = {}

    def steps(self, neighbourhood: str, frequencies: int, violations: list[int]) -> Progress:
        """Progress of one iteration for each count of violations."""
        first, records = self._iteration, list[dict[str, Any]]()
        self._iteration += len(violations)
        while self.active and (at := max(first, self._due.get(neighbourhood, 0))) < self._iteration:
            records.append(
                {
                    "iteration": at,
                    "period": self.period,
                    "frequencies": frequencies,
                    "violations": violations[at - first],
                    "neighbourhood": neighbourhood,
                }
            )
            self._written += 1
            self._due[neighbourhood] = at + (1 << self._written // RECORDS_PER_GAP)
        return Progress(len(violations), records=tuple(records))

"""What a format cannot hold. Whatever would change a plan's value stops the writing."""

import re

from fapmip.model import BLOCKED, InputError, Problem
from fapmip.model.errors import warn


class Losses:
    """Leaving its `with` block refuses what must not be lost, or else warns of the rest."""

    def __init__(self, target: str, advice: str = "A .json file holds every network") -> None:
        self._target, self._advice = target, advice
        self._refused: list[str] = []
        self._dropped: list[str] = []

    def __enter__(self) -> "Losses":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: object) -> None:
        if error is None and self._refused:
            raise InputError(
                f"{self._target} cannot hold {'; '.join(self._refused)}. "
                f"Nothing was written. {self._advice}"
            )
        if error is None and self._dropped:
            warn(f"{self._target} cannot hold {'; '.join(self._dropped)}")

    def refuse(self, present: object, what: str) -> None:
        self._refused += [what] * bool(present)

    def drop(self, present: object, what: str) -> None:
        self._dropped += [what] * bool(present)

    def refuse_exact_and_current(self, problem: Problem) -> None:
        self.refuse(problem.rules.exact.any(), "exact distances")
        self.refuse((problem.current != BLOCKED).any(), "current frequencies")

    def refuse_unlisted_or_decimal(self, problem: Problem) -> None:
        self.refuse(problem.is_open, "an open spectrum (limit it with --channels)")
        self.refuse(problem.decimals, "decimal frequencies or distances")

    def drop_positions(self, problem: Problem) -> None:
        self.drop(any(request.position for request in problem.requests), "positions")

    def names(self, names: list[str], allowed: str | None) -> list[str]:
        """These names if each fits the pattern, or else the numbers from 1."""
        if allowed and all(re.fullmatch(allowed, name) for name in names):
            return names
        numbers = [str(number) for number in range(1, len(names) + 1)]
        self.drop(names != numbers, "these names, which become 1, 2, 3 and so on in their order")
        return numbers

"""What a method yields."""

from dataclasses import dataclass
from typing import Any

from fapmip.model.arrays import Integers
from fapmip.model.result import Witness


@dataclass(frozen=True, eq=False)
class Progress:
    """What a method has to tell since it last spoke. Numbers are scaled, as in `Task`."""

    iterations: int = 0
    plan: Integers | None = None  # a frequency for each carrier; it need not be valid or better
    bound: int | None = None  # no valid plan has a lower value
    conflict: tuple[int, ...] | None = None  # requests that are proved to have no valid plan
    witness: Witness | None = None  # for the bound or the conflict
    records: tuple[dict[str, Any], ...] = ()  # for `Result.log`
    confirmed: bool = False  # it has no effect, since only the checker confirms
    by: str = ""  # what found the plan or the bound, where that is not the method itself

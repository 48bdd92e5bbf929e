"""Hitting sets: every plan uses a frequency of each required set, and too few cannot hit all."""

from collections.abc import Iterable
from typing import Any

from fapmip.checker.claims import (
    Confirmed,
    Refuted,
    require,
    require_time,
    search_deadline,
    whole_number,
)
from fapmip.checker.cores.enumeration import ExhaustiveSearch
from fapmip.checker.cores.subnetwork import Subnetwork
from fapmip.checker.facts import duplex_partners
from fapmip.model import Objective, Task

MAX_FREQUENCIES = 256


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    problem, bound = task.problem, whole_number(data["bound"])
    listed = not problem.is_open and len(problem.spectrum) <= MAX_FREQUENCIES
    require(
        task.objective is Objective.ORDER and listed,
        "a hitting set bounds order on a small spectrum",
    )
    sets = [set(map(whole_number, required)) for required in data["needs"]]
    channels: set[frozenset[int]] = {frozenset((each,)) for each in problem.spectrum.tolist()}
    if partners := duplex_partners(task):
        channels = set(map(frozenset, partners.items()))
    most = (bound - 1) // task.weight // (2 if partners else 1)
    sets = _sets_needing_more_channels(sets, channels, most)
    plans = ExhaustiveSearch(Subnetwork(task, None))
    deadline = search_deadline()
    for required in sets:
        found = plans.any_without(required, deadline)
        require(found is not None, "the sets could not be checked in time")
        require(not found, f"there is a plan without any of {sorted(required)}", Refuted)
    return Confirmed(
        bound,
        exactly=(
            f"every plan uses a frequency from each of {len(sets)} sets, by exhaustive search",
            f"fewer than {task.number(bound)} frequencies cannot meet them all",
        ),
    )


def _sets_needing_more_channels(
    sets: list[set[int]], channels: Iterable[frozenset[int]], most: int
) -> list[set[int]]:
    """Some of the sets, which no `most` of the channels can all meet."""
    sets = sorted(sets, key=len)
    met_by = [
        sum(1 << place for place, required in enumerate(sets) if required & channel)
        for channel in channels
    ]
    serving = [
        [channel for channel, met in enumerate(met_by) if met >> place & 1]
        for place in range(len(sets))
    ]
    missed_by = [~met for met in met_by]
    used: set[int] = set()

    def extend(unmet: int, spare: int, tried: int) -> None:
        require(unmet, "fewer frequencies meet all the sets")
        require_time()
        shortest = (unmet & -unmet).bit_length() - 1
        used.add(shortest)
        for channel in serving[shortest] if spare > 0 else ():
            if not tried >> channel & 1:
                tried |= 1 << channel
                extend(unmet & missed_by[channel], spare - 1, tried)

    extend((1 << len(sets)) - 1, most, 0)
    return [required for place, required in enumerate(sets) if place in used]

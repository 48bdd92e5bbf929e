"""Tables that the first release read keep opening, whatever else they hold.

It passed over every column and table but its own. A stored network may have others, under names
that have gained a meaning since. Those that cannot be read in that meaning are left out.
"""

import warnings
from collections.abc import Callable, Collection
from itertools import chain, combinations

from fapmip.formats.sheets.reading import Reading
from fapmip.model import DISTANCES, InputError, Problem
from fapmip.model.errors import warn


def read_keeping_old_tables(read: Callable[[Reading], Problem], reading: Reading) -> Problem:
    """`read` may be called several times, each time with other later additions left out."""
    held: list[warnings.WarningMessage] = []  # until it is known whether this reading stands
    try:
        with warnings.catch_warnings(record=True, action="always") as held:
            return read(reading)
    except InputError:
        if reading.is_for_later_release or not (faults := _unreadable_additions(read, reading)):
            raise
        held.clear()
    finally:
        for each in held:
            warnings.warn(each.message, stacklevel=1)
    for addition, fault in faults.items():
        warn(f"{addition} is left out, since it cannot be read: {fault}")
    reading.account.clear()
    reading.reads_addition = lambda addition: addition not in faults
    return read(reading)


def _unreadable_additions(read: Callable[[Reading], Problem], given: Reading) -> dict[str, str]:
    """Each with its first fault. There are none if the rest is no network of the first release."""
    met: dict[str, None] = {}

    def read_with(additions: Collection[str]) -> Problem:
        def reads_addition(addition: str) -> bool:
            met[addition] = None
            return addition in additions

        reading = Reading(scans=given.scans)
        reading.reads_addition = reads_addition
        with warnings.catch_warnings(action="ignore"):
            return read(reading)

    try:
        plain = read_with(())
    except InputError:
        return {}
    if not plain.rule_count or plain.kinds - DISTANCES:
        return {}
    kept: set[str] = set()
    faults: dict[str, str] = {}
    # Some can be read only with another, as latitude with longitude.
    for tried in chain(combinations(met, 1), combinations(met, 2)):
        if kept.isdisjoint(tried):
            try:
                read_with({*kept, *tried})
                kept.update(tried)
            except InputError as error:
                faults.setdefault(tried[0], str(error).split("\n  ")[:2][-1])
    return {addition: fault for addition, fault in faults.items() if addition not in kept}

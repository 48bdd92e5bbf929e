"""A network with what a scan found occupied."""

import logging
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from fapmip.formats.scans.cells import is_number, level
from fapmip.formats.scans.reader import BandInUse, joined_ranges, levels_text, read_traces, to_scan
from fapmip.formats.text.faults import quoted
from fapmip.formats.text.files import PathLike
from fapmip.model import BLOCKED, Exclusion, InputError, Problem
from fapmip.model.arrays import Floats, Integers
from fapmip.model.numbers import NumberLike
from fapmip.model.scan import OccupiedRange
from fapmip.model.stated.exclusions import scanned_width

MOST_RANGES = 1_000  # past this, those with no frequency of the network between them are merged
LEAST_IN_UNIT = {"Hz": 2e7, "kHz": 2e4, "MHz": 20, "GHz": -np.inf}

log = logging.getLogger("fapmip.scans")


def with_scans(
    problem: Problem, paths: Sequence[PathLike], threshold: NumberLike | None
) -> Problem:
    if not paths:
        raise InputError("--threshold needs a --scan")
    if problem.is_open:
        raise InputError("a scan needs a network that lists frequencies; give --frequencies")
    typed = str(threshold).replace("−", "-")
    if threshold is not None and not is_number(typed):
        raise InputError(f"the threshold {quoted(threshold)} is not a number")
    on_air = problem.current[problem.current != BLOCKED]
    usable = np.union1d(problem.all_listed(), on_air) / 10**problem.decimals
    unit = problem.units.frequency or next(u for u, e in LEAST_IN_UNIT.items() if usable[-1] >= e)
    traces = read_traces(paths, BandInUse(usable[0], usable[-1], unit))
    scan = to_scan(traces, np.inf if threshold is None else level(typed), unit)
    levels = f"the scan has {levels_text(scan.levels, scan.level_unit)}"
    if threshold is None:
        raise InputError(f"--scan needs --threshold, the level that counts as occupied; {levels}")
    ends = _without_unusable_gaps(scan.occupied, usable).tolist()
    found = (OccupiedRange(_exact(low), _exact(high)) for low, high in ends)
    scanned = problem.restated(exclusions=(*problem.exclusions, *found), scan=scan)
    before, after = _option_count(problem), _option_count(scanned)
    said = f"the threshold {scan.threshold:g}"
    if before and not after:
        raise InputError(f"{said} excludes every frequency of the network; {levels}")
    scanned.warn_of_exclusions()
    for trace in traces:
        log.info(trace.account)
    taken = f", which are taken to be in {unit}" * (not problem.units.frequency)
    log.info(f"{said} excludes {1 - after / before if before else 0:.1%} of the frequencies{taken}")
    return scanned


def _exact(frequency: float) -> Decimal:
    return Decimal(np.format_float_positional(frequency, 12, trim="-"))


def _option_count(problem: Problem) -> int:
    """Of a frequency, summed over the carriers that are not fixed."""
    sizes = np.array([len(each) for each in problem.domains])
    return int(sizes[problem.request_domain[problem.carrier_request[~problem.fixed]]].sum())


def _without_unusable_gaps(ranges: Floats, usable: Floats) -> Floats:
    """No carrier can lie in the gaps that this closes, so they bar the same frequencies."""
    if len(ranges) <= MOST_RANGES:
        return ranges
    lows, highs = ranges.T
    is_gap = usable.searchsorted(lows[1:]) > usable.searchsorted(highs[:-1], side="right")
    return joined_ranges(lows, highs, is_gap)


def without_scan(problem: Problem) -> Problem:
    """With plain exclusions that bar the same frequencies, since a file holds no scan."""
    rows = [Exclusion(**vars(each)) for each in problem.exclusions]
    plain, scanned = problem.restated(exclusions=rows).excluded, problem.excluded
    groups = {name for each in problem.stated.requests for name in each.group}
    for request in problem.stated.requests:
        if request.occupied or not scanned_width(request):
            continue
        listed = problem.listed(request.frequencies)
        free = listed[~plain.barred(plain.view(request), listed)]
        runs = _runs(free, scanned.barred(scanned.view(request), free))
        if len(runs) and request.name in groups:
            raise InputError(f"{request.name} names a request and a group; rename one of them")
        for run in runs.tolist():
            low, high = (Decimal(each).scaleb(-problem.decimals) for each in run)
            rows.append(Exclusion(low, high, request.name))
    return problem.restated(exclusions=rows)


def _runs(frequencies: Integers, chosen: np.ndarray) -> Integers:
    """The first and the last frequency of each run of chosen ones."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    return frequencies[edges.reshape(-1, 2) - (0, 1)]

"""From the files of a scan to one `Scan` in a network's unit of frequency."""

from collections.abc import Sequence
from math import log
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fapmip.formats.scans.readings import LineError, Readings
from fapmip.formats.scans.text import read_text_scan
from fapmip.formats.text.files import PathLike, read_text
from fapmip.model import InputError
from fapmip.model.arrays import Flags, Floats
from fapmip.model.errors import warn
from fapmip.model.scan import Scan
from fapmip.model.units import HERTZ

HIGHEST_TUNED = 30e9  # in Hz: no unit is inferred that takes a scan far past this
ROUNDING = 0.1  # of a step: printed frequencies leave such slits between neighbours


class BandInUse(NamedTuple):
    """From a network's lowest frequency to its highest, in its unit."""

    low: float
    high: float
    unit: str

    def __str__(self) -> str:
        return f"{self.low:.10g} to {self.high:.10g} {self.unit}"


class ScanTrace(NamedTuple):
    """One file's readings, with frequencies in Hz."""

    frequencies: Floats
    levels: Floats
    step: float
    level_unit: str
    band: BandInUse  # in the network's unit
    account: str


def read_traces(paths: Sequence[PathLike], network: BandInUse) -> list[ScanTrace]:
    traces = [_trace(path, network) for path in paths]
    apart = [
        f"{path} covers {each.band}, but the network's frequencies run from {network}"
        for path, each in zip(paths, traces, strict=True)
        if each.band.high < network.low or each.band.low > network.high
    ]
    if len(apart) == len(traces):
        raise InputError(apart[0])
    for message in apart:
        warn(message)
    if len(units := sorted({each.level_unit for each in traces} - {""})) > 1:
        raise InputError(f"one threshold cannot serve scans in {' and in '.join(units)}")
    return traces


def to_scan(traces: Sequence[ScanTrace], threshold: float, unit: str) -> Scan:
    hertz = np.concatenate([each.frequencies for each in traces])
    levels = np.concatenate([each.levels for each in traces])
    steps = np.concatenate([np.full(len(each.levels), each.step) for each in traces])
    loud, size = levels >= threshold, float(HERTZ[unit])
    distinct, place = np.unique(hertz, return_inverse=True)
    highest = np.full(len(distinct), -np.inf)
    np.maximum.at(highest, place, levels)
    level_unit = max(each.level_unit for each in traces)
    covered, occupied = _ranges(hertz, steps), _ranges(hertz[loud], steps[loud])
    return Scan(distinct / size, highest, threshold, level_unit, covered / size, occupied / size)


def _ranges(hertz: Floats, steps: Floats) -> Floats:
    """Half a step on each side of each reading, merged where they meet."""
    if not len(hertz):
        return np.empty((0, 2))
    order = np.argsort(hertz - steps / 2, kind="stable")
    hertz, steps = hertz[order], steps[order]
    lows, highs = hertz - steps / 2, np.maximum.accumulate(hertz + steps / 2)
    is_gap = lows[1:] - highs[:-1] > ROUNDING * np.minimum(steps[1:], steps[:-1])
    return joined_ranges(lows, highs, is_gap).round(3)


def joined_ranges(lows: Floats, highs: Floats, is_gap: Flags) -> Floats:
    """Ascending ranges, each joined to the next unless a gap follows it."""
    return np.column_stack((lows[np.append(True, is_gap)], highs[np.append(is_gap, True)]))


def _trace(path: PathLike, network: BandInUse) -> ScanTrace:
    readings = _readings(path)
    measured = np.isfinite(readings.levels)
    frequencies, levels = readings.frequencies[measured], readings.levels[measured]
    if not len(levels):
        raise InputError(f"{path}: it is no scan, since no line holds a frequency and a level")
    if not np.ptp(readings.frequencies):
        raise InputError(f"{path}: a scan needs readings at two frequencies or more")
    if readings.frequencies.max() > 1e15:
        raise InputError(f"{path}: the frequency {readings.frequencies.max():g} is too high")
    unit = readings.unit or _inferred_unit(frequencies, network)
    size, own = float(HERTZ[unit]), float(HERTZ[network.unit])
    hertz, step = (frequencies * size).round(3), round(readings.usual_step * size, 3)
    band = BandInUse(hertz.min() / own, hertz.max() / own, network.unit)
    account = (
        f"{path}: frequencies in {unit}{' (inferred)' * (not readings.unit)}, from {band} in "
        f"steps of {step / 1e3:.6g} kHz; {levels_text(levels, readings.level_unit)}"
    )
    if missing := int((~measured).sum()):
        account += f"; readings without a level: {missing:,}"
    reach = BandInUse(band.low - step / own / 2, band.high + step / own / 2, network.unit)
    return ScanTrace(hertz, levels, step, readings.level_unit, reach, account)


def levels_text(levels: Floats, unit: str) -> str:
    spread = f"levels from {levels.min():g} to {levels.max():g} {unit}".strip()
    return f"{spread}, half of them up to {np.median(levels):g}"


def _readings(path: PathLike) -> Readings:
    if Path(path).suffix.lower() == ".sdb3":
        raise InputError(
            f"{path}: fapmip cannot read the scans of Workbench 7; export this one from Workbench "
            "as .csv, or save it as .sdb2"
        )
    text = read_text(path)
    try:
        if text.lstrip().startswith("<"):
            from fapmip.formats.scans.shure import read_xml_scan

            return read_xml_scan(text)
        return read_text_scan(text)
    except InputError as error:
        raise InputError(f"{path}{',' if isinstance(error, LineError) else ':'} {error}") from None


def _inferred_unit(frequencies: Floats, network: BandInUse) -> str:
    """The one that puts the scan on the network's frequencies, or else nearest to them."""
    own = float(HERTZ[network.unit])

    def misfit(unit: str) -> tuple[bool, float]:
        low, high = (float(HERTZ[unit]) / own * e for e in (frequencies.min(), frequencies.max()))
        most = max(HIGHEST_TUNED / own, 2 * network.high)
        fits = low <= network.high and network.low <= high <= most
        return not fits, abs(log(max(high, 1e-9) / max(network.high, 1e-9)))

    return min(HERTZ, key=misfit)

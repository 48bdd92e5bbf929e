"""Signals from positions, by the site-general indoor model of ITU-R P.1238, with walls added."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isfinite, log10

import numpy as np

from fapmip.model.arrays import Floats, Integers
from fapmip.model.errors import InputError, warn
from fapmip.model.kinds import CLEAR
from fapmip.model.limits import MAX_RULES
from fapmip.model.radios import Radio, WiFi, built_in
from fapmip.model.request import Request
from fapmip.model.rules import ON_SECOND, RuleTable
from fapmip.model.stated.reuse import Positions
from fapmip.model.stated.walls import Wall, WallIndex
from fapmip.model.units import METRES, PICOWATT, SIGNAL_DECIMALS, SIGNAL_DIGITS

USUAL_POWER, MOST_WIFI_POWER = 20.0, 36.0  # dBm


@dataclass(frozen=True)
class Propagation:
    """Each signal between two requests of `radio` that reaches `threshold` dBm gives a rule.

    It loses 10 * `exponent` dB for each tenfold distance, and `floor_loss` dB for each floor.
    """

    radio: str
    exponent: float = 3.0
    floor_loss: float = 15.0
    threshold: float = -82.0

    def __post_init__(self) -> None:
        numbers = {key: float(vars(self)[key]) for key in ("exponent", "floor_loss", "threshold")}
        radio = built_in(self.radio)
        self.__dict__.update(numbers, radio=radio.name if radio else self.radio)
        if not 1 <= self.exponent <= 10:
            raise InputError(f"the exponent {self.exponent:g} is not from 1 to 10; an office has 3")
        if not (isfinite(self.floor_loss) and self.floor_loss >= 0):
            raise InputError("floor_loss is a loss in dB, of 0 or more")
        if not -140 <= self.threshold <= 0:
            raise InputError(f"the threshold {self.threshold:g} is not in dBm, from -140 to 0")


def signal_rules(
    requests: Sequence[Request], row: Propagation, walls: Sequence[Wall], unit: str
) -> RuleTable:
    """A `clear` rule for each direction in which a signal is heard."""
    own = [at for at, each in enumerate(requests) if each.radio and each.radio.name == row.radio]
    if unplaced := [requests[at].name for at in own if not requests[at].is_placed]:
        warn(
            f"requests without a position get no rules from propagation ({len(unplaced)}, such as "
            f"{unplaced[0]!r})"
        )
    index = np.array([at for at in own if requests[at].is_placed], np.int64)
    if not own:
        warn(f"no request has the radio {row.radio}, so its row of propagation has no effect")
    if len(index) < 2:
        return RuleTable.of([], [], [])
    placed = [requests[at] for at in index]
    power = np.array([USUAL_POWER if each.power is None else each.power for each in placed])
    if isinstance(placed[0].radio, WiFi) and power.max() > MOST_WIFI_POWER:
        warn(
            f"{placed[power.argmax()].name!r} has a power of {power.max():g} dBm, which is very "
            "high for Wi-Fi. If that is in mW, use the heading power (mW)"
        )
    pairs, loss = _losses(placed, row, walls, unit, power - row.threshold)
    pairs, loss = np.vstack((pairs, pairs[:, ::-1])), np.tile(loss, 2)
    level = power[pairs[:, 0]] - loss
    is_heard = level >= row.threshold
    costs, decimals = _picowatts(level[is_heard])
    source, victim = index[pairs[is_heard]].T
    rules = RuleTable.of(source, victim, 0, CLEAR, costs, victim=ON_SECOND, cost_decimals=decimals)
    return replace(rules, general=np.ones(len(rules), np.bool_))


def middle(radio: Radio) -> float:
    centres = [radio.channels[name].centre for name in radio.usual]
    return float(min(centres) + max(centres)) / 2


def _losses(
    placed: list[Request], row: Propagation, walls: Sequence[Wall], unit: str, budget: Floats
) -> tuple[Integers, Floats]:
    """Of the pairs in which one may hear the other. A `budget` is what a signal can lose."""
    assert placed[0].radio
    metres, at_one_metre = float(METRES[unit or "m"]), 20 * log10(middle(placed[0].radio)) - 28
    floors = _floor_numbers(placed)
    # Floors and heights count below. Without floors, all are compared.
    flat = [replace(each, floor=None) if each.floor else each for each in placed]
    if len({each.position is None for each in placed}) > 1:
        raise InputError("propagation needs one kind of position: x and y, or latitudes")
    places = Positions(flat, unit or "m", ())
    reach = max(10 ** ((budget.max() - at_one_metre) / (10 * row.exponent)), 1) / metres
    pairs, distance = _in_range(places, floors, row, reach)
    apart = np.nan_to_num(np.abs(floors[pairs[:, 0]] - floors[pairs[:, 1]]))
    loss = at_one_metre + 10 * row.exponent * np.log10(np.maximum(distance * metres, 1))
    loss += row.floor_loss * apart
    spare = budget[pairs].max(axis=1) - loss
    pairs, loss, spare, apart = (each[spare >= 0] for each in (pairs, loss, spare, apart))
    own = [each for each in walls if each.radio in (None, row.radio)]
    if own and not all(each.position for each in placed):
        raise InputError("walls need requests with an x and a y")
    for floor in dict.fromkeys(each.floor for each in placed) if own else ():
        is_here = np.array([each.floor == floor for each in placed])
        may_be_here = is_here | np.isnan(floors)
        chosen = may_be_here[pairs].all(axis=1) & is_here[pairs].any(axis=1)
        if floor is None:
            chosen = is_here[pairs].all(axis=1)
        index = WallIndex([each for each in own if each.floor in (None, floor)])
        ends = np.array([each.position for each in placed])[pairs[chosen]]
        loss[chosen] += index.losses(ends[:, 0], ends[:, 1], spare[chosen])
    return pairs, loss


def _in_range(
    places: Positions, floors: Floats, row: Propagation, reach: float
) -> tuple[Integers, Floats]:
    """Floors that no signal passes are never compared."""
    if row.floor_loss and not np.isnan(floors).any():
        heights = floors * row.floor_loss
    else:
        heights = np.zeros(len(floors))
    found, levels, room = [], np.unique(heights), MAX_RULES
    members = [np.flatnonzero(heights == each) for each in levels]
    for low, ones in enumerate(members):
        for high, others in enumerate(members[low:], low):
            near = reach * 10 ** ((levels[low] - levels[high]) / (10 * row.exponent))
            if high > low and near < reach / 10_000:
                break
            found.append(places.near(ones, others, near * (1 + 1e-9), room))
            room -= len(found[-1])
    pairs = np.concatenate(found)
    return pairs, places.distances(pairs)


def _floor_numbers(placed: list[Request]) -> Floats:
    """NaN for a request without a floor, which is on every one."""
    names = {each.floor for each in placed} - {None}
    numbers = dict.fromkeys(names, 0.0) | {None: np.nan}
    for name in names if len(names) > 1 else ():
        try:
            numbers[name] = float(name or "")
        except ValueError:
            numbers[name] = np.nan
        if not isfinite(numbers[name]):
            raise InputError(f"propagation needs floors that are numbers, not {name!r}")
    return np.array([numbers[each.floor] for each in placed])


def _picowatts(levels: Floats) -> tuple[Integers, int]:
    """Rounded as a rule's `signal` is, in steps of 10^-decimals, and those decimals."""
    exponents = (levels - PICOWATT) / 10
    last_digit = np.maximum(np.floor(exponents) - SIGNAL_DIGITS + 1, -SIGNAL_DECIMALS)
    decimals = -int(last_digit.min(initial=0))
    digits = np.maximum(np.rint(10 ** (exponents - last_digit)), 1).astype(np.int64)
    return digits * 10 ** (last_digit.astype(np.int64) + decimals), decimals

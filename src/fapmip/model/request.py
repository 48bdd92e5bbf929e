"""Requests and the domains that they draw frequencies from."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from itertools import chain, islice
from math import inf, isfinite
from numbers import Integral
from typing import Any

import numpy as np

from fapmip.model.arrays import Integers, frozen
from fapmip.model.equipment import Equipment
from fapmip.model.errors import InputError
from fapmip.model.limits import MAX_CARRIERS, MAX_FREQUENCIES, refuse_above
from fapmip.model.numbers import (
    NumberLike,
    decimals_of,
    most_decimals,
    scale,
    to_amount,
    to_cost,
    to_decimal,
)
from fapmip.model.radios import BUILT_IN, Radio, Width, WiFi, built_in

CHOICES = {20, 40, 80, 160, 320}  # of width, whose blocks all have different centres


class Domain:
    """A set of frequencies. Requests that share one are cheaper to build and to store."""

    def __init__(self, frequencies: Iterable[NumberLike], name: str = "") -> None:
        if isinstance(frequencies, str):
            raise InputError(f"frequencies must be a list of numbers, not the text {frequencies!r}")
        listed = list(islice(frequencies, MAX_FREQUENCIES + 1))
        if len(listed) > MAX_FREQUENCIES:
            raise InputError(f"a domain has more frequencies than the limit of {MAX_FREQUENCIES:,}")
        if not listed:
            raise InputError("a domain needs at least one frequency")
        typed = [to_decimal(frequency, "frequency") for frequency in listed]
        self.name = name
        self.channels: tuple[str, ...] = ()  # the names that it was given by, with a radio
        self.decimals = most_decimals(typed)
        self.scaled: Integers = frozen(np.unique([scale(each, self.decimals) for each in typed]))
        # Kept so that 470.100 comes back as 470.100.
        self.padded = tuple(
            each for each in typed if -int(each.as_tuple().exponent) > decimals_of(each)
        )
        self._key = (name, self.decimals, self.scaled.tobytes())

    @property
    def ends(self) -> tuple[Decimal, Decimal]:
        low, high = (Decimal(int(self.scaled[at])).scaleb(-self.decimals) for at in (0, -1))
        return low, high

    def __len__(self) -> int:
        return len(self.scaled)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and (self._key, self.channels) == (
            other._key,
            other.channels,
        )

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return f"Domain({self.name!r}, {len(self)} frequencies)"


@dataclass(frozen=True, init=False)
class Request:
    """Something that needs `demand` frequencies, each of them a carrier.

    Without `frequencies` it may use the channels 0, 1, 2 and so on, with no upper end.
    `current` is its present frequency, or one for each carrier (None where there is none yet).
    It is fixed unless a `move_cost` is given: one for all carriers, or one for each.
    With a `radio`, `frequencies` and `current` name channels, and are kept as their centres.
    """

    name: str
    frequencies: Domain | None
    demand: int
    current: tuple[Decimal | None, ...]
    move_cost: tuple[Decimal | None, ...]
    position: tuple[float, float] | None
    z: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    floor: str | None = None
    group: tuple[str, ...] = ()
    radio: Radio | None = None
    width: Width = None
    blocking_cost: Decimal | None = None  # of an unserved carrier, if not 1
    equipment: Equipment | None = None
    zone: str | None = None
    limit: Decimal | None = None  # the most load that each of its carriers may bear
    layer: str | None = None  # reuse, groups and `*` bind only those of one; None is in all
    azimuth: float | None = None  # in degrees, clockwise from north or from the y axis
    spares: int = 0  # further carriers, as far as they fit
    width_cost: Decimal | None = None  # of each halving below its widest width, if not 1
    power: float | None = None  # in dBm
    spare_current: tuple[Decimal | None, ...] = ()  # what `current` listed past the demand
    wanted: int | None = None  # where the spares count in its demand, how many are not spares
    current_channels: tuple[str, ...] = ()  # several names may share one centre
    split_from: str | None = None  # the stated request, if this is one of its carriers
    # The `move_cost` of carriers that have no current frequency until a plan is put on the air.
    later_move_cost: Decimal | None = field(default=None, compare=False)

    def __init__(
        self,
        name: str,
        frequencies: Domain | Iterable[NumberLike] | None = None,
        demand: int = 1,
        current: NumberLike | Iterable[NumberLike | None] | None = None,
        move_cost: NumberLike | Iterable[NumberLike | None] | None = None,
        position: tuple[float, float] | None = None,
        *,
        z: float | None = None,
        latitude: float | None = None,
        longitude: float | None = None,
        floor: str | int | None = None,
        group: str | Iterable[str] = (),
        radio: str | Radio | None = None,
        width: NumberLike | Iterable[NumberLike] | None = None,
        blocking_cost: NumberLike | None = None,
        equipment: Equipment | None = None,
        zone: str | int | None = None,
        limit: NumberLike | None = None,
        layer: str | int | None = None,
        azimuth: float | None = None,
        spares: int = 0,
        width_cost: NumberLike | None = None,
        power: float | None = None,
        spare_current: tuple[Decimal | None, ...] = (),
        wanted: int | None = None,
        current_channels: tuple[str, ...] = (),
        split_from: str | None = None,
        later_move_cost: Decimal | None = None,
    ) -> None:
        name = str(name)
        if not name.strip():
            raise InputError("a request needs a name")
        try:
            radio = None if radio is None else _found(radio)
            width = _checked_width(width, radio)
            if radio is not None:
                if not isinstance(frequencies, Domain):
                    listed = radio.usual if frequencies is None else frequencies
                    frequencies = channel_domain(radio, tuple(map(str, listed)), width)
                current, current_channels = _tuned(radio, width, current, current_channels)
            if frequencies is not None and not isinstance(frequencies, Domain):
                frequencies = Domain(frequencies)
            currents = _listed(current, "current frequency")
            demand, spares = _checked_count(demand, "demand"), _checked_count(spares, "spares")
            if len(currents) > demand + spares:
                raise InputError(
                    f"{len(currents)} current frequencies are more than its demand of {demand}"
                    + " and its spares" * bool(spares)
                )
            costs = _listed(move_cost, "move cost", to_cost)
            if len(costs) == 1 and len(currents) < demand:
                later_move_cost = costs[0]
            self.__dict__.update(
                name=name,
                frequencies=frequencies,
                demand=demand,
                current=currents[:demand],
                move_cost=_move_costs(costs, currents[:demand], bool(currents[demand:])),
                position=_checked_position(position),
            )
            others = {
                "z": _checked_coordinate(z, "height", inf),
                "latitude": _checked_coordinate(latitude, "latitude", 90),
                "longitude": _checked_coordinate(longitude, "longitude", 360),
                "floor": None if floor is None else str(floor),
                "group": (group,) if isinstance(group, str) else tuple(map(str, group)),
                "radio": radio,
                "width": width,
                "blocking_cost": None
                if blocking_cost is None
                else to_amount(to_cost(blocking_cost), "blocking cost"),
                "equipment": equipment,
                "zone": None if zone is None else str(zone),
                "limit": None if limit is None else to_amount(to_cost(limit), "limit"),
                "layer": None if layer is None else str(layer),
                "azimuth": _checked_coordinate(azimuth, "azimuth", 360),
                "spares": spares or None,
                "width_cost": None
                if width_cost is None
                else to_amount(to_cost(width_cost), "width cost"),
                "power": _checked_coordinate(power, "power in dBm", 100),
                "spare_current": currents[demand:] or spare_current[:spares],
                "wanted": wanted,
                "current_channels": current_channels,
                "split_from": split_from,
                "later_move_cost": later_move_cost,
            }
            self.__dict__.update(each for each in others.items() if each[1] not in (None, ()))
            if not isinstance(equipment, Equipment | None):
                raise InputError(f"its equipment must be an Equipment, not {equipment!r}")
            if (latitude is None) != (longitude is None):
                raise InputError("a place needs both a latitude and a longitude")
        except InputError as error:
            raise InputError(f"request {name}: {error}") from None

    @property
    def is_placed(self) -> bool:
        """Whether it has an x and a y, or a latitude and a longitude."""
        return self.position is not None or self.latitude is not None

    @property
    def occupied(self) -> Decimal | None:
        """The width of each of its carriers. None if that depends on the channel."""
        if isinstance(self.width, tuple):
            return None
        if self.radio is None or self.width is not None:
            return self.width or Decimal(0)
        bands = self.radio.bands(None)
        names = self.frequencies and self.frequencies.channels + self.current_channels
        widths = {bands[name].width for name in names or bands if name in bands}
        return widths.pop() if len(widths) == 1 else None

    @property
    def widths(self) -> tuple[Decimal, ...]:
        """Those that it may choose from, if there are several."""
        return self.width if isinstance(self.width, tuple) else ()

    @property
    def listed_current(self) -> tuple[Decimal | None, ...]:
        """With those of its spares, as it would be given."""
        if not any(each is not None for each in self.spare_current):
            return self.current
        return *self.current, *[None] * (self.demand - len(self.current)), *self.spare_current

    @property
    def listed_move_cost(self) -> tuple[Decimal | None, ...]:
        """As it would be given."""
        return self.move_cost or (self.later_move_cost,)

    @property
    def spare_places(self) -> range:
        return range(self.demand, self.demand + self.spares)

    def carrier_name(self, place: int) -> str:
        wanted = self.demand if self.wanted is None else self.wanted
        if place >= wanted:
            return f"{self.split_from or self.name}/spare-{place - wanted + 1}"
        return self.name if wanted == 1 else f"{self.name}/{place}"

    def channel(self, frequency: Decimal) -> str | None:
        """Of the names with this centre: the current one, or else the best that is listed."""
        if self.radio is None or self.frequencies is None:
            return None
        bands = self.radio.bands(self.width)
        listed = sorted(self.frequencies.channels, key=self.radio.is_preferred, reverse=True)
        names = chain(self.current_channels, listed, bands)
        return next((n for n in names if n in bands and bands[n].centre == frequency), None)

    def width_on(self, channel: str | None) -> Decimal | None:
        return (
            self.radio.bands(self.width)[channel].width if self.radio and channel else self.occupied
        )

    def centre(self, channel: str) -> Decimal:
        """Of a channel of its radio."""
        assert self.radio
        return self.radio.bands(self.width)[_one_channel(self.radio, self.width, channel)].centre


@lru_cache(maxsize=1024)
def channel_domain(radio: Radio, channels: tuple[str, ...], width: Width) -> Domain:
    """The centres of these channels, less those that are part of no block of this width."""
    bands = radio.bands(width)
    meant = [radio.spellings(channel, width) for channel in channels]
    if isinstance(width, tuple) and isinstance(radio, WiFi):
        meant = [[e for each in width for e in radio.at_one_of(name, each)] for name in channels]
    for channel, names in zip(channels, meant, strict=True):
        if not names and not (any(meant) and channel in radio.channels):
            _one_channel(radio, width, channel)
    listed = tuple(dict.fromkeys(chain(*meant)))
    domain = Domain(bands[name].centre for name in listed)
    domain.channels = listed
    return domain


def _found(radio: str | Radio) -> Radio:
    found = built_in(radio) if isinstance(radio, str) else radio
    if found is None:
        raise InputError(f"there is no radio {radio!r}; choose from {', '.join(BUILT_IN)}")
    return found


def _one_channel(radio: Radio, width: Width, channel: str) -> str:
    names = radio.spellings(channel, width)
    if len(names) > 1:
        raise InputError(f"channel {channel} can be bonded two ways; write {' or '.join(names)}")
    if not names and channel in radio.channels:
        raise InputError(f"channel {channel} of {radio.name} is in no block of {width} MHz")
    if not names:
        if not width and channel.rstrip("+-") in radio.channels:
            raise InputError(f"channel {channel} is bonded, so it needs a width, such as 40")
        first, *_, last = radio.usual * 2
        raise InputError(f"{radio.name} has no channel {channel[:50]!r}; it has {first} to {last}")
    return names[0]


def _tuned(
    radio: Radio, width: Width, current: Any, known: tuple[str, ...]
) -> tuple[list[Decimal | None], tuple[str, ...]]:
    """Current channels as centres, and their names. A `Decimal` is a centre already."""
    is_one = isinstance(current, str) or not isinstance(current, Iterable)
    centres, names = [], list(known)
    for each in [current] * (current is not None) if is_one else current:
        if each is not None and not isinstance(each, Decimal):
            names.append(_one_channel(radio, width, str(each)))
            each = radio.bands(width)[names[-1]].centre
        centres.append(each)
    return centres, tuple(names)


def _checked_coordinate(given: float | None, what: str, most: float) -> float | None:
    if given is None:
        return None
    with suppress(TypeError, ValueError):
        if isfinite(number := float(given)) and abs(number) <= most:
            return number
    raise InputError(f"{given!r} is no {what}")


def _listed(
    numbers: NumberLike | Iterable[NumberLike | None] | None,
    what: str,
    read: Callable[[NumberLike, str], Decimal] = to_decimal,
) -> tuple[Decimal | None, ...]:
    if numbers is None:
        return ()
    if isinstance(numbers, str) or not isinstance(numbers, Iterable):
        return (read(numbers, what),)
    return tuple(None if each is None else read(each, what) for each in numbers)


def _checked_count(count: int, what: str) -> int:
    if not isinstance(count, Integral) or count < 0:
        raise InputError(f"the {what} {count!r} is not a whole number of 0 or more")
    refuse_above(count, MAX_CARRIERS, "carriers")
    return int(count)


def _checked_width(given: NumberLike | Iterable[NumberLike] | None, radio: Radio | None) -> Width:
    if given is None or isinstance(given, str) or not isinstance(given, Iterable):
        return None if given is None else to_amount(given, "width")
    widths = sorted({to_amount(each, "width") for each in given})
    if len(widths) < 2:
        return next(iter(widths), None)
    if not isinstance(radio, WiFi) or radio.name == "wifi-2.4ghz" or not set(widths) <= CHOICES:
        raise InputError("only wifi-5ghz and wifi-6ghz take several widths, from 20, 40, 80 on")
    return tuple(Decimal(int(each)) for each in widths)


def _move_costs(
    given: tuple[Decimal | None, ...], currents: tuple[Decimal | None, ...], is_padded: bool
) -> tuple[Decimal | None, ...]:
    """Where spares have currents, those of the other carriers are padded up to the demand."""
    costs, count = given or (None,), len(currents)
    if any(cost is not None and cost < 0 for cost in costs):
        raise InputError("a move cost cannot be negative")
    if is_padded and len(costs) > 1 and not any(currents[len(costs) :]):
        costs = (*costs, *[None] * count)[:count]
    if len(costs) not in (1, count):
        raise InputError(f"{len(costs)} move costs do not match {count} current frequencies")
    return costs if len(costs) == count else costs * count


def _checked_position(position: tuple[float, float] | None) -> tuple[float, float] | None:
    if position is None:
        return None
    try:
        x, y = map(float, position)
    except (TypeError, ValueError):
        raise InputError(f"the position {position!r} is not two numbers") from None
    if not (isfinite(x) and isfinite(y)):
        raise InputError(f"the position {position!r} is not finite")
    return x, y

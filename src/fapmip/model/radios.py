"""Named channels: Wi-Fi's, Zigbee's, and a planner's own."""

import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from fapmip.model.errors import InputError
from fapmip.model.numbers import NumberLike, to_decimal


class ChannelBand(NamedTuple):
    """What a carrier on a channel occupies, in MHz."""

    centre: Decimal
    width: Decimal


Width = Decimal | tuple[Decimal, ...] | None  # several are ascending; None is each channel's own


class Radio:
    """Channels by name, each with its centre and its width in MHz."""

    def __init__(self, name: str, channels: Mapping[str, tuple[NumberLike, NumberLike]]) -> None:
        self.name = name
        self.channels = {
            str(channel): ChannelBand(to_decimal(centre, "centre"), to_decimal(width, "width"))
            for channel, (centre, width) in channels.items()
        }
        if not self.channels or min(band.width for band in self.channels.values()) < 0:
            raise InputError(f"the radio {name} needs channels, with widths of 0 or more")

    def __repr__(self) -> str:
        return f"Radio({self.name!r}, {len(self.channels)} channels)"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Radio) and (self.name, self.channels) == (
            other.name,
            other.channels,
        )

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def usual(self) -> list[str]:
        """The channels that a range may take in. Any other must be named."""
        return list(self.channels)

    def is_preferred(self, channel: str) -> bool:
        """As the name of a wide channel, among those of its parts."""
        return False

    def parts(self, channel: str, width: Width) -> list[str]:
        """The narrow channels that a name in `bands` takes in."""
        return [channel]

    def bands(self, width: Width) -> dict[str, ChannelBand]:
        """By name, the channels of a carrier so wide. With several widths, a name is as `36/80`."""
        return _bands(self, width)

    def spellings(self, channel: str, width: Width) -> list[str]:
        """The names in `bands` that a channel may mean: two if it can be bonded either way."""
        bands = self.bands(width)
        if channel in bands:
            return [channel]
        wanted = {channel.casefold() + ending for ending in ("", "+", "-")}
        return [name for name in bands if name.casefold() in wanted]

    def at_width(self, width: Decimal) -> dict[str, ChannelBand]:
        return {name: band._replace(width=width) for name, band in self.channels.items()}


@cache
def _bands(radio: Radio, width: Width) -> dict[str, ChannelBand]:
    if isinstance(width, tuple):
        return {f"{name}/{e:f}": band for e in width for name, band in _bands(radio, e).items()}
    return radio.channels if width is None else radio.at_width(width)


class WiFi(Radio):
    """A wide channel is a block of 20 MHz ones, and goes by the name of any of them."""

    def __init__(self, name: str, centres: dict[int, int], blocks: dict[int, list[range]]) -> None:
        super().__init__(name, {str(number): (centre, 20) for number, centre in centres.items()})
        self._blocks = blocks

    def spellings(self, channel: str, width: Width) -> list[str]:
        """A block also goes by the number of its centre, as 42 does for 36 to 48.

        `36+` and `40-` say on which side the second 20 MHz lie. Of several widths, a channel has
        the narrowest that fits, unless it names one.
        """
        if isinstance(width, tuple):
            return next(filter(None, (self.at_one_of(channel, each) for each in width)), [])
        bare = channel[:-1]
        if channel[-1:] in ("+", "-") and (width or 0) > 22 and bare in self.bands(width):
            is_above = self.bands(Decimal(40))[bare].centre > self.channels[bare].centre
            return [bare] * (is_above == (channel[-1] == "+"))
        if channel in self.channels or not re.fullmatch(r"\d{1,3}", channel):
            return super().spellings(channel, width)
        first, band = next(iter(self.channels.items()))
        centre = band.centre + 5 * (int(channel) - int(first))
        return [name for name, each in self.bands(width).items() if each.centre == centre][:1]

    def at_one_of(self, channel: str, width: Decimal) -> list[str]:
        """Its spellings at this width, as the names are where there are several."""
        bare, _, named = channel.partition("/")
        names = self.spellings(bare, width) if named in ("", f"{width:f}") else []
        return [f"{name}/{width:f}" for name in names]

    @property
    def usual(self) -> list[str]:
        """Few devices have channel 2 of 6 GHz, which lies below channel 1."""
        lowest = next(iter(self.channels.values())).centre
        return [name for name, band in self.channels.items() if band.centre >= lowest]

    def is_preferred(self, channel: str) -> bool:
        """In 6 GHz, clients look for networks on every fourth channel from 5."""
        return self.name == "wifi-6ghz" and int(primary(channel).rstrip("+-")) % 16 == 5

    def parts(self, channel: str, width: Width) -> list[str]:
        band = self.bands(width)[channel]
        if band.width <= 22:
            return [primary(channel)]
        centres = {
            band.centre - band.width / 2 + 10 + 20 * at for at in range(int(band.width) // 20)
        }
        return [name for name, each in self.channels.items() if each.centre in centres]

    def at_width(self, width: Decimal) -> dict[str, ChannelBand]:
        if width in (20, 22):  # 802.11b spreads over 22 MHz
            return super().at_width(width)
        if width not in self._blocks:
            widths = ", ".join(map(str, (20, *self._blocks)))
            raise InputError(f"{self.name} has no width of {width:f} MHz; it has {widths}")
        bands = {}
        for name, own in self.channels.items():
            blocks = [each for each in self._blocks[int(width)] if int(name) in each]
            for block, ending in zip(blocks, ("-", "+") if blocks[1:] else ("",), strict=False):
                shift = 5 * ((block[0] + block[-1]) // 2 - int(name))
                bands[name + ending] = ChannelBand(own.centre + shift, width)
        return bands


def primary(channel: str) -> str:
    """A Wi-Fi channel's name, less any width."""
    return channel.partition("/")[0]


def _blocks(runs: Iterable[range], width: int) -> Iterator[range]:
    """Up to 160 MHz they lie side by side. Those of 320 MHz overlap by half."""
    for run in runs:
        count = width // 20
        yield from (run[at : at + count] for at in range(0, len(run) - count + 1, min(count, 8)))


def _wifi(
    name: str, base: int, runs: list[range], widths: tuple[int, ...], odd: Mapping[int, int] = {}
) -> WiFi:
    centres = {number: base + 5 * number for run in runs for number in run} | dict(odd)
    return WiFi(name, centres, {width: list(_blocks(runs, width)) for width in widths})


# IEEE 802.11, Annex E, as in Linux's ieee80211_channel_to_freq_khz; IEEE 802.15.4 at 2450 MHz.
BUILT_IN: dict[str, Radio] = {
    radio.name: radio
    for radio in (
        WiFi(
            "wifi-2.4ghz",
            {number: 2407 + 5 * number for number in range(1, 14)} | {14: 2484},
            {40: [range(low, low + 5, 4) for low in range(1, 10)]},
        ),
        _wifi(
            "wifi-5ghz",
            5000,
            [range(36, 65, 4), range(100, 145, 4), range(149, 178, 4)],
            (40, 80, 160),
        ),
        _wifi("wifi-6ghz", 5950, [range(1, 234, 4)], (40, 80, 160, 320), {2: 5935}),
        Radio("zigbee", {str(number): (2350 + 5 * number, 2) for number in range(11, 27)}),
    )
}


def _television(region: str, width: int, runs: Mapping[range, int]) -> Radio:
    """Each run of channels has the lower edge of its first."""
    centres = {n: low + width * (n - run[0]) + width // 2 for run, low in runs.items() for n in run}
    return Radio(f"television in {region}", {str(n): (e, width) for n, e in centres.items()})


# 47 CFR 73.603, and the UHF bands of the Geneva 2006 agreement.
TELEVISION = {
    "us": _television(
        "us", 6, {range(2, 5): 54, range(5, 7): 76, range(7, 14): 174, range(14, 70): 470}
    ),
    "eu": _television("eu", 8, {range(21, 70): 470}),
}
WIFI = [each for each in BUILT_IN.values() if isinstance(each, WiFi)]
WIFI_WIDTHS = (20, 22, 40, 80, 160, 320)


def radio_with(numbers: Iterable[Decimal], radios: Iterable[Radio]) -> Radio | None:
    """The first of these radios that has a channel by each of these numbers."""
    names = {f"{each.normalize():f}" for each in numbers}
    return next((each for each in radios if names and names <= each.channels.keys()), None)


def built_in(name: str) -> Radio | None:
    """`Wi-Fi 2,4 GHz` and `2.4G` are both wifi-2.4ghz."""
    key = re.sub(r"[\s_-]", "", name.casefold()).replace(",", ".")
    band = re.fullmatch(r"(?:wifi|wlan)?(2\.4|5|6)(?:\.0)?g(?:hz)?", key)
    return BUILT_IN.get(f"wifi-{band[1]}ghz" if band else key)

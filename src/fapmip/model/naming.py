"""Between a network's arrays and the planner's own names and numbers."""

from copy import copy
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from fapmip.model.arrays import Integers
from fapmip.model.errors import InputError, warn
from fapmip.model.network import PlainNetwork
from fapmip.model.numbers import scale, to_decimal, to_text, unscale
from fapmip.model.plan import BLOCKED, Plan, PlanLike
from fapmip.model.radios import WiFi, primary
from fapmip.model.scan import Scan
from fapmip.model.units import UnitNames

MOST_NAMED = 12  # frequencies, in a warning


class Tuning(NamedTuple):
    frequency: Decimal
    channel: str | None
    width: Decimal | None


class NamedNetwork(PlainNetwork):
    """A network that reads and writes plans, and spells its frequencies as they were typed."""

    units: UnitNames
    scan: Scan | None  # what it found occupied is among the exclusions

    @cached_property
    def carrier_index(self) -> dict[str, int]:
        return {name: carrier for carrier, name in enumerate(self.carrier_names)}

    @cached_property
    def spare_names(self) -> frozenset[str]:
        return frozenset(e.carrier_name(at) for e in self.requests for at in e.spare_places)

    @cached_property
    def _spellings(self) -> dict[int, str]:
        domains = filter(None, dict.fromkeys(each.frequencies for each in self.requests))
        return {scale(e, self.decimals): f"{e:f}" for domain in domains for e in domain.padded}

    def frequency_text(self, scaled: int) -> str:
        """A frequency as it was typed."""
        return self._spellings.get(int(scaled)) or to_text(scaled, self.decimals)

    def channel_text(self, carrier: int, scaled: int) -> str | None:
        """The name of a carrier's channel, if its request has a radio."""
        request = self.request_of(carrier)
        if request.radio is None:
            return None
        return request.channel(Decimal(int(scaled)).scaleb(-self.decimals))

    def tuning_text(self, carrier: int, scaled: int) -> str:
        """Where a carrier is, for the people who tune it."""
        if scaled == BLOCKED:
            return "no frequency"
        text = f"{self.frequency_text(scaled)} {self.units.frequency}".rstrip()
        channel = self.channel_text(carrier, scaled)
        request = self.request_of(carrier)
        if isinstance(request.radio, WiFi) and (width := request.occupied or 0) > 22:
            text += f", {width:.0f} wide"
        return f"channel {channel} ({text})" if channel else text

    def _tunings(self, plan: PlanLike) -> dict[str, Tuning | None]:
        scaled, found = self.encode(plan, partial=True), dict[str, Tuning | None]()
        for name, frequency in plan.items():
            carrier, found[name] = self.carrier_index[name], None
            if frequency is not None:
                channel = self.channel_text(carrier, scaled[carrier])
                width = self.request_of(carrier).width_on(channel)
                if channel and self.request_of(carrier).widths:
                    channel = primary(channel)
                found[name] = Tuning(to_decimal(frequency), channel, width or None)
        return found

    def evenly_spelled(self) -> Self:
        """A copy whose `frequency_text` gives all frequencies the same number of decimals."""
        even, listed = copy(self), np.append(self.spectrum, self.current[self.current != BLOCKED])
        if self.scan:  # a plan that is checked against it may use what it excludes
            listed = np.append(listed, self.all_listed())
        texts = {each: self.frequency_text(each) for each in listed.tolist()}
        decimals = max((len(text.partition(".")[2]) for text in texts.values()), default=0)
        even._spellings = {each: f"{Decimal(text):.{decimals}f}" for each, text in texts.items()}
        return even

    def encode(self, plan: PlanLike, partial: bool = False) -> Integers:
        """A plan as scaled frequencies by carrier. If `partial`, missing carriers are BLOCKED.

        Its spares are passed over.
        """
        if self.spare_names:
            plan = {name: each for name, each in plan.items() if name not in self.spare_names}
        frequencies = np.full(self.carrier_count, BLOCKED, np.int64)
        scaled = {
            each: scale(to_decimal(each, "frequency"), self.decimals)
            for each in set(plan.values())
            if each is not None
        }
        for name, frequency in plan.items():
            if name not in self.carrier_index:
                raise InputError(f"the plan names {name}, which is no carrier of this network")
            if frequency is not None:
                frequencies[self.carrier_index[name]] = scaled[frequency]
        if not partial and len(plan) < self.carrier_count:
            missing = [name for name in self.carrier_names if name not in plan]
            raise InputError(f"the plan lacks {len(missing)} carriers, such as {missing[0]}")
        return frequencies

    def decode(self, frequencies: Integers) -> Plan:
        numbers = [
            None if each == BLOCKED else unscale(each, self.decimals)
            for each in frequencies.tolist()
        ]
        return Plan(zip(self.carrier_names, numbers, strict=True))

    def warn_of_unscanned(self, plan: PlanLike) -> None:
        """Name the frequencies of this plan that its scan, if it has one, says nothing about."""
        if self.scan is None:
            return
        used = np.setdiff1d(self.encode(plan, partial=True), [BLOCKED])
        if len(unknown := used[~self.scan.covers(used / 10**self.decimals)]):
            named = ", ".join(map(self.frequency_text, unknown[:MOST_NAMED].tolist()))
            more = f" and {len(unknown) - MOST_NAMED:,} more" * (len(unknown) > MOST_NAMED)
            warn(f"the plan uses frequencies that were not scanned: {named}{more}")

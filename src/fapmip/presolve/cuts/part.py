"""Some carriers of a model as a model of their own, and the way back."""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fapmip.model.arrays import Flags, Integers
from fapmip.model.rules import ALL, FIRST
from fapmip.model.stated.show import Show
from fapmip.presolve.cuts.relax import expand
from fapmip.presolve.model import Labels, Model


class Part(NamedTuple):
    model: Model
    requests: Integers  # their places in the whole, ascending
    carriers: Integers  # likewise

    def put(self, plan: Integers, into: Integers) -> Integers:
        """A plan of the whole, with this part's carriers as in its own `plan`."""
        whole = into.copy()
        whole[self.carriers] = plan
        return whole

    def in_whole(self, requests: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(self.requests[list(requests)].tolist())


def part_of(model: Model, requests: ArrayLike, served: Flags | None = None) -> Part:
    """These requests and the terms among them, or only those of their carriers that are `served`.

    A conflict of the part is one of the whole.
    """
    is_kept = np.zeros(len(model.demand), np.bool_)
    is_kept[np.asarray(requests, np.int64)] = True
    kept, place = np.flatnonzero(is_kept), (np.cumsum(is_kept) - 1).astype(np.int32)
    carriers = np.flatnonzero(is_kept[model.carrier_request] & (True if served is None else served))
    rules = model.rules.select(is_kept[model.rules.first] & is_kept[model.rules.second])
    if served is not None and rules.scoped.any():
        # Without its first carrier, the rest of a request are all that it has.
        is_headless = ~np.isin(model.first_carrier[:-1], carriers)
        lacks_first, lacks_second = is_headless[rules.first], is_headless[rules.second]
        is_void = (lacks_first & (rules.first_scope == FIRST)) | (
            lacks_second & (rules.second_scope == FIRST)
        )
        rules = replace(
            rules,
            first_scope=np.where(lacks_first, np.int8(ALL), rules.first_scope),
            second_scope=np.where(lacks_second, np.int8(ALL), rules.second_scope),
        ).select(~is_void)
    domains, request_domain = np.unique(model.request_domain[kept], return_inverse=True)
    demand = np.bincount(place[model.carrier_request[carriers]], minlength=len(kept))
    smaller = replace(
        model,
        demand=demand,
        domains=tuple(model.domains[each] for each in domains),
        request_domain=request_domain,
        current=model.current[carriers],
        fixed=model.fixed[carriers],
        rules=replace(rules, first=place[rules.first], second=place[rules.second]),
        leaving=model.leaving[carriers],
        unserved=model.unserved[carriers],
        ranges=tuple(model.ranges[each] for each in domains),
        labels=Labels(model.labels.requests[kept], model.labels.carriers[carriers]),
        show=_show_of(model.show, kept) if model.show and len(carriers) > 2 else None,
        loads=model.loads and model.loads.of(carriers),
        groups=model.groups and model.groups.among(kept, demand),
    )
    is_large = smaller.groups and smaller.groups.is_large
    return Part(smaller if is_large else expand(smaller), kept, carriers)


def _show_of(show: Show, requests: Integers) -> Show | None:
    """None if no product can hit any of these requests."""
    part = copy(show)
    setups, part.setup = np.unique(show.setup[requests], return_inverse=True)
    part.margins, part.window = show.margins[setups], show.window[setups]
    among = np.ix_(setups, setups)
    part.spacing, part.hears = show.spacing[among], show.hears[among]
    part.zones = [show.zones[each] for each in setups]
    return part if part.hears.any() else None

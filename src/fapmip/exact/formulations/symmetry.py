"""Carriers and channels that a plan can swap for free, of which a model keeps one arrangement."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from fapmip.exact.formulations.reduction import Reduced, distinct_domains, share_equal
from fapmip.model import BLOCKED
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Level, Shape
from fapmip.presolve.spectrum import packing


def siblings(reduced: Reduced) -> list[list[int]]:
    """The carriers, in sets that neither a rule nor a domain tells apart."""
    model, rules = reduced.model, reduced.model.rules
    scoped = np.concatenate((rules.first[rules.scoped], rules.second[rules.scoped]))
    leads = set(model.first_carrier[scoped].tolist())
    sets = defaultdict(list)
    for carrier, request in enumerate(model.carrier_request.tolist()):
        domain = reduced.domains[carrier]
        alone = carrier if carrier in leads or len(domain) < 2 else None
        sets[request, alone, id(domain), bool(reduced.optional[carrier])].append(carrier)
    return list(sets.values())


def ascending_runs(reduced: Reduced) -> list[list[int]]:
    """Sets of carriers whose frequencies can be taken to ascend, with the blocked ones last."""
    runs = ([c for c in each if reduced.current[c] == BLOCKED] for each in siblings(reduced))
    return [run for run in runs if len(run) > 1]


def with_packed_channels(reduced: Reduced) -> Reduced:
    """With one domain and one distance, keep only channels that far apart, as Wi-Fi's 1, 6, 11.

    Any plan can round down to them: what was far enough apart stays so, and equal stays equal.
    """
    pairs, domain = reduced.pairs, reduced.domains[0]
    uniform = len(pairs.first) and not pairs.exact.any() and np.ptp(pairs.distance) == 0
    alike = all(each is domain for each in reduced.domains) and (reduced.current == BLOCKED).all()
    sliding = reduced.model.level is not Level.SPAN or reduced.from_zero
    if not (uniform and alike and sliding and reduced.is_plain):
        return reduced
    return replace(reduced, domains=[packing(domain, pairs.distance[0])] * len(reduced.domains))


@dataclass(frozen=True)
class Colours:
    """Sets of channels that are interchangeable. Each is taken into use from its lowest up."""

    classes: list[Integers]
    order: list[int]  # of the carriers, in which they take channels into use

    def restrict(self, reduced: Reduced) -> Reduced:
        """The n-th carrier that can use a class needs only its first n channels."""
        domains, request = list(reduced.domains), reduced.model.carrier_request
        for channels in self.classes:
            has = {id(each): channels[0] in each for each in distinct_domains(reduced.domains)}
            users = [each for each in self.order if has[id(reduced.domains[each])]]
            # The carriers of a request keep equal domains, so that they stay interchangeable.
            reach = {request[carrier]: place + 1 for place, carrier in enumerate(users)}
            for carrier in users[: len(channels)]:
                unneeded = channels[reach[request[carrier]] :]
                domains[carrier] = np.setdiff1d(domains[carrier], unneeded, assume_unique=True)
        return replace(reduced, domains=share_equal(domains))

    def relabel(self, plan: Integers) -> Integers:
        """The equal plan that takes channels into use in order."""
        renamed: dict[int, int] = {}
        appearing = list(dict.fromkeys(plan[self.order].tolist()))
        for channels in map(np.ndarray.tolist, self.classes):
            renamed.update(
                zip(filter(set(channels).__contains__, appearing), channels, strict=False)
            )
        return np.array([renamed.get(each, each) for each in plan.tolist()], np.int64)


def find_colours(reduced: Reduced, clique: list[int]) -> Colours:
    """Channels are mere colours if rules only forbid sharing one. `clique` chooses first."""
    pairs, spectrum = reduced.pairs, reduced.spectrum
    if (
        reduced.model.shape is Shape.LEVEL
        or len(spectrum) < 2
        or not reduced.is_plain
        or pairs.exact.any()
        or pairs.distance.max(initial=0) > np.diff(spectrum).min()
    ):
        return Colours([], [])
    kind = np.where(np.isin(spectrum, reduced.current), np.arange(1, len(spectrum) + 1), 0)
    for domain in distinct_domains(reduced.domains):
        kind = np.unique(2 * kind + np.isin(spectrum, domain), return_inverse=True)[1]
    classes = [spectrum[kind == each] for each in np.flatnonzero(np.bincount(kind) > 1)]

    request = reduced.model.carrier_request
    degree = np.bincount(request[np.append(pairs.first, pairs.second)], minlength=request[-1] + 1)
    order = np.lexsort((request, -degree[request], ~np.isin(request, request[clique])))
    return Colours(classes, order.tolist())

"""Split: the parts of a model that can be solved apart, and how their results are joined."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from fapmip.model import BLOCKED, MINIMUM, Witness
from fapmip.model.arrays import Flags, Integers, starts_of
from fapmip.presolve.components import component_labels
from fapmip.presolve.cuts.part import Part, part_of
from fapmip.presolve.cuts.peel import Placer, peel
from fapmip.presolve.model import Level, Model, Shape

LARGE, MOST_LARGE = 50, 8  # carriers of a component that is worth engines of its own
PEELED = range(20, 1000)  # carriers: fewer gain nothing, and more take too long to place
PEELED_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class PartsWitness:
    """The labels of each part's requests, with the witness of its bound unless that is trivial."""

    kind: ClassVar[str] = "parts"
    parts: tuple[tuple[Iterable[str], Witness | None], ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "parts": [
                {"requests": list(names), "witness": each and {"kind": each.kind, **each.to_json()}}
                for names, each in self.parts
            ]
        }


@dataclass(frozen=True, eq=False)
class Split:
    whole: Model
    parts: list[Part]
    peeled: Integers

    @cached_property
    def adds_up(self) -> bool:
        """Whether the value is the sum of the parts' values. Otherwise it is the greatest."""
        return self.whole.shape is not Shape.LEVEL and not _are_colours(self.whole)

    def join_plans(self, plans: Sequence[Integers], preferred: Integers | None = None) -> Integers:
        """Valid plans give a valid one. Peeled carriers take what is `preferred` if they can."""
        whole = np.full(self.whole.carrier_count, BLOCKED)
        for part, plan in zip(self.parts, plans, strict=True):
            whole[part.carriers] = self._aligned(plan)
        if len(self.peeled):
            self._placer.place(whole, self.whole.current if preferred is None else preferred)
        return whole

    def _aligned(self, plan: Integers) -> Integers:
        """Moved onto the lowest channels, where the parts gain by sharing those."""
        whole = self.whole
        if self.adds_up or whole.level is Level.HIGHEST or BLOCKED in plan:
            return plan
        if whole.level is Level.SPAN:
            return plan - plan.min() + whole.spectrum[:1].sum()
        rank = np.unique(plan, return_inverse=True)[1]
        if whole.window:
            return rank * whole.window.step
        return whole.spectrum.take(rank, mode="clip")  # an invalid plan may use more than there are

    @cached_property
    def _placer(self) -> Placer:
        return Placer(self.whole, self.peeled)


def split(model: Model) -> Split:
    """Small components stay together, as each part has a fixed cost."""
    peeled = peel(model)
    count = int(model.demand[peeled].sum())
    if count not in PEELED or count < PEELED_SHARE * model.carrier_count:
        peeled = peeled[:0]
    groups = grouped(_bundled(model, components(model, peeled)))
    if len(groups) == 1 and not len(peeled):
        everything = np.arange(len(model.demand)), np.arange(model.carrier_count)
        return Split(model, [Part(model, *everything)], peeled)
    return Split(model, [part_of(model, each) for each in groups], peeled)


def components(model: Model, absent: Integers) -> Integers:
    """For each request, the least that terms join it to. -1 if it is `absent` or has no demand."""
    count, rules = len(model.demand), model.rules
    is_present = model.demand > 0
    is_present[absent] = False
    if not _can_split(model):
        return np.where(is_present, 0, -1)
    joins = is_present[rules.first] & is_present[rules.second] & ~_always_kept(model)
    edges = [np.array((rules.first, rules.second))[:, joins]]
    top = count
    if show := model.show:  # a vertex for each setup that hears or is heard
        members = np.flatnonzero(model.in_products & is_present)
        edges += [np.array((members, top + show.setup[members])), top + np.argwhere(show.hears).T]
        top += len(show.hears)
    if groups := model.groups:  # a vertex for each class that has a rule
        members = np.flatnonzero(groups.is_bound[groups.label] & is_present)
        ends = np.array((groups.rules.first, groups.rules.second))
        edges += [np.array((members, top + groups.label[members])), top + ends]
        top += len(groups.sizes)
    if model.shape is Shape.COUNT and not _are_colours(model):
        # One for each domain and each frequency, since two that can share one are tied by it.
        spectrum, first_channel = model.spectrum, top + len(model.domains)
        fixed = model.carrier_request[model.fixed], model.current[model.fixed]
        edges.append(np.array((np.arange(count), top + model.request_domain)))
        edges.append(np.array((fixed[0], first_channel + spectrum.searchsorted(fixed[1]))))
        for vertex, domain in enumerate(model.domains, top):
            channels = first_channel + spectrum.searchsorted(domain)
            edges.append(np.array((np.full(len(domain), vertex), channels)))
        top = first_channel + len(spectrum)
    return np.where(is_present, component_labels(top, *np.hstack(edges))[:count], -1)


def _always_kept(model: Model) -> Flags:
    """The minimum distances between requests whose bands lie at least that far apart."""
    rules, fixed = model.rules, model.carrier_request[model.fixed]
    ends = np.array([each[[0, -1]] if len(each) else (0, BLOCKED) for each in model.domains])
    lowest, highest = ends[model.request_domain].T.copy()
    np.minimum.at(lowest, fixed, model.current[model.fixed])
    np.maximum.at(highest, fixed, model.current[model.fixed])
    one, other = rules.first, rules.second
    gap = np.maximum(lowest[one] - highest[other], lowest[other] - highest[one])
    return rules.is_of(MINIMUM) & (gap >= rules.operand)


def grouped(label: Integers) -> list[Integers]:
    """The places that have each label but -1."""
    places = np.flatnonzero(label >= 0)
    places = places[np.argsort(label[places], kind="stable")]
    sizes = np.unique(label[places], return_counts=True)[1]
    return np.split(places, starts_of(sizes)[1:-1]) if len(places) else []


def _can_split(model: Model) -> bool:
    if model.limits_moves or model.loads:
        return False
    if model.shape is Shape.COUNT:
        return not model.window or _are_colours(model)
    return model.level is not Level.SPAN or model.can_slide


def _are_colours(model: Model) -> bool:
    """Whether channels are counted, and any can stand in for any other."""
    if model.shape is not Shape.COUNT or not model.kinds <= {MINIMUM}:
        return False
    spectrum = model.spectrum
    are_alike = all(len(each) == len(spectrum) for each in model.domains)
    are_apart = model.rules.operand.max(initial=0) <= np.diff(spectrum).min(initial=BLOCKED)
    return bool(are_alike and are_apart and (model.current == BLOCKED).all())


def _bundled(model: Model, label: Integers) -> Integers:
    """A small component joins the largest, unless it has what would slow that one's engines."""
    present = label >= 0
    carriers = np.bincount(label[present], model.demand[present], len(label))
    if np.count_nonzero(carriers) < 2:
        return label
    largest, rules = int(carriers.argmax()), model.rules
    inside = (label[rules.first] == largest) & (label[rules.second] == largest)
    usual = part_of(model, np.flatnonzero(label == largest)).model
    is_odd = np.array([not np.isin(each, usual.spectrum).all() for each in model.domains])
    is_odd |= [each.size > 0 and not usual.has_prices for each in model.ranges]
    is_odd = is_odd[model.request_domain]
    is_wide = rules.operand > rules.operand[inside].max(initial=0)
    is_odd[rules.first[is_wide | ~rules.is_of(*usual.kinds)]] = True
    bundle = np.full(len(label), largest)
    bundle[label[is_odd & present]] = len(label)
    bundle[label[model.in_products & present]] = largest if usual.show else len(label) + 1
    if usual.groups:
        bundle[bundle == largest] = len(label)
    large = np.flatnonzero(carriers >= LARGE)
    own = large if len(large) <= MOST_LARGE else large[:0]
    bundle[own], bundle[largest] = own, largest
    return np.where(present, bundle[label], -1)

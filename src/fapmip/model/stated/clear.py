"""From `clear`, which parts the edges of two bands, to rules between their centres."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from math import ceil

import numpy as np

from fapmip.model.arrays import Integers
from fapmip.model.errors import InputError
from fapmip.model.kinds import AT_LEAST, CLEAR
from fapmip.model.numbers import most_decimals, rescale, scale
from fapmip.model.pair_sets import PairSets
from fapmip.model.request import Request
from fapmip.model.rules import RuleTable


def between_centres(rules: RuleTable, requests: Sequence[Request], decimals: int) -> RuleTable:
    """`clear`, with half of each width added, and rounded up to a step that frequencies have.

    Of several widths the narrowest counts, and a second rule lists the wider channels that meet.
    """
    clear = np.flatnonzero(rules.relation == CLEAR)
    if not len(clear):
        return rules
    decimals = max(decimals, rules.distance_decimals)
    first, second = rules.first[clear], rules.second[clear]
    widths = [Decimal(0)] * len(requests)
    for at in np.union1d(first, second).tolist():
        widths[at] = requests[at].widths[0] if requests[at].widths else known_width(requests[at])
    if not any(widths):
        raise InputError("the relation clear needs requests with a width or a radio")
    finest = max(decimals, most_decimals(widths))
    scaled = np.array([scale(each, finest) for each in widths])
    rules = rules.rescaled(decimals, rules.cost_decimals)
    distance = rules.distance.copy()
    distance[clear] -= -(scaled[first] + scaled[second]) // (2 * 10 ** (finest - decimals))
    relation = np.where(rules.relation == CLEAR, AT_LEAST, rules.relation).astype(np.int8)
    plain = replace(rules, distance=distance, relation=relation)
    has_choice = np.array([bool(each.widths) for each in requests])
    if not len(wide := clear[has_choice[first] | has_choice[second]]):
        return plain
    return RuleTable.joined([plain, _of_wider(rules.select(wide), distance[wide], requests)])


def _of_wider(rules: RuleTable, least: Integers, requests: Sequence[Request]) -> RuleTable:
    """The pairs of channels that break these rules though they are the `least` distance apart."""
    decimals, kinds = rules.distance_decimals, dict[object, int]()
    keys = ((e.radio, e.width, *(() if e.radio else (e.frequencies, e.current))) for e in requests)
    kind = np.array([kinds.setdefault(key, len(kinds)) for key in keys])
    cases = np.column_stack((kind[rules.first], kind[rules.second], rules.distance))
    _, examples, case = np.unique(cases, axis=0, return_index=True, return_inverse=True)
    sets, numbers = [np.zeros((0, 3), np.int64)], []
    for at in examples.tolist():
        ones, own = _channels(requests[rules.first[at]], decimals)
        others, theirs = _channels(requests[rules.second[at]], decimals)
        gap = np.abs(ones[:, None] - others)
        meet = (gap >= least[at]) & (2 * (gap - rules.distance[at]) < own[:, None] + theirs)
        numbers.append(len(sets) * meet.any())
        if meet.any():
            one, other = meet.nonzero()
            sets.append(np.column_stack((np.full(len(one), len(sets)), ones[one], others[other])))
    none = np.zeros_like(rules.distance)
    listed = replace(
        rules,
        distance=none,
        relation=np.full_like(rules.relation, AT_LEAST),
        pairs=np.array(numbers)[case],
        pair_sets=PairSets(np.vstack(sets)),
    )
    return listed.select(listed.pairs > 0)


def _channels(request: Request, decimals: int) -> tuple[Integers, Integers]:
    """The centres that it could have, ascending, and their widths. Those are rounded up."""
    if request.radio:
        bands = dict(request.radio.bands(request.width).values())
        widths = {scale(centre, decimals): width for centre, width in bands.items()}
    else:
        assert request.frequencies
        listed = rescale(request.frequencies.scaled, request.frequencies.decimals, decimals)
        on_air = (scale(each, decimals) for each in request.current if each is not None)
        widths = dict.fromkeys((*listed.tolist(), *on_air), known_width(request))
    centres = sorted(widths)
    return np.array(centres), np.array([ceil(widths[each].scaleb(decimals)) for each in centres])


def known_width(request: Request) -> Decimal:
    if (width := request.occupied) is None:
        raise InputError(
            f"the channels of {request.name} differ in width; list those of one width, "
            "or give it a width"
        )
    return width

"""Which rules bind a plan, and at what cost. docs/formats.md says the same for users.

A rule that names its two requests always binds. A *general* rule, from a group, `*`, reuse or
equipment, was not written with any two carriers in mind. So it is *waived* where no plan can
mend it: between two fixed carriers, and between two that hard `=` rules hold at a distance that
breaks it. All of this is decided for each pair of carriers, however they are grouped in requests.
"""

from dataclasses import replace
from itertools import islice

import numpy as np

from fapmip.model.arrays import Flags, Integers, starts_of
from fapmip.model.errors import warn
from fapmip.model.groups import Groups
from fapmip.model.kinds import EXACT, EXACTLY, MAXIMUM, MINIMUM
from fapmip.model.limits import NO_LIMIT
from fapmip.model.network import PlainNetwork
from fapmip.model.pairs import broken_pairs
from fapmip.model.plan import BLOCKED
from fapmip.model.products import hits
from fapmip.model.request import Request
from fapmip.model.rules import ALL, HARD, RuleTable
from fapmip.model.splitting import AnyNetwork, split_up


def rule_costs(network: PlainNetwork, rules: RuleTable, is_interference: bool) -> Integers:
    """What a pair of carriers pays for breaking each rule, or HARD.

    Under interference, a network with neither costs nor equipment pays 1 for any rule but `=`.
    """
    if not is_interference:
        return np.full(len(rules), HARD, np.int64)
    if network.keeps_hard_rules:
        return rules.cost
    return np.where(rules.relation == EXACTLY, HARD, 10**network.cost_decimals)


def without_waived(network: AnyNetwork, is_interference: bool) -> AnyNetwork:
    """Without the waived rules that would be hard. Only interference lets exclusions be paid."""
    rules, groups, exclusions = network.pair_rules, network.groups, None
    if network.has_prices and not is_interference:
        exclusions = [replace(each, cost=None) for each in network.exclusions]

    def binding(rules: RuleTable) -> Flags:
        return ~rules.waived | (rule_costs(network, rules, is_interference) != HARD)

    if exclusions is None and binding(rules).all() and (not groups or binding(groups.rules).all()):
        return network
    groups = groups and groups.select(binding(groups.rules))
    return network.changed(None, rules.select(binding(rules)), exclusions, groups=groups)


def stays_soft(network: PlainNetwork, rules: RuleTable, keeps_costs: bool) -> Flags:
    """The rules with a cost that are not made hard: all, or those whose victims have limits."""
    is_soft = rules.cost != HARD
    if keeps_costs or not network.has_limits:
        return is_soft & keeps_costs
    is_limited, (on_first, on_second) = network.limit != NO_LIMIT, rules.victims
    return is_soft & (is_limited[rules.first] | ~on_first) & (is_limited[rules.second] | ~on_second)


def without_soft(network: AnyNetwork, keeps_costs: bool) -> AnyNetwork:
    """Without the rules and exclusions that stay soft, for an objective that pays for none."""
    is_soft = stays_soft(network, network.pair_rules, keeps_costs)
    if not (is_soft.any() or (keeps_costs and network.has_prices)):
        return network
    exclusions = (e for e in network.exclusions if e.cost is None or not keeps_costs)
    rules = network.pair_rules.select(~is_soft)
    return network.changed(None, rules, exclusions, groups=network.groups)


def with_stated_costs(network: AnyNetwork) -> AnyNetwork:
    """With the costs that its rules have under interference written into them."""
    if network.keeps_hard_rules:
        return network
    return network.changed(
        rules=replace(network.rules, cost=rule_costs(network, network.rules, True))
    )


def spaced_rules(network: PlainNetwork, is_interference: bool) -> Flags:
    """The hard minimum distances. Spacing counts them all, once `without_fixed_pairs`."""
    is_hard = rule_costs(network, network.rules, is_interference) == HARD
    return is_hard & network.rules.is_of(MINIMUM) & (network.pairs_per_rule > 0)


def without_fixed_pairs(network: AnyNetwork, is_interference: bool) -> AnyNetwork:
    """For spacing, to which a general rule between two fixed carriers means nothing.

    The network is one `without_waived`, so the rules that are dropped hold in every plan.
    """

    def uncounted(network: PlainNetwork) -> Flags:
        return spaced_rules(network, is_interference) & _general_on_fixed(network)

    network = _with_fixed_apart(network, uncounted(network))
    dropped = uncounted(network)
    return network.changed(rules=network.rules.select(~dropped)) if dropped.any() else network


def with_waivers(whole: PlainNetwork) -> tuple[tuple[Request, ...], RuleTable, Groups | None]:
    """Its requests, split where need be, and its rules and groups with `waived` filled in."""
    network = _with_links_apart(whole.ungrouped)
    network = _with_fixed_apart(network, broken_by_fixed(network))
    rules, fixed, linked = network.rules, broken_by_fixed(network), _broken_by_links(network)
    for clashing, cause in ((fixed, "are fixed"), (linked, "are held by a rule with =")):
        if len(hard := np.flatnonzero(clashing & (rules.cost == HARD))):
            names = (network.requests[ends[hard[0]]].name for ends in (rules.first, rules.second))
            more = f", as do {len(hard) - 1:,} more pairs" if len(hard) > 1 else ""
            warn(
                f"{' and '.join(names)} clash{more}, but they {cause}: no plan can mend that, "
                "so the rule between them is left out"
            )
    is_free = _has_free_carrier(network)
    settled = rules.general & (rules.cost == HARD) & ~is_free[rules.first] & ~is_free[rules.second]
    origin = (e.name if e.name in whole.index else str(e.split_from) for e in network.requests)
    groups = whole.groups and whole.groups.among(
        np.array([whole.index[each] for each in origin]), network.demand
    )
    if groups and not is_free.all():
        groups, is_fixed = groups.set_apart(~is_free)
        waived = is_fixed[groups.rules.first] & is_fixed[groups.rules.second]
        groups = replace(groups, rules=replace(groups.rules, waived=waived))
    return network.requests, replace(rules, waived=fixed | linked | settled), groups


def with_clashes_listed(network: AnyNetwork) -> AnyNetwork:
    """With plain rules in place of the groups' for each request that may need a waiver."""
    if not (groups := network.groups):
        return network
    links, may_clash = _links(network.ungrouped), np.zeros(len(network.requests), np.bool_)
    near = links.select(links.distance < groups.rules.operand.max())
    may_clash[near.first] = may_clash[near.second] = True
    may_clash[network.carrier_request[groups.breaking(_fixed_plan(network))]] = True
    groups, is_apart = groups.set_apart(may_clash)
    touched = is_apart[groups.rules.first] | is_apart[groups.rules.second]
    if not (listed := groups.select(touched)):
        return network
    rules = RuleTable.joined([network.pair_rules, listed.plain_rules()])
    return network.changed(rules=rules, groups=groups.select(~touched))


def warn_of_fixed_products(network: PlainNetwork) -> None:
    """A product is waived only if its victim and its sources are all fixed."""
    for hit in islice(hits(network, _fixed_plan(network), among_fixed=True), 1):
        victim, *sources = (network.carrier_names[each] for each in (hit.victim, *hit.sources[0]))
        warn(
            f"a product of {' and '.join(sources)} hits {victim}, but they are all fixed: "
            "no plan can mend that, so such products are left out"
        )


def _fixed_plan(network: PlainNetwork) -> Integers:
    return np.where(network.fixed, network.current, BLOCKED)


def _has_free_carrier(network: PlainNetwork) -> Flags:
    return np.bincount(network.carrier_request, ~network.fixed, len(network.requests)) > 0


def _with_fixed_apart(network: AnyNetwork, chosen: Flags) -> AnyNetwork:
    """With the partly fixed requests of these rules split. Each rule binds two fixed carriers."""
    involved = np.zeros(len(network.requests), np.bool_)
    involved[network.rules.first[chosen]] = involved[network.rules.second[chosen]] = True
    return split_up(network, involved & _has_free_carrier(network))


def _general_on_fixed(network: PlainNetwork) -> Flags:
    """The general rules that bind two fixed carriers, and perhaps others."""
    rules, fixed_before = network.rules, starts_of(network.fixed)

    def fixed_in(request: np.ndarray, scope: np.ndarray) -> Integers:
        first, count = network.carriers_in_scope(request, scope)
        return fixed_before[first + count] - fixed_before[first]

    ones = fixed_in(rules.first, rules.first_scope)
    others = fixed_in(rules.second, rules.second_scope)
    return rules.general & (ones > 0) & (others > (rules.first == rules.second))


def broken_by_fixed(network: PlainNetwork) -> Flags:
    """The general rules that two fixed carriers break."""
    broken = np.zeros(len(network.rules), np.bool_)
    if network.fixed.sum() > 1:
        for pairs in broken_pairs(network, _fixed_plan(network)):
            broken[pairs.rule] = True
    return broken & network.rules.general


def _links(network: PlainNetwork) -> RuleTable:
    rules = network.rules
    return rules.select(rules.is_of(EXACT) & (rules.cost == HARD) & (network.pairs_per_rule > 0))


def _with_links_apart(network: PlainNetwork) -> PlainNetwork:
    """With the requests split of which a link holds only some carriers, if that waives more."""
    links, partly_held = _links(network), np.zeros(len(network.requests), np.bool_)
    partly_held[links.first[links.first_scope != ALL]] = True
    partly_held[links.second[links.second_scope != ALL]] = True
    if not partly_held.any():
        return network
    choices = network, split_up(network, partly_held)
    return max(choices, key=lambda each: int(each.pairs_per_rule[_broken_by_links(each)].sum()))


def _broken_by_links(network: PlainNetwork) -> Flags:
    """Requests that share a frequency through a chain of links count as one."""
    rules, links, count = network.rules, _links(network), len(network.requests)
    broken = np.zeros(len(rules), np.bool_)
    links = links.select(~links.scoped)
    if not len(links):
        return broken
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = links.select(np.argsort(links.distance))  # of two that disagree, the nearer counts
    shared = links.select(links.distance == 0)
    graph = coo_array((np.ones(len(shared)), (shared.first, shared.second)), shape=(count, count))
    part = connected_components(graph, directed=False)[1].astype(np.int64)

    def keys(table: RuleTable) -> Integers:
        one, other = part[table.first], part[table.second]
        return np.minimum(one, other) * count + np.maximum(one, other)

    known, link = np.unique(keys(links), return_index=True)
    wanted = keys(rules)
    held = np.flatnonzero(rules.general & np.isin(wanted, known) & ~rules.is_of(EXACT, MAXIMUM))
    broken[held] = rules.broken(held, 0, links.distance[link[known.searchsorted(wanted[held])]])
    return broken

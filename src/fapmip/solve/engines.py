"""The table of engines: the methods, the kinds of bound, and the strategies of `hybrid`.

Only here does a network's size decide which strategies `hybrid` runs.
"""

from typing import Any

from fapmip.board import Board
from fapmip.bounds.dual import size as dual
from fapmip.model import DISTANCES, EVERY_KIND, GAPS, PRODUCTS
from fapmip.model.kinds import GROUPED, LOADS, WITH_GROUPS, WITH_LOADS
from fapmip.model.limits import MAX_CARRIER_PAIRS, MAX_RULES
from fapmip.solve.engine import Engine, Phase
from fapmip.solve.traits import Goal, Traits

COUNT, LEVEL, COSTS, BLOCKING, MOVES, SPACING, WORST = Goal
SUM, ALL = Goal.SUM, ~SPACING
QUICK, FINITE, ENDLESS, _ = Phase

SMALL, MEDIUM, LARGE, HUGE = 300, 3_000, 150_000, 1_000_000  # pairs of carriers with a rule
FEW = 0.2  # a share of the rules or of the carriers
PINNED_SHARE, PINNING_FROM = 0.4, 50  # of the carriers; and the carriers of the whole
HEAD_START = 0.15  # seconds in which cliques and the searches finish an easy network
LISTED_PER_SECOND = 75_000  # of the time limit: pairs of large groups that are worth listing


def is_nearly_plain(t: Traits) -> bool:
    """Whether all but a few rules are minimum distances."""
    return t.other_share <= FEW and t.linked_share <= FEW


def has_narrow_rules(t: Traits) -> bool:
    """Whether all but a few rules are minimum distances of a few channels."""
    return is_nearly_plain(t) and t.other_share + t.wide_share <= FEW


def fills_grid(t: Traits) -> bool:
    return t.grid_density >= 1 / 4


def is_cellular(t: Traits) -> bool:
    """Whether many plain carriers share a grid of channels, so that annealing cells suits them."""
    on_grid = not t.is_open and fills_grid(t) and has_narrow_rules(t)
    has_other_search = suits_residues(t) or suits_pinning(t)
    return on_grid and t.goal in COSTS | BLOCKING and t.carriers >= 100 and not has_other_search


def suits_pinning(t: Traits) -> bool:
    """Whether a few requests would keep a fast search from all the others."""
    is_on_grid = t.goal in COSTS | BLOCKING and is_nearly_plain(t)
    has_fast_search = t.has_products or is_on_grid or t.cyclic_share > 0
    are_few = 0 < t.unusual_share <= PINNED_SHARE and t.carriers >= PINNING_FROM
    return has_fast_search and are_few and not t.group_pairs


def has_high_demands(t: Traits) -> bool:
    return t.carriers >= 8 * t.requests


def affords_carriers(t: Traits) -> bool:
    """Whether a search can afford to treat each carrier of a request apart."""
    return t.pairs <= 2 * t.rules + HUGE


def suits_residues(t: Traits) -> bool:
    suits = t.goal in COSTS and affords_carriers(t) and not (t.is_open or suits_pinning(t))
    return suits and t.cyclic_share > 0 and t.off_circle_share <= FEW and t.grid_density > 0


def suits_restarts(t: Traits) -> bool:
    has_own_search = is_cellular(t) or suits_pinning(t) or (suits_residues(t) and t.pairs > MEDIUM)
    return affords_carriers(t) and not has_own_search


def has_hard_rules(t: Traits) -> bool:
    """Whether hard rules wall plans off from each other. A blocked carrier passes any."""
    return t.has_hard_minimums and t.goal not in BLOCKING


def suits_repair(t: Traits) -> bool:
    has_own_search = is_cellular(t) or suits_residues(t) or suits_pinning(t)
    return not has_own_search and (has_hard_rules(t) or not affords_carriers(t))


def suits_sweeps(t: Traits) -> bool:
    if not is_nearly_plain(t) or t.goal in LEVEL:
        return is_nearly_plain(t)
    return has_high_demands(t) if is_cellular(t) else t.goal in BLOCKING and t.has_demands


def is_colouring(t: Traits) -> bool:
    """Whether order is the colouring of a graph, with distances and domains."""
    plain = is_nearly_plain(t) and t.has_hard_minimums
    return plain and t.carriers >= 50 and t.held_share <= 0.5 and affords_carriers(t)


def is_large_and_sparse(t: Traits) -> bool:
    """Whether most carriers are too far apart to affect each other."""
    sparse = t.carriers >= 2500 and t.hard_pairs <= 40 * t.carriers
    return sparse and not t.is_open and not t.limits_moves


def suits_first_fit(t: Traits) -> bool:
    """The large group of a show is its spacing, which the walk keeps by itself."""
    return t.group_pairs > 0 and not t.has_products


def suits_paths(t: Traits) -> bool:
    """Whether a bound on the span of some requests is likely to bound the objective."""
    weighted = t.goal in COSTS and t.has_uneven_costs
    is_dense = t.has_demands or t.has_products
    return t.goal in LEVEL or (is_dense and not t.is_open and not weighted)


def suits_dual(t: Traits) -> bool:
    """Among many interchangeable carriers, pairs of options say next to nothing."""
    fits = not t.is_open and t.pairs <= dual.MOST_PAIRS and t.entries <= dual.MOST_ENTRIES
    return fits and (t.carriers <= 30 or t.twin_share <= 0.5)


def suits_cores(t: Traits) -> bool:
    """Cells with high demands are beyond cores."""
    return t.hard_pairs > 0 and (t.goal in COUNT or t.hard_pairs <= 60 * t.carriers)


def is_few_on_long_lists(t: Traits) -> bool:
    """Whether CP-SAT is likely to be done before a search has built its tables."""
    return t.carriers <= 16 and t.entries > 100**2 * t.pairs


def exact_share(t: Traits) -> float:
    """High where the searches soon have the optimum and no other strategy can prove it."""
    if t.goal in COSTS:  # a model of many soft rules hardly ever closes
        shares = {MEDIUM // 4: 4.0, MEDIUM // 3: 0.3, MEDIUM: 0.03}
    elif t.limits_moves or t.goal in BLOCKING | MOVES:
        shares = {MEDIUM: 4.0, 10 * MEDIUM: 1.0, LARGE: 0.3}
    else:
        shares = {MEDIUM: 1.0, 3 * MEDIUM: 0.3, 10 * MEDIUM: 0.1}
    return next((share for most, share in shares.items() if t.pairs <= most), 0.0)


def exact_delay(t: Traits) -> float:
    """Searches and cliques close an easy network before a large model of it could be built."""
    return 0.0 if t.pairs <= SMALL else min(0.1 + t.pairs / 10_000, 3.0)


def suits_semidefinite(t: Traits) -> bool:
    listed = not t.is_open and t.linked_share <= FEW
    return t.goal in COSTS and listed and 20 <= t.carriers <= 20_000


def semidefinite_share(t: Traits) -> float:
    """It sees only residues, so it cannot prove a plan that also pays for leaving its values."""
    return 1 if t.cyclic_share and t.priced_share else 20 if t.carriers <= 120 else 3


def proof_delay(t: Traits) -> float:
    """A semidefinite proof goes first, since it is far quicker to check."""
    return exact_delay(t) / exact_share(t) ** 0.5 + 1.5 * suits_semidefinite(t)


def clause_share(t: Traits) -> float:
    """On larger networks a proof is less likely, and the searches need the time."""
    shares = {100: 10.0, 300: 2.0} if t.goal in LEVEL else {}
    return next((share for most, share in shares.items() if t.carriers <= most), 0.3)


def moves_compete(t: Traits) -> bool:
    """Whether moves count in a way that the searches cannot add up."""
    return t.goal in MOVES or t.caps_moves or (t.limits_moves and t.goal not in SUM)


def has_plan(board: Board) -> bool:
    return board.value is not None


def lacks_plan(board: Board) -> bool:
    return board.value is None


def after_sweep(board: Board) -> bool:
    """On an open spectrum, a first sweep tells how many channels are needed."""
    return board.best is not None or not board.ledger.is_pending("sweeps")


def after_dual(board: Board) -> bool:
    return not board.ledger.is_pending("dual")


def affords_expansion(board: Board) -> bool:
    """Whether the time limit is worth listing the pairs. First fit is best at packing a band."""
    model, groups = board.model, board.model.groups
    assert groups
    packs = has_plan(board) and Goal.of(model) in LEVEL | BLOCKING
    most = LISTED_PER_SECOND * (1 if packs else 4) * board.time_limit
    fits = groups.plain_count <= min(most, MAX_RULES - len(model.rules))
    has_tried = board.ledger.iterations["first-fit"] > 0 or not board.ledger.is_pending("first-fit")
    return board.is_expanded or (fits and has_tried and groups.pair_count <= MAX_CARRIER_PAIRS)


def method(name: str, home: str, goals: Goal, params: str, **more: Any) -> tuple[str, Engine]:
    return name, Engine(name, home, goals, params=params, **{"every_worker": True, **more})


# fmt: off
# A method is refused a network with terms that it does not accept. Hybrid leaves that to its
# strategies.
METHODS = dict((
    method("hybrid", "solve.hybrid:hybrid", ALL | SPACING, "HybridParams", accepts=frozenset()),
    method("ants", "published.ants:ants", SUM, "AntsParams"),
    method("daco", "published.daco:daco", COUNT, "DacoParams"),
    method("dmns", "published.dmns:dmns", COUNT, "DmnsParams"),
    method("ipso", "published.ipso:ipso", COUNT, "IpsoParams"),
    method("dsatur", "published.baselines:dsatur", SUM, "DsaturParams", every_worker=False),
    method("tabu", "published.baselines:tabu", SUM, "TabuParams"),
    method("sa1", "published.baselines:anneal", SUM, "Sa1Params"),
    method("sa2", "published.baselines:anneal", SUM, "Sa2Params"),
    method("multistart", "published.baselines:multistart", SUM, "BoundParams"),
    method("cpsat", "solve.exact_methods:cpsat", ALL | SPACING, "CpSatParams",
           accepts=WITH_LOADS, every_worker=False),
    method("scip", "solve.exact_methods:scip", ALL | SPACING, "ScipParams",
           accepts=WITH_LOADS, every_worker=False),
))

# For `bound`. The quick ones come first, since each leaves the time that it does not need.
BOUNDS = (
    Engine("group", "bounds.groups:group_bounds", ALL & ~WORST, accepts=WITH_GROUPS),
    Engine("clique", "bounds.clique.order:clique_bounds", COUNT, accepts=DISTANCES),
    Engine("clique", "bounds.span.search:clique_bounds", LEVEL | COSTS | BLOCKING,
           accepts=DISTANCES),
    Engine("orientation", "bounds.orientation:orientation_bound", COSTS, accepts=DISTANCES),
    Engine("path", "bounds.span.search:path_bounds", LEVEL | COSTS | BLOCKING, accepts=DISTANCES),
    Engine("differences", "bounds.differences:difference_bounds", LEVEL | BLOCKING,
           accepts=WITH_GROUPS),
    Engine("sequence", "bounds.span.sequence:sequence_bounds", LEVEL, accepts=DISTANCES),
    Engine("cover", "bounds.cover:cover_bounds", BLOCKING),
    Engine("dual", "bounds.dual.climb:dual_bounds", SUM),
    Engine("semidefinite", "bounds.semidefinite.search:semidefinite_bounds", COSTS, accepts=GAPS),
    Engine("core", "bounds.cores.prover:core_bound", COUNT | LEVEL, accepts=DISTANCES),
    Engine("clauses", "bounds.cores.prover:clause_bound", COUNT | LEVEL, accepts=DISTANCES),
    Engine("core", "bounds.dual.climb:cluster_bounds", SUM),
    Engine("core", "bounds.loads:load_bounds", WORST, accepts=WITH_LOADS),
)

# For each part that `hybrid` cuts. Of the rows of one name, the first that suits is taken. Where
# two strategies are equally due, the earlier goes first.
STRATEGIES = (
    Engine("balancing", "search.loads.balancing:search_by_balancing", ALL,
           lambda t: t.has_loads and affords_carriers(t),
           share=lambda t: 1 if t.has_products else 10, phase=ENDLESS, every_worker=True,
           accepts=WITH_LOADS),
    Engine("unloaded", "solve.hybrid:without_loads", ALL, lambda t: t.has_loads,
           share=3, phase=ENDLESS, every_worker=True, accepts=WITH_LOADS),
    Engine("summed", "solve.summed:search_summed_loads", WORST | BLOCKING | COSTS,
           lambda t: t.has_loads and (t.pairs > MEDIUM or t.has_products),
           share=30, phase=FINITE, every_worker=True, accepts=WITH_LOADS),
    Engine("crowds", "bounds.loads:load_bounds", WORST, lambda t: t.pairs > SMALL // 3,
           share=2, delay=HEAD_START, accepts=WITH_LOADS),
    Engine("cpsat", "solve.exact_strategies:prove", ALL,
           lambda t: t.has_loads and t.pairs <= (SMALL if t.has_products else 3 * MEDIUM),
           share=lambda t: 10 if t.pairs <= SMALL else 0.5, delay=exact_delay, phase=QUICK,
           accepts=WITH_LOADS),
    Engine("group", "bounds.groups:group_bounds", ALL, lambda t: t.group_pairs,
           share=10, phase=QUICK, accepts=WITH_GROUPS),
    Engine("first-fit", "search.groups.first_fit:search_first_fit", ALL, suits_first_fit,
           share=5, phase=ENDLESS, every_worker=True, accepts=WITH_GROUPS),
    Engine("expansion", "solve.hybrid:on_expansion", ALL, suits_first_fit,
           share=30, delay=lambda t: min(t.group_pairs / HUGE, 5), ready=affords_expansion,
           phase=ENDLESS, every_worker=True, accepts=WITH_GROUPS),
    Engine("expanded-conflict", "solve.hybrid:on_expansion", ALL, suits_first_fit,
           ready=lambda board: board.is_expanded and board.expanded().conflict is not None,
           explains=True, accepts=WITH_GROUPS),
    Engine("rulers", "search.intermodulation.rulers:start_from_rulers", LEVEL | BLOCKING,
           lambda t: t.has_triples and not t.has_fixed, phase=QUICK, accepts=WITH_GROUPS),
    Engine("walk", "search.intermodulation.walking:search_by_walking", ALL,
           lambda t: t.has_products and not suits_pinning(t),
           share=10, phase=ENDLESS, every_worker=True, accepts=WITH_GROUPS),
    Engine("walk", "search.intermodulation.walking:search_by_walking", ALL,
           lambda t: t.has_products, delay=1.0, ready=lacks_plan, accepts=EVERY_KIND),
    Engine("pinning", "solve.pinning:search_by_pinning", ALL, suits_pinning,
           share=10, phase=ENDLESS, every_worker=True, accepts=EVERY_KIND),
    Engine("differences", "bounds.differences:difference_bounds", ALL,
           lambda t: t.has_triples or (t.has_products and t.goal in LEVEL | BLOCKING),
           phase=QUICK, accepts=WITH_GROUPS),
    Engine("staying", "bounds.staying:staying_bounds", MOVES,
           lambda t: (t.has_products or t.group_pairs) and t.group_clashes <= LARGE,
           phase=QUICK, accepts=WITH_GROUPS),
    Engine("cpsat", "solve.exact_strategies:prove", ALL,
           lambda t: t.has_products and t.carriers <= 24,
           share=lambda t: 10 if t.carriers <= 10 else 1, delay=lambda t: t.carriers / 30,
           phase=QUICK, accepts=EVERY_KIND),
    Engine("path", "bounds.span.search:path_bounds", ALL, suits_paths,
           share=0.5, phase=QUICK, accepts=DISTANCES, is_cheap=True),
    Engine("residue-bound", "bounds.residues:residue_bounds", COSTS, is_few_on_long_lists,
           is_cheap=True),
    Engine("opening", "solve.exact_strategies:open_with_cpsat", ALL,
           lambda t: is_few_on_long_lists(t) and (t.goal in COSTS | MOVES or not t.has_products),
           accepts=EVERY_KIND, opens=True),
    Engine("repair", "search.repair.repair:search_valid_plan", SUM,
           suits_repair, share=2, ready=lacks_plan, phase=FINITE),
    Engine("restarts", "search.interference.restarts:search_cheap_plans", SUM, suits_restarts,
           phase=ENDLESS, every_worker=True),
    Engine("restarts", "search.interference.restarts:search_cheap_plans", SUM,
           lambda t: is_cellular(t) and t.pairs <= 6 * t.carriers, share=5),
    Engine("residues", "search.cells.residues:search_residues", COSTS, suits_residues,
           share=lambda t: 1 if suits_restarts(t) and not t.priced_share else 10,
           phase=ENDLESS, every_worker=True),
    Engine("softened", "search.interference.repricing:search_softened", SUM,
           lambda t: suits_restarts(t) and has_hard_rules(t),
           share=lambda t: 3 if t.goal in MOVES else 1, phase=FINITE),
    Engine("homing", "search.interference.homing:search_homewards", MOVES, affords_carriers,
           share=10, phase=ENDLESS, every_worker=True),
    Engine("fewest-moves", "search.interference.repricing:search_fewest_moves", COUNT | LEVEL,
           lambda t: t.limits_moves and affords_carriers(t), phase=FINITE),
    Engine("priced-moves", "search.interference.repricing:search_under_cap", COSTS | BLOCKING,
           lambda t: t.caps_moves and suits_restarts(t), share=2, phase=FINITE),
    Engine("growing", "search.order.growing:search_by_growing", COUNT, is_large_and_sparse,
           share=10, phase=ENDLESS, every_worker=True),
    Engine("growing", "search.order.growing:search_by_growing", LEVEL | COSTS,
           lambda t: is_large_and_sparse(t) and has_hard_rules(t) and not is_cellular(t),
           share=10, ready=lacks_plan),
    Engine("closing", "search.order.closing:search_few_frequencies", COUNT,
           phase=ENDLESS, every_worker=True),
    Engine("crossing", "search.order.crossing:search_by_crossing", COUNT,
           lambda t: is_colouring(t) and t.carriers <= 2000 and t.pairs <= HUGE,
           share=lambda t: 20 if t.hard_pairs >= t.carriers**2 / 16 else 1,
           delay=2 * HEAD_START, ready=has_plan, phase=ENDLESS, every_worker=True),
    Engine("eviction", "search.order.evicting:search_by_eviction", COUNT, is_colouring,
           delay=2 * HEAD_START, ready=has_plan, phase=ENDLESS, every_worker=True),
    Engine("annealing", "search.cells.annealing:search_by_annealing", COSTS | BLOCKING, is_cellular,
           share=lambda t: 3 if suits_sweeps(t) else 10, phase=ENDLESS, every_worker=True),
    Engine("breeding", "search.cells.breeding:search_by_breeding", COSTS | BLOCKING,
           lambda t: is_cellular(t) and t.carriers <= 500 and not has_high_demands(t),
           share=10, delay=0.5, ready=has_plan, phase=ENDLESS, every_worker=True),
    Engine("sweeps", "search.cells.sweeps:search_by_sweeps", LEVEL | COSTS | BLOCKING, suits_sweeps,
           share=lambda t: 3 if has_high_demands(t) else 0.2, phase=ENDLESS, every_worker=True),
    Engine("patterns", "search.cells.patterns:search_patterns", LEVEL | COSTS | BLOCKING,
           lambda t: suits_sweeps(t) and t.has_demands and t.list_share >= 1 - FEW,
           share=0.5, ready=after_sweep, phase=ENDLESS),
    Engine("window", "search.cells.shrinking:shrink_window", LEVEL,
           share=lambda t: 0.5 if has_high_demands(t) else 2,
           ready=after_sweep, phase=ENDLESS, every_worker=True),
    Engine("isothermal", "search.cells.isothermal:search_isothermally", LEVEL,
           lambda t: (t.is_open or fills_grid(t)) and has_narrow_rules(t) and t.rules <= 2 * LARGE,
           share=lambda t: 1 if has_high_demands(t) else 3,
           delay=2 * HEAD_START, ready=has_plan, phase=ENDLESS, every_worker=True),
    Engine("clique", "bounds.clique.order:clique_bounds", COUNT,
           phase=QUICK, accepts=DISTANCES, is_cheap=True),
    Engine("sequence", "bounds.span.sequence:sequence_bounds", LEVEL,
           lambda t: t.hard_pairs > SMALL // 3 and not has_high_demands(t),
           share=lambda t: 3 if t.list_share >= 1 - FEW else 0.3, ready=has_plan,
           accepts=DISTANCES),
    Engine("cover", "bounds.cover:cover_bounds", BLOCKING,
           lambda t: SMALL < t.hard_pairs <= LARGE and not has_high_demands(t),
           delay=2 * HEAD_START, ready=has_plan),
    Engine("dual", "bounds.dual.climb:first_cooling", SUM, suits_dual, phase=QUICK,
           share=lambda t: 20 if t.goal in COSTS and t.entries <= 2e7 else 1),
    Engine("clusters", "bounds.dual.climb:cluster_bounds", SUM, suits_dual,
           share=0.7, delay=2 * HEAD_START, ready=after_dual),
    Engine("semidefinite", "bounds.semidefinite.search:semidefinite_bounds", COSTS,
           suits_semidefinite, share=semidefinite_share, delay=HEAD_START, accepts=GAPS),
    Engine("conflict", "bounds.cores.conflicts:shrink_conflict", ALL,
           explains=True, accepts=WITH_LOADS),
    Engine("fixed", "bounds.cores.conflicts:fixed_conflicts", ALL, lambda t: t.has_fixed,
           phase=QUICK, is_cheap=True),
    Engine("cores", "bounds.cores.prover:core_bound", COUNT | LEVEL, suits_cores,
           share=lambda t: 0.5 if t.is_open else 1.5, delay=HEAD_START, accepts=DISTANCES),
    Engine("cores", "bounds.cores.prover:core_bound", LEVEL | COSTS | MOVES, lambda t: t.hard_pairs,
           delay=2 * HEAD_START, ready=lacks_plan, accepts=DISTANCES),
    Engine("clauses", "bounds.cores.prover:clause_bound", COUNT | LEVEL,
           lambda t: suits_cores(t) and not has_high_demands(t), delay=0.5, accepts=DISTANCES,
           share=clause_share),
    Engine("clauses", "bounds.cores.prover:clause_bound", COSTS | MOVES, lambda t: t.hard_pairs,
           delay=1.0, ready=lacks_plan, accepts=DISTANCES),
    Engine("staying", "solve.staying:choose_who_stays", MOVES,
           lambda t: t.pairs > SMALL and affords_carriers(t), share=3),
    Engine("parts", "bounds.components:component_bounds", SUM, share=2, delay=0.2, ready=has_plan),
    Engine("cpsat", "solve.exact_strategies:prove", ALL, lambda t: t.pairs <= MEDIUM,
           share=exact_share, delay=proof_delay, phase=QUICK),
    Engine("cpsat", "solve.exact_strategies:prove", ALL, exact_share,
           share=exact_share, delay=proof_delay, ready=has_plan),
    Engine("any-plan", "solve.exact_strategies:find_plan", ALL, lambda t: MEDIUM < t.pairs <= LARGE,
           delay=lambda t: 2 * exact_delay(t), ready=lacks_plan),
    Engine("neighbourhoods", "solve.exact_strategies:search_neighbourhoods", ALL,
           lambda t: moves_compete(t) and t.pairs <= HUGE, delay=0.25, ready=has_plan),
)
# fmt: on
NAMES = tuple(dict.fromkeys(strategy.name for strategy in STRATEGIES))


def searches_for(traits: Traits) -> list[Engine]:
    """The strategies that only seek plans, with no exact model."""
    return [each for each in strategies_for(traits) if each.home.startswith("search.")]


def strategies_for(traits: Traits) -> list[Engine]:
    chosen: dict[str, Engine] = {}
    for strategy in STRATEGIES:
        # A plan that ignores products is of no use. A bound is, if they are few or it is quick.
        relaxes = strategy.is_cheap or (strategy.is_bound and suits_pinning(traits))
        helps = not traits.has_products or PRODUCTS in strategy.accepts or relaxes
        if traits.group_pairs and GROUPED not in strategy.accepts:
            helps &= strategy.is_bound and traits.rules > 0
        helps &= LOADS in strategy.accepts or not traits.has_loads
        if helps and traits.goal in strategy.goals and strategy.suits(traits):
            chosen.setdefault(strategy.name, strategy)
    return list(chosen.values())

"""The strategies of `hybrid`. Only here does a network's size decide what runs."""

from fapmip.board import Board
from fapmip.bounds.dual import size as dual
from fapmip.model import DISTANCES, EVERY_KIND, GAPS, MINIMISED, PRODUCTS, SUMS, WIDTHS, Objective
from fapmip.solve.hybrid.strategy import Phase, Strategy
from fapmip.solve.hybrid.traits import Traits

ALL, ORDER = MINIMISED, (Objective.ORDER,)
INTERFERENCE, BLOCKING, MOVES = ((each,) for each in SUMS)
QUICK, FINITE, ENDLESS, _ = Phase

SMALL, MEDIUM, LARGE, HUGE = 300, 3_000, 150_000, 1_000_000  # pairs of carriers with a rule
HEAD_START = 0.15  # seconds in which cliques and the searches finish an easy network


def narrow(t: Traits) -> bool:
    """Whether all rules are minimum distances of a few channels."""
    return t.widest_rule <= 16 and t.is_plain and not t.has_links


def cellular(t: Traits) -> bool:
    """Whether many plain carriers share a grid of channels, so that annealing cells suits them."""
    on_grid = not t.is_open and t.grid_density >= 1 / 4 and narrow(t)
    return (
        on_grid
        and t.objective in INTERFERENCE + BLOCKING
        and t.carriers >= 100
        and not t.caps_moves
    )


def high_demands(t: Traits) -> bool:
    return t.carriers >= 8 * t.requests


def by_carrier(t: Traits) -> bool:
    """Whether a search can afford to treat each carrier of a request apart."""
    return t.pairs <= 2 * t.rules + HUGE


def by_residues(t: Traits) -> bool:
    suits = t.objective in INTERFERENCE and by_carrier(t) and not t.caps_moves
    return suits and 0 < t.residues <= 120


def general(t: Traits) -> bool:
    return by_carrier(t) and not cellular(t) and not (by_residues(t) and t.pairs > MEDIUM)


def walled(t: Traits) -> bool:
    """Whether hard rules wall plans off from each other. A blocked carrier passes any."""
    return t.has_hard_minimums and t.objective not in BLOCKING


def sweepable(t: Traits) -> bool:
    if t.has_links or not t.is_plain or t.objective in WIDTHS:
        return t.is_plain and not t.has_links
    return high_demands(t) if cellular(t) else t.objective in BLOCKING and t.has_demands


def colourable(t: Traits) -> bool:
    """Whether order is the colouring of a graph, with distances and domains."""
    plain = t.is_plain and not t.has_links and t.has_hard_minimums
    return plain and t.carriers >= 50 and not t.limits_moves and by_carrier(t)


def vast(t: Traits) -> bool:
    """Whether most carriers are too far apart to affect each other."""
    sparse = t.carriers >= 2500 and t.hard_pairs <= 40 * t.carriers
    return sparse and not t.is_open and not t.limits_moves


def crowded(t: Traits) -> bool:
    """Whether a bound on the span of some requests is likely to bound the objective."""
    weighted = t.objective in INTERFERENCE and t.has_costs
    is_dense = t.has_demands or t.has_products
    return t.objective in WIDTHS or (is_dense and not t.is_open and not weighted)


def has_dual(t: Traits) -> bool:
    """Among many interchangeable carriers, pairs of options say next to nothing."""
    fits = not t.is_open and t.pairs <= dual.MOST_PAIRS and t.entries <= dual.MOST_ENTRIES
    return fits and (t.carriers <= 30 or t.twin_share <= 0.5)


def has_cores(t: Traits) -> bool:
    """Cells with high demands are beyond cores."""
    return t.hard_pairs > 0 and (t.objective in ORDER or t.hard_pairs <= 60 * t.carriers)


def exact_share(t: Traits) -> float:
    """High where the searches soon have the optimum and no other strategy can prove it."""
    if t.objective in INTERFERENCE:  # a model of many soft rules hardly ever closes
        shares = {MEDIUM // 4: 4.0, MEDIUM // 3: 0.3, MEDIUM: 0.03}
    elif t.limits_moves or t.objective in BLOCKING + MOVES:
        shares = {MEDIUM: 4.0, 10 * MEDIUM: 1.0, LARGE: 0.3}
    else:
        shares = {MEDIUM: 1.0, 3 * MEDIUM: 0.3, 10 * MEDIUM: 0.1}
    return next((share for most, share in shares.items() if t.pairs <= most), 0.0)


def exact_delay(t: Traits) -> float:
    """Searches and cliques close an easy network before a large model of it could be built."""
    return 0.0 if t.pairs <= SMALL else min(0.1 + t.pairs / 10_000, 3.0)


def has_semidefinite(t: Traits) -> bool:
    listed = not (t.is_open or t.has_links)
    return t.objective in INTERFERENCE and listed and 20 <= t.carriers <= 20_000


def proof_delay(t: Traits) -> float:
    """A semidefinite proof goes first, since it is far quicker to check."""
    return exact_delay(t) / exact_share(t) ** 0.5 + 1.5 * has_semidefinite(t)


def clause_share(t: Traits) -> float:
    """On larger networks a proof is less likely, and the searches need the time."""
    shares = {100: 10.0, 300: 2.0} if t.objective in WIDTHS else {}
    return next((share for most, share in shares.items() if t.carriers <= most), 0.3)


def moves_compete(t: Traits) -> bool:
    """Whether moves count in a way that the searches cannot add up."""
    return t.objective in MOVES or t.caps_moves or (t.limits_moves and t.objective not in SUMS)


def has_plan(board: Board) -> bool:
    return board.value is not None


def lacks_plan(board: Board) -> bool:
    return board.value is None


def after_sweep(board: Board) -> bool:
    """On an open spectrum, a first sweep tells how many channels are needed."""
    return board.best is not None or not board.ledger.is_pending("sweeps")


def after_dual(board: Board) -> bool:
    return not board.ledger.is_pending("dual")


# Rows of one name are one strategy, and the first of them that suits is taken. Where two
# strategies are equally due, the earlier goes first.
# fmt: off
STRATEGIES = (
    Strategy("rulers", "search.intermodulation.rulers:start_from_rulers", WIDTHS + BLOCKING,
             lambda t: t.has_triples and not t.has_fixed, phase=QUICK, kinds=EVERY_KIND),
    Strategy("walk", "search.intermodulation.walking:search_by_walking", ALL, lambda t: t.has_products,
             share=10, phase=ENDLESS, every_worker=True, kinds=EVERY_KIND),
    Strategy("differences", "solve.hybrid.proofs.bounds:differences", ALL, lambda t: t.has_triples,
             phase=QUICK, kinds=EVERY_KIND),
    Strategy("staying", "solve.hybrid.proofs.bounds:clashes", MOVES, lambda t: t.has_products,
             phase=QUICK, kinds=EVERY_KIND),
    Strategy("cpsat", "solve.hybrid.proofs.exact:prove", ALL, lambda t: t.has_products and t.carriers <= 24,
             share=lambda t: 10 if t.carriers <= 10 else 1, delay=lambda t: t.carriers / 30,
             phase=QUICK, kinds=EVERY_KIND),
    Strategy("path", "solve.hybrid.proofs.bounds:paths", ALL, crowded,
             share=0.5, phase=QUICK, kinds=DISTANCES),
    Strategy("repair", "search.repair.repair:search_valid_plan", SUMS,
             lambda t: not (cellular(t) or by_residues(t)) and (walled(t) or not by_carrier(t)),
             share=2, ready=lacks_plan, phase=FINITE),
    Strategy("restarts", "search.interference.restarts:search_cheap_plans", SUMS, general,
             phase=ENDLESS, every_worker=True),
    Strategy("restarts", "search.interference.restarts:search_cheap_plans", SUMS,
             lambda t: cellular(t) and t.pairs <= 6 * t.carriers, share=5),
    Strategy("residues", "search.cells.residues:search_residues", INTERFERENCE, by_residues,
             share=lambda t: 1 if general(t) else 10, phase=ENDLESS, every_worker=True),
    Strategy("softened", "search.interference.repricing:search_softened", SUMS,
             lambda t: general(t) and walled(t),
             share=lambda t: 3 if t.objective in MOVES else 1, phase=FINITE),
    Strategy("fewest-moves", "search.interference.repricing:search_fewest_moves", ORDER + WIDTHS,
             lambda t: t.limits_moves and by_carrier(t), phase=FINITE),
    Strategy("priced-moves", "search.interference.repricing:search_under_cap", INTERFERENCE + BLOCKING,
             lambda t: t.caps_moves and by_carrier(t), share=2, phase=FINITE),
    Strategy("growing", "search.order.growing:search_by_growing", ORDER, vast,
             share=10, phase=ENDLESS, every_worker=True),
    Strategy("growing", "search.order.growing:search_by_growing", WIDTHS + INTERFERENCE,
             lambda t: vast(t) and walled(t) and not cellular(t), share=10, ready=lacks_plan),
    Strategy("closing", "search.order.closing:search_few_frequencies", ORDER,
             phase=ENDLESS, every_worker=True),
    Strategy("crossing", "search.order.crossing:search_by_crossing", ORDER,
             lambda t: colourable(t) and t.carriers <= 2000 and t.pairs <= HUGE,
             share=lambda t: 20 if t.hard_pairs >= t.carriers**2 / 16 else 1,
             delay=2 * HEAD_START, ready=has_plan, phase=ENDLESS, every_worker=True),
    Strategy("eviction", "search.order.evicting:search_by_eviction", ORDER, colourable,
             delay=2 * HEAD_START, ready=has_plan, phase=ENDLESS, every_worker=True),
    Strategy("annealing", "search.cells.annealing:search_by_annealing", INTERFERENCE + BLOCKING, cellular,
             share=lambda t: 3 if sweepable(t) else 10, phase=ENDLESS, every_worker=True),
    Strategy("breeding", "search.cells.breeding:search_by_breeding", INTERFERENCE + BLOCKING,
             lambda t: cellular(t) and t.carriers <= 500 and not high_demands(t),
             share=10, delay=0.5, ready=has_plan, phase=ENDLESS, every_worker=True),
    Strategy("sweeps", "search.cells.sweeps:search_by_sweeps", WIDTHS + INTERFERENCE + BLOCKING, sweepable,
             share=lambda t: 3 if high_demands(t) else 0.2, phase=ENDLESS, every_worker=True),
    Strategy("patterns", "search.cells.patterns:search_patterns", WIDTHS + INTERFERENCE + BLOCKING,
             lambda t: sweepable(t) and t.has_demands and t.can_slide,
             share=0.5, ready=after_sweep, phase=ENDLESS),
    Strategy("window", "search.cells.shrinking:shrink_window", WIDTHS,
             share=lambda t: 0.5 if high_demands(t) else 2,
             ready=after_sweep, phase=ENDLESS, every_worker=True),
    Strategy("isothermal", "search.cells.isothermal:search_isothermally", WIDTHS,
             lambda t: t.can_slide and narrow(t) and t.rules <= 2 * LARGE,
             share=lambda t: 1 if high_demands(t) else 3,
             delay=2 * HEAD_START, ready=has_plan, phase=ENDLESS, every_worker=True),
    Strategy("clique", "solve.hybrid.proofs.bounds:cliques", ORDER, phase=QUICK, kinds=DISTANCES),
    Strategy("dual", "solve.hybrid.proofs.bounds:messages", SUMS, has_dual, phase=QUICK,
             share=lambda t: 20 if t.objective in INTERFERENCE and t.entries <= 2e7 else 1),
    Strategy("clusters", "solve.hybrid.proofs.bounds:clusters", SUMS, has_dual,
             share=0.7, delay=2 * HEAD_START, ready=after_dual),
    Strategy("semidefinite", "solve.hybrid.proofs.bounds:semidefinite", INTERFERENCE, has_semidefinite,
             share=lambda t: 20 if t.carriers <= 120 else 3, delay=HEAD_START, kinds=GAPS),
    Strategy("conflict", "solve.hybrid.proofs.bounds:smaller_conflicts", ALL,
             explains=True, kinds=EVERY_KIND),
    Strategy("fixed", "solve.hybrid.proofs.bounds:fixed_carriers", ALL, lambda t: t.has_fixed, phase=QUICK),
    Strategy("cores", "solve.hybrid.proofs.bounds:cores", ORDER + WIDTHS, has_cores,
             share=lambda t: 0.5 if t.is_open else 1.5, delay=HEAD_START, kinds=DISTANCES),
    Strategy("cores", "solve.hybrid.proofs.bounds:cores", WIDTHS + INTERFERENCE + MOVES, lambda t: t.hard_pairs,
             delay=2 * HEAD_START, ready=lacks_plan, kinds=DISTANCES),
    Strategy("clauses", "solve.hybrid.proofs.bounds:clauses", ORDER + WIDTHS,
             lambda t: has_cores(t) and not high_demands(t), delay=0.5, kinds=DISTANCES,
             share=clause_share),
    Strategy("clauses", "solve.hybrid.proofs.bounds:clauses", INTERFERENCE + MOVES, lambda t: t.hard_pairs,
             delay=1.0, ready=lacks_plan, kinds=DISTANCES),
    Strategy("staying", "solve.hybrid.proofs.staying:choose_who_stays", MOVES,
             lambda t: t.pairs > SMALL and by_carrier(t), share=3),
    Strategy("parts", "solve.hybrid.proofs.exact:solve_apart", SUMS, share=2, delay=0.2, ready=has_plan),
    Strategy("cpsat", "solve.hybrid.proofs.exact:prove", ALL, lambda t: t.pairs <= MEDIUM,
             share=exact_share, delay=proof_delay, phase=QUICK),
    Strategy("cpsat", "solve.hybrid.proofs.exact:prove", ALL, exact_share,
             share=exact_share, delay=proof_delay, ready=has_plan),
    Strategy("any-plan", "solve.hybrid.proofs.exact:find_plan", ALL, lambda t: MEDIUM < t.pairs <= LARGE,
             delay=lambda t: 2 * exact_delay(t), ready=lacks_plan),
    Strategy("neighbourhoods", "solve.hybrid.proofs.exact:search_neighbourhoods", ALL,
             lambda t: moves_compete(t) and t.pairs <= HUGE, delay=0.25, ready=has_plan),
)
# fmt: on
BLIND = ("path", "clique", "fixed")
NAMES = tuple(dict.fromkeys(strategy.name for strategy in STRATEGIES))


def strategies_for(traits: Traits) -> list[Strategy]:
    chosen: dict[str, Strategy] = {}
    for strategy in STRATEGIES:
        # A plan that ignores products is of no use, though a quick bound may be.
        helps = not traits.has_products or PRODUCTS in strategy.kinds or strategy.name in BLIND
        if helps and traits.objective in strategy.objectives and strategy.suits(traits):
            chosen.setdefault(strategy.name, strategy)
    return list(chosen.values())

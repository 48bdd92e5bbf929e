"""Searches that put prices of their own on hard rules or on moves."""

from collections.abc import Iterator
from itertools import count

from fapmip.board.run import Run
from fapmip.model import Progress
from fapmip.model.limits import MAX_SCALED
from fapmip.presolve.model import Model, Shape
from fapmip.presolve.presolved import presolve
from fapmip.search.interference.restarts import Restarts

PRICES_TRIED = 12
REPEATABLE_ROUNDS = 4


def search_softened(run: Run, model: Model | None = None) -> Iterator[Progress]:
    """Let hard rules break for a few of the dearest costs, so that the search can pass them.

    The price rises while the best plan breaks any, and falls again when it does not.
    """
    model = model or run.model
    dearest = max(
        1, *(int(e.max(initial=0)) for e in (model.rules.cost, model.leaving, model.unserved))
    )
    factor, presolved = 3.0, run.board.once(presolve, model, grouped=False, all_tables=True)
    for _ in count() if run.settings.iterations is None else range(REPEATABLE_ROUNDS):
        price = round(factor * dearest)
        restarts = Restarts(run, presolved.repriced(hard_cost=price))
        yield from restarts.first()
        yield from restarts.until_stalled(3)
        broken = model.score(restarts.presolved.frequencies(restarts.best)).hard_violations
        factor = min(1.5 * factor, 100) if broken else max(factor / 1.3, 2)


def search_fewest_moves(run: Run) -> Iterator[Progress]:
    """Where all rules are hard, the plan with the fewest moves is the one to fit under a cap."""
    for progress in search_softened(run, run.board.once(run.model.with_goal, Shape.SUM)):
        yield progress
        if run.board.value is not None and not run.model.leaving.any():
            return


def search_under_cap(run: Run) -> Iterator[Progress]:
    """Bisect on the price of a move, for the lowest at which the search keeps to the cap."""
    model = run.model
    dearest = max(model.weight, int(model.rules.cost.max(initial=0)))
    low, high = 1, min(8 * dearest, MAX_SCALED // model.carrier_count)
    price, presolved = high, run.presolved(grouped=False, all_tables=True)
    for _ in range(PRICES_TRIED):
        restarts = Restarts(run, presolved.repriced(price))
        yield from restarts.first()
        moves = model.moved(restarts.presolved.frequencies(restarts.best)).sum()
        low, high = (low, price) if moves <= (model.max_moves or 0) else (price + 1, high)
        if low >= high:
            return
        price = int((low * high) ** 0.5)

"""Why a conflict has no plan: the rules that it needs, and how many of its carriers fit."""

from dataclasses import replace
from math import inf

import numpy as np

from fapmip.board import Board
from fapmip.bounds.cores.conflicts import ConflictTest
from fapmip.model import BLOCKED, Problem, Result, describe_rule
from fapmip.model.arrays import Flags, Integers
from fapmip.model.broken import FORMULAS
from fapmip.model.check import names_text
from fapmip.model.products import FACTORS, hits
from fapmip.presolve.building import build_model
from fapmip.presolve.cuts.keep import without_goal
from fapmip.presolve.model import Model
from fapmip.solve.conflict_words import MOST_RULES_TOLD, PRODUCTS, conflict_in_words
from fapmip.solve.driver import Driver, charged_clock
from fapmip.solve.methods import find_method

SECONDS = 2.0  # for the rules, and as many for the count
MOST_CARRIERS = 300


def with_reasons(result: Result, driver: Driver, conflict: tuple[int, ...], left: float) -> Result:
    """Rules that are not shown to be needless in the time that is `left` stay in the list."""
    task, began = driver.task, charged_clock()
    if left <= 0 or task.problem.demand[list(conflict)].sum() > MOST_CARRIERS:
        return result
    part = task.part(conflict)
    model = replace(without_goal(build_model(part)), max_moves=task.max_moves)
    needed = _needed(part.problem, model, Board(model, min(SECONDS, left / 2), clock=charged_clock))
    fitting = _fitting(driver, model, min(SECONDS, left / 2))
    words = *conflict_in_words(task, conflict, needed), *fitting
    return replace(result, conflict_rules=words, seconds=result.seconds + charged_clock() - began)


def _needed(network: Problem, model: Model, clock: Board) -> list[str] | None:
    if model.hard.sum() > MOST_RULES_TOLD:
        return None
    test, kept, words = ConflictTest(clock), model.pairs_per_rule > 0, []

    def only(rules: Flags) -> Model:
        return replace(model, rules=model.rules.select(rules))

    if model.show and test.has_conflict(replace(model, show=None)):
        model = replace(model, show=None)
    elif model.show:
        words = [PRODUCTS, *_example(network, model, test.plan)]
    for rule in np.flatnonzero(model.hard & kept):
        kept[rule] = False
        kept[rule] = clock.stopped or not test.has_conflict(only(kept))
    told = np.flatnonzero(model.hard & kept).tolist()
    return [describe_rule(network, each, model.rules) for each in told] + words


def _example(network: Problem, model: Model, plan: Integers | None) -> list[str]:
    """A product that hits, in a plan that keeps all else."""
    if plan is None:
        return []
    for victim, product, rows in sorted(hits(model, plan), key=lambda e: model.fixed[e.victim]):
        sources, text = rows[0].tolist(), network.frequency_text
        formula = FORMULAS[product].format(*map(text, plan[sources]))
        names = names_text([network.carrier_names[each] for each in sources])
        return [
            f"for instance, {network.carrier_names[victim]} on {text(plan[victim])} is hit by the "
            f"product {formula} = {text(plan[sources] @ FACTORS[product])} of {names}"
        ]
    return []


def _fitting(driver: Driver, model: Model, seconds: float) -> list[str]:
    if model.fixed.all() or model.may_block or model.carrier_count < 3:
        return []
    counting = replace(model, may_block=True, unserved=(~model.fixed).astype(np.int64))
    board, hybrid = Board(counting, seconds, target=1, clock=charged_clock), find_method("hybrid")
    settings = replace(driver.settings, iterations=None, time_limit=inf, workers=1)
    search = Driver(driver.task, hybrid, hybrid.params(), settings, driver.look)
    search.run(board)
    search.outwait()
    if board.plan is None:
        return []
    is_sure, served = board.value == max(1, board.bound), int((board.plan != BLOCKED).sum())
    return [f"{'at least ' * (not is_sure)}{served} of these {model.carrier_count} carriers fit"]

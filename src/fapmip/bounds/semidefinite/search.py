"""Choose a split of the spectrum, raise the bounds of the dense parts in turn, and add them up."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from math import gcd, inf

import numpy as np
from threadpoolctl import ThreadpoolController

from fapmip.board import Board
from fapmip.bounds.semidefinite.parts import MOST_FREQUENCIES, DensePart, dense_parts
from fapmip.bounds.semidefinite.splits import ways_to_split
from fapmip.bounds.semidefinite.tree import SemidefiniteTree
from fapmip.bounds.semidefinite.witness import SemidefiniteWitness
from fapmip.model import HARD, Progress
from fapmip.model.arrays import Integers

TRIAL_ROUNDS = 3  # that each way to split gets
MOST_PAIRS = 5_000_000
WORTH_TELLING = 1.001
PAUSE_SECONDS = 0.02


def semidefinite_bounds(board: Board) -> Iterator[Progress]:
    """BLAS keeps to one thread, since the run's other workers have the rest."""
    threads, steps = ThreadpoolController(), _bounds(board)
    while True:
        began, progress = board.seconds(), Progress()
        with threads.limit(limits=1, user_api="blas"):
            while (
                progress.bound is progress.plan is None and board.seconds() < began + PAUSE_SECONDS
            ):
                if (step := next(steps, None)) is None:
                    return
                progress = step
        yield progress


def _bounds(board: Board) -> Iterator[Progress]:
    generator, rules = np.random.default_rng(0), board.model.rules
    # A witness counts the costs as they were stated.
    costs = np.where(board.model.hard, HARD, rules.cost // board.model.weight)
    model = replace(board.model, rules=replace(rules, cost=costs))
    step = gcd(*model.rules.cost.clip(0).tolist())
    is_large = len(model.spectrum) > MOST_FREQUENCIES or model.pairs_per_rule.sum() > MOST_PAIRS
    if model.window or is_large or not step or model.stranded.any():
        return
    forests = []
    for layers in ways_to_split(model):
        forests.append(list[SemidefiniteTree]())
        for layer, end in zip(layers, [*(each.least for each in layers[1:]), inf], strict=True):
            for part in dense_parts(model, layer, end):
                forests[-1].append(SemidefiniteTree(part, step))
                yield Progress()
        for _ in range(TRIAL_ROUNDS):
            yield from _round(board, forests[-1], generator)
    forests.sort(key=lambda trees: sum(tree.bound + tree.root.estimate / 10 for tree in trees))
    while forests:
        trees = forests.pop()
        hope = model.weight * sum(max(tree.root.estimate, 0) for tree in trees)
        while hope >= board.bound / 2 and (yield from _round(board, trees, generator)):
            pass


def _round(
    board: Board, trees: list[SemidefiniteTree], generator: np.random.Generator
) -> Generator[Progress, None, bool]:
    """Return whether there was work left."""
    model, working = board.model, [tree for tree in trees if not tree.is_spent]
    for tree in working:
        for _ in tree.round(_paid(board, tree.part), generator):
            yield Progress()
    if working and all(tree.part.is_plain and len(tree.leaves) == 1 for tree in trees):
        yield Progress(plan=_rounded(board, trees, generator))
    bound = model.weight * sum(tree.bound for tree in trees)
    is_last = bound == board.value or all(tree.is_spent for tree in trees)
    if bound > board.bound * (1 if is_last else WORTH_TELLING):
        proofs = tuple(tree.proof() for tree in trees if tree.bound)
        yield Progress(bound=bound, witness=SemidefiniteWitness(model, proofs))
    return bool(working)


def _paid(board: Board, part: DensePart) -> float:
    """By the best plan, or else by the worst that there can be."""
    (rule, one, other), plan = part.pairs, board.plan
    costs = board.model.rules.cost[rule].clip(0) // board.model.weight
    if plan is None:
        return float(costs.sum())
    return int(costs[board.model.rules.broken(rule, plan[one], plan[other])].sum())


def _rounded(
    board: Board, trees: list[SemidefiniteTree], generator: np.random.Generator
) -> Integers | None:
    """Each carrier takes the nearest of k random directions, and then moves while that pays."""
    model = board.model
    lowest = np.array([each[0] if len(each) else 0 for each in model.domains])
    plan = lowest[model.carrier_domain]
    plan = plan if board.best is None else board.best.copy()
    for tree in trees:
        part, (points,), (classes,) = tree.part, tree.root.coordinates, tree.part.classes
        costs = np.minimum(part.paid[1], tree.root.paid.sum()) * (1 - np.eye(len(points)))
        chosen = (points @ generator.normal(size=(points.shape[1], classes))).argmax(axis=1)
        rows = costs @ np.eye(classes)[chosen]
        for _ in range(len(rows)):
            gains = rows[np.arange(len(rows)), chosen] - rows.min(axis=1)
            if gains[mover := gains.argmax()] < 0.5:
                break
            rows[:, chosen[mover]] -= costs[mover]
            chosen[mover] = rows[mover].argmin()
            rows[:, chosen[mover]] += costs[mover]
        plan[part.carriers] = part.spectrum[np.unique(part.splits[0], return_index=True)[1]][chosen]
    return np.where(model.fixed, model.current, plan) if trees else None

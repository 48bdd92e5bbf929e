"""Bounds and conflicts. Each imports what it needs, since most runs need few of them."""

from collections.abc import Iterator
from itertools import islice

from fapmip.board.run import Run
from fapmip.model import Progress

COVERS = 15
COUNTED_TURNS = 100  # in a run that counts iterations, where the search must follow soon


def cliques(run: Run) -> Iterator[Progress]:
    from fapmip.bounds.clique.order import clique_bounds

    return islice(clique_bounds(run.board), run.settings.iterations and COUNTED_TURNS)


def paths(run: Run) -> Iterator[Progress]:
    from fapmip.bounds.span.search import path_bounds

    counted = run.settings.iterations
    return islice(path_bounds(run.board, deep=not counted), counted and COUNTED_TURNS)


def messages(run: Run) -> Iterator[Progress]:
    from fapmip.bounds.dual.climb import first_cooling

    return first_cooling(run.board)


def clusters(run: Run) -> Iterator[Progress]:
    from fapmip.bounds.dual.climb import cluster_bounds

    return cluster_bounds(run.board, run.generator)


def semidefinite(run: Run) -> Iterator[Progress]:
    from fapmip.bounds.semidefinite.search import semidefinite_bounds

    return semidefinite_bounds(run.board)


def cores(run: Run) -> Iterator[Progress]:
    from fapmip.bounds.cores.prover import core_bound

    return core_bound(run.board)


def clauses(run: Run) -> Iterator[Progress]:
    from fapmip.bounds.cores.prover import clause_bound

    return clause_bound(run.board)


def fixed_carriers(run: Run) -> Iterator[Progress]:
    from fapmip.bounds.cores.conflicts import fixed_conflict

    yield fixed_conflict(run.task)


def smaller_conflicts(run: Run) -> Iterator[Progress]:
    from fapmip.bounds.cores.conflicts import shrink_conflict

    return shrink_conflict(run.board)


def differences(run: Run) -> Iterator[Progress]:
    from fapmip.bounds.differences import difference_bounds

    return difference_bounds(run.board)


def clashes(run: Run) -> Iterator[Progress]:
    from fapmip.bounds.staying import Clashes

    return islice(Clashes(run.task).bounds(run.generator), COVERS)

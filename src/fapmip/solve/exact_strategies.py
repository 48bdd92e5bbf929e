"""CP-SAT as a strategy of `hybrid`: on a whole model, and on neighbourhoods of a plan."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from fapmip.board.run import Run
from fapmip.model import InputError, Progress

if TYPE_CHECKING:
    from fapmip.exact.solvers.prover import Prover

MOST_ENTRIES = 1_500_000  # of a model
FIRST_TURN = 0.25  # seconds
PAIRS_PER_TURN, LONGEST_FIRST_TURN = 1000, 1.0  # loading a model takes time too
OPENING_ENTRIES, OPENING_TURN, OPENING_SECONDS = 40_000, 0.25, 1.0
COUNTED_TURNS, COUNTED_WORK = 3, 0.1  # in a run that counts iterations


def prove(run: Run) -> Iterator[Progress]:
    prover, pairs = _prover(run), run.model.pairs_per_rule.sum()
    with suppress(InputError):  # the model does not fit
        if run.settings.iterations is None:
            first = min(FIRST_TURN * (1 + pairs / PAIRS_PER_TURN), LONGEST_FIRST_TURN)
            for configuration, seconds in prover.rounds(first):
                prover.turn(configuration, seconds=seconds)
                yield Progress()
        else:
            for configuration, work in islice(prover.rounds(COUNTED_WORK), COUNTED_TURNS):
                prover.turn(configuration, work)
                yield Progress()


def open_with_cpsat(run: Run) -> Iterator[Progress]:
    """Short turns on small programs, for a network of few carriers."""
    prover = _prover(run, OPENING_ENTRIES)
    with suppress(InputError):
        began = run.board.seconds()
        for configuration, seconds in prover.rounds(OPENING_TURN):
            if run.board.seconds() > began + OPENING_SECONDS:
                return
            if run.board.value is None:
                prover.turn(configuration, seconds=seconds)
            prover.turn(configuration, seconds=seconds)
            yield Progress()


def find_plan(run: Run) -> Iterator[Progress]:
    prover = _prover(run)
    with suppress(InputError):
        for configuration, seconds in prover.rounds(LONGEST_FIRST_TURN):
            if configuration.search != "lp":
                prover.turn(configuration._replace(search="sat"), seconds=seconds)
                yield Progress()


def search_neighbourhoods(run: Run) -> Iterator[Progress]:
    from fapmip.exact.solvers.neighbourhood import NeighbourhoodSearch

    search = NeighbourhoodSearch(run.board, run.generator)
    with suppress(InputError):
        while True:
            yield Progress(plan=search.step())


def _prover(run: Run, most_entries: int = MOST_ENTRIES) -> "Prover":
    from fapmip.exact.solvers.prover import Prover
    from fapmip.solve.exact_methods import claim

    post = partial(claim, run.board, "cpsat")
    return Prover(run.board, post, "auto", run.start, run.settings.seed, most_entries=most_entries)

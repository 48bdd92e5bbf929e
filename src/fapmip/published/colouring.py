"""The workspace of the methods that lower the order."""

from dataclasses import replace
from itertools import islice

import numpy as np

from fapmip.board.run import Run
from fapmip.bounds.clique.order import clique_bounds, shared_graph
from fapmip.bounds.clique.witness import CliqueWitness
from fapmip.model import DISTANCES, Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.cliques import maximum_clique
from fapmip.presolve.presolved import Presolved
from fapmip.published.workspace import Steps, Workspace
from heuristics.published.colouring.palette import new_palette
from heuristics.published.colouring.reassignment import Preference, descend, reassign
from heuristics.state.landscape import NONE

CLIQUE_PAUSES = 100  # of a few milliseconds each; then the largest clique so far must do


class Colouring(Workspace):
    """The state's total is the number of violations."""

    def __init__(self, run: Run, presolved: Presolved | None = None) -> None:
        super().__init__(run, presolved or run.presolved(hard_only=True))
        self.palette = new_palette(self.landscape)
        self.twin = self.twins()
        self.values: Integers = self.landscape.units["values"].copy()

    def tell_clique_bound(self, strong: bool) -> Steps:
        """The largest clique, or if `strong` all that fapmip can add to it."""
        board, model = self.run.board.relaxed(DISTANCES), self.run.model
        if self.run.worker == 0 and strong:
            for progress in islice(clique_bounds(board), CLIQUE_PAUSES):
                yield replace(progress, by="our clique bound")
        elif self.run.worker == 0:
            clique = maximum_clique(shared_graph(board), None, lambda: board.stopped, CLIQUE_PAUSES)
            witness = CliqueWitness(model, (clique.vertices,))
            yield Progress(bound=model.weight * clique.size, witness=witness)

    def served(self) -> Integers:
        return np.flatnonzero(self.state.option != NONE)

    def channels_of(self, units: Integers) -> Integers:
        """A row for each of these served units."""
        bundles = self.palette.bundle[self.values[units] + self.state.option[units]]
        return self.palette.channels[bundles]

    def close_unused(self) -> int:
        """Leave open only the channels in use, and count them."""
        self.palette.is_open[:] = False
        self.palette.is_open[self.channels_of(self.served())] = True
        return self.open_count

    @property
    def open_count(self) -> int:
        return int(np.count_nonzero(self.palette.is_open))

    def release_violations(self) -> Steps:
        """Take the option from each unit that breaks a rule and has another."""
        options, served = self.state.option.copy(), self.served()
        served = served[self.option_counts[served] > 1]
        options[served[self.state.cost[self.rows[served] + options[served]] > 0]] = NONE
        yield from self.load(options)

    def reassign(self, units: Integers, preference: Preference) -> Steps:
        for first in range(0, len(units), self.stride):
            if first:
                yield Progress()
            part = units[first : first + self.stride]
            reassign(self.landscape, self.state, self.chance, self.palette, preference, part)

    def descend(self) -> Steps:
        """Lower the violations with the open channels alone."""
        return self.finish(descend, self.chance, self.palette, stride=self.scanning_stride)

    @property
    def scanning_stride(self) -> int:
        """For steps that may look at every option of every unit."""
        return max(1, min(self.stride, 30_000_000 // len(self.landscape.own)))

    def plan_news(self, order: int) -> Progress:
        """The state's plan, if it is complete and the best so far."""
        options = self.state.option
        if options.min() == NONE:
            return Progress()
        model = self.run.model
        if model.limits_moves:  # which the landscape knows nothing of
            moved = model.moved(self.presolved.frequencies(options))
            order = model.weight * order + int(model.leaving[moved].sum())
        return self.news(options, self.total, order)

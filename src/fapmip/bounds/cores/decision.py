"""A decision problem: every way for a count or a level to stay below a number, as questions."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from fapmip.board.core import Case, CoreWitness
from fapmip.bounds.cores.backtracking import Question
from fapmip.bounds.cores.core_search import CoreSearch, Hints
from fapmip.bounds.cores.hitting_sets import HittingSetSearch, RequiredSets, suits_hitting_sets
from fapmip.bounds.cores.learning import ClauseSearch
from fapmip.bounds.cores.network import MAX_VALUES, TableNetwork, build_network
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Level, Model, Shape

HITTING_AFTER = 3_000_000  # of effort on a core
HITTING_LEADS_AFTER = 40_000_000  # from here on, they get most of the effort


class Decision:
    """To find a plan whose count or level is below `below`, or to prove that there is none.

    With `below` None, any valid plan will do. Caps and prices on moves are left out, so a proof
    holds with them too. If it `learns` clauses, it does not backtrack.
    """

    def __init__(
        self,
        network: TableNetwork,
        below: int | None,
        hints: Hints,
        required: Callable[[], RequiredSets],
        learns: bool = False,
    ) -> None:
        self.network, self.below, self.hints, self._required = network, below, hints, required
        self.learns = learns
        self._choice: HittingSetSearch | None = None
        self.plan: Integers | None = None
        self.cases: dict[int | None, CoreSearch | ClauseSearch] = {}  # by their lowest frequency
        alike: dict[bytes, CoreSearch | ClauseSearch] = {}
        for lowest, question in _questions(network, below):
            search = (ClauseSearch if learns else CoreSearch)(network, question, hints)
            self.cases[lowest] = alike.setdefault(self._shape(question), search)
        self._searches = list(alike.values())

    @property
    def is_proved(self) -> bool:
        by_hitting = self._choice is not None and self._choice.is_proved
        return by_hitting or all(each.core is not None for each in self._searches)

    @property
    def spent(self) -> int:
        return sum(each.spent for each in (*self._searches, self._choice) if each)

    def round(self) -> Iterator[None]:
        for search in self._searches:
            if search.is_open:
                yield from search.round()
            if search.values is not None:
                self.plan = self.network.plan(search.values)
                return
        if not self.is_proved and not self.learns:
            yield from self._choose_channels(self._searches[0])

    def proof(self) -> Progress:
        """The bound or the conflict, once it is proved."""
        if self.below is not None and self._choice and self._choice.is_proved:
            bound = self.network.model.weight * self.below
            return Progress(bound=bound, witness=self._choice.required.witness(bound))
        witness = self._core_witness()
        conflict = witness.requests if self.below is None else None
        return Progress(bound=witness.bound, conflict=conflict, witness=witness)

    def _choose_channels(self, search: CoreSearch | ClauseSearch) -> Iterator[None]:
        """Where numbering the channels has not soon settled an order, choose them as well."""
        most = search.question.channels
        if most and search.spent > HITTING_AFTER and suits_hitting_sets(self.network):
            self._choice = self._choice or HittingSetSearch(self._required(), most)
            late = max(0, search.spent - HITTING_LEADS_AFTER)
            yield from self._choice.run(search.spent // 2 + 3 * late)
            if self._choice.values is not None:
                self.plan = self.network.plan(self._choice.values)

    def _core_witness(self) -> CoreWitness:
        network, model = self.network, self.network.model
        cores = {lowest: each.core for lowest, each in self.cases.items() if each.core}
        bound = None if self.below is None else model.weight * self.below
        cases = [Case(lowest, network.requests(core.variables)) for lowest, core in cores.items()]
        if model.window:
            # The fixed carriers are what keeps a plan from sliding up, out of every case.
            fixed = np.flatnonzero(model.fixed[network.carriers[:, 0]])
            pinned = fixed[: model.level is Level.SPAN and bound is not None]
            union = np.concatenate([pinned, *(core.variables for core in cores.values())])
            cases = [Case(None, network.requests(union))]
        first = cores[None]
        clique = tuple(network.carriers[first.variables[first.clique], 0].tolist())
        by = "clauses" if self.learns else "search"
        return CoreWitness(model, cases[0].requests, bound, tuple(cases[1:]), clique, by)

    def _shape(self, question: Question) -> bytes:
        """Equal for windows that are the same but for a shift."""
        network = self.network
        usable = question.usable & question.usable[network.image]
        frequencies = network.spectrum[usable]
        offsets = frequencies - frequencies[:1]
        return offsets.tobytes() + np.packbits(network.allowed[:, usable]).tobytes()


def _questions(network: TableNetwork, below: int | None) -> Iterator[tuple[int | None, Question]]:
    model, spectrum = network.model, network.spectrum
    everything = np.ones(len(spectrum), np.bool_)
    if below is None:
        yield None, Question(everything)
    elif model.shape is Shape.COUNT:
        channels = (below - 1) // network.ends
        yield None, Question(everything & (channels > 0), channels)
    elif model.level is Level.HIGHEST:
        yield None, Question(spectrum < below)
    else:
        starts = spectrum if model.window else model.spectrum
        ends = np.searchsorted(starts, starts + below)
        # A window that reaches no higher than the one before lies inside it.
        for place in np.flatnonzero(np.diff(ends, prepend=-1)).tolist():
            start = int(starts[place])
            yield (
                start if place else None,
                Question((spectrum >= start) & (spectrum < start + below)),
            )


class Decisions:
    """Makes the decisions of one model, which share their tables and what their searches learn."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._hints: Hints | None = None
        self._required: RequiredSets | None = None

    def make(self, below: int | None, learns: bool = False) -> Decision | None:
        """None if the network or its spectrum is too large."""
        model = self.model
        network = self._open_network(model.window, below) if model.window else self._listed_network
        if network is None:
            return None
        self._hints = self._hints or Hints.of(network)
        return Decision(network, below, self._hints, partial(self._required_sets, network), learns)

    def levels(self) -> Integers:
        """The values that the count or level can take, ascending, as far as decisions can reach."""
        model, network = self.model, self._listed_network
        if self.model.window:
            return np.arange(MAX_VALUES + 2)
        if network is None or model.shape is Shape.SUM:
            return np.zeros(0, np.int64)
        if model.shape is Shape.COUNT:
            return np.arange(network.ends, len(network.spectrum) + 1, network.ends)
        if model.level is Level.HIGHEST:
            return network.spectrum
        return np.unique(np.abs(network.spectrum[:, None] - network.spectrum))

    def _required_sets(self, network: TableNetwork) -> RequiredSets:
        self._required = self._required or RequiredSets(network)
        return self._required

    @cached_property
    def _listed_network(self) -> TableNetwork | None:
        return build_network(self.model, self.model.spectrum)

    def _open_network(self, window: range, below: int | None) -> TableNetwork | None:
        model = self.model
        fixed = model.current[model.fixed]
        if below is None or model.shape is Shape.COUNT:
            step, end = 1, window.stop
            if below is not None and not len(fixed) and not model.rules.exact.any():
                # Spreading out costs nothing, so a plan's frequencies can be any that far apart.
                step, end = int(model.rules.separation.max(initial=1)), below
        else:
            step, end = 1, below + int(fixed.max(initial=0)) * (model.level is Level.SPAN)
        return build_network(model, step * np.arange(end)) if end <= MAX_VALUES else None

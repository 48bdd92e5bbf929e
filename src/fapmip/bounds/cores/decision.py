"""A decision problem: every way for the objective to stay below a level, as questions."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from fapmip.bounds.cores.attempt import Question
from fapmip.bounds.cores.hitting_sets import HittingSetSearch, RequiredSets, suits_hitting_sets
from fapmip.bounds.cores.inquiry import Hints, Inquiry
from fapmip.bounds.cores.learning import Learning
from fapmip.bounds.cores.network import MAX_VALUES, Network, build_network
from fapmip.bounds.cores.witness import Case, CoreWitness
from fapmip.model import Objective, Progress, Task
from fapmip.model.arrays import Integers
from fapmip.presolve import safe_ceiling

LEVELLED = (Objective.ORDER, Objective.SPAN, Objective.MAX_FREQUENCY)
HITTING_AFTER = 3_000_000  # of effort on a core
HITTING_LEADS_AFTER = 40_000_000  # from here on, they get most of the effort


class Decision:
    """To find a plan whose bare objective is below `below`, or to prove that there is none.

    With `below` None, any valid plan will do. Caps and prices on moves are left out, so a proof
    holds with them too. If it `learns` clauses, it does not backtrack.
    """

    def __init__(
        self,
        network: Network,
        below: int | None,
        hints: Hints,
        required: Callable[[], RequiredSets],
        learns: bool = False,
    ) -> None:
        self.network, self.below, self.hints, self._required = network, below, hints, required
        self.learns = learns
        self._choice: HittingSetSearch | None = None
        self.plan: Integers | None = None
        self.cases: dict[int | None, Inquiry | Learning] = {}  # by their lowest frequency
        alike: dict[bytes, Inquiry | Learning] = {}
        for lowest, question in _questions(network, below):
            inquiry = (Learning if learns else Inquiry)(network, question, hints)
            self.cases[lowest] = alike.setdefault(self._shape(question), inquiry)
        self._inquiries = list(alike.values())

    @property
    def is_proved(self) -> bool:
        by_hitting = self._choice is not None and self._choice.is_proved
        return by_hitting or all(each.core is not None for each in self._inquiries)

    @property
    def spent(self) -> int:
        return sum(each.spent for each in (*self._inquiries, self._choice) if each)

    def round(self) -> Iterator[None]:
        for inquiry in self._inquiries:
            if inquiry.is_open:
                yield from inquiry.round()
            if inquiry.values is not None:
                self.plan = self.network.plan(inquiry.values)
                return
        if not self.is_proved and not self.learns:
            yield from self._choose_channels(self._inquiries[0])

    def proof(self) -> Progress:
        """The bound or the conflict, once it is proved."""
        if self.below is not None and self._choice and self._choice.is_proved:
            bound = self.network.task.weight * self.below
            return Progress(bound=bound, witness=self._choice.required.witness(bound))
        witness = self._core_witness()
        conflict = witness.requests if self.below is None else None
        return Progress(bound=witness.bound, conflict=conflict, witness=witness)

    def _choose_channels(self, inquiry: Inquiry | Learning) -> Iterator[None]:
        """Where numbering the channels has not soon settled an order, choose them as well."""
        most = inquiry.question.channels
        if most and inquiry.spent > HITTING_AFTER and suits_hitting_sets(self.network):
            self._choice = self._choice or HittingSetSearch(self._required(), most)
            late = max(0, inquiry.spent - HITTING_LEADS_AFTER)
            yield from self._choice.run(inquiry.spent // 2 + 3 * late)
            if self._choice.values is not None:
                self.plan = self.network.plan(self._choice.values)

    def _core_witness(self) -> CoreWitness:
        network, task = self.network, self.network.task
        cores = {lowest: each.core for lowest, each in self.cases.items() if each.core}
        bound = None if self.below is None else task.weight * self.below
        cases = [Case(lowest, network.requests(core.variables)) for lowest, core in cores.items()]
        if task.problem.is_open:
            # The fixed carriers are what keeps a plan from sliding up, out of every case.
            fixed = np.flatnonzero(task.problem.fixed[network.carriers[:, 0]])
            pinned = fixed[: task.objective is Objective.SPAN and bound is not None]
            union = np.concatenate([pinned, *(core.variables for core in cores.values())])
            cases = [Case(None, network.requests(union))]
        first = cores[None]
        clique = tuple(network.carriers[first.variables[first.clique], 0].tolist())
        by = "clauses" if self.learns else "search"
        return CoreWitness(task.problem, cases[0].requests, bound, tuple(cases[1:]), clique, by)

    def _shape(self, question: Question) -> bytes:
        """Equal for windows that are the same but for a shift."""
        network = self.network
        usable = question.usable & question.usable[network.image]
        frequencies = network.spectrum[usable]
        offsets = frequencies - frequencies[:1]
        return offsets.tobytes() + np.packbits(network.allowed[:, usable]).tobytes()


def _questions(network: Network, below: int | None) -> Iterator[tuple[int | None, Question]]:
    task, spectrum = network.task, network.spectrum
    everything = np.ones(len(spectrum), np.bool_)
    if below is None:
        yield None, Question(everything)
    elif task.objective is Objective.ORDER:
        channels = (below - 1) // network.ends
        yield None, Question(everything & (channels > 0), channels)
    elif task.objective is Objective.MAX_FREQUENCY:
        yield None, Question(spectrum < below)
    else:
        starts = spectrum if task.problem.is_open else task.problem.spectrum
        ends = np.searchsorted(starts, starts + below)
        # A window that reaches no higher than the one before lies inside it.
        for place in np.flatnonzero(np.diff(ends, prepend=-1)).tolist():
            start = int(starts[place])
            yield (
                start if place else None,
                Question((spectrum >= start) & (spectrum < start + below)),
            )


class Decisions:
    """Makes the decisions of one task, which share their tables and what their searches learn."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self._hints: Hints | None = None
        self._required: RequiredSets | None = None

    def make(self, below: int | None, learns: bool = False) -> Decision | None:
        """None if the network or its spectrum is too large."""
        task = self.task
        network = self._open_network(below) if task.problem.is_open else self._listed_network
        if network is None:
            return None
        self._hints = self._hints or Hints.of(network)
        return Decision(network, below, self._hints, partial(self._required_sets, network), learns)

    def levels(self) -> Integers:
        """The values that the bare objective can take, ascending, as far as decisions can reach."""
        objective, network = self.task.objective, self._listed_network
        if self.task.problem.is_open:
            return np.arange(MAX_VALUES + 2)
        if network is None or objective not in LEVELLED:
            return np.zeros(0, np.int64)
        if objective is Objective.ORDER:
            return np.arange(network.ends, len(network.spectrum) + 1, network.ends)
        if objective is Objective.MAX_FREQUENCY:
            return network.spectrum
        return np.unique(np.abs(network.spectrum[:, None] - network.spectrum))

    def _required_sets(self, network: Network) -> RequiredSets:
        self._required = self._required or RequiredSets(network)
        return self._required

    @cached_property
    def _listed_network(self) -> Network | None:
        return build_network(self.task, self.task.problem.spectrum)

    def _open_network(self, below: int | None) -> Network | None:
        task, problem = self.task, self.task.problem
        fixed = problem.current[problem.fixed]
        if below is None or task.objective is Objective.ORDER:
            step, end = 1, safe_ceiling(task) + 1
            if below is not None and not len(fixed) and not problem.rules.exact.any():
                # Spreading out costs nothing, so a plan's frequencies can be any that far apart.
                step, end = int(problem.rules.separation.max(initial=1)), below
        else:
            step, end = 1, below + int(fixed.max(initial=0)) * (task.objective is Objective.SPAN)
        return build_network(task, step * np.arange(end)) if end <= MAX_VALUES else None

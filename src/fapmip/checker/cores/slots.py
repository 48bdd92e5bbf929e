"""Number the frequencies in use, so that the solver need not try them in every order."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from fapmip.checker.claims import require_time
from fapmip.checker.cores.subnetwork import Subnetwork
from fapmip.checker.facts import duplex_partners
from fapmip.model import DISTANCES, EXACT, HARD

MOST_CLIQUES_SEEN = 20_000
MOST_SPARE_CHANNELS = 4  # with more beyond a clique, slots only slow the solver down

Group = tuple[int, ...]  # a carrier, with its partner in a duplex network


class FrequencySlots:
    """At most `most` frequencies are used, so each carrier equals one of that many slots.

    Duplex links use their frequencies in pairs, or channels, so half as many channels must do.
    A clique takes the first channels. `hint` suggests its carriers, and is not trusted.
    """

    def __init__(self, core: Subnetwork, most: int, hint: Sequence[int]) -> None:
        self.core, self.groups = core, list(core.groups())
        self.ends = 2 if self._are_duplex() else 1
        if self.ends == 1:
            self.groups = [(carrier,) for carrier in core.carriers]
        self.group_of = {carrier: group for group in self.groups for carrier in group}
        self.channels = max(0, min(most // self.ends, len(self.groups)))
        hinted = [self.group_of[each] for each in hint if each in self.group_of]
        self.clique: list[Group] = []
        for group in hinted or self._large_clique():
            if all(self._exclude_each_other(group, each) for each in self.clique):
                self.clique = [*self.clique, group][: self.channels]
        self.are_few = self.channels <= len(self.clique) + MOST_SPARE_CHANNELS

    def add_to(self, model: Any, frequency: dict[int, Any], domain: Any, counts: bool) -> Any:
        """Add the slots. If it `counts`, it gives the number of them that are taken."""
        slots = [frequency[carrier] for group in self.clique for carrier in group]
        spare = self.channels * self.ends - len(slots)
        slots += [model.new_int_var_from_domain(domain, "") for _ in range(spare)]
        in_use = [model.new_bool_var("") for _ in slots]
        takes: dict[int, list[Any]] = {}
        for group in self.groups:
            require_time()
            chosen = [model.new_bool_var("") for _ in slots]
            model.add_exactly_one(chosen)
            for end, carrier in enumerate(group):
                takes[carrier] = [chosen[slot ^ end] for slot in range(len(slots))]
                for slot, taken, used in zip(slots, takes[carrier], in_use, strict=True):
                    model.add(frequency[carrier] == slot).only_enforce_if(taken)
                    if counts:
                        model.add_implication(taken, used)
        for place, group in enumerate(self.clique):
            model.add(takes[group[0]][place * self.ends] == 1)
        for one, other, _ in self.core.pairs():
            if self.core.must_differ(one, other):
                require_time()
                for taken, also in zip(takes[one], takes[other], strict=True):
                    model.add_bool_or(~taken, ~also)
        return sum(in_use)

    def _are_duplex(self) -> bool:
        """Whether the second carrier of each group is on the partner of the first's frequency."""
        core = self.core
        are_single = (core.task.problem.demand[core.chosen] <= 1).all()
        are_links = all(len(group) == 2 and self._is_link(*group) for group in self.groups)
        return bool(
            are_single and are_links and duplex_partners(core.task.relaxed(DISTANCES), core.chosen)
        )

    def _is_link(self, one: int, other: int) -> bool:
        rules = self.core.rules_between[one][other]
        return any(rule.kind == EXACT and rule.cost == HARD and rule.distance for rule in rules)

    def _exclude_each_other(self, ones: Group, others: Group) -> bool:
        """Whether they can share no channel, either way round."""
        return ones != others and all(
            any(map(self.core.must_differ, ones, turned)) for turned in (others, others[::-1])
        )

    def _large_clique(self) -> list[Group]:
        import networkx

        graph = networkx.Graph()
        graph.add_nodes_from(self.groups)
        tied = {(self.group_of[one], self.group_of[other]) for one, other, _ in self.core.pairs()}
        graph.add_edges_from(pair for pair in sorted(tied) if self._exclude_each_other(*pair))
        return max(islice(networkx.find_cliques(graph), MOST_CLIQUES_SEEN), key=len)

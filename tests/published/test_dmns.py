"""The phases and neighbourhoods of DMNS, on networks worked by hand."""

from collections import Counter

import numpy as np
import pytest

from fapmip import Problem, Request, Rule, solve
from fapmip.board import Board
from fapmip.board.run import Run
from fapmip.board.settings import Settings
from fapmip.model import Objective, Task
from fapmip.presolve.building import build_model
from fapmip.published.colouring import Colouring
from fapmip.published.dmns_bundles import Bundles, DomainBounds
from fapmip.published.dmns_log import Log
from heuristics.published.colouring.reassignment import Preference
from heuristics.published.dmns.kempe import new_chain, try_chains
from heuristics.published.dmns.neighbourhoods import new_memory, take_moves, try_swap


def bench_on(plan, requests, rules=()):
    task = Task(Problem(requests, rules), Objective.ORDER)
    board, settings = Board(build_model(task)), Settings.of(task, start=plan)
    board.start = settings.start
    space = Colouring(Run(task, board, settings, None))
    list(space.load(space.warm_start()))
    space.close_unused()
    return space


def parts(space):
    return space.landscape, space.state, space.chance, space.palette


def plan_of(space):
    return space.presolved.frequencies(space.state.option).tolist()


def frequency(space, bundle):
    return int(space.presolved.spectrum[space.palette.channels[bundle, 0]])


def test_the_least_used_frequency_goes_first_and_a_fixed_one_never():
    requests = [Request(name, [1, 2, 3]) for name in "abcde"] + [Request("f", [4], current=4)]
    space = bench_on(dict(zip("abcdef", [1, 1, 1, 2, 2, 4], strict=True)), requests)
    removals = Bundles(space, DomainBounds(space, wanted=False)).removals()
    assert [frequency(space, change.old) for change in removals] == [2, 1]


@pytest.mark.parametrize(("needed", "removable"), [(1, {1, 2, 3}), (2, {3})])
def test_a_domains_bound_guards_its_frequencies(needed, removable):
    requests = [Request("a", [1, 2]), Request("b", [1, 2]), Request("c", [1, 3])]
    space = bench_on({"a": 1, "b": 2, "c": 3}, requests)
    bounds = DomainBounds(space, wanted=True)
    bounds.needed[0] = needed
    changes = filter(None, Bundles(space, bounds).removals())
    assert {frequency(space, change.old) for change in changes} == removable


def test_the_fallback_takes_a_frequency_that_only_some_can_use():
    requests = [Request("a", [1, 3]), Request("b", [1, 2]), Request("c", [2], current=2)]
    space = bench_on({"a": 1, "b": 1, "c": 2}, requests)
    bundles, tabu = Bundles(space, DomainBounds(space, wanted=False)), np.zeros(3, np.bool_)
    assert not any(bundles.replacements(tabu, for_all=True))
    change = next(filter(None, bundles.replacements(tabu, for_all=False)))
    space.palette.is_open[:] = change.is_open
    list(space.reassign(change.displaced, Preference(bundle=change.new)))
    assert plan_of(space) == [3, 2, 2]


def test_only_the_fallback_lets_a_tabu_frequency_return():
    space = bench_on({"a": 1}, [Request("a", [1, 2])])
    bundles = Bundles(space, DomainBounds(space, wanted=False))
    assert not any(bundles.replacements(np.array([False, True]), for_all=True))
    assert any(bundles.replacements(np.array([False, True]), for_all=False))
    assert not any(bundles.replacements(np.array([True, False]), for_all=False))


def test_a_swap_turns_a_link_round_where_no_move_can():
    requests = [Request("a", [0, 10]), Request("b", [0, 10]), Request("c", [0], current=0)]
    rules = [Rule("a", "b", 10, "="), Rule("a", "c", 1)]
    space = bench_on({"a": 0, "b": 10, "c": 0}, requests, rules)
    memory = new_memory(space.landscape, 10)
    assert take_moves(*parts(space), memory, 5, np.zeros(99, np.int64)) == 5
    assert space.total == 1
    assert try_swap(*parts(space), memory)
    assert (space.total, plan_of(space)) == (0, [10, 0, 0])


def test_a_kempe_chain_recolours_a_path():
    requests = [Request("a", [1], current=1), *(Request(name, [1, 2]) for name in "bcd")]
    rules = [Rule(one, other, 1) for one, other in ("ab", "bc", "cd")]
    space = bench_on({"a": 1, "b": 1, "c": 2, "d": 1}, requests, rules)
    assert try_chains(*parts(space), new_chain(space.landscape), 100)
    assert plan_of(space) == [1, 2, 1, 2]


def odd_ring():
    """It needs three frequencies, though its cliques have two."""
    requests = [Request(str(place), range(9)) for place in range(5)]
    return Problem(requests, [Rule(str(place), str((place + 1) % 5), 1) for place in range(5)])


def last_phase(**params):
    params |= {"known": 1, "restart": False, "patience": 3}
    result = solve(odd_ring(), method="dmns", workers=1, params=params)
    assert (result.value, result.bound) == (3, 2)
    return Counter(each["neighbourhood"] for each in result.log if each["frequencies"] == 2)


def test_a_phase_ends_after_its_iterations():
    assert last_phase(steps=7).total() == 1 + 7  # the removal, then the phase


def test_a_phase_ends_after_its_diversifications():
    assert last_phase(diversifications=4, pair_tenure=0)["diversify"] == 4


def test_the_log_grows_with_the_logarithm_of_the_iterations():
    records = Log(active=True).steps("move", 2, [1] * 10**6).records
    assert len(records) < 7000
    assert [each["iteration"] for each in records[:3]] == [0, 1, 2]

"""A choice of width, against a plain loop over the blocks of 5 GHz."""

import random
from itertools import combinations, product

import pytest

import fapmip
from fapmip import Exclusion, InputError, Pair, Problem, Request, Rule

pytestmark = pytest.mark.filterwarnings("ignore::fapmip.InputWarning")
LOWEST = 5170  # MHz, the lower edge of channel 36


def blocks(count, widths):
    """The edges of those within so many channels from 36."""
    return [
        (LOWEST + low, LOWEST + low + width)
        for width in widths
        for low in range(0, 20 * count - width + 1, width)
    ]


def floor(seed):
    chance = random.Random(seed)
    count, choices = chance.choice((4, 8)), ([20, 40, 80], [20, 40], [40, 80], [20, 80], [40])
    points = [(chance.choice(choices), chance.choice((None, 0, 3))) for _ in range(4)]
    rules = {
        pair: (chance.choice((0, 0, 0, 20)), chance.choice((None, 1, 2, 5)))
        for pair in combinations(range(4), 2)
        if chance.random() < 0.8
    }
    return count, points, rules, (LOWEST + 25, LOWEST + 30) if chance.random() < 0.3 else None


def least_cost(count, points, rules, barred):
    def cost(plan):
        total = 0
        for (low, high), (widths, price) in zip(plan, points, strict=True):
            halvings = (max(widths) // (high - low)).bit_length() - 1
            total += halvings * (1 if price is None else price)
            if barred and low < barred[1] and high > barred[0]:
                return None
        for (one, other), (distance, price) in rules.items():
            if max(plan[one][0] - plan[other][1], plan[other][0] - plan[one][1]) < distance:
                if price is None:
                    return None
                total += price
        return total

    costs = map(cost, product(*(blocks(count, widths) for widths, _ in points)))
    return min((each for each in costs if each is not None), default=None)


@pytest.mark.parametrize("seed", range(30))
def test_widths_agree_with_brute_force(seed):
    count, points, rules, barred = drawn = floor(seed)
    channels = [str(36 + 4 * at) for at in range(count)]
    network = Problem(
        [
            Request(str(at), channels, radio="wifi-5ghz", width=widths, width_cost=price)
            for at, (widths, price) in enumerate(points)
        ],
        [Rule(str(a), str(b), gap, "clear", cost) for (a, b), (gap, cost) in rules.items()],
        exclusions=[Exclusion(*barred)] if barred else [],
    )
    result = fapmip.solve(network, "interference", ("hybrid", "cpsat")[seed % 5 == 0], 20)
    best = least_cost(*drawn)
    assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best)


def test_a_narrow_channel_is_free_under_other_objectives():
    points = [Request(e, ["36", "40"], radio="wifi-5ghz", width=[20, 40]) for e in "ab"]
    network = Problem(points, [Rule("a", "b", 0, "clear")])
    assert fapmip.solve(network, "blocking").value == 0
    result = fapmip.solve(network)
    assert (result.objective, result.value) == ("interference", 2)
    assert sorted(network.tunings(result.plan).values()) == [(5180, "36", 20), (5200, "40", 20)]


@pytest.mark.parametrize("target", ["net", "net.xlsx", "net.json"])
def test_the_network_and_its_plan_read_back(tmp_path, target):
    clinic = fapmip.read("clinic")
    fapmip.write(tmp_path / target, clinic)
    back, result = fapmip.read(tmp_path / target), fapmip.solve(clinic)
    assert (back.stated.walls, back.stated.propagation, back.stated.requests) == (
        clinic.stated.walls,
        clinic.stated.propagation,
        clinic.stated.requests,
    )
    fapmip.write_plan(tmp_path / "plan.csv", clinic, result.plan)
    assert fapmip.check(back, fapmip.read_plan(tmp_path / "plan.csv", back)).value == result.value


def test_only_wide_bands_take_several():
    with pytest.raises(InputError, match="only wifi-5ghz and wifi-6ghz"):
        Request("a", ["1"], radio="wifi-2.4ghz", width=[20, 40])


@pytest.mark.parametrize(
    ("other", "words"),
    [(5210, "keep clear"), (5180, "keep clear"), (5290, "not have these two frequencies")],
)
def test_a_broken_rule_says_what_was_asked(other, words):
    points = [Request(e, ["36", "52"], radio="wifi-5ghz", width=[20, 80]) for e in "ab"]
    network = Problem(points, [Rule("a", "b", 0, "clear")], pairs=[Pair("a", 5210, "b", 5290)])
    assert words in fapmip.check(network, {"a": 5210, "b": other}).broken[0].message

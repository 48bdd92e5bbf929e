"""Small networks of the kinds that proofs on cores treat apart: duplex links, and twins."""

import random
from itertools import combinations, product

from fapmip.board import Board
from fapmip.model import Objective, Problem, Request, Rule, Task
from fapmip.presolve.building import build_model


def duplex_task(seed, objective):
    """Three links on a mirrored spectrum, of which some are often interchangeable."""
    chance = random.Random(seed)
    lows = chance.sample(range(6), chance.randint(3, 4))
    spectrum = lows + [low + 7 for low in lows] + [6] * chance.randint(0, 1)
    domains = [spectrum, spectrum, chance.sample(spectrum, len(spectrum) - 1)]
    kinds = [chance.randrange(3) for _ in range(3)]
    requests = [
        Request(f"{link}{end}", domains[kind]) for link, kind in enumerate(kinds) for end in "ab"
    ]
    if chance.random() < 0.2:
        requests[0] = Request("0a", spectrum, current=chance.choice(spectrum))
    rules = [Rule(f"{link}a", f"{link}b", 7, "=") for link in range(3)]
    distances = {}
    for one, other in combinations(range(3), 2):
        for end, other_end in product("ab", repeat=2):
            key = frozenset(((kinds[one], end), (kinds[other], other_end)))
            distance = distances.setdefault(key, chance.choice((0, 0, 1, 1, 2, 3, 4)))
            rules.append(Rule(f"{one}{end}", f"{other}{other_end}", distance))
    return Task(Problem(requests, rules), Objective(objective))


def colouring_task(seed, objective):
    """Up to seven plain requests, whose cliques are smaller than their order."""
    chance = random.Random(seed)
    spectrum = chance.sample(range(9), 5)
    names = "abcdefg"[: chance.randint(5, 7)]
    requests = [Request(name, chance.sample(spectrum, chance.choice((3, 5, 5)))) for name in names]
    pairs = [pair for pair in combinations(names, 2) if chance.random() < 0.6]
    rules = [Rule(*pair, chance.choice((1, 1, 1, 2))) for pair in pairs]
    return Task(Problem(requests, rules), Objective(objective))


def board_of(task):
    """It keeps its task, on which a test can have the witness checked."""
    board = Board(build_model(task))
    board.task = task
    return board


def run_on_board(steps, task, first=None):
    """The board after a generator has run to its end."""
    board = board_of(task)
    if first is not None:
        board.post(first)
    for progress in steps(board):
        board.post(progress)
    return board


def ring(frequencies, bystanders=0):
    """Five requests in a ring need three frequencies, though no three of them form a clique."""
    requests = [Request(f"r{each}", frequencies) for each in range(5 + bystanders)]
    rules = [Rule(f"r{each}", f"r{(each + 1) % 5}", 1) for each in range(5)]
    rules += [Rule(f"r{each}", f"r{each - 1}", 1) for each in range(5, 5 + bystanders)]
    return Problem(requests, rules)


def three_centres(seed):
    """Each has two carriers far apart, and the lowest of each must differ."""
    far, band = 2 + seed % 2, range(seed // 2, seed // 2 + 8 + seed % 2)
    requests = [Request(each, band, 2) for each in "abc"]
    rules = [Rule(one, other, 1) for one, other in ("ab", "bc", "ac")]
    return Problem(requests, rules + [Rule(each, each, 2 * far) for each in "abc"])

"""Why ANTS and DSATUR differ from their paper on Philadelphia: other data, and other ties."""

from dataclasses import replace

import numpy as np

import fapmip
from benchmarks.process import print_header, print_row

CHANNELS = {"p1": 427, "p2": 427, "p3": 258, "p4": 253, "p5": 240, "p6": 180}
ANTS, ORDERS = 5, 20


def by_ants(network: fapmip.Problem) -> int:
    limits = {"iterations": ANTS, "workers": 1, "params": {"variant": "paper"}}
    return fapmip.solve(network, "interference", "ants", **limits).value


def narrowed(network: fapmip.Problem, least: int) -> fapmip.Problem:
    """Each distance from `least` up is 1 less."""
    distance = network.rules.distance
    return network.changed(rules=replace(network.rules, distance=distance - (distance >= least)))


def by_lowest_channels(network: fapmip.Problem, seed: int) -> int:
    """Fill the channels from the lowest up. Carriers that are left take their cheapest."""
    rules, chance = network.rules, np.random.default_rng(seed)
    apart = np.zeros((len(network.demand),) * 2, int)
    apart[rules.first, rules.second] = apart[rules.second, rules.first] = rules.distance
    channels, waiting = network.spectrum, network.demand.copy()
    broken, total = np.zeros((len(apart), len(channels)), int), 0
    tie = chance.random(len(apart))

    def place(cell: int, channel: int) -> None:
        waiting[cell] -= 1
        broken[:] += abs(channels - channel) < apart[cell, :, None]

    for channel in channels:
        while (able := (waiting > 0) & (broken[:, channel] == 0)).any():
            place(int(np.argmax(able * (waiting * ((apart > 0) @ waiting) + tie))), channel)
    for cell in np.repeat(np.arange(len(apart)), waiting):
        total += broken[cell].min()
        place(cell, broken[cell].argmin())
    return total


READINGS = {
    "ANTS as published": by_ants,
    "the distance within a cell less 1": lambda network: by_ants(narrowed(network, 5)),
    "every distance above 1 less 1": lambda network: by_ants(narrowed(network, 2)),
    "no ants: fill the lowest channels first": lambda network: min(
        by_lowest_channels(network, seed) for seed in range(ORDERS)
    ),
}


def main() -> None:
    networks = [fapmip.read(name).with_channels(count) for name, count in CHANNELS.items()]
    print_header(["reading", *CHANNELS])
    for name, broken_pairs in READINGS.items():
        print_row(name, *map(broken_pairs, networks))


if __name__ == "__main__":
    main()

"""Signals from positions, floors and walls."""

from math import log10

import numpy as np
import pytest

import fapmip
from fapmip import InputWarning, Problem, Propagation, Request, Wall
from fapmip.model.stated.walls import WallIndex

CHANNELS = {"wifi-2.4ghz": ("1", 2412), "wifi-5ghz": ("36", 5180)}


def heard(row, walls=(), **points):
    """What each hears on one channel, in dBm."""
    channel, centre = CHANNELS[row.radio]
    requests = [Request(name, [channel], radio=row.radio, **own) for name, own in points.items()]
    network = Problem(requests, propagation=[row], walls=walls)
    loads = fapmip.check(network, dict.fromkeys(points, centre)).loads
    return {name: round(10 * log10(load) - 90, 1) for name, load in loads.items() if load}


def test_an_open_floor():
    """20 log 2448 = 67.8, and 30 log 10 = 30, less 28: 69.8 dB."""
    points = {"a": {"position": (0, 0)}, "b": {"position": (6, 8), "power": 11}}
    assert heard(Propagation("wifi-2.4ghz"), **points) == {"a": -58.8, "b": -49.8}


def test_two_walls_of_three():
    """20 log 5532.5 = 74.9, and 28 log 20 = 36.4, less 28, and 3 + 12: 98.3 dB."""
    walls = [Wall(5, -1, 5, 1, 3), Wall(9, -4, 12, 4, 12), Wall(15, 1, 15, 9, 40)]
    walls += [Wall(7, -1, 7, 1, 40, radio="wifi-2.4ghz"), Wall(8, -1, 8, 1, 40, floor=2)]
    points = {"a": {"position": (0, 0)}, "b": {"position": (20, 0), "power": 16}}
    points = {name: own | {"floor": 1} for name, own in points.items()}
    assert heard(Propagation("wifi-5ghz", 2.8), walls, **points) == {"b": -78.3}  # a: -82.3


def test_two_floors_up():
    """At the least distance of 1 m: 67.8 - 28 + 2 * 18 = 75.8 dB. Walls count on one floor."""
    points = {"a": {"position": (0, 0), "floor": 1}, "b": {"position": (0.5, 0), "floor": 3}}
    row, walls = Propagation("wifi-2.4ghz", floor_loss=18), [Wall(0.2, -1, 0.2, 1, 9, floor=1)]
    assert heard(row, walls, **points) == {"a": -55.8, "b": -55.8}


def test_a_path_through_a_joint_crosses_one_wall():
    walls = WallIndex([Wall(5, -3, 5, 0, 4), Wall(5, 0, 5, 3, 4)])
    assert walls.losses(np.zeros((1, 2)), np.array([[9.0, 0]]), np.array([99.0])).tolist() == [4]


@pytest.mark.parametrize("seed", range(3))
def test_the_index_finds_the_walls_that_a_plain_loop_does(seed):
    import shapely

    chance = np.random.default_rng(seed)
    starts = chance.uniform(0, 100, (300, 2))
    rows = np.column_stack((starts, starts + chance.normal(0, 6, (300, 2)), chance.random(300)))
    paths = chance.uniform(0, 100, (80, 2, 2))
    lines = shapely.linestrings(rows[:, :4].reshape(-1, 2, 2))
    plain = np.array(
        [shapely.intersects(e, lines) @ rows[:, 4] for e in shapely.linestrings(paths)]
    )
    index = WallIndex([Wall(*each) for each in rows])
    assert index.losses(paths[:, 0], paths[:, 1], np.full(80, np.inf)) == pytest.approx(plain)
    cut = index.losses(paths[:, 0], paths[:, 1], np.full(80, 2.0))
    assert np.minimum(cut, 2) == pytest.approx(np.minimum(plain, 2))


def test_walls_without_propagation_give_a_warning():
    with pytest.warns(InputWarning, match="no effect without a table propagation"):
        Problem([Request("a", [1], position=(0, 0))], walls=[Wall(0, 0, 1, 1, 3)])

import numpy as np
import pytest
from matplotlib.figure import Figure

from fapmip.model import Problem, Request, Rule
from fapmip.report import layout, plot_network, plot_progress, plot_spectrum
from tests.report.test_page import result, triangle


@pytest.fixture
def axes():
    return Figure().add_subplot()


def test_the_spectrum_counts_carriers_and_marks_free_frequencies(axes):
    found = result("interference", "feasible", 4, 0, {"a": 1, "b": 1, "c": 3})
    assert plot_spectrum(triangle([1, 2, 3], cost=4), found, axes) is axes
    assert [bar[1].tolist() for bar in axes.collections[0].get_segments()] == [[1, 2], [3, 1]]
    assert axes.lines[0].get_xdata().tolist() == [2]


def test_progress_runs_to_the_end_of_the_search(axes):
    plot_progress(result("order", "feasible", 3, 2, {"a": 1}), axes)
    plan, bound = axes.lines
    assert plan.get_xydata()[1:].tolist() == [[0.1, 3], [0.2, 3]]
    assert bound.get_ydata().tolist() == [0, 2, 2]


@pytest.mark.parametrize("objective", ["interference", "worst", "changes"])
def test_the_map_uses_positions_and_joins_the_ends_of_a_broken_rule(axes, objective):
    requests = [Request(name, [1], position=(x, 2 * x)) for x, name in enumerate("abc")]
    problem = Problem(requests, [Rule("a", "c", 1, cost=1), Rule("a", "b", 0)])
    plot_network(problem, result(objective, "optimal", 1, 1, dict.fromkeys("abc", 1)), axes)
    assert axes.collections[0].get_offsets().tolist() == [[0, 0], [1, 2], [2, 4]]
    assert axes.lines[-1].get_xydata()[:2].tolist() == [[0, 0], [2, 4]]


def test_carriers_at_one_spot_do_not_hide_each_other():
    requests = [Request(name, [1], demand=3, position=(0, 0)) for name in "ab"]
    carriers = layout.lay_out(Problem(requests), np.empty(0, int)).carriers
    assert len(np.unique(carriers, axis=0)) == 6


def test_a_network_too_large_to_lay_out_shows_the_surroundings_of_its_trouble(monkeypatch):
    monkeypatch.setattr(layout, "MOST_LAID_OUT", 3)
    requests = [Request(str(each), [1]) for each in range(9)]
    chain = Problem(requests, [Rule(str(each), str(each + 1), 1) for each in range(8)])
    points = layout.lay_out(chain, np.array([6])).requests
    assert np.flatnonzero(np.isfinite(points[:, 0])).tolist() == [5, 6, 7]


def test_names_do_not_overprint(axes):
    spots = np.random.default_rng(0).normal(size=(60, 2)).tolist()
    requests = [Request(f"Access point {at}", [1], position=spot) for at, spot in enumerate(spots)]
    problem = Problem(requests)
    plot_network(problem, result("order", "optimal", 1, 1, dict.fromkeys(problem.index, 1)), axes)
    axes.figure.draw_without_rendering()
    boxes = [
        each.get_bbox_patch().get_window_extent()
        for each in axes.texts
        if "Access" in each.get_text()
    ]
    assert len(boxes) > 15
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)

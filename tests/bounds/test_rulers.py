"""The exact least spans of a few carriers with third-order products."""

from itertools import combinations, count

import numpy as np
import pytest

import fapmip
from fapmip import Equipment, Problem, Request
from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm
from fapmip.model import Objective, Task
from tests.support.shows import count_hits


def ruler(marks, length, *margins):
    return Problem(
        [Request("mark", range(length + 1), marks, equipment=Equipment("kit", *margins))]
    )


@pytest.mark.parametrize(
    "margins", [(1, 1, 1), (1, 1, 0), (2, 1, 0), (2, 2, 1), (3, 2, 2), (2, 0, 2)]
)
@pytest.mark.parametrize("marks", [3, 4, 5])
def test_they_agree_with_brute_force(marks, margins):
    show = ruler(marks, 40, *margins)
    for span in count(marks - 1):
        plans = np.array([(0, *inner, span) for inner in combinations(range(1, span), marks - 2)])
        if (count_hits(show, plans[np.diff(plans).min(axis=1) >= margins[0]]) == 0).any():
            break
    result = fapmip.solve(show, "span", "bound:differences")
    assert (result.bound, result.confirmed) == (span, True)
    too_long = {"crowds": [["mark"]], "spans": [[0] * marks + [span + 1]]}
    with pytest.raises(Refused, match="need a smaller span"):
        confirm(Task(show, Objective.SPAN), "differences", too_long)


def test_a_golomb_ruler_of_eight_marks():
    result = fapmip.solve(ruler(8, 68, 1, 1, 1), "span", time_limit=60)
    assert (result.status, result.value, result.confirmed) == ("optimal", 34, True)


def test_products_of_two_bound_blocking():
    """Of 0 to 13, no nine numbers are free of three evenly spaced ones, and eight are."""
    assert fapmip.bound(ruler(12, 13, 1, 1), "blocking", "differences").bound == 4


def test_one_carrier_needs_no_span():
    task = Task(ruler(3, 40, 1, 1, 1), Objective.SPAN)
    with pytest.raises(Refused, match="malformed"):
        confirm(task, "differences", {"crowds": [["mark"]], "spans": [[0, 9, 1]]})

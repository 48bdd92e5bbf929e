"""The exact least spans of a few carriers that keep clear of each other's third-order products.

It is a Russian doll search: the least span of fewer marks bounds where each further one may lie.
Sets of places are the bits of integers.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

from fapmip.model import Progress

MOST_MARKS, MOST_TRIES, TRIES_A_PAUSE = 19, 250_000, 5000  # a check repeats the tries


class Margins(NamedTuple):
    """In steps of the spectrum. Neither margin is above the spacing."""

    spacing: int
    of_two: int
    of_three: int


def least_spans(margins: Margins, most: int) -> Generator[Progress, None, list[int]]:
    """Of no marks, of one, and so on up to `most` or as far as the tries last."""
    spans, tries = [0, 0, margins.spacing], 0
    while len(spans) <= min(most, MOST_MARKS):
        search = _RulerSearch(margins, spans)
        for _ in search.place([0], 0, 0):
            if (tries := tries + 1) > MOST_TRIES:
                return spans
            if not tries % TRIES_A_PAUSE:
                yield Progress()
        spans.append(search.best)
    return spans


class _RulerSearch:
    def __init__(self, margins: Margins, spans: list[int]) -> None:
        self._margins, self._spans = margins, spans
        self.best = 2 * spans[-1] + margins.spacing + 1  # one more mark fits below that

    def place(self, marks: list[int], barred: int, differences: int) -> Iterator[None]:
        """`differences` are those of the marks so far, widened by the margin of three."""
        (spacing, of_two, of_three), spans = self._margins, self._spans
        left, mark = len(spans) - len(marks), max(marks[-1] + spacing, [*spans, 0][len(marks) + 1])
        # A ruler or its mirror image has its middle mark in the lower half.
        share = 2 if len(marks) + 1 == (len(spans) + 1) // 2 else 1
        while max(mark + spans[left], share * mark) < self.best:
            if not barred >> mark & 1:
                if left == 1:
                    self.best = mark
                    return
                yield
                more, wider = barred | differences << mark, differences
                for other in marks:
                    more |= _around(2 * mark - other, of_two)
                    wider |= _around(mark - other, of_three)
                yield from self.place([*marks, mark], more, wider)
            mark += 1


def _around(centre: int, margin: int) -> int:
    return margin and (1 << 2 * margin - 1) - 1 << centre - margin + 1

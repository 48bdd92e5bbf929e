"""Names beside their dots, each where it covers no dot and no other name."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING
from unicodedata import east_asian_width

import numpy as np

from fapmip.model.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
LETTER, LINE = 0.62, 1.2  # in sizes of the font


def place_labels(
    axes: Axes, spots: Floats, texts: Sequence[str], dots: Floats, radius: float
) -> int:
    """Label the spots, which are in data units, and count those that found no room."""
    figure = axes.get_figure(root=True)
    assert figure
    figure.draw_without_rendering()  # which settles the scale
    scale, size = 72 / figure.dpi, 8 if len(texts) <= 60 else 6.5
    centres = axes.transData.transform(dots) * scale
    taken = np.hstack((centres - radius, centres + radius))
    frame, left_out = np.multiply(axes.bbox.extents, scale), 0
    for spot, text in zip(spots, texts, strict=True):
        half, point = _extent(text) * size / 2, axes.transData.transform(spot) * scale
        offsets = [np.multiply(side, half + radius + gap) for gap in (1.5, 11) for side in SIDES]
        for tried, offset in enumerate(offsets):
            box = np.append(point + offset - half, point + offset + half)
            is_inside = (box[:2] >= frame[:2]).all() and (box[2:] <= frame[2:]).all()
            if is_inside and not ((box[:2] < taken[:, 2:]) & (box[2:] > taken[:, :2])).all(1).any():
                taken = np.vstack((taken, box))
                _write(axes, text, spot, offset, size, is_far=tried >= len(SIDES))
                break
        else:
            left_out += 1
    return left_out


def _extent(text: str) -> Floats:
    lines = text.split("\n")
    letters = (sum(1 + (east_asian_width(each) == "W") for each in line) for line in lines)
    return np.array([LETTER * max(letters), LINE * len(lines)])


def _write(axes: Axes, text: str, spot: Floats, offset: Floats, size: float, is_far: bool) -> None:
    axes.annotate(
        text,
        tuple(spot),
        xytext=tuple(offset),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=size,
        parse_math=False,
        bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.3},
        arrowprops={"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0} if is_far else None,
    ).set_in_layout(False)

"""What all plots share: colours, axes, legends, and the way into a page."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Mapping
from math import isfinite
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fapmip.report.document import Picture

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.transforms import Transform
    from numpy.typing import ArrayLike

    from fapmip.model.arrays import Floats

RED = "#d11a1a"  # kept for what is broken
GREY = "#aab2bd"
# Paul Tol's colours, which stay distinct to colour-blind readers.
BLUE, ORANGE, GREEN = "#0077bb", "#ee7733", "#009988"
PALETTE = (BLUE, ORANGE, GREEN, "#aa4499", "#ddcc77", "#332288", "#88ccee", "#999933", "#663333")
WIDTH = 9.6  # inches


def axes_or_new(axes: Axes | None, height: float) -> Axes:
    """The caller's axes, or new ones that a notebook will show."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=(WIDTH, height), layout="constrained").add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def new_figure(height: float) -> Figure:
    """A figure that pyplot does not know, so that no window opens."""
    from matplotlib.figure import Figure

    return Figure(figsize=(WIDTH, height), layout="constrained")


def add_legend(owner: Axes | Figure, entries: Mapping[str, Artist], **placement: Any) -> None:
    """A legend with labels as typed: matplotlib would hide `_a` and typeset `$a$`."""
    blanks = ["-"] * len(entries)
    legend = owner.legend(list(entries.values()), blanks, frameon=False, fontsize=9, **placement)
    for text, label in zip(legend.get_texts(), entries, strict=True):
        text.set(text=printable(label), parse_math=False)


def add_legend_above(axes: Axes, entries: Mapping[str, Artist], columns: int = 3) -> None:
    add_legend(
        axes, entries, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, ncols=columns
    )


def printable(name: str, longest: int = 60) -> str:
    """A name on one line, without the control characters that SVG forbids."""
    name = re.sub(r"[\x00-\x1f]", " ", name)
    return name if len(name) <= longest else name[: longest - 1] + "…"


def whole_ticks(axes: Axes, which: str) -> None:
    """Ticks in full, and at whole numbers where the range holds some."""
    axes.locator_params(axis=which, integer=True, min_n_ticks=1)  # type: ignore[arg-type]
    axes.ticklabel_format(axis=which, style="plain", useOffset=False)  # type: ignore[arg-type]


class Marks(NamedTuple):
    """Where a plot has its carriers."""

    carriers: ArrayLike
    points: Floats
    transform: Transform


def to_picture(figure: Figure, name: str, caption: str, marks: Marks | None = None) -> Picture:
    """The figure as SVG with real text, which the browser sets in any script."""
    import matplotlib

    drawn = io.StringIO()
    style: Any = {"svg.fonttype": "none", "svg.hashsalt": name, "svg.image_inline": True}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(drawn, format="svg", dpi=150, metadata=no_metadata)
    svg, spots = drawn.getvalue(), []
    if marks:
        shares = (marks.transform - figure.transFigure).transform(marks.points.reshape(-1, 2))
        pairs = zip(np.ravel(marks.carriers).tolist(), shares.tolist(), strict=True)
        spots = [(at, round(x, 4), round(1 - y, 4)) for at, (x, y) in pairs if isfinite(x)]
    return Picture(name, caption, _minified_svg(svg[svg.index("<svg") :]), spots)


def _minified_svg(svg: str) -> str:
    """Without indents, the numbered groups that would clash in one page, and idle digits."""
    svg = re.sub(r'<g id="[\w.]+_\d+"', "<g", re.sub(r"\n +", "\n", svg))
    return re.sub(r' d="[^"<>]*"(?=[^<>]*/>)', _minified_path, svg)


def _minified_path(path: re.Match[str]) -> str:
    return re.sub(r"(\.\d\d)\d+", r"\1", path[0]).replace(" \n", " ")

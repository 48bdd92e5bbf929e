"""What lies under the dots of a map: the floor's picture and its walls."""

from __future__ import annotations

import io
from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from fapmip.model import Problem
from fapmip.model.arrays import Floats, Integers
from fapmip.model.errors import warn
from fapmip.model.pictures import FloorPicture

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from PIL.Image import Image

LONGEST_SIDE = 1_600  # pixels
MOST_VECTOR_WALLS = 5_000
HEAVY = 8  # dB, from which a wall is drawn thick
INK = "#3c4654"


def draw_building(axes: Axes, problem: Problem, shown: Integers) -> None:
    """Of the floor of these requests, if they share one."""
    floors = {problem.requests[at].floor for at in shown.tolist()}
    if len(floors - {None}) > 1:
        return
    for floor in floors & problem.pictures.keys():
        if image := shrunk(problem.pictures[floor]):
            extent = problem.pictures[floor].extent
            axes.imshow(np.asarray(image), extent=extent, alpha=0.55, zorder=0)
    walls = walls_of(problem, floors)
    for width, own in ((0.6, walls[walls[:, 4] < HEAVY]), (1.5, walls[walls[:, 4] >= HEAVY])):
        path = np.column_stack((own[:, :4], np.full((len(own), 2), np.nan))).reshape(-1, 2)
        many = len(walls) > MOST_VECTOR_WALLS
        axes.plot(*path.T, color=INK, linewidth=width, zorder=1, rasterized=many)


def walls_of(problem: Problem, floors: Collection[str | None]) -> Floats:
    """Rows of two ends and a loss."""
    own = (each for each in problem.stated.walls if each.floor is None or each.floor in floors)
    return np.array([(e.x1, e.y1, e.x2, e.y2, e.loss) for e in own]).reshape(-1, 5)


def shrunk(picture: FloorPicture) -> Image | None:
    """Its pixels alone, so that nothing else of the file reaches a page."""
    from PIL import Image

    try:
        with Image.open(io.BytesIO(picture.content), formats=("PNG", "JPEG")) as image:
            image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
            return image.convert("RGBA")
    except (OSError, SyntaxError, ValueError):
        warn("the picture of a floor is damaged, and is not shown")
        return None

"""The drawing of a floor, for the map."""

from typing import NamedTuple


class FloorPicture(NamedTuple):
    content: bytes  # PNG or JPEG
    extent: tuple[float, float, float, float]  # left, right, bottom and top, as positions are

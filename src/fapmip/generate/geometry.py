"""What the generators share: checked options, and pairs of points that lie close."""

import numpy as np

from fapmip.model import InputError
from fapmip.model.arrays import Floats, Integers


def require_between(value: float, low: float, high: float, what: str) -> None:
    if not low <= value <= high:
        raise InputError(f"the {what} must be from {low:,} to {high:,}, not {value:,}")


def close_pairs(points: Floats, radius: float) -> tuple[Integers, Integers, Floats]:
    """The pairs within `radius`, each with its lower index first, in order, and their lengths."""
    from scipy.spatial import KDTree

    pairs = KDTree(points).query_pairs(radius, output_type="ndarray")
    first, second = np.divmod(np.sort(pairs[:, 0] * len(points) + pairs[:, 1]), len(points))
    return first, second, np.hypot(*(points[first] - points[second]).T)

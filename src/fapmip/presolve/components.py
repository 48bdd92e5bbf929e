"""Connected components, without scipy, which takes longer to import than an easy solve."""

import numpy as np
from numpy.typing import NDArray

from fapmip.model.arrays import Integers


def component_labels(count: int, first: NDArray, second: NDArray) -> Integers:
    """For each of `count` vertices, the least one that a chain of these edges joins it to."""
    label = np.arange(count)
    while (apart := label[first] != label[second]).any():
        first, second = first[apart], second[apart]
        lower, higher = np.sort([label[first], label[second]], axis=0)
        np.minimum.at(label, higher, lower)
        while (label != (jumped := label[label])).any():
            label = jumped
    return label

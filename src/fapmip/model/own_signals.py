"""Which peaks of a scan may be the network's own carriers."""

import numpy as np

from fapmip.model.naming import NamedNetwork
from fapmip.model.plan import BLOCKED
from fapmip.model.stated.exclusions import Exclusion, scanned_width

SKIRT = 1.5  # a signal reaches so many of its widths to each side, or so many steps of the scan


def own_signals(network: NamedNetwork) -> dict[Exclusion, list[str]]:
    """The occupied ranges that carriers on the air account for, each with those that may move.

    A wider one, such as a television channel, is another's although a carrier lies in it.
    """
    on_air = np.flatnonzero(network.current != BLOCKED)
    if network.scan is None or not len(on_air):
        return {}
    on_air = on_air[np.argsort(network.current[on_air], kind="stable")]
    centres = network.current[on_air] / 10**network.decimals
    widths = [float(scanned_width(network.request_of(each))) for each in on_air.tolist()]
    reach = SKIRT * np.maximum(widths, np.median(np.diff(network.scan.frequencies)))
    found = {}
    for row in (each for each in network.exclusions if each.is_scanned):
        low, high = float(row.low), float(row.high)
        near = np.flatnonzero((centres + reach >= low) & (centres - reach <= high))
        covered = np.maximum.accumulate(np.append(low, (centres + reach)[near]))
        is_covered = covered[-1] >= high and ((centres - reach)[near] <= covered[:-1]).all()
        inside = on_air[near[(low <= centres[near]) & (centres[near] <= high)]]
        if is_covered and len(inside):
            found[row] = [network.carrier_names[e] for e in inside[~network.fixed[inside]]]
    return found

"""The sizes past which a network is refused."""

from fapmip.model.errors import InputError

MAX_CARRIERS = 1_000_000
MAX_SHOW_CARRIERS = 5_000  # in a network with equipment
MAX_SHOW_SETUPS = 1_000
MAX_RULES = 20_000_000
MAX_CARRIER_PAIRS = 200_000_000
MAX_FREQUENCIES = 100_000  # in one domain
MAX_OPTIONS = 100_000_000  # carriers times the size of their domains
MAX_DECIMALS = 12
MAX_SCALED = 10**15  # a double holds every such number exactly
MAX_TOTAL_COST = 2**58  # leaves room in 64 bits for the search's penalties
NO_LIMIT = 2**61  # on a carrier's load


def refuse_above(count: int, limit: int, what: str) -> None:
    """Raise an `InputError` if there are more of `what` than fapmip takes."""
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}")

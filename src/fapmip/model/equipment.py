"""What a kind of radio microphone or monitor needs around it, and which zones hear each other."""

from dataclasses import dataclass
from decimal import Decimal

from fapmip.model.errors import InputError
from fapmip.model.numbers import NumberLike, to_amount

# From the products 2a - b, a + b - c, 3a - 2b, 4a - 3b and 5a - 4b.
MARGINS = ("im3", "im3_three", "im5", "im7", "im9")
HIGH_ORDERS = MARGINS[3:]  # a file or a fingerprint has them only where they are used


@dataclass(frozen=True)
class Equipment:
    """Two carriers keep the larger of their `spacing`s.

    A carrier keeps `im3`, `im3_three`, `im5` and so on from the products of others, as far as all
    of those lie within `window` of it. Unless it is a `source`, it makes no products itself.
    """

    name: str
    spacing: NumberLike = 0
    im3: NumberLike = 0
    im3_three: NumberLike = 0
    im5: NumberLike = 0
    window: NumberLike | None = None
    source: bool = True
    im7: NumberLike = 0
    im9: NumberLike = 0

    def __post_init__(self) -> None:
        try:
            if not isinstance(self.source, bool):
                raise InputError(f"source is True or False, not {self.source!r}")
            for key in ("spacing", *MARGINS, *["window"] * (self.window is not None)):
                given = getattr(self, key)
                self.__dict__[key] = Decimal(0) if given is None else to_amount(given, key)
        except InputError as error:
            raise InputError(f"equipment {self.name}: {error}") from None

    def stated(self) -> dict[str, object]:
        return {key: each for key, each in vars(self).items() if each or key not in HIGH_ORDERS}


UNEQUIPPED = Equipment("")  # a carrier that needs nothing, and makes products as any does


@dataclass(frozen=True)
class Zones:
    """Whether the carriers of two zones keep their spacing, and hear each other's products.

    None leaves it as it is: all keep their spacing, and products count within one zone. `*` is
    every other zone, and a row that names a zone goes before it.
    """

    first: str
    second: str
    spacing: bool | None = None
    products: bool | None = None

    def __post_init__(self) -> None:
        if not all(
            each is None or isinstance(each, bool) for each in (self.spacing, self.products)
        ):
            raise InputError(f"zones {self.first} and {self.second}: give True, False or None")

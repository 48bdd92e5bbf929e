"""What one strategy tells another about where to look. No verdict rests on it."""

from threading import Lock
from typing import Generic, TypeVar

from numpy.typing import NDArray

Array = TypeVar("Array", bound=NDArray)


class Hint(Generic[Array]):
    """The latest array that was told. Readers get a copy that nothing writes to."""

    def __init__(self) -> None:
        self._latest: Array | None = None
        self._lock = Lock()

    def tell(self, array: Array) -> None:
        copy = array.copy()
        copy.flags.writeable = False
        with self._lock:
            self._latest = copy

    def read(self) -> Array | None:
        with self._lock:
            return self._latest

"""Results that are worked out once for all the workers."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Made = TypeVar("Made")


class Once:
    """Remembers calls. A worker that asks while another is at work on the call waits for it."""

    def __init__(self) -> None:
        self._made: dict[Hashable, Any] = {}
        self._making: dict[Hashable, Lock] = defaultdict(Lock)
        self._lock = Lock()

    def __call__(
        self, make: Callable[Arguments, Made], *given: Arguments.args, **named: Arguments.kwargs
    ) -> Made:
        call = make, given, frozenset(named.items())
        with self._lock:
            making = self._making[call]
        with making:
            if call not in self._made:
                self._made[call] = make(*given, **named)
            return self._made[call]

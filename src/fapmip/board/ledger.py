"""Which strategies run, how long, and what each finds."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from threading import Lock, local

from fapmip.model.numbers import Number
from fapmip.model.result import Contribution


class Ledger:
    """What a thread posts is credited to the strategy that it is working for."""

    def __init__(self) -> None:
        self._accounts: dict[str, Contribution] = {}
        self._pending: set[str] = set()
        self.iterations = Counter[str]()  # by strategy
        self._lock, self._thread = Lock(), local()

    def expect(self, name: str) -> None:
        self._pending.add(name)

    def end(self, name: str) -> None:
        self._pending.discard(name)

    def is_pending(self, name: str) -> bool:
        return name in self._pending

    @contextmanager
    def working_for(self, name: str, clock: Callable[[], float]) -> Iterator[None]:
        began, self._thread.name = clock(), name
        try:
            yield
        finally:
            self.credit(seconds=clock() - began)
            self._thread.name = None

    def credit(
        self,
        seconds: float = 0.0,
        value: Number | None = None,
        bound: Number | None = None,
        conflict: bool = False,
    ) -> None:
        if (name := getattr(self._thread, "name", None)) is None:
            return
        with self._lock:
            account = self._accounts.get(name) or Contribution(name)
            self._accounts[name] = replace(
                account,
                seconds=account.seconds + seconds,
                plans=account.plans + (value is not None),
                value=account.value if value is None else value,
                bounds=account.bounds + (bound is not None or conflict),
                bound=account.bound if bound is None else bound,
            )

    def contributions(self) -> tuple[Contribution, ...]:
        with self._lock:
            return tuple(self._accounts.values())

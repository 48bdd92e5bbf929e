"""The time that goes into compiling kernels, which no run is charged for."""

import logging
from time import perf_counter


class CompileTimer:
    """numba compiles under one global lock, so starts and ends nest and never overlap."""

    def __init__(self) -> None:
        self._depth = 0
        self._announced = False
        self._reading: tuple[float, float | None] = (0.0, None)  # one value, for other threads

    def start(self, is_kernel: bool = True) -> None:
        if is_kernel and not self._announced:
            self._announced = True
            logging.getLogger("heuristics").warning(
                "Compiling this kind of search. That is done once, and off the clock."
            )
        if self._depth == 0:
            self._reading = (self.seconds(), perf_counter())
        self._depth += 1

    def end(self) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._reading = (self.seconds(), None)

    @property
    def is_running(self) -> bool:
        return self._depth > 0

    def seconds(self) -> float:
        spent, since = self._reading
        return spent if since is None else spent + perf_counter() - since


compile_timer = CompileTimer()

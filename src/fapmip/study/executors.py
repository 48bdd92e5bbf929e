"""Where calls are made: in local processes, or in processes beside Dask's workers."""

import logging
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from typing import Any, Protocol
from uuid import uuid4

from fapmip.model import InputError
from fapmip.study.design import PackedNetwork
from fapmip.study.process import Call, Failure, WorkerPool

Jobs = Mapping[str, tuple[PackedNetwork, Call]]

CONNECT_SECONDS = 10
WORKER_SECONDS = 600  # a batch system may take a while to start the first one


class Executor(Protocol):
    def slots(self) -> int:
        """How many calls run at once."""

    def answers(self, jobs: Jobs) -> Iterator[tuple[str, Any]]:
        """Each job's key with its answer or `Failure`, as soon as there is one."""

    def close(self) -> None:
        """End the calls that still run."""


class LocalExecutor:
    def __init__(self, slots: int) -> None:
        self._slots = slots
        self._pool = WorkerPool()
        self._threads = ThreadPoolExecutor(slots)

    def slots(self) -> int:
        return self._slots

    def answers(self, jobs: Jobs) -> Iterator[tuple[str, Any]]:
        keys = {
            self._threads.submit(self._pool.call, network.packed, call): key
            for key, (network, call) in jobs.items()
        }
        for future in as_completed(keys):
            yield keys.pop(future), future.result()

    def close(self) -> None:
        self._pool.close()
        self._threads.shutdown(cancel_futures=True)


class DaskExecutor:
    """Dask's scheduler hands the calls of a lost worker to the others."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('a scheduler needs Dask: pip install "fapmip[cluster]"') from None
        if not address.strip():
            raise InputError("the scheduler's address is empty")
        self._address = address
        self._name = uuid4().hex
        self._networks: dict[PackedNetwork, Any] = {}
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a scheduler at {address}: {error}") from None

    def slots(self) -> int:
        return sum(self.threads())

    def threads(self) -> list[int]:
        """The threads of each worker, once there is one."""
        with self._explained():
            try:
                self._client.wait_for_workers(1, timeout=WORKER_SECONDS)
            except TimeoutError:
                raise InputError(f"no worker came within {WORKER_SECONDS} s") from None
            return list(self._client.nthreads().values())

    def answers(self, jobs: Jobs) -> Iterator[tuple[str, Any]]:
        import distributed

        with self._explained():
            keys = {
                self._submit(_call_beside_worker, self._name, self._sent(network), call): key
                for key, (network, call) in jobs.items()
            }
            for future in distributed.as_completed(keys, loop=self._client.loop):
                try:
                    answer = future.result()
                except distributed.KilledWorker:
                    answer = Failure("crashed", "every worker that tried it was lost")
                yield keys.pop(future), answer
                future.release()

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(Exception):  # a worker that is gone has no processes left to end
                self._client.cancel(list(self._networks.values()))
                self._client.run(_close_pool, self._name, on_error="ignore")
        # A client that is closed while it tries to reconnect logs a traceback.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        try:
            self._client.close()
        finally:
            log.disabled = was_disabled

    def _sent(self, network: PackedNetwork) -> Any:
        """A task, not scattered data: the scheduler can make it again for another worker."""
        if network not in self._networks:
            self._networks[network] = self._submit(bytes, network.packed)
        return self._networks[network]

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self._client.submit(function, *arguments, pure=False)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (CancelledError, OSError, ImportError, RuntimeError) as error:
            raise InputError(
                f"the cluster at {self._address} failed ({' '.join(str(error).split())}); "
                "its scheduler must be running, and it and the workers need fapmip installed"
            ) from None


_POOLS: dict[str, WorkerPool] = {}  # on a worker, by client


def _call_beside_worker(client: str, network: bytes, call: Call) -> Any:
    return _POOLS.setdefault(client, WorkerPool()).call(network, call)


def _close_pool(client: str) -> None:
    """The closed pool stays, to turn away calls that were already on their way."""
    _POOLS.setdefault(client, WorkerPool()).close()

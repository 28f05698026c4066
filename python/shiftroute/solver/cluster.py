"""Runs a round's tasks on an executor's workers, and goes on without those that die or stall."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager, suppress
from typing import Any, Generic, TypeVar

from shiftroute.errors import InputError, ServiceError

Result = TypeVar("Result")


@contextmanager
def connect(address: str, *, timeout: float = 10) -> Iterator[Executor]:
    """An executor on the Dask scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise ServiceError("a cluster needs Dask: pip install 'shiftroute[cluster]'") from None
    dask: Any = distributed
    try:
        # A client made with a malformed address hangs as it is thrown away.
        if not address.strip() or not 0 <= dask.comm.get_address_host_port(address)[1] < 65536:
            raise ValueError(address)
    except (ValueError, TypeError, NotImplementedError):
        raise InputError(f"the cluster's address must be like tcp://host:8786, not {address!r}") from None
    try:
        client = dask.Client(address, timeout=timeout, set_as_default=False)
    except Exception as error:
        raise ServiceError(f"could not connect to the Dask scheduler at {address}: {error}") from None
    try:
        try:
            client.wait_for_workers(1, timeout=timeout)
        except Exception:
            raise ServiceError(f"the Dask scheduler at {address} has no workers") from None
        yield client.get_executor(pure=False)
    finally:
        with suppress(Exception):
            client.close(timeout=2)


class Workers(Generic[Result]):
    def __init__(self, executor: Any, assumed: int) -> None:
        """`assumed` is the number of workers, for an executor that does not tell."""
        if hasattr(executor, "get_executor"):
            executor = executor.get_executor(pure=False)
        if not isinstance(executor, Executor):
            raise InputError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}")
        self._executor = executor
        self._count: int = getattr(executor, "_max_workers", assumed)
        self._unfinished: list[Future[Result]] = []
        self._broken = False
        self.answered = 0
        self.lost = 0

    def free(self) -> int:
        """One that is still busy with an earlier round is not, or every later task would queue behind it."""
        if (client := getattr(self._executor, "_client", None)) is not None and not self._broken:
            with suppress(Exception):
                self._count = sum(client.nthreads(callback_timeout=0.25).values())
        self._unfinished = [future for future in self._unfinished if not future.done()]
        return 0 if self._broken else max(0, self._count - len(self._unfinished))

    def run(
        self, tasks: Sequence[Callable[[], Result]], until: float, give_up: Callable[[], bool]
    ) -> list[Result | None]:
        """The result of each task, or None if it failed or is not in by `until` on `time.perf_counter`."""
        began = time.perf_counter()
        futures: list[Future[Result]] = []
        try:
            for task in tasks:
                futures.append(self._executor.submit(task))
        except Exception as error:
            if not self.answered and not self.lost:
                raise ServiceError(f"the executor took no work: {error}") from error
            self._broken = True
        self._unfinished += futures
        stopped = False
        while (left := until - time.perf_counter()) > 0 and not stopped:
            done, waiting = wait(futures, timeout=min(left, 0.05))
            if not waiting:
                break
            if done and until == math.inf:
                # With no time limit, the first answer shows how long the rest should take.
                until = time.perf_counter() + 30 + 10 * (time.perf_counter() - began)
            stopped = give_up()
        results: list[Result | None] = [None] * len(tasks)
        faults = []
        for position, future in enumerate(futures):
            if future.done() and not future.cancelled():
                if (fault := future.exception()) is None:
                    results[position] = future.result()
                elif not isinstance(fault, BrokenExecutor) and type(fault).__name__ != "KilledWorker":
                    faults.append(fault)
        self.answered += len(tasks) - results.count(None)
        self.lost += 0 if stopped else results.count(None)
        if not self.answered and faults and len(faults) == len(tasks):
            raise ServiceError(
                f"every worker failed, with {type(faults[0]).__name__}: {faults[0]}"
            ) from faults[0]
        return results

    def abandon(self) -> None:
        for future in self._unfinished:
            with suppress(Exception):
                future.cancel()

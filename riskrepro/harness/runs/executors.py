"""The two places where a batch can run: this machine, and a Dask cluster."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass

from riskrepro.errors import InputError
from riskrepro.harness.runs import execute

PATIENCE = 15
"""Seconds to wait for a scheduler, and then for its first worker."""


@dataclass(frozen=True)
class Pool:
    executor: Executor
    width: int
    """How many jobs to hand to the executor at a time."""
    stop: Callable[[str], object]
    remote: bool = False
    lost: Callable[[], bool] = lambda: False
    """Whether the jobs that were handed over will never be heard of again."""


@contextlib.contextmanager
def local(jobs: int | None) -> Iterator[Pool]:
    """Each thread only waits for its job's process, so a process that dies fails one run."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    width = jobs or cores or 1
    with ThreadPoolExecutor(width) as executor:
        yield Pool(executor, width, execute.stop)


@contextlib.contextmanager
def cluster(address: str, jobs: int | None) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install it with `pip install distributed`."
        ) from None
    try:
        client = distributed.Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = str(error) or f"nothing came in {PATIENCE:g} s"
        raise InputError(f"No Dask scheduler answers at {address!r}: {cause}") from None

    def stop(batch: str) -> None:
        if client.status == "running":
            client.run(execute.stop, batch, on_error="ignore")

    with client:
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no worker. Start one with `dask worker {address}`."
            ) from None
        width = jobs or 2 * sum(client.nthreads().values())
        executor = client.get_executor(pure=False)
        yield Pool(executor, width, stop, remote=True, lost=lambda: client.status == "closed")

"""Where jobs run: in this process, on this machine's cores, or on a Dask cluster.

Jobs are pure functions and their results are taken in order, so the place changes no result.
"""

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from multiprocessing import get_context, parent_process
from typing import Any, TypeVar

from alpcheck.errors import AlpcheckError, InputError

Job = TypeVar("Job")
Result = TypeVar("Result")

_CONNECT_SECONDS = 15
_WORKER_SECONDS = 60


@dataclass(frozen=True)
class Workers:
    submit: Callable[[Callable[[Any], Any], Any], Any] | None = None
    count: int = 1
    remote: bool = False

    def map(self, work: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
        """Each job's result, in order. Only a few jobs are made ahead, which bounds memory."""
        if self.submit is None:
            yield from map(work, jobs)
            return
        running: deque[Future[Result]] = deque()
        # A block of orders takes as long as twenty of quotes. A remote job carries its data.
        ahead = 3 * self.count + (0 if self.remote else 20)
        for job in jobs:
            running.append(self.submit(work, job))
            if len(running) > ahead:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


@contextmanager
def local(jobs: int) -> Iterator[Workers]:
    if jobs == 1:
        yield Workers()
        return
    # A fork starts at once, but is safe only while this process has one thread.
    forks = sys.platform == "linux" and threading.active_count() == 1
    pool = ProcessPoolExecutor(jobs, get_context("fork" if forks else "spawn"), _start_worker)
    try:
        pool.submit(int).result()
        yield Workers(pool.submit, jobs)
    except BrokenExecutor:
        raise AlpcheckError(
            "a worker process was killed, perhaps for want of memory; try fewer --jobs"
        ) from None
    except BaseException:
        # Otherwise Ctrl-C would wait for the longest book.
        for process in tuple(pool._processes.values()):
            process.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if (parent := parent_process()) is not None:
        parent.join()
        os._exit(1)


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """Jobs carry their data, so no disk is shared, and Dask reruns those of a lost worker."""
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'alpcheck[dask]'") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None

    def submit(work: Callable[[Any], Any], job: Any) -> Any:
        return client.submit(_Call(work, job), pure=False)

    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        yield Workers(submit, sum(client.nthreads().values()), remote=True)
    except (distributed.KilledWorker, distributed.CancelledError, OSError, ImportError) as error:
        raise AlpcheckError(f"the Dask cluster could not finish: {error}") from None
    finally:
        client.close()


class _Call:
    """Keeps Dask from searching a job for tasks of its own."""

    def __init__(self, work: Callable[[Any], Any], job: Any) -> None:
        self._work, self._job = work, job

    def __call__(self) -> Any:
        return self._work(self._job)

"""Run one function over many items in worker processes.

The standard pools give up on all pending work when one process dies, and their workers outlive a
killed parent. Here a death costs one item, and each worker watches its parent.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from ..base.errors import CccError, cause_of
from .resources import usable_cores

Item = TypeVar("Item")
Result = TypeVar("Result")

# How far workers may run ahead of the oldest unfinished item; this bounds the results held.
_LEAD_PER_WORKER = 32
_GRACE_SECONDS = 0.2
# glibc hands large blocks back to the kernel, and each photo then faults them in again page by
# page. Kept, they serve the next photo.
_MALLOC_SETTINGS = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(2**30)}


@dataclass(frozen=True)
class Failure:
    cause: str


def run_in_order(
    function: Callable[[Item], Result], items: Sequence[Item], jobs: int
) -> Generator[Result | Failure]:
    """Yield each item's result in the items' order. A single item runs in this process."""
    if len(items) <= 1:
        os.environ.setdefault("OMP_NUM_THREADS", str(usable_cores()))
        yield from (attempt(function, item) for item in items)
        return
    jobs = min(jobs, len(items))
    threads = max(1, usable_cores() // jobs)
    idle: list[Worker] = []
    busy: dict[Any, tuple[Worker, int]] = {}
    done: dict[int, Result | Failure] = {}
    started = 0
    try:
        idle.extend(Worker(threads) for _ in range(jobs))  # all start up side by side
        for wanted in range(len(items)):
            while True:
                horizon = min(len(items), wanted + _LEAD_PER_WORKER * jobs)
                while len(busy) < jobs and started < horizon:
                    worker = idle.pop() if idle else Worker(threads)
                    busy[worker.pipe] = worker, started
                    worker.give(function, items[started])
                    started += 1
                if wanted in done:
                    break
                for pipe in wait(list(busy)):
                    worker, index = busy[pipe]
                    try:
                        done[index] = worker.pipe.recv()
                        idle.append(worker)
                    except (EOFError, OSError):
                        done[index] = worker.obituary()
                    del busy[pipe]
            yield done.pop(wanted)
    finally:
        stop_workers([*idle, *(worker for worker, _ in busy.values())])


def attempt(function: Callable[[Item], Result], item: Item) -> Result | Failure:
    try:
        with _quiet_libraries():
            return function(item)
    except (CccError, OSError, MemoryError) as error:
        return Failure(cause_of(error))
    except Exception as error:  # one odd file must not end the batch
        return Failure(f"unexpected {type(error).__name__}: {cause_of(error)}")


@contextlib.contextmanager
def _quiet_libraries() -> Iterator[None]:
    """LibRaw and the codecs print their own versions of the errors that we report."""
    if sys.stderr is None:
        yield
        return
    saved = os.dup(2)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


class Worker:
    def __init__(self, threads: int) -> None:
        # A forked process can hang in OpenMP.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end, threads), daemon=True)
        for name, value in _MALLOC_SETTINGS.items():
            os.environ.setdefault(name, value)  # read when a process starts
        with _interrupts_held():
            self.process.start()
        far_end.close()
        self._has_function = False

    def give(self, function: Callable[[Item], object], item: Item) -> None:
        with contextlib.suppress(OSError):  # a death shows when its answer is read
            if not self._has_function:
                self.pipe.send(function)
                self._has_function = True
            self.pipe.send(item)

    def obituary(self) -> Failure:
        stop_workers([self])
        if self.process.exitcode == -9:
            return Failure("its worker was killed, perhaps for lack of memory; try a lower -j")
        return Failure(f"its worker crashed (exit code {self.process.exitcode})")


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """A child inherits the held signal, so Ctrl-C cannot hit it while Python starts up."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # its first start would lift the hold
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def stop_workers(workers: list[Worker]) -> None:
    for worker in workers:
        worker.process.terminate()
    for worker in workers:
        worker.process.join(_GRACE_SECONDS)  # time to remove a half-written file
        worker.process.kill()
        worker.process.join()
        worker.pipe.close()


def _serve(pipe: Connection, threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    os.environ["OMP_NUM_THREADS"] = str(threads)  # LibRaw is not loaded yet
    threading.Thread(target=_die_with_parent, daemon=True).start()
    status = 0
    try:
        function = pipe.recv()
        while True:
            pipe.send(attempt(function, pipe.recv()))
    except (EOFError, OSError, SystemExit):
        status = 128 + signal.SIGTERM
    os._exit(status)  # nothing needs Python's slow shutdown


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

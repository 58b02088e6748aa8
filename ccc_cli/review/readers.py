"""Worker processes that read pictures while the page waits. A crash costs one answer."""

import threading
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from ..base.errors import CccError
from ..batch.resources import usable_cores
from ..batch.settings import Settings
from ..batch.workers import Failure, Worker, stop_workers

Answer = TypeVar("Answer")


class Readers:
    """`lanes` of them serve the thumbnails, and one more the open picture."""

    def __init__(self, settings: Settings, lanes: int) -> None:
        self._work = partial(_call, settings)
        self._turns = threading.Semaphore(lanes + 1)
        self._all: list[Worker] = []
        self._idle = [self._start() for _ in range(lanes)]  # they load while the browser does

    def ask(self, question: Callable[[Settings], Answer]) -> Answer:
        """Any thread may call it."""
        with self._turns:
            try:
                worker = self._idle.pop()
            except IndexError:
                worker = self._start()
            worker.give(self._work, question)
            try:
                answer: Answer | Failure = worker.pipe.recv()
                self._idle.append(worker)
            except (EOFError, OSError):
                answer = worker.obituary()
        if isinstance(answer, Failure):
            raise CccError(answer.cause)
        return answer

    def close(self) -> None:
        stop_workers(self._all)

    def _start(self) -> Worker:
        self._all.append(worker := Worker(usable_cores()))
        return worker


def _call(settings: Settings, question: Callable[[Settings], object]) -> object:
    return question(settings)

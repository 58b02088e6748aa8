"""Time whole commands, and calls in this process."""

import contextlib
import os
import shutil
import statistics
import subprocess
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import psutil


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # the peak of its largest process


def _watch(process: psutil.Process, peaks: list[int], done: threading.Event) -> None:
    # The kernel's own peak for each process: `getrusage` would count this one's too.
    while not done.wait(0.05):
        with contextlib.suppress(psutil.Error, OSError, IndexError):
            for each in (process, *process.children(recursive=True)):
                status = Path(f"/proc/{each.pid}/status").read_text()
                peaks.append(int(status.partition("VmHWM:")[2].split()[0]))


def _run_once(command: str, folder: Path) -> Cost:
    shutil.rmtree(folder / "out", ignore_errors=True)
    (folder / "out").mkdir()
    os.sync()  # so that no command pays for its predecessor's writes
    peaks, done, start = [0], threading.Event(), time.perf_counter()
    with subprocess.Popen(
        ["bash", "-ec", command], cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as process:
        threading.Thread(target=_watch, args=(psutil.Process(process.pid), peaks, done)).start()
        messages = process.communicate()[1]
    seconds = time.perf_counter() - start
    done.set()
    if process.returncode:
        raise SystemExit(f"{command} failed:\n{messages.decode()}")
    return Cost(seconds, max(peaks) / 1024)


def time_commands(commands: Mapping[str, str], folder: Path, rounds: int) -> dict[str, Cost]:
    """Median costs. The commands take turns, so that a slow spell hits all alike."""
    runs = [
        {name: _run_once(line, folder) for name, line in commands.items()} for _ in range(rounds)
    ]
    return {
        name: Cost(
            statistics.median(run[name].seconds for run in runs),
            max(run[name].megabytes for run in runs),
        )
        for name in commands
    }


def time_call(call: Callable[[], object], rounds: int) -> float:
    seconds = []
    for _ in range(rounds):
        start = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)

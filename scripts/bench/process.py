"""Runs a program, and measures its time and memory."""

import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TIMEOUT = 600
SAMPLE_SECONDS = 0.01


class Failure(Exception):
    """A program failed, or two results that must agree do not."""


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float
    heap: int | None
    """The peak of resident memory that maps no file, in bytes; None where /proc does not tell."""


def heap_of(pid: int) -> int | None:
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return None
    return next((int(line.split()[1]) * 1024 for line in lines if line.startswith("RssAnon:")), None)


def execute(command: Sequence[object], stdin: Path | None = None) -> Usage:
    """Standard output is discarded. Heap is sampled: the kernel's own peak counts mapped files, and this process."""
    words = [str(word) for word in command]
    samples: list[int] = []
    ended = threading.Event()
    with tempfile.TemporaryFile() as errors, open(stdin or os.devnull, "rb") as source:
        start = time.perf_counter()
        try:
            child = subprocess.Popen(words, stdin=source, stdout=subprocess.DEVNULL, stderr=errors)
        except OSError as error:
            raise Failure(str(error)) from error

        def watch() -> None:
            while not ended.wait(SAMPLE_SECONDS):
                if heap := heap_of(child.pid):
                    samples.append(heap)
                if time.perf_counter() - start > TIMEOUT:
                    child.kill()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        _, status, used = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        ended.set()
        watcher.join()
        if child.returncode:
            errors.seek(0)
            message = errors.read().decode(errors="replace")[-500:]
            raise Failure(f"{' '.join(words)}: status {child.returncode}\n{message}")
    return Usage(seconds, used.ru_utime + used.ru_stime, max(samples, default=None))

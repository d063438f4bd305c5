"""Tasks, and running them in worker processes on this machine."""

import contextlib
import gc
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from jpong_assets.config.home import core_count
from jpong_assets.config.project import Project
from jpong_assets.engine.builder import Builder, Outcome
from jpong_assets.engine.failures import record_failure
from jpong_assets.engine.versioning import hash_of
from jpong_assets.steps.step import Say
from jpong_catalog.manifest import Address
from jpong_model.planning.memory import release_freed_memory

_WATCH_SECONDS = 1
_KILLED = "Its process was killed, most likely for want of memory. Run again, with fewer --workers if it recurs."


@dataclass(frozen=True)
class Task:
    """A partition to bring up to date under these flags."""

    target: Address
    flags: Mapping[str, Any]


def task_runner(home: Path, say: Say, threads: int | None = None) -> Callable[[Task], Outcome]:
    """Runs tasks one after another, reading the inputs that they share once."""
    builders: dict[str, Builder] = {}

    def run(task: Task) -> Outcome:
        key = hash_of(task.flags)
        if key not in builders:
            builders[key] = Builder(Project(home, {"threads": threads, **task.flags} if threads else task.flags), say)
        outcome = builders[key].make(task.target)
        if "case" in task.target.partition:
            # A finished model is gigabytes in reference cycles, which would otherwise outlast the next one's start.
            gc.collect()
            release_freed_memory()
        return outcome

    return run


def share_of_cores(project: Project, plans: int) -> int:
    """One plan a core is faster than each plan in turn on all cores."""
    return project.settings.threads or max(1, core_count() // max(1, min(project.workers, plans)))


class _Worker:
    """Puts the process's messages in `inbox`, and None at its end.

    It is no `multiprocessing` process, which would run a calling script again, and which Celery's may not start.
    """

    def __init__(self, home: Path, threads: int, inbox: "SimpleQueue[tuple[_Worker, Outcome | str | None]]") -> None:
        command = [sys.executable, "-P", "-m", "jpong_assets.engine.worker", str(home), str(threads), str(os.getpid())]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path)}
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        self._inbox = inbox
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, task: Task) -> None:
        assert self._process.stdin is not None
        with contextlib.suppress(OSError):  # Its end is reported by `_listen`.
            self._process.stdin.write(pickle.dumps(task))
            self._process.stdin.flush()

    def kill(self) -> None:
        assert self._process.stdin is not None
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            self._process.stdin.close()

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as answers, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._inbox.put((self, pickle.load(answers)))
        self._inbox.put((self, None))


def run_in_workers(
    home: Path, tasks: Sequence[Task], say: Say, *, workers: int, threads: int, watch: Callable[[], None] = lambda: None
) -> Iterator[Outcome]:
    """A worker that dies fails its own task and no other. If `watch`, called each second, raises, all die."""
    inbox: SimpleQueue[tuple[_Worker, Outcome | str | None]] = SimpleQueue()
    pending, due = list(reversed(tasks)), 0.0
    busy: dict[_Worker, Task] = {}
    started: list[_Worker] = []

    def hand_out(worker: _Worker | None) -> None:
        if not pending:
            return
        if worker is None:
            started.append(worker := _Worker(home, threads, inbox))
        busy[worker] = pending.pop()
        worker.send(busy[worker])

    try:
        for _ in range(workers):
            hand_out(None)
        while busy:
            if time.monotonic() >= due:
                watch()
                due = time.monotonic() + _WATCH_SECONDS
            try:
                worker, message = inbox.get(timeout=_WATCH_SECONDS)
            except Empty:
                continue
            if isinstance(message, str):
                say(message)
            elif task := busy.pop(worker, None):
                if message is None:
                    record_failure(Project(home, task.flags), task.target, _KILLED, passing=False)
                hand_out(worker if message else None)
                yield message or Outcome(task.target, error=_KILLED)
    finally:
        for worker in started:
            worker.kill()

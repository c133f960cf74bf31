"""Processes that compile kernels side by side, so that the user's own never imports numba.

A worker reads one request a line, and answers each with a size and an object file. It ends when
its input does. Where no worker can be started, the kernels are compiled in this process.
"""

from __future__ import annotations

import gc
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from puzzledsl.runtime import forks, quotas, store
from puzzledsl.runtime.budget import INTERPRETER_MEMORY, Progress, default_memory

MOST_WORKERS = 4
WORKER_MEMORY = 250 << 20
IDLE_SECONDS = 15.0  # a worker waits this long for more, since a new one takes a second to start
COMPILING = "compiling kernels for this machine (only the first time)"

_READY = b"puzzledsl is ready\n"  # a site's start-up scripts may print before it

# A fork in the middle of `Popen` would keep open a pipe for whose closing that call waits.
_starting = threading.RLock()
forks.delay_forks(_starting)


class Pool:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: list[str] = []  # the most urgent first
        self._results: dict[str, bytes | None] = {}  # None: no worker could compile it
        self._ordered: set[str] = set()
        self._workers = 0

    def submit(self, requests: list[str]) -> None:
        with self._changed:
            self._waiting += [each for each in dict.fromkeys(requests) if each not in self._ordered]
            self._ordered.update(requests)
            self.staff(len(self._waiting))
            self._changed.notify_all()

    def staff(self, wanted: int = MOST_WORKERS) -> None:
        with self._changed:
            while self._workers < min(_room(), wanted):
                self._workers += 1
                threading.Thread(target=self._tend, name="kernel compiler", daemon=True).start()

    def result(self, request: str, progress: Progress | None) -> bytes:
        self.submit([request])
        with self._changed:
            self._waiting.sort(key=lambda each: each != request)
            while request not in self._results:
                if progress:
                    progress(COMPILING, len(self._results) / len(self._ordered))
                self._changed.wait(0.1)
        if (code := self._results[request]) is None:
            from puzzledsl.runtime import toolchain

            if progress:
                progress(COMPILING, None)
            code = toolchain.compile_request(request)
            store.write(request.split()[0], code)
        return code

    def _tend(self) -> None:
        worker = _start()
        while request := self._next():
            symbol = request.split()[0]
            code = store.read(symbol)  # another process may have been quicker
            if code is None and worker and (code := _ask(worker, request)):
                store.write(symbol, code)
            with self._changed:
                self._results[request] = code
                self._changed.notify_all()
        if worker:
            worker.kill()
            with suppress(OSError):
                worker.communicate()

    def _next(self) -> str | None:
        with self._changed:
            if self._changed.wait_for(lambda: self._waiting, IDLE_SECONDS):
                return self._waiting.pop(0)
            self._workers -= 1
            return None


def _room() -> int:
    """How many workers the cores allow, and the memory that a search leaves."""
    spare = quotas.memory() - default_memory() - INTERPRETER_MEMORY
    return max(1, int(min(MOST_WORKERS, quotas.cores(), spare / WORKER_MEMORY)))


def _start() -> subprocess.Popen[bytes] | None:
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if not is_python or getattr(sys, "frozen", False):
        return None  # it is a program that embeds Python
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    environment["PYTHONPATH"] = str(Path(__file__).parents[2])
    environment["PYTHONPATH"] += "".join(os.pathsep + entry for entry in sys.path[1:] if entry)
    with suppress(OSError, ValueError):
        with _starting:
            worker = subprocess.Popen(
                [sys.executable, "-P", "-c", f"import {__name__} as w; w.serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=environment,
                start_new_session=True,  # Ctrl-C is for the parent
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        if worker.stdout and any(line.endswith(_READY) for line in worker.stdout):
            return worker
        worker.communicate()
    return None


def _ask(worker: subprocess.Popen[bytes], request: str) -> bytes | None:
    assert worker.stdin and worker.stdout
    with suppress(OSError):
        worker.stdin.write(f"{request}\n".encode())
        worker.stdin.flush()
        size = int.from_bytes(worker.stdout.read(8))
        if size and len(code := worker.stdout.read(size)) == size:
            return code
    return None


def serve() -> None:
    """A worker's whole life. If it fails, its parent compiles again and so shows the error."""
    gc.disable()  # compiling makes many objects, and a worker does not live long
    from puzzledsl.runtime import toolchain

    toolchain.defer_machine_code()
    toolchain.warm_up()
    output, sys.stdout = sys.stdout.buffer, sys.stderr
    output.write(_READY)
    output.flush()
    for request in sys.stdin:
        code = toolchain.compile_request(request)
        output.write(len(code).to_bytes(8) + code)
        output.flush()
    os._exit(0)


pool = Pool()
forks.in_child(lambda: globals().update(pool=Pool()))  # a child has none of the pool's threads

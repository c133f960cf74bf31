"""The `puzzledsl` command."""

from __future__ import annotations

import gc
import os
import sys
import threading
from contextlib import suppress
from typing import NoReturn

from puzzledsl.cli.terminal import prepare_streams

_CRASHED = 70  # a fault of ours, which must not pass for "not solvable"
_INTERRUPTED = 130
_STACK_BYTES = 32 << 20  # LLVM recurses deeply, and some systems give a thread very little


def main() -> NoReturn:
    """Run the command on a thread of its own, so that Ctrl-C never waits for native code."""
    prepare_streams()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads are slow to start, and idle
    statuses: list[int] = []

    def work() -> None:
        gc.disable()  # imports make many objects and no garbage
        from puzzledsl.cli.app import run

        gc.freeze()
        gc.enable()
        statuses.append(run(sys.argv[1:]))

    try:
        threading.stack_size(_STACK_BYTES)
        worker = threading.Thread(target=work, daemon=True)
        worker.start()
        while worker.is_alive():
            worker.join(0.1)
    except KeyboardInterrupt:
        _abandon()
    for descriptor, stream in enumerate((sys.stdout, sys.stderr), 1):
        try:
            stream.flush()
        except (OSError, AttributeError):  # else Python would complain again as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    status = statuses[0] if statuses else _CRASHED
    if "distributed" not in sys.modules and sys.gettrace() is sys.getprofile() is None:
        os._exit(status)  # all is written, and taking the modules apart is a twentieth of a run
    sys.exit(status)


def _abandon() -> NoReturn:
    """Exit at once. It takes no lock and imports nothing, since the worker may hold any lock."""
    try:
        with suppress(KeyError, AttributeError):
            sys.modules["puzzledsl.storage.atomic"].discard_unfinished()
        os.write(2, b"\x1b[?25h\ninterrupted\n" if os.isatty(2) else b"interrupted\n")
    finally:
        os._exit(_INTERRUPTED)

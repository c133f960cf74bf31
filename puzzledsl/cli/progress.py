"""What the library is doing: a bar on a terminal, and otherwise a line for each slow step."""

from __future__ import annotations

import re
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from rich.progress import Progress

QUIET_SECONDS = 0.5  # quick work says nothing

_TICK_SECONDS = 0.1
_SECONDS_BETWEEN_LINES = 1.0
_SLOWING = 0.5  # of the time that a step has been shown, until its next line
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def plain(text: str) -> str:
    """Spell out the characters that would steer a terminal."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


class ProgressDisplay:
    """The library's progress callback. A thread draws, since a step may be silent for long."""

    def __init__(self) -> None:
        self._step: tuple[str, float | None] | None = None
        self._due = 0.0  # nothing is shown before this time
        self._said: set[str] = set()
        self._times: dict[str, tuple[float, float]] = {}  # of the last step's first and last lines
        self._bar: Progress | None = None
        self._lock = threading.RLock()
        self._ended = threading.Event()

    def __call__(self, doing: str, done: float | None = None) -> None:
        if self._step is None:
            self._due = time.monotonic() + QUIET_SECONDS
        self._step = doing, done

    def __enter__(self) -> None:
        threading.Thread(target=self._watch, daemon=True).start()

    def __exit__(self, *error: object) -> None:
        self._ended.set()
        with self.hidden():
            self._step = None

    @contextmanager
    def hidden(self, stream: TextIO | None = None) -> Iterator[None]:
        """Keep the bar out of the way while stderr, or the stream, is written to."""
        with self._lock:
            if stream is None or stream.isatty():
                self._due = time.monotonic() + QUIET_SECONDS
                if self._bar is not None:
                    self._bar.stop()
                    self._bar = None
            yield

    def _watch(self) -> None:
        while not self._ended.wait(_TICK_SECONDS):
            with self._lock, suppress(OSError):
                if self._step and time.monotonic() >= self._due and sys.stderr:
                    doing, done = plain(self._step[0]), self._step[1]
                    if sys.stderr.isatty():
                        self._draw(doing, done)
                    elif doing not in self._said:
                        self._say(doing)

    def _say(self, doing: str) -> None:
        """A step whose details keep changing is repeated ever more seldom."""
        step, now = doing.partition(":")[0], time.monotonic()
        first, last = self._times.get(step, (now, now))
        if now - last >= (last - first) * _SLOWING:
            print(f"{doing}...", file=sys.stderr, flush=True)
            self._said.add(doing)
            self._times = {step: (first, now)}
            self._due = now + _SECONDS_BETWEEN_LINES

    def _draw(self, doing: str, done: float | None) -> None:
        from rich import console, progress

        if self._bar is None:
            self._bar = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.TaskProgressColumn(),
                console=console.Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._bar.add_task(doing)
        (task,) = self._bar.tasks
        task.description, task.completed = doing, done or 0.0
        task.total = None if done is None else 1.0
        self._bar.start()  # only now, since the first start draws the bar
        self._bar.refresh()

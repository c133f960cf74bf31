"""Setting up stdout and stderr for what they lead to."""

from __future__ import annotations

import codecs
import io
import sys

_STD_OUTPUT_HANDLE = -11
_ENABLE_VIRTUAL_TERMINAL_PROCESSING = 4


def prepare_streams() -> None:
    """A letter that cannot be written is escaped, in a way that states and moves read back.

    Redirected in a legacy code page, that is every letter beyond ASCII: a file does not tell its
    code page.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    out = sys.stdout
    if not isinstance(out, io.TextIOWrapper) or out.isatty():
        return
    if not codecs.lookup(out.encoding).name.startswith("utf"):
        out.reconfigure(encoding="ascii", errors="backslashreplace")


def shows_colours() -> bool:
    """A Windows console prints ANSI codes as text until it is told to obey them."""
    if sys.platform != "win32":
        return True
    import ctypes
    from ctypes import wintypes

    system, mode = ctypes.WinDLL("kernel32"), wintypes.DWORD()
    system.GetStdHandle.restype = wintypes.HANDLE
    console = wintypes.HANDLE(system.GetStdHandle(_STD_OUTPUT_HANDLE))
    if not system.GetConsoleMode(console, ctypes.byref(mode)):
        return False
    return bool(system.SetConsoleMode(console, mode.value | _ENABLE_VIRTUAL_TERMINAL_PROCESSING))

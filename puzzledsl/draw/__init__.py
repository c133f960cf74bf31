"""Pictures of states, solutions, tables and algorithms. Each part is imported on first use."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["algorithms_page", "solution_page", "svg", "table_page", "terminal"]

if TYPE_CHECKING:
    from puzzledsl.draw.algorithm_sheet import algorithms_page
    from puzzledsl.draw.ansi import terminal
    from puzzledsl.draw.playback import solution_page
    from puzzledsl.draw.sheet import table_page
    from puzzledsl.draw.vector import svg
else:
    _HOMES = {
        "algorithms_page": "algorithm_sheet",
        "solution_page": "playback",
        "svg": "vector",
        "table_page": "sheet",
        "terminal": "ansi",
    }

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

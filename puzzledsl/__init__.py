"""Describe a puzzle in a small language, and a compiler derives its solver.

The public interface is what this module and `puzzledsl.draw` export; other modules may change.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from puzzledsl.api import (
        algorithms,
        compile,
        distances,
        export,
        generate,
        info,
        random_walks,
        register,
        scramble,
        scramble_moves,
        state_graph,
    )
    from puzzledsl.batch.levels import solve_levels
    from puzzledsl.errors import OutOfBudget, PuzzleError, Unsolvable
    from puzzledsl.estimates import Estimate, Table
    from puzzledsl.formats import convert, from_generators
    from puzzledsl.language import parse
    from puzzledsl.loading import load
    from puzzledsl.methods.guest import Method
    from puzzledsl.model.puzzle import Puzzle, State
    from puzzledsl.solution import Solution
    from puzzledsl.solver import Solver

__all__ = [
    "Estimate",
    "Method",
    "OutOfBudget",
    "Puzzle",
    "PuzzleError",
    "Solution",
    "Solver",
    "State",
    "Table",
    "Unsolvable",
    "algorithms",
    "compile",
    "convert",
    "distances",
    "export",
    "from_generators",
    "generate",
    "info",
    "load",
    "parse",
    "random_walks",
    "register",
    "scramble",
    "scramble_moves",
    "solve_levels",
    "state_graph",
]

_HOMES = (
    "errors",
    "model.puzzle",
    "solution",
    "language",
    "loading",
    "formats",
    "estimates",
    "api",
    "batch.levels",
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import on first use, so that the command line can set itself up before numpy loads."""
        if name not in __all__:
            raise AttributeError(f"module 'puzzledsl' has no attribute '{name}'")
        _import_module("puzzledsl.draw.notebook").install()
        modules = (_import_module(f"puzzledsl.{home}") for home in _HOMES)
        globals()[name] = next(vars(module)[name] for module in modules if name in vars(module))
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__

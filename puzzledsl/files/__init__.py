"""Solvers as files: what the format holds, how older versions are read, and the cache's keys."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial

from puzzledsl import storage
from puzzledsl.contract import Recipe
from puzzledsl.estimates import fingerprints
from puzzledsl.estimates.on_group.folded import FoldedTable
from puzzledsl.files.schema import SCHEMA
from puzzledsl.methods.guest import GUESTS
from puzzledsl.model.checking import check_definition
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.planning.compiling import Compiled, Stored, compile_puzzle
from puzzledsl.runtime.budget import Budget

_SOLVERS = storage.Cache("solvers", Compiled, SCHEMA, lambda each: each.checked("a cached solver"))
_PUZZLES = storage.Cache("puzzles", Puzzle, SCHEMA, check_definition)
# A search checks a table against its puzzle, which is the key.
TABLES = storage.Cache("tables", FoldedTable, SCHEMA, lambda table: None)


def save(path: str | os.PathLike[str], compiled: Compiled) -> None:
    storage.save(path, compiled, SCHEMA)


def load(path: str | os.PathLike[str]) -> Compiled:
    name = os.fspath(path)
    return storage.load(path, Stored, SCHEMA).current(name).checked(name)


def dumps(compiled: Compiled) -> bytes:
    return storage.dumps(compiled, SCHEMA)


def size_of(compiled: Compiled) -> int:
    return storage.size_of(compiled, SCHEMA)


def loads(data: bytes) -> Compiled:
    return storage.loads(data, Stored, SCHEMA).current("the solver").checked("the solver")


def cached_solver(puzzle: Puzzle, recipe: Recipe, time: float | None, budget: Budget) -> Compiled:
    """From the user's cache, or else compiled and put there."""
    build = partial(compile_puzzle, puzzle, recipe, time, budget, size_of)
    return _SOLVERS.fetch(_key(puzzle, recipe, time, budget), build)


def solver_in_cache(puzzle: Puzzle, recipe: Recipe, budget: Budget) -> Compiled | None:
    return _SOLVERS.load(_key(puzzle, recipe, None, budget))


def has_solver(puzzle: Puzzle, recipe: Recipe, budget: Budget) -> bool:
    return _SOLVERS.has(_key(puzzle, recipe, None, budget))


def _key(puzzle: Puzzle, recipe: Recipe, time: float | None, budget: Budget) -> object:
    """A registered method is known by its name and its class, and not by its source."""
    guests = tuple(f"{name} {type(method).__qualname__}" for name, method in GUESTS.items())
    return puzzle, recipe, time, budget.memory, budget.seed, guests, fingerprints(puzzle)


def cached_puzzle(source: object, parse: Callable[[], Puzzle]) -> Puzzle:
    """The same for a puzzle's text and parameters, since the parser is slow to set up."""
    return _PUZZLES.fetch(source, parse)

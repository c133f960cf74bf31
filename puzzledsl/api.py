"""The functions that take a puzzle and work something out."""

from __future__ import annotations

import os
from collections.abc import Sequence
from itertools import islice

from puzzledsl.compiling import analyse, compile_puzzle
from puzzledsl.contract import Distances, Facts, Recipe
from puzzledsl.errors import PuzzleError
from puzzledsl.files import cached_solver
from puzzledsl.model.puzzle import Puzzle, State
from puzzledsl.runtime.budget import Budget, Progress
from puzzledsl.runtime.jit import reporting
from puzzledsl.solver import Solver


def compile(
    puzzle: Puzzle,
    *,
    method: str = "auto",
    order: str | Sequence[str] = "korf",
    time: float | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    cache: bool = False,
) -> Solver:
    """Derive a solver. With `cache`, it is kept in the user's cache folder for the next call.

    The same arguments give the same solver with any `threads`, unless real `time` runs out.
    """
    budget = Budget.of(time, memory, threads, seed, progress)
    if order not in ("korf", "search"):
        order = tuple(order.split() if isinstance(order, str) else map(str, order))
    if order != "korf" and method == "cycles":
        raise PuzzleError("an order is for a macro table, and the method 'cycles' has none")
    recipe = Recipe("macro" if method == "auto" and order != "korf" else method, order)
    with reporting(progress):
        if cache:
            return Solver(cached_solver(_checked(puzzle), recipe, time, budget), uses_cache=True)
        return Solver(compile_puzzle(_checked(puzzle), recipe, time, budget))


def info(
    puzzle: Puzzle,
    *,
    memory: int | str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Facts:
    """The puzzle's kind, number of states, orbits, and the methods that apply."""
    with reporting(progress):
        budget = Budget.of(None, memory, threads, None, progress).for_compiling(None)
        return analyse(_checked(puzzle), budget).facts()


def scramble(
    puzzle: Puzzle, n: int = 1, *, seed: int | None = None, progress: Progress | None = None
) -> list[State]:
    """Uniformly random solvable states."""
    if n < 0:
        raise PuzzleError(f"the number of states is 0 or more, not {n}")
    budget = Budget.of(
        seed=int.from_bytes(os.urandom(7)) if seed is None else seed, progress=progress
    )
    with reporting(progress):
        states = analyse(_checked(puzzle), budget).random_states(budget.seed)
        return [State(puzzle, cells) for cells in islice(states, n)]


def distances(
    puzzle: Puzzle,
    *,
    max_depth: int | None = None,
    from_start: bool = False,
    time: float | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Distances[State]:
    """God's algorithm: how many states need 0, 1, 2... moves, and some of the farthest.

    If the puzzle has a start, they are those that it leads to. `from_start` counts those by their
    distance from it instead.
    """
    if from_start and _checked(puzzle).initial is None:
        raise PuzzleError(f"{puzzle.name} declares no start, so a state has to be given")
    if max_depth is not None and max_depth < 0:
        raise PuzzleError(f"the maximum depth is 0 or more, not {max_depth}")
    budget = Budget.of(time, memory, threads, None, progress)
    with reporting(progress):
        found = analyse(_checked(puzzle), budget).distances(max_depth, from_start)
    return Distances(found.counts, tuple(State(puzzle, c) for c in found.farthest), found.complete)


def export(solver: Solver) -> str:
    """A Python module that solves by the macro table, with the standard library alone."""
    from puzzledsl.exporting import module_text

    return module_text(solver._with_macros)


def _checked(puzzle: Puzzle) -> Puzzle:
    if not isinstance(puzzle, Puzzle):
        raise PuzzleError(
            f"expected a puzzle from puzzledsl.load or puzzledsl.parse, not {type(puzzle).__name__}"
        )
    return puzzle

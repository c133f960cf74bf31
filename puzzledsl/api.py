"""The functions that take a puzzle and work something out."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

from puzzledsl.contract import Allowance, Distances, Facts, Recipe
from puzzledsl.errors import PuzzleError
from puzzledsl.estimates import Estimate, register_estimate
from puzzledsl.files import cached_solver, size_of
from puzzledsl.methods.guest import GUESTS, Method
from puzzledsl.model.level_text import game_of
from puzzledsl.model.puzzle import Puzzle, State
from puzzledsl.model.transformations import without_costs
from puzzledsl.planning import recipes
from puzzledsl.planning.compiling import compile_puzzle
from puzzledsl.runtime import quotas
from puzzledsl.runtime.budget import Budget, Progress
from puzzledsl.runtime.jit import reporting
from puzzledsl.solution import AlgorithmCase
from puzzledsl.solver import Solver

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from puzzledsl.generating.levels import NewLevel
    from puzzledsl.generating.scrambles import Scramble
    from puzzledsl.generating.walks import Walk
    from puzzledsl.planning.survey import Survey

SCRAMBLE_SECONDS = 60.0  # `scramble_moves` draws and proves so long for each, if none is given.
LEVEL_SECONDS = 60.0  # `generate` looks so long for each level, if no time is given.


def compile(
    puzzle: Puzzle,
    *,
    method: str = "auto",
    order: str | Sequence[str] = "korf",
    macro_price: float | None = None,
    size: int | str | None = None,
    time: float | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    cache: bool = False,
) -> Solver:
    """Derive a solver. With `cache`, it is kept in the user's cache folder for the next call.

    With a `size`, its file is no larger, and its answers are as short as that allows.
    The same arguments give the same solver with any `threads`, unless real `time` runs out.
    """
    budget = Budget.of(time, memory, threads, seed, progress)
    recipe = recipes.recipe_for(method, order, macro_price, has_cache=cache)
    if size is not None:
        recipe = replace(recipe, allowance=Allowance(recipes.read_file_size(size)))
    with reporting(progress), quotas.at_most(threads):
        if cache:
            return Solver(cached_solver(_checked(puzzle), recipe, time, budget), uses_cache=True)
        return Solver(compile_puzzle(_checked(puzzle), recipe, time, budget, size_of))


def info(
    puzzle: Puzzle,
    *,
    memory: int | str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Facts:
    """The puzzle's kind, number of states, orbits, and the methods that apply."""
    with reporting(progress), quotas.at_most(threads):
        budget = Budget.of(None, memory, threads, None, progress).for_compiling(None)
        return _survey(puzzle, budget).facts()


def scramble(
    puzzle: Puzzle, n: int = 1, *, seed: int | None = None, progress: Progress | None = None
) -> list[State]:
    """Uniformly random solvable states."""
    if n < 0:
        raise PuzzleError(f"the number of states is 0 or more, not {n}")
    budget = Budget.of(seed=seed, progress=progress)
    with reporting(progress):
        states = _survey(puzzle, budget).random_states(seed)
        return [State(puzzle, cells) for cells in islice(states, n)]


def scramble_moves(
    source: Puzzle | Solver,
    n: int = 1,
    *,
    at_least: int = 0,
    goal: str | None = None,
    any_rotation: bool = False,
    notation: str | None = None,
    time: float | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    cache: bool = False,
) -> Iterator[Scramble]:
    """Moves from the solved puzzle to uniformly random states that need `at_least` so many.

    With a named `goal`, the states are those that meet it. The `time` is for each scramble.
    A solver lends its tables.
    """
    from puzzledsl.generating.scrambles import Scrambles, Wish

    declared = source.puzzle if isinstance(source, Solver) else _checked(source)
    if n < 0 or at_least < 0:
        cause = f"the number of scrambles and their least distance are 0 or more, not {n}"
        raise PuzzleError(f"{cause}, {at_least}")
    Budget.of(time, seed=seed)
    budget = Budget.of(None, memory, threads, None, progress)

    def solver_for(puzzle: Puzzle) -> Solver:
        if isinstance(source, Solver) and source.puzzle == puzzle:
            return source
        return compile(puzzle, memory=memory, threads=threads, progress=progress, cache=cache)

    named = None if goal is None else declared.using(goal=goal, any_rotation=any_rotation)
    puzzle = declared.using(any_rotation=any_rotation)
    scrambles = Scrambles(puzzle, Wish(at_least, named, notation, seed), solver_for, budget)

    def next_scramble() -> Scramble:
        with reporting(progress), quotas.at_most(threads):
            return scrambles.take(SCRAMBLE_SECONDS if time is None else time)

    return (next_scramble() for _ in range(n))


def random_walks(
    puzzle: Puzzle,
    length: int,
    n: int = 1,
    *,
    seed: int | None = None,
    progress: Progress | None = None,
) -> list[Walk]:
    """So many random moves from the start, or else from the goal; for states too many to list."""
    from puzzledsl.generating.walks import Walks

    if n < 0 or length < 0:
        raise PuzzleError(f"the number of walks and their length are 0 or more, not {n}, {length}")
    walks = Walks(_checked(puzzle), Budget.of(seed=_any_if_none(seed), progress=progress))
    with reporting(progress):
        return [walks.take(length) for _ in range(n)]


def generate(
    puzzle: Puzzle,
    n: int = 1,
    *,
    at_least: int | None = None,
    unique: bool = False,
    time: float | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Iterator[NewLevel]:
    """New levels with the pieces, walls and targets of the puzzle's own, each as it is found.

    They cost `at_least` so much, or else are the hardest of a short search. With `unique`, their
    shortest solutions differ only in the order of independent moves. The `time` is for each level.
    If it runs out, the OutOfBudget has the hardest level that was found as `best`, or None.
    """
    from puzzledsl.generating.levels import Generator

    if n < 0:
        raise PuzzleError(f"the number of levels is 0 or more, not {n}")
    if at_least is not None and at_least < 1:
        raise PuzzleError(f"a level's least cost is 1 or more, not {at_least}")
    game_of(_checked(puzzle))
    budget = Budget.of(time, memory, threads, _any_if_none(seed), progress)
    generator = Generator(puzzle, at_least, unique, budget)

    def next_level() -> NewLevel:
        with reporting(progress), quotas.at_most(threads):
            return generator.next_level(LEVEL_SECONDS if time is None else time)

    return (next_level() for _ in range(n))


def distances(
    puzzle: Puzzle,
    *,
    max_depth: int | None = None,
    from_start: bool = False,
    subgroup: str | Iterable[str] | None = None,
    all_cosets: bool = False,
    resume: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    time: float | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Distances[State]:
    """God's algorithm: how many states need 0, 1, 2... moves, and some of the farthest.

    If the puzzle has a start, they are those that it leads to. `from_start` counts those by their
    distance from it instead.

    With the moves of a `subgroup`, they are the states that those lead to from the start, or else
    from the goal; beyond `max_depth` they are listed by upper bounds. `all_cosets` adds up all such
    sets, on the `executor` if there is one, and keeps those that are done in the file `resume`.
    """
    if subgroup is None and all_cosets:
        raise PuzzleError("cosets are those of a subgroup, so its moves have to be given")
    if subgroup is not None and from_start:
        raise PuzzleError("a coset is counted by the distance to the goal, and not from the start")
    if not all_cosets and (resume is not None or executor is not None):
        raise PuzzleError("only a count of all cosets can be resumed or shared out")
    if from_start and _checked(puzzle).initial is None:
        raise PuzzleError(f"{puzzle.name} declares no start, so a state has to be given")
    if max_depth is not None and max_depth < 0:
        raise PuzzleError(f"the maximum depth is 0 or more, not {max_depth}")
    budget = Budget.of(time, memory, threads, None, progress)
    with reporting(progress), quotas.at_most(threads):
        if subgroup is None:
            found = _survey(puzzle, budget).distances(max_depth, from_start)
        else:
            from puzzledsl.planning.cosets import CosetCensus

            moves = _checked(puzzle).using(moves=subgroup).moves
            census = CosetCensus(puzzle, moves, replace(budget, executor=executor))
            depth = math.inf if max_depth is None else max_depth
            if all_cosets:
                found = census.of_all(depth, resume)
            else:
                found = census.of_state(puzzle.origin, depth)
    farthest = tuple(State(puzzle, cells) for cells in found.farthest)
    return Distances(found.counts, farthest, found.complete, found.exact_to, found.uncounted)


def state_graph(
    puzzle: Puzzle,
    *,
    time: float | None = None,
    memory: int | str | None = None,
    progress: Progress | None = None,
) -> str:
    """The states of a small puzzle and the moves between them, in the DOT language of Graphviz."""
    from puzzledsl.planning.state_graph import StateGraph

    with reporting(progress):
        return StateGraph(_checked(puzzle), Budget.of(time, memory, progress=progress)).dot()


def algorithms(
    source: Puzzle | Solver,
    from_goal: str,
    *,
    adjust: str | Iterable[str] | None = None,
    limit: int = 1,
    slack: int = 0,
    costs: Mapping[str, int] | None = None,
    resume: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    time: float | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    cache: bool = False,
) -> Iterator[AlgorithmCase]:
    """Every case that meets the named goal but not the puzzle's own, up to adjusting moves.

    Each has its best `limit` algorithms among those within `slack` moves of its shortest, by
    length or else by the moves' costs, and gets so much `time`. A solver lends its tables.
    Finished cases are kept in the file `resume`.
    """
    from puzzledsl.algsets import listing

    declared = source.puzzle if isinstance(source, Solver) else _checked(source)
    if limit < 1 or slack < 0:
        raise PuzzleError(
            f"the limit is 1 or more and the slack 0 or more, not {limit} and {slack}"
        )
    # The search goes by length, since only that has tables, and the costs rank what it finds.
    puzzle, ranking = without_costs(declared), listing.move_costs(declared, costs or {})
    Budget.of(time)
    budget = replace(Budget.of(None, memory, threads, None, progress), executor=executor)
    names = (
        None if adjust is None else tuple(move.name for move in puzzle.using(moves=adjust).moves)
    )
    each = threads or (1 if executor else budget.threads)
    wish = listing.Wish(names, limit, slack, ranking, time, budget.memory, each)

    def solver() -> Solver:
        if isinstance(source, Solver) and source.puzzle is puzzle:
            return source
        with reporting(progress), quotas.at_most(threads):
            build = cached_solver if cache else compile_puzzle
            return Solver(
                build(puzzle, Recipe(recipes.OPTIMAL), None, replace(budget, executor=None)),
                uses_cache=cache,
            )

    with reporting(progress), quotas.at_most(threads):
        cases = listing.AlgorithmSet(puzzle, from_goal, wish, budget)
    return cases.searched(solver, None if resume is None else cases.ledger(resume))


def export(
    solver: Solver | Puzzle,
    *,
    language: str = "python",
    size: int | str | None = None,
    start_time: float | None = None,
    solve_time: float | None = None,
    method: str = "auto",
    time: float | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> str:
    """The text of a module that solves the puzzle, in "python" or "javascript", and needs nothing.

    It has the shortest answers within `size` bytes, `start_time` seconds before its first answer
    and `solve_time` for each. In Python without a size, it solves by the macro table. The language
    "types" gives the TypeScript declarations of the JavaScript module.
    """
    from puzzledsl.exporting.languages import type_declarations
    from puzzledsl.planning.exports import Request, exported

    if language == "types":
        return type_declarations()
    source = solver._compiled if isinstance(solver, Solver) else _checked(solver)
    request = Request.of(language, size, start_time, solve_time)
    budget = Budget.of(time, memory, threads, seed, progress)
    with reporting(progress), quotas.at_most(threads):
        return exported(source, Recipe(method), request, time, budget).text


def register(entry: Method | Estimate) -> None:
    """Add a method or an estimate for every later compile, in place of one of the same name.

    `auto` lets it compete with the built-in ones, and `compile` also takes a method by its name.
    """
    from puzzledsl.planning.registry import BUILT_IN

    if isinstance(entry, Estimate):
        register_estimate(entry)
        return
    if not isinstance(entry, Method):
        raise PuzzleError(f"expected a Method or an Estimate, not {type(entry).__name__}")
    name = getattr(entry, "name", None)
    if not (name and isinstance(name, str)):
        raise PuzzleError(f"{type(entry).__name__} has no name")
    if name in ("auto", "evolve", *(each.name for each in BUILT_IN)):
        raise PuzzleError(f"'{name}' is the name of a built-in method")
    GUESTS[name] = entry


def _any_if_none(seed: int | None) -> int:
    return int.from_bytes(os.urandom(7)) if seed is None else seed


def _survey(puzzle: Puzzle, budget: Budget) -> Survey:
    from puzzledsl.planning.survey import Survey  # A loaded solver starts sooner without it.

    return Survey(_checked(puzzle), budget)


def _checked(puzzle: Puzzle) -> Puzzle:
    if not isinstance(puzzle, Puzzle):
        raise PuzzleError(
            f"expected a puzzle from puzzledsl.load or puzzledsl.parse, not {type(puzzle).__name__}"
        )
    return puzzle

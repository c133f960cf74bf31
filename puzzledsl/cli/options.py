"""The options that commands share, and the puzzle or solver that they name."""

import os
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from puzzledsl import api, files, loading, storage
from puzzledsl.cli.output import write_note
from puzzledsl.contract import Recipe
from puzzledsl.errors import PuzzleError
from puzzledsl.model.puzzle import Puzzle, State
from puzzledsl.planning import recipes
from puzzledsl.planning.compiling import for_level, search_near
from puzzledsl.resources import cache_folder
from puzzledsl.runtime.budget import Budget, Progress
from puzzledsl.solver import Solver

if TYPE_CHECKING:
    from concurrent.futures import Executor


def text_option(metavar: str, meaning: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=meaning, show_default=False)


def count_option(metavar: str, meaning: str, *names: str, least: int = 0) -> Any:
    return Option(*names, metavar=metavar, help=meaning, show_default=False, min=least)


Json = Annotated[bool, Option("--json", help="Print one JSON object for each result.")]
Seed = Annotated[int | None, count_option("S", "Seed for everything random.")]
Destination = Annotated[str | None, text_option("FILE", "The file to write.", "--output", "-o")]
Size = Annotated[str | None, text_option("BYTES", "The most for the file, such as 3M or 150K.")]
Moves = Annotated[str, Argument(metavar="MOVES", help='A move sequence, such as "R U2 F".')]
Scheduler = Annotated[str | None, text_option("ADDRESS", "Work on this Dask cluster.")]
Adjust = Annotated[
    str | None, text_option("MOVES", "Moves that are free before and after, such as U.")
]
StateText = Annotated[
    str | None,
    text_option("TEXT", "The state to start from, or a KPuzzle pattern file.", "--state"),
]
Scramble = Annotated[
    str | None, text_option("MOVES", "Play these moves from the start or the goal.", "--scramble")
]
Level = Annotated[
    str | None, text_option("TEXT|FILE", "Take this level; FILE#3 is a file's third.", "--level")
]
NotationName = Annotated[
    str | None,
    text_option("NAME", "Read and write moves in this notation, such as wca.", "--notation"),
]


@dataclass(frozen=True)
class Limits:
    time: Annotated[float | None, text_option("SECONDS", "Time budget; on solve, per state.")] = (
        None
    )
    memory: Annotated[str | None, text_option("SIZE", "Memory budget, such as 512M or 2G.")] = None
    threads: Annotated[int | None, text_option("N", "Threads; all cores by default.")] = None

    def __post_init__(self) -> None:
        Budget.of(self.time, self.memory, self.threads)  # refuses bad values before any work


@dataclass(frozen=True)
class Choice:
    method: Annotated[
        str | None, text_option("M", "auto, macro, optimal, beam, or another; see info.")
    ] = None
    order: Annotated[
        str | None, text_option("LABELS", 'A macro table\'s order: korf, search or "a b c".')
    ] = None
    macro_price: Annotated[
        float | None,
        text_option("PERCENT", "For macro:few: by how much a macro must shorten the answers."),
    ] = None

    def recipe(self) -> Recipe:
        order = "korf" if self.order is None else self.order
        return recipes.recipe_for(self.method or "auto", order, self.macro_price, has_cache=True)

    def compile(
        self,
        puzzle: Puzzle,
        default: str,
        limits: Limits,
        progress: Progress | None,
        seed: int | None = None,
        cache: bool = True,
        size: str | None = None,
    ) -> Solver:
        implied = self.order is not None or self.macro_price is not None
        return api.compile(
            puzzle,
            method=self.method or ("auto" if implied else default),
            macro_price=self.macro_price,
            order="korf" if self.order is None else self.order,
            size=size,
            time=limits.time,
            memory=limits.memory,
            threads=limits.threads,
            seed=seed,
            progress=progress,
            cache=cache,
        )


@dataclass(frozen=True)
class Source:
    name: Annotated[
        str, Argument(metavar="PUZZLE", help="A file, a bundled name, or a cut solid: 'd f 0.7'.")
    ]
    define: Annotated[
        list[str] | None, text_option("NAME=VALUE", "Set a parameter of the puzzle.", "-D")
    ] = None
    metric: Annotated[
        str | None, text_option("NAME", "power (R2 is one move), quarter; for blocks, step or run.")
    ] = None
    moves: Annotated[str | None, text_option("U,R,F2", "Use only these moves in answers.")] = None
    goal: Annotated[str | None, text_option("NAME", "Aim at a goal named in the file.")] = None
    any_rotation: Annotated[
        bool, Option("--any-rotation", help="Accept the goal in any of the puzzle's rotations.")
    ] = False
    level: Level = None

    @cached_property
    def saved(self) -> Solver | None:
        """The solver, if that is what was named."""
        if not _is_solver_file(self.name):
            return None
        if self.define:
            raise PuzzleError(f"-D needs a puzzle file; the parameters of {self.name} are fixed")
        return Solver(Solver.load(self.name)._compiled, uses_cache=True, is_foreign=True)

    @cached_property
    def puzzle(self) -> Puzzle:
        puzzle = self.saved.puzzle if self.saved else self._read()
        if self.level is not None:
            puzzle = loading.with_given_level(puzzle, self.level)
        changes: dict[str, Any] = {"metric": self.metric, "moves": self.moves, "goal": self.goal}
        puzzle = puzzle.using(**changes, any_rotation=self.any_rotation)
        for note in () if self.saved else puzzle.notes:
            write_note(f"{self.name}: {note}")
        return puzzle

    def _read(self) -> Puzzle:
        params = dict(read_number(text, "-D", "n=5") for text in self.define or ())
        text, path = loading.source_text(self.name)
        parse = partial(loading.from_text, text, path, params or None)
        is_language = path.lower().endswith(".puzzle")  # the other formats read quickly
        return files.cached_puzzle((text, *params.items()), parse) if is_language else parse()

    def expect_compile(self) -> None:
        """On a first run, start the kernels' compilers while the puzzle is still being read."""
        if not (_is_solver_file(self.name) or (cache_folder() / "kernels").exists()):
            from puzzledsl.runtime import workers

            workers.pool.staff()

    def start(
        self, state: str | None, scramble: str | None = None, notation: str | None = None
    ) -> State:
        """The state that the options give, or else the start or the goal."""
        puzzle = self.puzzle
        if state is None:
            return puzzle.apply(scramble or "", notation=notation)
        if scramble is not None:
            raise PuzzleError("give --state or --scramble, not both")
        from puzzledsl.formats.cases import read_state_argument

        return read_state_argument(state, puzzle, as_target=False)[1]

    def starting_at(self, state: str | None) -> Puzzle:
        """The puzzle with that state as its start."""
        if state is None:
            return self.puzzle
        start = self.start(state)
        return start.puzzle.using(start=start)

    def solver(
        self, puzzle: Puzzle, choice: Choice, default: str, limits: Limits, progress: Progress
    ) -> Solver:
        """The saved solver if it fits, or one from the cache. --time is not for this compile."""
        if self.saved:
            if choice == Choice() and puzzle == self.saved.puzzle:
                return self.saved
            if default == "auto":
                default = recipes.carried_over(self.saved._compiled.recipe, puzzle)
        return choice.compile(puzzle, default, replace(limits, time=None), progress)

    def solver_near(self, state: State, default: str, limits: Limits) -> Solver | None:
        """One for this state alone, where a level's search or a brief one spares a compile.

        Moves without conditions need no such search, since their group tells the compile's work.
        """
        puzzle, budget = state.puzzle, Budget.of(limits.time, limits.memory, limits.threads)
        has_rules = puzzle.has_conditions or puzzle.goal_condition is not None
        if puzzle.has_levels and not (self.saved and puzzle == self.saved.puzzle):
            return Solver(for_level(puzzle))
        if self.saved or not has_rules or files.has_solver(puzzle, Recipe(default), budget):
            return None
        compiled = search_near(puzzle, state.cells, budget)
        return Solver(compiled, uses_cache=True) if compiled else None

    def compiled(
        self, choice: Choice, default: str, limits: Limits, seed: int | None, progress: Progress
    ) -> Solver:
        """The same for a command whose budgets can only be those of the compile."""
        if self.saved and choice == Choice() and self.puzzle == self.saved.puzzle:
            budgets = {f"--{name}": value for name, value in vars(limits).items()}
            refuse(f"{self.name} is compiled already", budgets | {"--seed": seed})
            return self.saved
        return choice.compile(self.puzzle, default, limits, progress, seed)


def refuse(reason: str, options: dict[str, Any]) -> None:
    """No option is accepted and then ignored."""
    for flag, value in options.items():
        if value is not None and value is not False:
            raise PuzzleError(f"{flag} cannot be used here: {reason}")


def cluster_at(address: str | None) -> "AbstractContextManager[Executor | None]":
    if address is None:
        return nullcontext()
    try:
        from puzzledsl.remote import cluster
    except ImportError:
        raise PuzzleError("--scheduler needs Dask: install the extra puzzledsl[cluster]") from None
    return cluster.connect(address)


def _is_solver_file(name: str) -> bool:
    if os.path.isfile(name):  # a pipe could not be read a second time
        with suppress(OSError), open(name, "rb") as file:
            if file.read(len(storage.MAGIC)) == storage.MAGIC:
                return True
    return name.lower().endswith(".solver")


def read_number(text: str, flag: str, example: str) -> tuple[str, int]:
    name, _, value = text.rpartition("=")
    try:
        return name.strip(), int(value if name.strip() else "")
    except ValueError:
        wanted = f"a name and a whole number, as in {example}"
        raise PuzzleError(f"{flag} takes {wanted}, not '{text}'") from None

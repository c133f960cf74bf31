"""From a puzzle to what a .solver file holds, by whichever family of methods suits it."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl import storage, variables
from puzzledsl.engine.budget import Budget
from puzzledsl.engine.contract import Analysis, Engine, Recipe
from puzzledsl.errors import PuzzleError
from puzzledsl.methods.engine import GroupEngine
from puzzledsl.model.checking import check_definition
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.variables.engine import VariablesEngine


@dataclass(frozen=True, eq=False)
class Compiled:
    puzzle: Puzzle
    recipe: Recipe
    engine: GroupEngine | VariablesEngine

    def checked(self, name: str) -> Compiled:
        """Itself, once it is sure that no table can make a kernel read out of bounds."""
        try:
            check_definition(self.puzzle)
            self.engine.check(self.puzzle)
        except (ValueError, LookupError, TypeError, ArithmeticError, PuzzleError) as error:
            raise PuzzleError(f"{name} is damaged: {error}; compile it again") from None
        return self


def analyse(puzzle: Puzzle, budget: Budget) -> Analysis:
    from puzzledsl.groups.shape_walk import NoGroup  # a loaded solver starts sooner without these
    from puzzledsl.methods.analysis import GroupAnalysis

    try:
        return GroupAnalysis(puzzle, budget)
    except NoGroup:
        return variables.analyse(puzzle, budget)


def compile_puzzle(puzzle: Puzzle, recipe: Recipe, budget: Budget) -> Compiled:
    engine = analyse(puzzle, budget).compile(recipe)
    assert isinstance(engine, GroupEngine | VariablesEngine)
    return Compiled(puzzle, recipe, engine)


def cached(puzzle: Puzzle, recipe: Recipe, time: float | None, budget: Budget) -> Compiled:
    """From the user's cache, or else compiled and put there. `time` is the budget's at first."""

    def check(compiled: Compiled) -> None:
        compiled.checked("the cached solver")

    key = (puzzle, recipe, time, budget.memory, budget.seed)
    return storage.cache.fetch(key, Compiled, lambda: compile_puzzle(puzzle, recipe, budget), check)


def searching_engine(puzzle: Puzzle, budget: Budget) -> Engine:
    """An engine that assumes no structure, for the states that a group's cannot settle."""
    return variables.analyse(puzzle, budget.untimed().share(1, 10)).compile(Recipe("optimal"))

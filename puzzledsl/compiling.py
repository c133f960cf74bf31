"""From a puzzle to what a .solver file holds, by whichever family of methods suits it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from puzzledsl import tuning
from puzzledsl.contract import Analysis, Engine, Recipe
from puzzledsl.errors import PuzzleError
from puzzledsl.methods.engine import GroupEngine
from puzzledsl.model.checking import check_definition
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.budget import Budget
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
    from puzzledsl.planning.analysis import GroupAnalysis
    from puzzledsl.variables.analysis import VariablesAnalysis

    try:
        return GroupAnalysis(puzzle, budget)
    except NoGroup:
        return VariablesAnalysis(puzzle, budget)


def compile_puzzle(puzzle: Puzzle, recipe: Recipe, time: float | None, budget: Budget) -> Compiled:
    """The same puzzle, recipe, time, memory and seed give the same result, unless time runs out."""
    from puzzledsl.planning import kernels

    if not any(group.variable for group in puzzle.sets):
        kernels.prepare("analysis")
    budget = budget.for_compiling(time)
    engine = analyse(puzzle, budget).compile(recipe)
    assert isinstance(engine, GroupEngine | VariablesEngine)
    summary = replace(engine.summary, cut=tuple(budget.cap.cut if budget.cap else ()))
    return Compiled(puzzle, recipe, replace(engine, summary=summary))


def searching_engine(puzzle: Puzzle, budget: Budget) -> Engine:
    """An engine that assumes no structure, for the states that a group's cannot settle."""
    from puzzledsl.variables.analysis import VariablesAnalysis

    budget = budget.for_compiling(None).share(1, tuning.COUNTING_SECONDS)
    return VariablesAnalysis(puzzle, budget).compile(Recipe("optimal"))

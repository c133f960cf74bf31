"""From a puzzle to what a .solver file holds, by whichever family of methods suits it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from puzzledsl import tuning
from puzzledsl.contract import Analysis, Engine, Recipe
from puzzledsl.errors import PuzzleError
from puzzledsl.linear.engine import LinearEngine
from puzzledsl.methods.engine import GroupEngine
from puzzledsl.methods.guided import GuidedEngine
from puzzledsl.model.checking import check_definition
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.budget import Budget
from puzzledsl.variables.engine import VariablesEngine

AnyEngine = GroupEngine | VariablesEngine | LinearEngine | GuidedEngine


@dataclass(frozen=True, eq=False)
class Compiled:
    puzzle: Puzzle
    recipe: Recipe
    engine: AnyEngine

    def checked(self, name: str) -> Compiled:
        """Itself, once it is sure that no table can make a kernel read out of bounds."""
        try:
            check_definition(self.puzzle)
            self.engine.check(self.puzzle)
        except (ValueError, LookupError, TypeError, ArithmeticError, PuzzleError) as error:
            raise PuzzleError(f"{name} is damaged: {error}; compile it again") from None
        return self


def analyse(puzzle: Puzzle, budget: Budget) -> Analysis:
    from puzzledsl.linear.translations import NotLinear  # a loaded solver starts sooner without it
    from puzzledsl.planning.commuting import LinearAnalysis

    try:
        return LinearAnalysis(puzzle, budget, partial(_general, puzzle, budget))
    except NotLinear:
        return _general(puzzle, budget)


def _general(puzzle: Puzzle, budget: Budget) -> Analysis:
    """Without linear algebra."""
    from puzzledsl.groups.shape_walk import NoGroup
    from puzzledsl.planning import kernels
    from puzzledsl.planning.analysis import GroupAnalysis
    from puzzledsl.planning.guiding import GuidedAnalysis
    from puzzledsl.variables.analysis import VariablesAnalysis

    if puzzle.has_costs or puzzle.goal_condition is not None:
        return GuidedAnalysis(puzzle, budget)
    if not (puzzle.blocks or any(group.variable for group in puzzle.sets)):
        kernels.prepare("analysis")
    with suppress(NoGroup):
        if not puzzle.blocks:
            return GroupAnalysis(puzzle, budget)
    return VariablesAnalysis(puzzle, budget)


def compile_puzzle(puzzle: Puzzle, recipe: Recipe, time: float | None, budget: Budget) -> Compiled:
    """The same puzzle, recipe, time, memory and seed give the same result, unless time runs out."""
    budget = budget.for_compiling(time)
    if recipe.method == "linear" and all(method.name != "linear" for method in puzzle.methods):
        _require_linear(puzzle)
    engine = analyse(puzzle, budget).compile(recipe)
    assert isinstance(engine, AnyEngine)
    if budget.cap and budget.cap.cut:
        engine = replace(engine, summary=replace(engine.summary, cut=tuple(budget.cap.cut)))
    return Compiled(puzzle, recipe, engine)


def _require_linear(puzzle: Puzzle) -> None:
    from puzzledsl.linear.translations import NotLinear, Translations

    try:
        Translations(puzzle)
    except NotLinear as error:
        raise PuzzleError(f"the method 'linear' does not apply to {puzzle.name}: {error}") from None


def searching_engine(puzzle: Puzzle, engine: Engine, budget: Budget) -> Engine:
    """One that assumes less structure than the given engine, for what that cannot settle."""
    from puzzledsl.variables.analysis import VariablesAnalysis

    budget = budget.for_compiling(None)
    if isinstance(engine, LinearEngine):
        return _general(puzzle, budget).compile(Recipe("optimal"))
    budget = budget.share(1, tuning.COUNTING_SECONDS)
    return VariablesAnalysis(puzzle, budget).compile(Recipe("optimal"))

"""From a user's options to the text of an exported solver."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from puzzledsl.contract import Allowance, Recipe, Summary
from puzzledsl.errors import PuzzleError, listed, suggestion
from puzzledsl.exporting.languages import JAVASCRIPT, LANGUAGES, PYTHON, Language
from puzzledsl.exporting.levels import level_reader_of
from puzzledsl.methods import effort
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.planning import recipes
from puzzledsl.planning.analysis import Analysis
from puzzledsl.planning.assembling import Assembler
from puzzledsl.planning.compiling import Compiled
from puzzledsl.planning.fitting import NotPortable
from puzzledsl.planning.planner import Planner
from puzzledsl.program.setting import Setting
from puzzledsl.runtime.budget import Budget


class Usual(NamedTuple):
    """What an export gets where the user names nothing."""

    size: int
    start_seconds: float
    quick_seconds: float  # This is for a state of a group that one or two stages solve.


USUAL = {PYTHON: Usual(3_000_000, 2.0, 0.8), JAVASCRIPT: Usual(1_000_000, 5.0, 0.008)}
# A state of any other puzzle gets so many seconds, which leaves the answer within one.
SOLVE_SECONDS = 0.8
# A level gets so many, since its search ends as soon as it has a shortest answer.
LEVEL_SECONDS = 10.0
# Whoever wants quick answers wants the first soon too. So the usual start-up is at most as long as
# so many solves, or else so many seconds.
START_SOLVES, LEAST_START = 50, 0.6
# The macro table that Python gets without a size may take any number of bytes.
ANY_SIZE = 10**12


class Export(NamedTuple):
    text: str
    summary: Summary
    allowance: Allowance


@dataclass(frozen=True)
class Request:
    """What a user has asked of an export. None leaves a thing as usual."""

    language: Language
    size: int | None
    start_seconds: float | None
    solve_seconds: float | None

    @classmethod
    def of(
        cls, language: str, size: int | str | None, start: float | None, solve: float | None
    ) -> Request:
        if language not in LANGUAGES:
            hint = suggestion(str(language), LANGUAGES) or f"; there are {listed([*LANGUAGES])}"
            raise PuzzleError(f"there is no export to '{language}'{hint}")
        for name, seconds in (("start-up", start), ("a state", solve)):
            if seconds is not None and not 0 <= seconds < math.inf:
                cause = f"is a number of seconds, 0 or more, not {seconds}"
                raise PuzzleError(f"the time for {name} {cause}")
        size = None if size is None else recipes.read_file_size(size)
        return cls(LANGUAGES[language], size, start, solve)

    def allowance(self, size: int, solve_seconds: float) -> Allowance:
        """With this size and time, unless the user has named others."""
        language, start = self.language, self.start_seconds
        solve_seconds = solve_seconds if self.solve_seconds is None else self.solve_seconds
        usual_start = min(
            USUAL[language].start_seconds, max(START_SOLVES * solve_seconds, LEAST_START)
        )
        return Allowance(
            size if self.size is None else self.size,
            language.name,
            language.slowness,
            usual_start if start is None else start,
            solve_seconds,
        )


def exported(
    source: Puzzle | Compiled, recipe: Recipe, request: Request, time: float | None, budget: Budget
) -> Export:
    """Python without a size gets the macro table, if the puzzle has one."""
    puzzle = source if isinstance(source, Puzzle) else source.puzzle
    if obstacle := _level_obstacle(puzzle):
        one_level = replace(puzzle, game=None)
        text, summary, allowance = exported(one_level, recipe, request, time, budget)
        details = (*summary.details, f"it takes only states of this level: {obstacle}")
        return Export(text, replace(summary, details=details), allowance)

    analysis = Analysis(puzzle, budget.for_compiling(time))
    is_plain = request.language is PYTHON and request.size is None
    wants_macros = is_plain and not (analysis.demands or puzzle.has_levels)
    if isinstance(source, Compiled) and recipe == Recipe():
        if wants_macros and (export := _by_own_macros(source, request)):
            return export
        recipe = _recipe_of(source)
    if wants_macros and (recipe.method == "auto" or recipes.is_macro_table(recipe.method)):
        if export := _by_new_macros(analysis, recipe, request):
            return export
        recipe = replace(recipe, method="auto") if recipe.method == recipes.MACROS else recipe

    seconds = _usual_seconds(analysis, request.language)
    allowance = request.allowance(USUAL[request.language].size, seconds)
    try:
        return _planned(analysis, replace(recipe, allowance=allowance))
    except NotPortable as error:  # No budget would help, so this is not reported as a lack of one.
        raise PuzzleError(str(error)) from None


def _level_obstacle(puzzle: Puzzle) -> str | None:
    """Why a game's export cannot take other levels."""
    try:
        if puzzle.has_levels:
            level_reader_of(puzzle)
    except PuzzleError as error:
        return str(error)
    return None


def _planned(analysis: Analysis, recipe: Recipe) -> Export:
    assembler = Assembler(analysis.puzzle)
    outline, summary = Planner(analysis, recipe, assembler.size).choose()
    assert outline.allowance and recipe.allowance
    if cap := analysis.budget.cap:
        summary = replace(summary, cut=tuple(cap.cut))
    text = assembler.text(outline.program(summary), outline.allowance)
    return Export(text, summary, recipe.allowance)


def _by_new_macros(analysis: Analysis, recipe: Recipe, request: Request) -> Export | None:
    """None if no macro table that can be exported is known to solve every solvable state."""
    method = recipes.MACROS if recipe.method == "auto" else recipe.method
    allowance = request.allowance(ANY_SIZE, 0.0)
    try:
        export = _planned(analysis, replace(recipe, method=method, allowance=allowance))
    except NotPortable:
        return None
    return None if export.summary.mean_length is None else export  # Only such a table has a mean.


def _by_own_macros(compiled: Compiled, request: Request) -> Export | None:
    """A compiled solver's macro table keeps the order that it was given. None if it has none."""
    program, puzzle = compiled.program, compiled.puzzle
    setting = Setting(puzzle, program.group, program.rules)
    grids = (each.grid(setting) for each in program.with_role("first") if each.is_complete)
    if (grid := next(filter(None, grids), None)) is None:
        return None
    summary = program.summary
    if not recipes.is_macro_table(summary.method):
        why = "the solver has a macro table for its first answers"
        summary = Summary(recipes.MACROS, why, (f"order: {' '.join(grid.order)}",))
    steps = tuple(step for step in program.steps if step.role in ("first", "last resort"))
    allowance = request.allowance(ANY_SIZE, 0.0)
    try:
        text = Assembler(puzzle).text(replace(program, steps=steps), allowance)
    except NotPortable:
        return None
    return Export(text, summary, allowance)


def _recipe_of(compiled: Compiled) -> Recipe:
    """A solver's tables were not made for the allowance, but a method that it names is kept."""
    recipe = compiled.recipe
    is_kept = recipes.carried_over(recipe, compiled.puzzle) not in ("auto", recipes.OPTIMAL)
    return (
        Recipe(recipe.method, recipe.order, macro_price=recipe.macro_price) if is_kept else Recipe()
    )


def _usual_seconds(analysis: Analysis, language: Language) -> float:
    if analysis.puzzle.has_levels:
        return LEVEL_SECONDS
    if not analysis.lack_of("commuting") or analysis.lack_of("group"):
        return SOLVE_SECONDS
    is_quick = effort.has_short_chain(analysis.group.space)
    return USUAL[language].quick_seconds if is_quick else SOLVE_SECONDS

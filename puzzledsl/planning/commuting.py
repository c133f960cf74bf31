"""What is said of a puzzle whose moves commute, and when it is solved by linear algebra."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from puzzledsl import tuning
from puzzledsl.contract import Analysis, Distances, Engine, Facts, Recipe, Summary
from puzzledsl.linear.engine import LinearEngine
from puzzledsl.linear.system import System
from puzzledsl.linear.translations import Translations
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.budget import Budget, write_count

_AIM = "linear equations for how often to play each move"


class LinearAnalysis:
    """Raises NotLinear. All else is left to the `general` analysis, which is slower to make."""

    def __init__(self, puzzle: Puzzle, budget: Budget, general: Callable[[], Analysis]) -> None:
        self._puzzle, self._budget, self._make_general = puzzle, budget, general
        self._translations = Translations(puzzle)

    def facts(self) -> Facts:
        facts = self._general.facts()
        facts = replace(facts, methods=(("linear", f"the moves commute: {_AIM}"), *facts.methods))
        if not self._suits("auto"):
            return facts
        rejected = tuple((name, "linear algebra needs no search") for name, _ in facts.rejected)
        return replace(facts, plan=(f"linear, {_AIM}",), rejected=rejected)

    def random_states(self, seed: int) -> Iterator[Cells]:
        puzzle, translations, rng = self._puzzle, self._translations, np.random.default_rng(seed)
        while True:
            moves = translations.spell(rng.integers(translations.orders))
            yield puzzle.player.play(puzzle.home, (puzzle.moves[move] for move in moves))

    def distances(self, max_depth: int | None, from_start: bool = False) -> Distances[Cells]:
        return self._general.distances(max_depth, from_start)

    def compile(self, recipe: Recipe) -> Engine:
        is_declared = any(method.name == recipe.method for method in self._puzzle.methods)
        if is_declared or not self._suits(recipe.method):
            return self._general.compile(recipe)
        system, count = self._system, len(self._translations.generators)
        details = [f"{count:,} unknowns modulo {self._translations.modulus:,}"]
        if system.variants == 1:
            details.append("each state has one solution, which is the shortest")
        else:
            how = (
                "all are tried" if system.walk_seconds <= tuning.WALK_SECONDS else "some are tried"
            )
            details.append(f"each state has {write_count(system.variants)} solutions; {how}")
        why = "it was asked for" if recipe.method == "linear" else "the moves commute"
        return LinearEngine(Summary("linear", why, tuple(details))).keep(system)

    def _suits(self, method: str) -> bool:
        """A table proves more, where it fits and the solutions are too many to try."""
        if method not in ("auto", "optimal"):
            return method == "linear"
        system = self._system
        if system.states <= tuning.TABLED_STATES:
            return system.walk_seconds <= tuning.WALK_SECONDS
        return method == "auto" or system.walk_seconds <= tuning.PROVING_SECONDS

    @cached_property
    def _system(self) -> System:
        return System(self._translations, self._budget)

    @cached_property
    def _general(self) -> Analysis:
        return self._make_general()

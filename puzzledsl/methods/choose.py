"""Compile the method that was asked for, or try those that apply and keep the best."""

from __future__ import annotations

import math
import statistics
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from puzzledsl.engine.budget import Budget
from puzzledsl.engine.contract import Recipe, Summary
from puzzledsl.errors import OutOfBudget, PuzzleError, suggestion
from puzzledsl.groups.locate import Locator
from puzzledsl.groups.space import Space
from puzzledsl.groups.subgroup import Subgroup
from puzzledsl.groups.symmetry import Symmetries, find_symmetries, no_symmetries
from puzzledsl.methods.base import UNBEATEN, Task
from puzzledsl.methods.cycles.build import compile_cycles, cyclable, cycle_macros
from puzzledsl.methods.cycles.method import CycleMethod
from puzzledsl.methods.describe import details
from puzzledsl.methods.engine import AnyMethod, GroupEngine
from puzzledsl.methods.evolve import compile_evolution
from puzzledsl.methods.macro import learn, variations
from puzzledsl.methods.macro.method import MacroMethod
from puzzledsl.methods.macro.order import korf_order
from puzzledsl.methods.macro.table import MacroTable
from puzzledsl.methods.optimal.additive import build_patterns
from puzzledsl.methods.optimal.beam import BeamMethod
from puzzledsl.methods.optimal.nearby import Nearby, build_nearby
from puzzledsl.methods.stages import declared
from puzzledsl.methods.stages.method import StageMethod
from puzzledsl.methods.stages.plan import find_route
from puzzledsl.methods.stages.tabulate import TooHard
from puzzledsl.model.parts import Method

MACRO_METHODS = ("macro", "macro:split", "macro:random", "macro:targets")
BUILT_IN = ("auto", *MACRO_METHODS, "stages", "cycles", "optimal", "evolve")

DEFAULT_SECONDS = 80  # for a compile
TABLED_STATES = 4_000_000  # up to here, every state's distance is stored
NEARBY_STATES = 50_000
STAGED_STATES = 1e72  # beyond this, stages take too long to build
CYCLED_STATES = 1e22  # below this, cycles are tried only if stages fail
SKELETON_MEMORY = 250 << 20  # larger tables would save a move or two in hundreds
TRIAL_STATES, TRIAL_SECONDS = 3, 0.2


class Compiler:
    def __init__(self, space: Space, locator: Locator, recipe: Recipe, budget: Budget) -> None:
        self._space, self._locator, self._recipe = space, locator, recipe
        self._is_timed = budget.left() < math.inf
        self._budget = budget if self._is_timed else budget.share(1, DEFAULT_SECONDS)

    def compile(self) -> GroupEngine:
        name, puzzle = self._recipe.method, self._locator.puzzle
        named = {method.name: method for method in puzzle.methods}
        if name in named:
            stages = declared.compile_method(
                self._space, puzzle, named[name], self._symmetries, self._budget
            )
            return self._engine(name, "it is declared in the file", self._backup(), stages)
        if name in MACRO_METHODS:
            return self._macro(name)
        if name.partition(":")[0] == "evolve":
            return self._evolve(name.partition(":")[2], named)
        if name not in BUILT_IN:
            known = [*BUILT_IN, *named]
            hint = suggestion(name, known) or f"; there are {', '.join(known)}"
            raise PuzzleError(f"{puzzle.name} has no method '{name}'{hint}")
        return {
            "auto": self._auto,
            "stages": self._staged,
            "cycles": self._cycled,
            "optimal": self._optimal,
        }[name]()

    def _auto(self) -> GroupEngine:
        space = self._space
        if engine := self._tabled() or self._patterned("beam"):
            return engine
        cycles = stages = None
        if space.states > CYCLED_STATES:
            cycles = self._cycles(self._budget.share(0.5 if space.states < STAGED_STATES else 1))
        if space.states < STAGED_STATES or cycles is None:
            stages = _stages(space, self._symmetries, self._budget.share(0.85))
        if stages is None and space.states <= CYCLED_STATES:
            cycles = self._cycles(self._budget)
        if cycles and stages:
            by_cycles, by_stages = self._trial(cycles), self._trial(stages)
            why = f"on trial states, stages took {by_stages:.0f} moves and cycles {by_cycles:.0f}"
            if by_stages < by_cycles:
                return self._engine("stages", why, cycles, stages)
            return self._engine("cycles", why.replace("inf moves", "too long"), cycles)
        if stages:
            return self._engine("stages", "a chain of small steps exists", self._backup(), stages)
        if cycles:
            return self._engine(
                "cycles", "the puzzle is large, and its pieces have 3-cycles", cycles
            )
        macro = self._table(learn.THOROUGH // 4)
        return self._engine("macro", "no chain of stages fits, and no orbit has 3-cycles", macro)

    def _staged(self) -> GroupEngine:
        if (stages := _stages(self._space, self._symmetries, self._budget.share(0.9))) is None:
            raise OutOfBudget("no chain of stages was found that fits in the memory and time")
        return self._engine("stages", "it was asked for", self._backup(), stages)

    def _cycled(self) -> GroupEngine:
        if not cyclable(self._space):
            raise PuzzleError(
                "the method 'cycles' needs unconditional moves, and an orbit that has every 3-cycle"
            )
        if (cycles := self._cycles(self._budget)) is None:
            raise OutOfBudget("no 3-cycles were found within the memory and time")
        return self._engine("cycles", "it was asked for", cycles)

    def _optimal(self) -> GroupEngine:
        if engine := self._tabled() or self._patterned("optimal"):
            return engine
        why = "each state is searched, against pattern databases that grow with the need"
        return GroupEngine(
            Summary("optimal", why), self._space, (self._backup(20_000),), self._nearby(), 1.0
        )

    def _tabled(self) -> GroupEngine | None:
        space = self._space
        if space.states > TABLED_STATES or not self._locator.is_exact:
            return None
        self._budget.report(f"measuring the distances of all {space.states:,} states")
        nearby = build_nearby(space, space.states, self._budget.share(0.7))
        if not nearby.is_whole:
            return None
        detail = f"distances of all {space.states:,} states, up to {nearby.distance.max()} moves"
        why, exact = "every state fits in a table of distances", len(self._locator.readers) == 1
        summary = Summary(
            "optimal", why, (detail,), float(nearby.distance.mean()) if exact else None, exact
        )
        return GroupEngine(summary, space, (self._backup(),), nearby, 0.0)

    def _patterned(self, name: str) -> GroupEngine | None:
        points = self._locator.watched_points()
        if not self._locator.shape_solves(points):
            return None
        watched = np.isin(np.arange(self._space.size), points)
        patterns = None
        with suppress(OutOfBudget):
            patterns = build_patterns(self._space, watched, self._budget.share(0.7))
        if patterns is None:
            return None
        why = "each move shifts one piece, so pattern databases add up"
        return self._engine(name, why, self._backup(), BeamMethod(patterns))

    def _macro(self, name: str) -> GroupEngine:
        method = self._table(learn.THOROUGH, split=name == "macro:split")
        if name in ("macro:random", "macro:targets"):
            budget = self._budget if self._is_timed else self._budget.share(1, 15)
            retargeter = variations.Retargeter(self._space, method.table, budget)
            table = retargeter.at_random() if name == "macro:random" else retargeter.by_search()
            method = MacroMethod(table, method.symmetries)
        mean = method.table.mean_length + float(self._space.graph.depth.mean())
        summary = Summary(
            "macro",
            "it was asked for",
            details(method, self._space, self._locator),
            mean,
            self._space.distinct,
        )
        nearby = self._nearby(self._space.states // 100)  # the rest is for the macros
        return GroupEngine(summary, self._space, (method,), nearby, 0.0)

    def _evolve(self, name: str, named: dict[str, Method]) -> GroupEngine:
        space, puzzle = self._space, self._locator.puzzle
        chains = {n: m for n, m in named.items() if all(stage.moves for stage in m.stages)}
        if not chains or (name and name not in chains):
            raise PuzzleError(
                f"evolve needs a declared method of <move> stages; {puzzle.name} has "
                + (", ".join(chains) or "none")
            )
        method = chains[name] if name else max(chains.values(), key=lambda m: len(m.stages))
        chain, outer = [], Subgroup(space, space.chain.generators, self._budget)
        for stage in method.stages:
            outer = Subgroup(
                space, declared.stage_generators(space, puzzle, stage, outer), self._budget
            )
            chain.append((stage.name, outer))
        chain.append(("goal", Subgroup(space, space.chain.generators[:0], self._budget)))
        summary = Summary("evolve", f"it was asked for, over the stages of {method.name}")
        methods = self._backup(), compile_evolution(space, chain, self._budget)
        return GroupEngine(summary, space, methods, self._nearby(), 5.0)

    def _engine(self, name: str, why: str, *methods: AnyMethod) -> GroupEngine:
        mean = self._trial(methods[-1])
        summary = Summary(
            name,
            why,
            details(methods[-1], self._space, self._locator),
            mean if mean < math.inf else None,
        )
        return GroupEngine(summary, self._space, methods, self._nearby(), self._usual_seconds)

    @property
    def _usual_seconds(self) -> float:
        """For one state. More would gain little on a small puzzle."""
        states = self._space.states
        return 0.01 if states < 1e9 else 0.1 if states < CYCLED_STATES else 1.0

    @cached_property
    def _symmetries(self) -> Symmetries:
        if self._space.conditional:
            return no_symmetries(self._space)
        return find_symmetries(self._space, self._space.goal, self._budget.share(0.05, 2))

    @cached_property
    def _trials(self) -> dict[int, float]:
        return {}

    def _trial(self, method: AnyMethod) -> float:
        """The mean length on a few random states."""
        if id(method) not in self._trials:
            self._budget.report("trying the solver on random states")
            budget, lengths = self._budget.untimed(), []
            seconds = min(TRIAL_SECONDS, max(self._budget.left(), 0) / 10, self._usual_seconds)
            for position in self._space.samples(TRIAL_STATES, self._budget.seed):
                found = method.attempt(
                    Task(self._space, position, budget), budget.share(1, seconds), UNBEATEN
                )
                lengths.append(len(found.word) if found else math.inf)
            self._trials[id(method)] = statistics.fmean(lengths)
        return self._trials[id(method)]

    def _nearby(self, at_most: int = NEARBY_STATES) -> Nearby:
        states = min(at_most, NEARBY_STATES * 50 // max(50, self._space.size))
        return build_nearby(self._space, states, self._budget.untimed())

    def _cycles(self, budget: Budget) -> CycleMethod | None:
        with suppress(OutOfBudget):
            return compile_cycles(self._space, self._symmetries, _skeleton_methods, budget)
        return None

    def _backup(self, states: int = learn.QUICK) -> MacroMethod:
        return self._table(states, self._budget.share(0.3, states / 100_000))

    def _table(self, states: int, budget: Budget | None = None, split: bool = False) -> MacroMethod:
        space, wanted, budget = self._space, self._recipe.order, budget or self._budget
        orders = [korf_order(space)]
        if wanted == "korf" and states == learn.THOROUGH:
            orders = [learn.heuristic_order(space, budget.share(0.2, 3))]
        elif wanted == "search":
            searching = self._budget.share(0.6, math.inf if self._is_timed else 15)
            orders.append(learn.improved_order(space, orders[0], searching))
        elif wanted != "korf":
            orders = [
                self._given_order(
                    wanted.split() if isinstance(wanted, str) else list(wanted), orders[0]
                )
            ]
        tables: list[MacroTable] = []
        for order in orders:
            larger, points = variations.with_places(space, order) if split else (space, order)
            helper = partial(cycle_macros, space, self._symmetries, budget=self._budget.untimed())
            tables.append(
                learn.learn(
                    larger,
                    points,
                    budget.share(1 / (len(orders) - len(tables))),
                    states,
                    None if split else helper,
                )
            )
        return MacroMethod(
            min(tables, key=lambda table: table.mean_length), self._symmetries, split
        )

    def _given_order(self, names: list[str], rest: list[int]) -> list[int]:
        """The named pieces, then any others in the heuristic's order."""
        locator, piece_of = self._locator, self._space.pieces.piece_of
        if repeated := [name for name in names if names.count(name) > 1]:
            raise PuzzleError(f"the order names {repeated[0]} twice")
        groups = [
            locator.points_named(name)
            for name in names
            if name != "shape" or not self._space.conditional
        ]
        watched = locator.watched_points()
        if len(watched) == 1 and watched in groups[1:]:
            label = locator.label_text(watched[0])
            raise PuzzleError(
                f"{label} must come first in the order: its place decides which moves are legal"
            )
        order: dict[int, int] = {}
        for point in (*(point for group in groups for point in group), *rest):
            order.setdefault(int(piece_of[point]), point)
        return list(order.values())


def _stages(space: Space, symmetries: Symmetries, budget: Budget) -> StageMethod | None:
    with suppress(TooHard, OutOfBudget):
        return StageMethod((find_route(space, symmetries, budget),))
    return None


def _skeleton_methods(space: Space, budget: Budget) -> tuple[MacroMethod | StageMethod, ...]:
    budget = replace(budget, memory=min(budget.memory // 2, SKELETON_MEMORY))
    symmetries = find_symmetries(space, space.goal, budget.share(0.05, 1))
    stages = _stages(space, symmetries, budget.share(0.7)) if space.states < STAGED_STATES else None
    table = learn.learn(space, korf_order(space), budget.share(0.5, 3), learn.QUICK)
    return (MacroMethod(table, symmetries), *([stages] if stages else []))

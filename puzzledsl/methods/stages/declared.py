"""Compile the stages that a `method` block declares.

A stage with several goals gives one route for each. A partial goal that is too large a step is
split into groups of pieces, and so is whatever remains after the last declared stage.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import product

import numpy as np

from puzzledsl.errors import OutOfBudget, PuzzleError
from puzzledsl.methods.stages.algorithm import StageAlgorithm
from puzzledsl.methods.stages.build import Builder
from puzzledsl.methods.stages.placing import place_pieces
from puzzledsl.methods.stages.route import distinct_views, numbered, table_size
from puzzledsl.methods.stages.stage import Aim, Route
from puzzledsl.methods.stages.tabulate import TooHard
from puzzledsl.model.parts import DeclaredMethod, Goal, Stage
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.arrays import Ints, Points
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups import points
from puzzledsl.spaces.groups.space import GroupSpace
from puzzledsl.spaces.groups.subgroup import Subgroup
from puzzledsl.spaces.groups.symmetry import Symmetries, no_symmetries

# A declared stage may take this long to find one end. That is generous, since the user wants it.
DECLARED_END_SECONDS = 1.0
# A solve may overrun by this many seconds, so that it answers by the declared stages at all.
DECLARED_GRACE = 0.5
# Each route has its own tables, so a method may have only this many.
MAX_ROUTES = 32


def compile_method(
    space: GroupSpace,
    puzzle: Puzzle,
    method: DeclaredMethod,
    symmetries: Symmetries,
    budget: Budget,
    portable_size: float | None = None,
) -> StageAlgorithm:
    """For an export, `portable_size` has the entries that a table may have."""
    choices = list(product(*(stage.goals or (None,) for stage in method.stages)))
    if len(choices) > MAX_ROUTES:
        raise PuzzleError(
            f"method {method.name} has more than {MAX_ROUTES} ways through its stages"
        )
    budget = replace(budget, memory=budget.memory // len(choices))
    routes = []
    for goals in choices:
        size = (portable_size or table_size(space, budget)) / len(choices)
        builder = Builder(space, symmetries.points, size, budget)
        builder.is_thorough, builder.is_portable = True, portable_size is not None
        try:
            if space.conditional:
                builder.add_shape_stage()
            for stage, goal in zip(method.stages, goals, strict=True):
                _add(builder, puzzle, stage, goal, budget)
            _finish(builder, budget)
        except TooHard:
            raise OutOfBudget(
                f"stage {len(builder.stages) + 1} of method {method.name} is too large a step for "
                "tables that fit in the memory and time; put a stage before it"
            ) from None
        free = not any(goals)
        turned = free or any(goal and goal.any_rotation for goal in goals)
        views = distinct_views(
            space, builder.stages, symmetries if turned else no_symmetries(space)
        )
        routes.append(Route(numbered(builder.stages), views, free, DECLARED_GRACE))
    return StageAlgorithm(tuple(routes))


def stage_generators(space: GroupSpace, puzzle: Puzzle, stage: Stage, outer: Subgroup) -> Points:
    """Return the permutations of those of the stage's moves that lie in the subgroup before it."""
    if space.conditional:
        raise PuzzleError(f"stage {stage.name}: conditional moves form no subgroups; use goals")
    found = []
    for name in stage.moves:
        move = puzzle.find_move(name)
        image = move and points.fixed_image(puzzle, move)
        perm = space.pieces.shrink(np.array(image)) if image else None
        valid = perm is not None and perm.max() < space.size and space.pieces.widen(perm) == image
        if perm is not None and valid and outer.chain.contains(perm[None])[0]:
            found.append(perm)
        elif puzzle.allowed is None:
            raise PuzzleError(
                f"stage {stage.name}: {name} does not keep what earlier stages reached"
            )
    return np.array(found, np.uint16).reshape(len(found), space.size)


def _add(builder: Builder, puzzle: Puzzle, stage: Stage, goal: Goal | None, budget: Budget) -> None:
    space = builder.space
    if goal:
        marks = _marks(space, puzzle, goal)
        try:
            builder.add(
                builder.current.keeping(marks),
                Aim(stage.name, points=tuple(np.flatnonzero(marks).tolist())),
            )
        except TooHard:
            place_pieces(builder, marks, stage.name)
        return
    inner = Subgroup(space, stage_generators(space, puzzle, stage, builder.current), budget)
    letters = np.flatnonzero(inner.chain.contains(space.alphabet.perms))
    builder.add(inner, Aim(stage.name, tuple(letters.tolist())), DECLARED_END_SECONDS, beams=True)


def _finish(builder: Builder, budget: Budget) -> None:
    try:
        builder.add(
            Subgroup(builder.space, builder.space.chain.generators[:0], budget),
            Aim("goal"),
            beams=True,
        )
    except TooHard:
        place_pieces(builder, builder.space.goal + 1, "goal")


def _marks(space: GroupSpace, puzzle: Puzzle, goal: Goal) -> Ints:
    """Colour the points so that the colouring is kept exactly when the goal stays met.

    A stronger demand has a greater mark, and overrides a weaker one. Like pieces are marked alike.
    """
    first, point_of = points.first_points(puzzle), space.pieces.point_of
    marks = np.zeros(space.size, np.int32)

    def mark(stickers: range, value: int | None) -> None:
        """Without a value, each colour gets a mark of its own."""
        for colour in {int(space.goal[x]) for x in point_of[stickers] if x >= 0}:
            alike = np.flatnonzero(space.goal == colour)
            marks[alike] = np.maximum(marks[alike], value or 2 * space.size + colour)

    for slot in goal.oriented:
        mark(range(first[slot], first[slot] + 1), 1)
    for slot in goal.placed:
        stickers = range(first[slot], first[slot + 1])
        mark(stickers, 2 + int(point_of[stickers].min() + 1))
    for slot in goal.solved | (goal.placed & goal.oriented):
        mark(range(first[slot], first[slot + 1]), None)
    return marks

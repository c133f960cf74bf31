"""Choosing how an exported solver draws its random states."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from puzzledsl.contract import Recipe
from puzzledsl.errors import OutOfBudget
from puzzledsl.exporting.notations import notation_tables
from puzzledsl.exporting.rules import mechanics_of
from puzzledsl.methods.group_export import MAX_SHAPES, chain_levels, portable_group, shape_exits
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.planning.analysis import Analysis, KnownGroup
from puzzledsl.planning.rule_census import RuleCensus
from puzzledsl.planning.rule_workshop import RuleWorkshop
from puzzledsl.planning.scrambling.meeting import subgroup_of
from puzzledsl.planning.scrambling.rules import lack_of_solved_state, undone
from puzzledsl.portable.contract import Scrambler, Step
from puzzledsl.portable.distance_tables import RuleTableStep
from puzzledsl.portable.draws import (
    AssemblyDraw,
    ChainDraw,
    CommutingDraw,
    ListDraw,
    MovingPiece,
    StateDraw,
    StickerPlaces,
    TableDraw,
)
from puzzledsl.portable.scrambling import GoalDraw, RandomStateScrambler
from puzzledsl.program.setting import Setting
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups import points
from puzzledsl.spaces.groups.alphabet import perm_order
from puzzledsl.spaces.groups.space import GroupSpace
from puzzledsl.spaces.rules.ball import Ball
from puzzledsl.spaces.rules.space import RuleSpace

MOST_LISTING_STEPS = 500_000  # An export plays no more moves than this to list the states.
MOST_UNDOING_MOVES = 1000  # A one-way move is undone by repeating it, up to so many times.
MOST_ASSEMBLIES = 1000  # At least one in so many random assemblies has to be solvable.
SAMPLED_STATES = 200  # On so many states it is tried whether moves can be undone.


def scrambler_for(setting: Setting, steps: Sequence[Step]) -> Scrambler | str:
    """For an export that has these steps; or why it can have none."""
    puzzle, budget = setting.puzzle, Budget.of().for_compiling(None)
    if puzzle.has_levels:
        return f"{puzzle.name} has levels, and no solved state to play moves from"
    if reason := lack_of_solved_state(puzzle):
        return reason
    choice = _Choice(setting, budget)
    if (draw := choice.draw(steps)) is None:
        cause = "its states are too many to list, and its moves or its goal allow no other way"
        return f"this export of {puzzle.name} cannot draw a state uniformly: {cause}"
    if isinstance(draw, str):
        return draw
    return RandomStateScrambler(
        home=list(puzzle.home),
        draw=draw,
        goals=[] if puzzle.aim else [choice.for_goal(goal.name, draw) for goal in puzzle.goals],
        notations=notation_tables(puzzle),
        undoings=[] if isinstance(draw, ListDraw) else choice.undoings,
        is_symmetric=choice.is_two_way and not puzzle.aim,
        near_home=None,
    )


class _Choice:
    def __init__(self, setting: Setting, budget: Budget) -> None:
        self._setting, self._puzzle, self._budget = setting, setting.puzzle, budget
        self._analysis = Analysis(self._puzzle, budget)
        self.undoings = _undoings(self._puzzle)
        self.is_two_way = bool(self.undoings) and all(len(word) == 1 for word in self.undoings)
        self._places: StickerPlaces | None = None

    def draw(self, steps: Sequence[Step]) -> StateDraw | str | None:
        """A list comes first where an answer played backward would be long, or would not do."""
        if self._puzzle.aim or (self.undoings and not self.is_two_way):
            return self._listed() or self._by_structure()
        return self._by_structure() or self._listed() or self._on_rules(steps)

    def for_goal(self, name: str, whole: StateDraw) -> GoalDraw:
        named, draw = self._puzzle.using(goal=name), whole
        subgroup = None if isinstance(whole, ListDraw) else subgroup_of(named, self._budget)
        if subgroup and subgroup.locator.has_one_goal and (self.undoings or self.is_two_way):
            places = self._sticker_places(subgroup.space)
            draw = ChainDraw(chain_levels(subgroup.chain), places, None, None)
        return GoalDraw(name, draw, mechanics_of(named).goal)

    def _by_structure(self) -> StateDraw | None:
        puzzle = self._puzzle
        if puzzle.goal_condition is not None:
            return None
        if self.undoings and not self._analysis.lack_of("commuting"):
            translations = self._analysis.equations.translations
            words = [translations.spell(row) for row in np.eye(len(translations.orders), dtype=int)]
            return CommutingDraw(list(puzzle.home), words, translations.orders.tolist())
        if (group := self._group()) is None:
            return None
        space = group.space
        if puzzle.aim and not _goal_is_a_subgroup(group):
            return None
        if space.conditional:
            if not (space.two_way and space.graph.size <= MAX_SHAPES):
                return None
            self.is_two_way = space.is_closed
        elif not self.undoings:
            return None
        if self._setting.group_tables:
            shared = portable_group(self._setting)
            levels, exits = shared.levels, shared.exits
        else:
            levels, exits = chain_levels(space.chain), shape_exits(space.graph)
        places = self._sticker_places(space)
        return ChainDraw(levels, places, exits if space.conditional else None, None)

    def _group(self) -> KnownGroup | None:
        if self._setting.group_tables:
            return KnownGroup(self._setting.group.space, self._setting.locator)
        return None if self._analysis.lack_of("group") else self._analysis.group

    def _sticker_places(self, space: GroupSpace) -> StickerPlaces:
        """It is one object for all groups that have the same, so that it is packed once."""
        if (places := _sticker_places(self._puzzle, space)) != self._places:
            self._places = places
        return self._places or places

    def _listed(self) -> StateDraw | str | None:
        puzzle, space = self._puzzle, self._setting.rule_space
        if space.like_blocks:
            return None
        ball = Ball(space, MOST_LISTING_STEPS // max(len(puzzle.moves), 1))
        ball.add(space.rows([puzzle.home]))
        try:
            ball.extend(self._budget, float("inf"))
        except OutOfBudget:
            return None
        if len(ball) == 1:
            return f"no moves lead from the goal of {puzzle.name} to another state"
        return ListDraw(list(puzzle.home), None)

    def _on_rules(self, steps: Sequence[Step]) -> StateDraw | None:
        """Both ways draw from all solvable states, to which moves must then lead from the goal."""
        puzzle, space = self._puzzle, self._setting.rule_space
        if space.like_blocks or puzzle.forbidden:
            return None
        tables = [step for step in steps if isinstance(step, RuleTableStep) and step.is_complete]
        census = RuleCensus(RuleWorkshop(replace(puzzle, initial=None), Recipe(), self._budget))
        count = census.count()
        if count is None or not _seems_undoable(puzzle, census):
            return None
        if tables:
            return TableDraw(tables[0].distances, None)
        is_dense = space.size(space.slots) <= MOST_ASSEMBLIES * count
        return AssemblyDraw(_piles(space)) if is_dense else None


def _goal_is_a_subgroup(group: KnownGroup) -> bool:
    """Then an answer, played backward from the goal, gives a state that the goal sees as alike."""
    locator, puzzle = group.locator, group.locator.puzzle
    is_whole = puzzle.aim is not None and len(puzzle.aim.solved) == len(puzzle.home)
    is_colouring = locator.is_one_per_target and (locator.has_one_goal or is_whole)
    return is_colouring and not group.space.conditional


def _undoings(puzzle: Puzzle) -> list[list[int]]:
    """For each move, its inverse or else its repeats; nothing if some move has neither."""
    if puzzle.bonds or puzzle.forbidden:
        return []
    images = [points.fixed_image(puzzle, move) for move in puzzle.moves]
    numbers = {tuple(image or ()): number for number, image in enumerate(images)}
    undoings = []
    for number, image in enumerate(images):
        if image is None:
            return []
        inverse = tuple(sorted(range(len(image)), key=image.__getitem__))
        if inverse in numbers:
            undoings.append([numbers[inverse]])
        elif (repeats := perm_order(np.array(image)) - 1) <= MOST_UNDOING_MOVES:
            undoings.append([number] * repeats)
        else:
            return []
    return undoings


def _seems_undoable(puzzle: Puzzle, census: RuleCensus) -> bool:
    """The export raises an error if it ever meets a move that is not."""
    try:
        states = list(islice(census.random_states(0), SAMPLED_STATES))
    except OutOfBudget:
        return False
    played = ((cells, move) for cells in states for move in puzzle.moves)
    legal = ((cells, move) for cells, move in played if puzzle.player.step(cells, move))
    return all(undone(puzzle, cells, [move]) for cells, move in legal)


def _sticker_places(puzzle: Puzzle, space: GroupSpace) -> StickerPlaces:
    first, stickers, pieces = points.first_points(puzzle), space.pieces.stickers, []
    for slot, cell in enumerate(puzzle.home):
        is_variable = puzzle.sets[puzzle.set_of[slot]].variable
        sticker = first[slot] + (cell if is_variable else 0)
        point = int(space.pieces.point_of[sticker])
        if point < 0 or (is_variable and space.conditional):  # Then it is part of the shape.
            continue
        offsets = range(first[slot + 1] - first[slot])
        cells = [n if is_variable else puzzle.twisted(slot, cell, n) for n in offsets]
        pieces.append(MovingPiece(point, list(stickers[point]).index(sticker), cells))
    slots = [[bisect_right(first, sticker) - 1 for sticker in row] for row in stickers]
    places = [[int(n) - first[bisect_right(first, n) - 1] for n in row] for row in stickers]
    return StickerPlaces(list(puzzle.home), pieces, slots, places)


def _piles(space: RuleSpace) -> list[list[list[int]]]:
    puzzle, piles = space.puzzle, list[list[list[int]]]()
    for number, group in enumerate(puzzle.sets):
        if number not in space.conserved:
            piles += [[list(space.cells[slot])] for slot in puzzle.slots_of(number)]
            continue
        labels, k = sorted(space.conserved[number].elements()), group.orientations
        piles.append([[label * k + n for n in range(group.period(label))] for label in labels])
    return piles

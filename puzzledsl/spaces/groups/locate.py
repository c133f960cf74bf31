"""From a state to its positions in a group: one for each goal, hold and reading of the state."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np

from puzzledsl.errors import PuzzleError, suggestion
from puzzledsl.model import goals, turns
from puzzledsl.model.holding import holding
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.arrays import Ints, Points
from puzzledsl.spaces.groups.reading import LABEL, ColourReader
from puzzledsl.spaces.groups.shape_keys import ShapeKeys
from puzzledsl.spaces.groups.space import GroupSpace, Position


class Locator:
    """Reads the states of a puzzle, whose goal may differ from the space's if it reads the same."""

    def __init__(self, puzzle: Puzzle, space: GroupSpace) -> None:
        self.puzzle, self._space = puzzle, space
        self._keys = ShapeKeys(puzzle) if space.conditional else None
        targets = goals.rotated_goals(puzzle, puzzle.home)
        readers = (
            ColourReader(puzzle, space.pieces, t, space.conditional)
            for t in targets
            if self.shape(t) == 0
        )
        self.readers = [reader for reader in readers if np.array_equal(reader.goal, space.goal)]
        held = [each for each in goals.alternatives(puzzle) if each.hold] if puzzle.aim else []
        # The goal counts in these further holds too. Each has the own_moves of its positions.
        self.holds = {each.hold: _own_moves(puzzle, each) for each in held if each.hold}
        self._has_every_target = len(self.readers) == len(targets) and all(self.holds.values())

    @property
    def fits(self) -> bool:
        return bool(self.readers) and self.readers[0].target == self.puzzle.home

    @cached_property
    def is_exact(self) -> bool:
        """Is a state solved only if one of its positions is? Proofs depend on it."""
        return self._has_every_target and (self._keys is None or self._goal_fixes_shape(self._keys))

    @property
    def is_single(self) -> bool:
        """Is the goal just one position?"""
        return self.has_one_goal and self.is_one_per_target

    @property
    def has_one_goal(self) -> bool:
        """Does the goal count in only one rotation and one hold?"""
        return len(self.readers) == 1 and not self.holds

    @property
    def is_one_per_target(self) -> bool:
        """Are the solved states just one position for each reader?"""
        return self.is_exact and self.readers[0].is_unique and not self.holds

    def shape(self, cells: Cells) -> int | None:
        """Return the state's shape, or None if the moves do not lead there from the goal."""
        if self._keys is None:
            return 0
        shape = int(self.shapes(np.array([cells], np.uint16))[0])
        return None if shape < 0 else shape

    def shapes(self, states: Points) -> Ints:
        """Do the same for rows of cells, with -1 for None."""
        if self._keys is None:
            return np.zeros(len(states), np.int32)
        graph, keys = self._space.graph, self._keys.of(states)
        at = np.searchsorted(graph.keys, keys) % graph.size
        return np.where(graph.keys[at] == keys, graph.shape_of_key[at], np.int32(-1))

    def positions(self, cells: Cells) -> Iterator[Position]:
        if (shape := self.shape(cells)) is None:
            return
        views: list[tuple[Cells, tuple[int, ...]]] = [(cells, ())]
        for hold, own_moves in self.holds.items():
            if own_moves:
                views.append((holding(self.puzzle).held(cells, hold), own_moves))
        for (view, own_moves), reader in product(views, self.readers):
            yield from (Position(shape, colours, own_moves) for colours in reader.readings(view))

    def slot_text(self, point: int) -> str:
        """Name a point by its slot, with the twist that a piece has when its anchor is there."""
        slot, sticker = self.slot_of(point)
        group = self.puzzle.sets[self.puzzle.set_of[slot]]
        name = self.puzzle.slot_names[slot]
        if group.variable:
            return f"{name}={group.labels[sticker]}"
        return f"{name}+{sticker}" if sticker else name

    def label_text(self, point: int) -> str:
        """Name the piece at home on this point by its label, or by its slot if that is shared."""
        slot, _ = self.slot_of(point)
        label = self._labels[slot]
        return label if self._label_counts[label] == 1 else self.puzzle.slot_names[slot]

    def points_named(self, name: str) -> list[int]:
        """Return the point of sticker 0 of each moving piece with this label or home slot."""
        slots = [s for s, label in enumerate(self._labels) if label == name]
        slots = slots or [s for s, slot in enumerate(self.puzzle.slot_names) if slot == name]
        if not slots:
            hint = suggestion(name, [*self._labels, *self.puzzle.slot_names])
            raise PuzzleError(f"{self.puzzle.name} has no piece '{name}'{hint}")
        found = self._space.pieces.point_of[[self.readers[0].first[slot] for slot in slots]]
        return [point for point in found.tolist() if point >= 0]

    def watched_points(self) -> list[int]:
        """Return the points of pieces that conditions tell from the commonest kind in their set."""
        if not (kinds := self._kinds):
            return []
        commonest = {n: kind for (n, kind), _ in Counter(kinds).most_common()[::-1]}
        slots = (self.slot_of(point)[0] for point in range(self._space.size))
        return [x for x, s in enumerate(slots) if kinds[s][1] != commonest[kinds[s][0]]]

    def shape_solves(self, points: list[int]) -> bool:
        """Are these pieces solved in the goal's shape? Not if only the goal tells two apart."""
        colours: dict[tuple[int, int], int] = {}
        for point in points:
            colour = int(self._space.goal[point])
            if colours.setdefault(self._kinds[self.slot_of(point)[0]], colour) != colour:
                return False
        return True

    def slot_of(self, point: int) -> tuple[int, int]:
        sticker = self._space.pieces.stickers[point][0]
        slot = int(np.searchsorted(self.readers[0].first, sticker, "right")) - 1
        return slot, sticker - self.readers[0].first[slot]

    @cached_property
    def _kinds(self) -> list[tuple[int, int]]:
        """Under conditions, each slot has its set here, and what they see of its piece."""
        puzzle, keys = self.puzzle, self._keys
        cells = zip(puzzle.set_of, puzzle.home, puzzle.orientations, strict=True)
        return [(n, keys.classes[n][cell // k]) for n, cell, k in cells] if keys else []

    @cached_property
    def _labels(self) -> list[str]:
        puzzle = self.puzzle
        slots = zip(puzzle.slot_names, puzzle.set_of, puzzle.home, strict=True)
        sets = ((name, puzzle.sets[number], cell) for name, number, cell in slots)
        return [n if s.variable else s.labels[cell // s.orientations] for n, s, cell in sets]

    @cached_property
    def _label_counts(self) -> Counter[str]:
        return Counter(self._labels)

    def _goal_fixes_shape(self, keys: ShapeKeys) -> bool:
        puzzle = self.puzzle
        bonded = {piece for bond in puzzle.bonds for piece in bond}
        kinds = set()
        for slot, role in enumerate(self.readers[0].roles):
            number, label = puzzle.set_of[slot], puzzle.home[slot] // puzzle.orientations[slot]
            if not role & LABEL:
                if puzzle.sets[number].variable or (number, label) in bonded:
                    return False
                kinds.add((number, keys.classes[number][label]))
        return len(kinds) == len({number for number, _ in kinds})


def _own_moves(puzzle: Puzzle, goal: goals.Alternative) -> tuple[int, ...]:
    """Map each move in the goal's hold to the puzzle's own. Return nothing if some have none."""
    if goal.hold is None or goal.is_anchored:
        return ()
    k, number = puzzle.orientations, {move.turn: n for n, move in enumerate(puzzle.moves)}
    back = turns.inverse(goal.hold, k)
    own = [turns.product((goal.hold, move.turn, back), k) for move in puzzle.moves if move.turn]
    return tuple(number[turn] for turn in own) if set(own) == set(number) else ()

"""A state's shape is all that decides which moves are legal, and what they do.

Shape 0 is the goal's. A puzzle without conditions has no other.
"""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.contract import Rules
from puzzledsl.portable.host import Ints, Lookup, key_of


@dataclass
class ShapeExits:
    """The moves from each shape. The three tables go by shape, and then by exit."""

    letters: list[list[int]]
    targets: list[list[int]]
    moves: list[list[int]]
    toward: list[int]  # From each shape, a shortest way home begins with this exit.

    def way_home(self, shape: int) -> list[int]:
        word = []
        while shape != 0:
            word.append(self.letters[shape][self.toward[shape]])
            shape = self.targets[shape][self.toward[shape]]
        return word

    def moves_along(self, word: list[int], shape: int) -> list[int]:
        """The puzzle's moves for letters that are each a move in their shape."""
        moves = []
        for letter in word:
            way = self.letters[shape].index(letter)
            moves.append(self.moves[shape][way])
            shape = self.targets[shape][way]
        return moves


@dataclass
class ShapeMarks:
    """What conditions and bonds see of a state."""

    set_of: list[int]  # For each slot.
    classes: list[list[int]]  # By set and cell. No condition tells two of one class apart.
    bonds: list[list[list[int]]]  # By bond and set, these are the cells of its pieces.

    def key(self, cells: Ints) -> str:
        sets, slots = self.set_of, list(range(len(cells)))
        spans = [key_of([n + 1 for n in slots if cells[n] in bond[sets[n]]]) for bond in self.bonds]
        seen = key_of([self.classes[sets[n]][cells[n]] for n in slots])
        return key_of([0]).join([seen, *sorted(spans)])

    def numbers(self, exits: ShapeExits, rules: Rules, home: Ints) -> Lookup[str, int]:
        """The shapes by their keys, found by playing the moves outward from the goal."""
        numbers: Lookup[str, int] = Lookup()
        is_reached = [shape == 0 for shape in range(len(exits.toward))]
        queue = [(0, home)]
        for shape, cells in queue:
            numbers.set(self.key(cells), shape)
            for way, target in enumerate(exits.targets[shape]):
                after = None if is_reached[target] else rules.after(cells, exits.moves[shape][way])
                if after is not None:
                    is_reached[target] = True
                    queue.append((target, after))
        return numbers

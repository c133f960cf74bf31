"""What a table or a search on the rules has to know of a state, beyond its moves."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.host import Ints, ints, key_of


@dataclass
class KeptSet:
    """A set whose pieces are only moved, and never made or changed."""

    slots: Ints
    orientations: int
    labels: Ints  # These are the goal's, sorted.


@dataclass
class Stock:
    """The goal's pieces. Tables are made for the states that have them, and for no others."""

    sets: list[KeptSet]

    def is_in(self, cells: Ints) -> bool:
        for kept in self.sets:
            labels = sorted([cells[slot] // kept.orientations for slot in kept.slots])
            if key_of(labels) != key_of(kept.labels):
                return False
        return True


@dataclass
class LikeBlocks:
    """Sliding blocks that only their names tell apart, as in spaces/rules/likeness.py."""

    slots: Ints  # These are the board's. There are none unless some blocks are alike.
    first: Ints  # For each label, this is the lowest of its kind.
    following: Ints  # For each label, this is the next of its kind.

    def renamed(self, cells: Ints) -> Ints:
        """The blocks of each kind get their names in reading order."""
        if len(self.slots) == 0:
            return cells
        renamed = cells.copy()
        names = ints(len(self.first), -1)
        unused = list(range(len(self.first)))  # For each kind, this is the next name to give.
        for slot in self.slots:
            label = cells[slot]
            if names[label] < 0:
                kind = self.first[label]
                names[label] = unused[kind]
                unused[kind] = self.following[unused[kind]]
            renamed[slot] = names[label]
        return renamed

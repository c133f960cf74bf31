"""The number of pieces out of place, as a score for the beam."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from puzzledsl.groups.space import Space
from puzzledsl.runtime.arrays import Keys, Points, Rows
from puzzledsl.search.beam import UNFINISHED, Children

_SCORE_BITS = np.uint64(0xFFFF)


class Misplaced(NamedTuple):
    """For unconditional moves. An option is a letter."""

    perms: Rows[Points]
    # [piece, where its anchor is]: a position key, whose low bits say whether it is out of place.
    # So one sum gives both a state's key and its score.
    terms: Rows[Keys]
    where: Rows[Points]  # [row, piece]

    def children(self, row: int, children: Children, count: int) -> int:
        where = self.where[row]
        for letter in range(len(self.perms)):
            perm, key = self.perms[letter], np.uint64(0)
            for piece in range(len(where)):
                key += self.terms[piece, perm[where[piece]]]
            children.option[count + letter] = letter
            children.score[count + letter] = key & _SCORE_BITS
            children.key[count + letter] = key
        return count + len(self.perms)

    def key(self, row: int, children: Children, child: int) -> np.uint64:
        return np.uint64(children.key[child])

    def store(self, row: int, children: Children, child: int, new: int) -> int:
        perm = self.perms[children.option[child]]
        for piece in range(self.where.shape[1]):
            self.where[new, piece] = perm[self.where[row, piece]]
        return UNFINISHED


def misplaced_from(space: Space, element: Points, rows: int) -> tuple[Misplaced, int]:
    """The problem with the element in row 0, and that state's score."""
    anchors = space.pieces.anchors
    is_wrong = space.goal[anchors, None] != space.goal
    where = np.empty((rows, len(anchors)), np.uint16)
    where[0] = element[anchors]
    terms = (space.colour_keys & ~_SCORE_BITS) | is_wrong
    problem = Misplaced(space.alphabet.perms[: space.alphabet.real], terms, where)
    return problem, int(is_wrong[np.arange(len(anchors)), where[0]].sum())

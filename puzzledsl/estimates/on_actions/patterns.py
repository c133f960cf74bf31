"""Dead ends of a few pieces: with all the others taken off, these cannot get to any targets.

A table says for each set of so many squares, and each square of the walker, whether that smaller
game can be won. A state is lost if any set of its pieces is. pulling.py fills the table.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from puzzledsl.runtime.arrays import Flags, Ints, Longs, Points, Rows
from puzzledsl.runtime.jit import subroutine

NO_PLACE = -1


class Patterns(NamedTuple):
    """A set's rank is that of the combinatorial number system. Each thread needs its own."""

    place: Ints  # This numbers the squares on which a piece can stand without being stranded.
    binomials: Rows[Longs]  # For each member of a set and each place, what it adds to the rank.
    can_be_won: Rows[Flags]  # The axes are [the walker's square, rank]. It may have no rows.
    places: Ints  # These are the places of the pieces in hand, in order.
    chosen: Ints  # For each member of a set, which of those it is.


def empty_patterns(is_live: Flags, size: int) -> Patterns:
    count = int(is_live.sum())
    binomials = [[math.comb(n, member + 1) for n in range(count)] for member in range(size)]
    return Patterns(
        place=np.where(is_live, is_live.cumsum() - 1, NO_PLACE).astype(np.int32),
        binomials=np.array(binomials, np.int64).reshape(size, count),
        can_be_won=np.zeros((len(is_live), math.comb(count, size)), np.bool_),
        places=np.empty(len(is_live), np.int32),
        chosen=np.empty(size, np.int32),
    )


def with_own_room(patterns: Patterns) -> Patterns:
    return patterns._replace(places=patterns.places.copy(), chosen=patterns.chosen.copy())


NO_PATTERNS = empty_patterns(np.zeros(0, np.bool_), 0)


@subroutine
def take_in_hand(patterns: Patterns, held: Points, shift: int) -> bool:
    """Sort the pieces' places. Returns False if a piece has none."""
    places = patterns.places
    for i in range(len(held)):
        place, at = patterns.place[held[i] >> shift], i
        if place == NO_PLACE:
            return False
        while at > 0 and places[at - 1] > place:
            places[at] = places[at - 1]
            at -= 1
        places[at] = place
    for member in range(len(patterns.chosen)):
        patterns.chosen[member] = member
    return True


@subroutine
def rank_of_chosen(patterns: Patterns) -> int:
    rank = 0
    for member in range(len(patterns.chosen)):
        place = patterns.places[np.uint32(patterns.chosen[member])]
        rank += patterns.binomials[member, np.uint32(place)]
    return rank


@subroutine
def has_lost_pattern(patterns: Patterns, held: Points, shift: int, walker: int) -> bool:
    if not take_in_hand(patterns, held, shift):
        return True
    can_be_won = patterns.can_be_won[walker]
    while can_be_won[rank_of_chosen(patterns)]:
        if not _choose_next(patterns.chosen, len(held)):
            return False
    return True


@subroutine
def _choose_next(chosen: Ints, pieces: int) -> bool:
    """Go on to the next set in the order of the ranks. Returns False after the last."""
    last = len(chosen) - 1
    for member in range(last):
        if chosen[member] + 1 < chosen[member + 1]:
            chosen[member] += 1
            return True
        chosen[member] = member
    chosen[last] += 1
    return bool(chosen[last] < pieces)

"""Pieces that hold each other fast: none can move while the others stay, so none ever will.

All pieces are first taken to be frozen. One that has a way out which no frozen piece blocks is
thawed, until nothing changes. If a frozen one is not where the goal wants it, the state is lost.
It is also lost if the frozen ones leave some targets with too few pieces that can get to them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from puzzledsl.runtime.arrays import Flags, Ints, Keys, Longs, Points, Rows
from puzzledsl.runtime.jit import count_ones, subroutine, wide

_MOST_COMERS = 64  # Each needs a bit.


class Exits(NamedTuple):
    """The actions that can move each fact's piece, without those that would strand it."""

    start: Longs  # Each fact has a run of exits. If no fact is listed, nothing is ever frozen.
    end: Ints  # Each exit has the fact that the piece has afterwards, with the lowest like label.
    test_start: Longs  # Each exit has a run of tests. The first is for the mover.
    tests: Rows[Ints]  # A row has a square and a table.
    accepts: Rows[Flags]  # The axes are [table, label].
    lowest: Ints  # For each fact, the same with the lowest like label.
    wanted: Ints  # Every goal has these of the lowest facts.


NO_EXITS = Exits(
    start=np.zeros(0, np.int64),
    end=np.zeros(0, np.int32),
    test_start=np.zeros(0, np.int64),
    tests=np.zeros((0, 2), np.int32),
    accepts=np.zeros((0, 0), np.bool_),
    lowest=np.zeros(0, np.int32),
    wanted=np.zeros(0, np.int32),
)


class Freezer(NamedTuple):
    """The exits, with room to work in, so each thread needs its own."""

    exits: Exits
    frozen: Points  # This is an empty board.
    # The rest have an item for each fact.
    comers: Keys  # This has a bit for each piece that can get there.
    stack: Ints
    is_stacked: Flags


def freezer_for(exits: Exits) -> Freezer:
    facts = len(exits.lowest)
    return Freezer(
        exits=exits,
        frozen=np.zeros(facts, np.uint16),
        comers=np.zeros(facts, np.uint64),
        stack=np.empty(facts, np.int32),
        is_stacked=np.zeros(facts, np.bool_),
    )


@subroutine
def is_lost(freezer: Freezer, away: Ints, held: Points, shift: int) -> bool:
    """`away` is each fact's distance from home."""
    frozen, is_stuck = freezer.frozen, False
    if _freeze(freezer, held, shift) == 0:
        return False
    for i in range(len(held)):
        is_stuck |= frozen[held[i] >> shift] != 0 and away[held[i]] > 0
    is_stuck = is_stuck or (len(held) <= _MOST_COMERS and _lacks_pieces(freezer, held))
    for i in range(len(held)):
        frozen[held[i] >> shift] = 0
    return is_stuck


@subroutine
def count_frozen(freezer: Freezer, held: Points, shift: int) -> int:
    count = _freeze(freezer, held, shift)
    for i in range(len(held)):
        freezer.frozen[held[i] >> shift] = 0
    return count


@subroutine
def _freeze(freezer: Freezer, held: Points, shift: int) -> int:
    """Put the frozen pieces on the freezer's board, and count them."""
    frozen, count, before = freezer.frozen, len(held), len(held) + 1
    for i in range(len(held)):
        frozen[held[i] >> shift] = held[i] & (1 << shift) - 1
    while 0 < count < before:
        before = count
        for i in range(len(held)):
            if frozen[held[i] >> shift] != 0 and _can_leave(freezer.exits, held[i], frozen):
                frozen[held[i] >> shift] = 0
                count -= 1
    return count


@subroutine
def _lacks_pieces(freezer: Freezer, held: Points) -> bool:
    """Hall's condition, for each target's comers: they may not be needed by more targets."""
    comers, wanted = freezer.comers, freezer.exits.wanted
    _find_comers(freezer, held)
    for one in range(len(wanted)):
        own, needing = comers[np.uint32(wanted[one])], 0
        for other in range(len(wanted)):
            needing += comers[np.uint32(wanted[other])] & ~own == 0
        if needing > count_ones(own):
            return True
    return False


@subroutine
def _find_comers(freezer: Freezer, held: Points) -> None:
    exits, comers, stack, is_stacked = (
        freezer.exits,
        freezer.comers,
        freezer.stack,
        freezer.is_stacked,
    )
    for fact in range(len(comers)):
        comers[fact] = 0
    for i in range(len(held)):
        stack[i] = exits.lowest[held[i]]
        comers[stack[i]] = np.uint64(1) << np.uint64(i)
        is_stacked[stack[i]] = True
    size = len(held)
    while size > 0:
        size -= 1
        start = np.uint32(stack[size])
        is_stacked[start] = False
        for way in range(exits.start[start], exits.start[start + np.uint32(1)]):
            end = np.uint32(exits.end[np.uint32(way)])
            if comers[start] & ~comers[end] and _is_open(exits, way, freezer.frozen):
                comers[end] |= comers[start]
                if not is_stacked[end]:
                    is_stacked[end] = True
                    stack[size] = end
                    size += 1


@subroutine
def _can_leave(exits: Exits, fact: int, frozen: Points) -> bool:
    for way in range(exits.start[np.uint32(fact)], exits.start[np.uint32(fact + 1)]):
        if _is_open(exits, wide(way), frozen):
            return True
    return False


@subroutine
def _is_open(exits: Exits, way: int, frozen: Points) -> bool:
    for test in range(exits.test_start[np.uint32(way)], exits.test_start[np.uint32(way + 1)]):
        label = frozen[np.uint32(exits.tests[np.uint32(test), 0])]
        if label != 0 and not exits.accepts[np.uint32(exits.tests[np.uint32(test), 1]), label]:
            return False
    return True

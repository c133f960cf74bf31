"""The children of a board and their bounds, as the problem of the best-first search.

A node keeps only the facts of its pieces, in any order. The state in hand is also spread out on a
board, for the tests. A child's key and quick bound follow from the squares that change, so nothing
more is done for a child that the search has met before.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from puzzledsl.estimates.on_actions.deriving import PieceBounds
from puzzledsl.estimates.on_actions.frozen import Freezer, count_frozen, freezer_for, is_lost
from puzzledsl.estimates.on_actions.matching import STRANDED, Matching, least_total, matching_for
from puzzledsl.estimates.on_actions.patterns import Patterns, has_lost_pattern, with_own_room
from puzzledsl.runtime.arrays import Flags, Ints, Keys, Longs, Points, Rows
from puzzledsl.runtime.jit import subroutine, wide
from puzzledsl.search.best_first import HOPELESS, Children
from puzzledsl.spaces.actions import decisions
from puzzledsl.spaces.actions.decisions import (
    APPLIES,
    LABEL,
    SKIP,
    SOURCE,
    SQUARE,
    TABLE,
    DecisionTree,
    GoalCode,
    Reading,
    unmet_demands,
)
from puzzledsl.spaces.actions.space import EMPTY, NO_KIND, WRITTEN, ActionSpace
from puzzledsl.spaces.actions.views import Family, Views, add_to, key_of, label_keys, views_of

# These are the items of Hand.counts: its pieces, their total distance, the walker's fact, and
# the facts that the walker can get to.
_PIECES, _TOTAL, _WALKER, _WALKED = range(4)
# A walker's key is multiplied by this for each square that it can get to.
_REGION = np.uint64(0xD1B54A32D192ED03)


class Hand(NamedTuple):
    """The state in hand, less its walker, with room to work in."""

    board: Points
    held: Points  # These are the facts of its pieces.
    counts: Longs
    sums: Keys  # This and the next two have an item for each view.
    child_sums: Keys
    region_sums: Keys
    walk: Points  # These are the facts that the walker can get to.
    is_walked: Flags  # Each fact has an item.
    origin: Points  # For each child, this is the fact of its mover.
    before: Points  # This and the next have a label for each change of an action.
    after: Points
    spare: Points  # This is an empty board.


def _empty_hand(blank: list[int], shift: int, views: int, fanout: int) -> Hand:
    squares = len(blank)
    sums, child_sums, region_sums = np.empty((3, views), np.uint64)
    held, before, after, spare = np.zeros((4, squares), np.uint16)
    return Hand(
        board=np.array(blank, np.uint16),
        held=held,
        counts=np.zeros(_WALKED + 1, np.int64),
        sums=sums,
        child_sums=child_sums,
        region_sums=region_sums,
        walk=np.empty(squares << shift, np.uint16),
        is_walked=np.zeros(squares << shift, np.bool_),
        origin=np.empty(fanout, np.uint16),
        before=before,
        after=after,
        spare=spare,
    )


class PieceEstimator(NamedTuple):
    """PieceBounds with room to work in."""

    away: Ints
    divisor: int
    matching: Matching
    freezer: Freezer
    patterns: Patterns


def estimator_for(bounds: PieceBounds, pieces: int) -> PieceEstimator:
    return PieceEstimator(
        away=bounds.away,
        divisor=bounds.divisor,
        matching=matching_for(bounds.distances, pieces),
        freezer=freezer_for(bounds.exits),
        patterns=with_own_room(bounds.patterns),
    )


class Boards(NamedTuple):
    """An option is an action, shifted as a square is in a fact, plus its mover's label."""

    tree: DecisionTree
    reading: Reading
    goal: GoalCode
    views: Views
    label_keys: Keys
    is_walker: Flags  # Each label has an item.
    shift: int
    estimator: PieceEstimator
    pieces: Rows[Points]  # Each node has a row of facts, which ends at the first 0.
    hand: Hand

    def enter(self, node: int) -> np.uint64:
        hand, shift, mask = self.hand, self.shift, (1 << self.shift) - 1
        for i in range(hand.counts[_PIECES]):
            hand.board[hand.held[i] >> shift] = EMPTY
        for view in range(len(hand.sums)):
            hand.sums[view] = self.views.blank[view]
        count = total = walker = 0
        for i in range(self.pieces.shape[1]):
            fact = wide(self.pieces[node, i])
            if fact == 0:
                break
            if self.is_walker[fact & mask]:
                walker = fact
                continue
            hand.board[fact >> shift] = fact & mask
            hand.held[count] = fact
            add_to(self.views, hand.sums, fact >> shift, self.label_keys[fact & mask])
            total += self.estimator.away[fact]
            count += 1
        hand.counts[_PIECES] = count
        hand.counts[_TOTAL] = total
        hand.counts[_WALKER] = walker
        _copy(hand.sums, hand.child_sums)
        add_to(self.views, hand.child_sums, walker >> shift, self.label_keys[walker & mask])
        return key_of(hand.child_sums)

    def walker_square(self) -> int:
        return wide(self.hand.counts[_WALKER]) >> self.shift

    def walked(self) -> int:
        """How many facts of `hand.walk` the walker could get to, when the children were made."""
        return wide(self.hand.counts[_WALKED])

    def assess(self, children: Children) -> int:
        hand, (away, divisor, matching, freezer, patterns) = self.hand, self.estimator
        count, total = hand.counts[_PIECES], hand.counts[_TOTAL]
        if len(patterns.can_be_won):
            children.steps[0] += count * len(patterns.chosen)
            if has_lost_pattern(patterns, hand.held[:count], self.shift, self.walker_square()):
                return HOPELESS
        if len(freezer.exits.start) and total < STRANDED:
            children.steps[0] += count
            if is_lost(freezer, away, hand.held[:count], self.shift):
                return HOPELESS
        if len(matching.distances) and total < STRANDED:
            children.steps[0] += len(matching.distances) * count // 4
            total = max(total, least_total(matching, hand.held, count))
        return _bound(total, divisor)

    def loose(self) -> int:
        freezer, count = self.estimator.freezer, wide(self.hand.counts[_PIECES])
        if len(freezer.exits.start) == 0:
            return 0
        return count - count_frozen(freezer, self.hand.held[:count], self.shift)

    def children(self, children: Children) -> int:
        hand, shift, mask = self.hand, self.shift, (1 << self.shift) - 1
        tree, accepts, board = self.tree, self.reading.accepts, self.hand.board
        walker = hand.counts[_WALKER]
        movers, listed = hand.held, hand.counts[_PIECES]
        if walker:
            movers, listed = hand.walk, 1
            movers[0] = walker
            hand.is_walked[walker] = True
        count = done = 0
        while done < listed:
            fact = wide(movers[done])
            square, label = fact >> shift, fact & mask
            done += 1
            if self.reading.kind_of[label] == NO_KIND:
                continue
            board[square] = label
            root = self.reading.kind_of[label] * len(board) + square
            row, end = tree.start[root], tree.start[root + 1]
            while row < end:
                at = np.uint32(row)
                tested, table = tree.decisions[at, SQUARE], np.uint32(tree.decisions[at, TABLE])
                row += 1
                if tested != APPLIES:
                    if not accepts[table, np.uint32(label), board[np.uint32(tested)]]:
                        row = wide(tree.decisions[at, SKIP])
                elif walker and tree.cost[table] == 0:
                    reached = _walked_to(tree, wide(table), board, shift)
                    if not hand.is_walked[reached]:
                        hand.is_walked[reached] = True
                        movers[listed] = reached
                        listed += 1
                else:
                    children.option[count] = wide(table) << shift | label
                    hand.origin[count] = fact
                    count += 1
            if walker:
                board[square] = EMPTY
        hand.counts[_WALKED] = listed
        children.steps[0] += listed + count * len(hand.sums) // 8
        children.shared_key[0] = _region_key(self) if walker else np.uint64(0)
        for child in range(count):
            _describe(self, children, child)
        return count

    def store(self, children: Children, child: int, new: int, enough: int) -> int:
        hand, changes, board, shift = self.hand, self.tree.changes, self.hand.board, self.shift
        action, count = children.option[child] >> shift, hand.counts[_PIECES]
        first, size = self.tree.change_start[action], 0
        changed = self.tree.change_start[action + 1] - first
        if hand.counts[_WALKER]:
            hand.held[count] = hand.origin[child]
            board[hand.origin[child] >> shift] = hand.origin[child] & (1 << shift) - 1
            count += 1
        for i in range(changed):
            hand.before[i] = board[np.uint32(changes[first + i, SQUARE])]
            hand.after[i] = _new_label(changes, first + i, board)
        for i in range(changed):
            square = np.uint32(changes[first + i, SQUARE])
            board[square] = hand.after[i]
            hand.spare[square] = 1
            if hand.after[i] != EMPTY:
                self.pieces[new, size] = square << shift | hand.after[i]
                size += 1
        for i in range(count):
            if not hand.spare[hand.held[i] >> shift]:
                self.pieces[new, size] = hand.held[i]
                size += 1
        if size < self.pieces.shape[1]:
            self.pieces[new, size] = 0
        unmet = unmet_demands(self.goal, board, enough)
        for i in range(changed):
            square = np.uint32(changes[first + i, SQUARE])
            board[square] = hand.before[i]
            hand.spare[square] = 0
        if hand.counts[_WALKER]:
            board[hand.origin[child] >> shift] = EMPTY
        return unmet


def boards_for(
    space: ActionSpace,
    walker: frozenset[int],
    bounds: PieceBounds,
    families: tuple[Family, ...],
    capacity: int,
    width: int,
) -> Boards:
    """With room for `capacity` states, of at most `width` pieces each."""
    tree, reading = decisions.compiled(space)
    views = views_of(space.rules.squares, families)
    # A walker that changes its label may set one action off under each.
    labels = len(walker) if walker & space.rules.written else 1
    fanout = max(len(space.rules.actions) * labels, 1)
    return Boards(
        tree=tree,
        reading=reading,
        goal=decisions.goal_code(space),
        views=views,
        label_keys=label_keys(space.alike),
        is_walker=decisions.as_flags([walker], len(space.kind_of))[0],
        shift=space.shift,
        estimator=estimator_for(bounds, width),
        pieces=np.empty((capacity, width), np.uint16),
        hand=_empty_hand(space.blank, space.shift, len(views.blank), fanout),
    )


@subroutine
def _describe(boards: Boards, children: Children, child: int) -> None:
    """Fill in a child's key, cost and quick bound."""
    hand, tree, keys, shift = boards.hand, boards.tree, boards.label_keys, boards.shift
    action, total = children.option[child] >> shift, hand.counts[_TOTAL]
    origin, away = wide(hand.origin[child]), boards.estimator.away
    _copy(hand.sums, hand.child_sums)
    if hand.counts[_WALKER]:
        label = origin & (1 << shift) - 1
        hand.board[origin >> shift] = label
        add_to(boards.views, hand.child_sums, origin >> shift, keys[label])
    for change in range(tree.change_start[action], tree.change_start[action + 1]):
        square = np.uint32(tree.changes[np.uint32(change), SQUARE])
        old, new = hand.board[square], _new_label(tree.changes, change, hand.board)
        add_to(boards.views, hand.child_sums, wide(square), keys[new] - keys[old])
        place = np.uint32(square << shift)
        total += away[np.uint32(place | new)] - away[np.uint32(place | old)]
    if hand.counts[_WALKER]:
        hand.board[origin >> shift] = EMPTY
    children.key[child] = key_of(hand.child_sums)
    children.cost[child] = tree.cost[action]
    children.bound[child] = _bound(total, boards.estimator.divisor)


@subroutine
def _region_key(boards: Boards) -> np.uint64:
    """The key of the other pieces with all that the walker can get to. It forgets the walk."""
    hand, mask = boards.hand, (1 << boards.shift) - 1
    _copy(hand.sums, hand.region_sums)
    for i in range(hand.counts[_WALKED]):
        fact = hand.walk[i]
        hand.is_walked[fact] = False
        label_key = boards.label_keys[fact & mask] * _REGION
        add_to(boards.views, hand.region_sums, fact >> boards.shift, label_key)
    return key_of(hand.region_sums)


@subroutine
def _walked_to(tree: DecisionTree, action: int, board: Points, shift: int) -> int:
    """A free action leaves a piece on only one of the squares that it changes."""
    change = tree.change_start[action]
    while _new_label(tree.changes, change, board) == EMPTY:
        change += 1
    return wide(tree.changes[change, SQUARE]) << shift | wide(
        _new_label(tree.changes, change, board)
    )


@subroutine
def _new_label(changes: Rows[Ints], change: int, board: Points) -> np.uint16:
    source = changes[np.uint32(change), SOURCE]
    if source == WRITTEN:
        return np.uint16(changes[np.uint32(change), LABEL])
    return np.uint16(board[np.uint32(source)])


@subroutine
def _bound(total: int, divisor: int) -> int:
    if total >= STRANDED:
        return HOPELESS
    return total if divisor == 1 else (total + divisor - 1) // divisor


@subroutine
def _copy(sums: Keys, copy: Keys) -> None:
    for view in range(len(sums)):
        copy[view] = sums[view]

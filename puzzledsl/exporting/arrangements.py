"""What an exported table or search has to know of a puzzle's states."""

from __future__ import annotations

from puzzledsl.portable.arrangements import KeptSet, LikeBlocks, Stock
from puzzledsl.spaces.rules.likeness import likeness_of
from puzzledsl.spaces.rules.space import RuleSpace


def stock_of(space: RuleSpace) -> Stock:
    puzzle = space.puzzle
    return Stock(
        [
            KeptSet(list(puzzle.slots_of(n)), puzzle.sets[n].orientations, sorted(held.elements()))
            for n, held in space.conserved.items()
        ]
    )


def like_blocks_of(space: RuleSpace) -> LikeBlocks:
    if not space.like_blocks:
        return LikeBlocks([], [], [])
    likeness = likeness_of(space.puzzle, space.like_blocks)
    slots = list(range(likeness.start, likeness.stop))
    return LikeBlocks(slots, likeness.first.tolist(), likeness.following.tolist())

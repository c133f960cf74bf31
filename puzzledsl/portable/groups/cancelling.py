"""Cancelling moves."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

# In a merge table, these say that two letters stay as they are, and that they cancel.
APART = -1
VANISH = -2

_CANCELLING_REACH = 6  # So many letters on each side of a gap may cancel with what is put there.
_HOPED_SAVING = 3  # Behind a move that cancels, so many more are hoped for.


def push_letter(word: Any, size: int, letter: int, merge: Any, commute: Any) -> int:
    """Append a letter to word[:size], merging it with one that it can reach. Return the size."""
    at = size - 1
    while at >= 0:
        merged = merge[word[at]][letter]
        if merged == VANISH:
            for later in range(at, size - 1):
                word[later] = word[later + 1]
            return size - 1
        if merged != APART:
            word[at] = merged
            return size
        if not commute[word[at]][letter]:
            break
        at -= 1
    word[size] = letter
    return size + 1


@dataclass
class Cancelling:
    merge: list[list[int]]  # Item [a][b] is the letter that equals a and then b, APART or VANISH.
    commute: list[list[int]]  # It is 1 where two letters may change places.
    costs: list[int]  # Each letter is so many moves.

    def reduced(self, word: list[int]) -> list[int]:
        kept, size = word.copy(), 0
        for letter in word:
            size = push_letter(kept, size, letter, self.merge, self.commute)
        return kept[:size]

    def moves_in(self, word: list[int]) -> int:
        total = 0
        for letter in word:
            total += self.costs[letter]
        return total

    def added_after(self, word: list[int], gap: int, letter: int) -> int:
        """The moves that a letter adds at the end of word[:gap]. They are fewer if it merges."""
        for at in range(gap - 1, -1, -1):
            if self.merge[word[at]][letter] != APART or not self.commute[word[at]][letter]:
                return self._added_beside(word[at], letter)
        return self.costs[letter]

    def added_before(self, word: list[int], gap: int, letter: int) -> int:
        """The same at the start of word[gap:]."""
        for at in range(gap, len(word)):
            if self.merge[word[at]][letter] != APART or not self.commute[word[at]][letter]:
                return self._added_beside(word[at], letter)
        return self.costs[letter]

    def saved_within(self, word: list[int], gap: int, inner: list[int], wanted: float) -> int:
        """What cancels if `inner` is put in the gap. It may give 0 for up to `wanted` moves."""
        first, last, costs = inner[0], inner[-1], self.costs
        left = costs[first] - self.added_after(word, gap, first)
        right = costs[last] - self.added_before(word, gap, last)
        if left <= 1 and right <= 1:  # Only where a whole move cancels may the next one cancel too.
            return left + right
        sides = 2 if left > 1 and right > 1 else 1
        if left + right + sides * _HOPED_SAVING <= wanted:
            return 0
        before = word[max(0, gap - _CANCELLING_REACH) : gap]
        around = [*before, *inner, *word[gap : gap + _CANCELLING_REACH]]
        return self.moves_in(around) - self.moves_in(self.reduced(around))

    def _added_beside(self, other: int, letter: int) -> int:
        merged = self.merge[other][letter]
        if merged == APART:
            return self.costs[letter]
        return (0 if merged == VANISH else self.costs[merged]) - self.costs[other]

"""Cancelling moves."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

# In a merge table, these say that two letters stay as they are, and that they cancel.
APART = -1
VANISH = -2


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
        return sum(self.costs[letter] for letter in word)
